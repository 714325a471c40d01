// What the modules that pose a model read from. They take skins, animations and variants from the file's JSON and not
// from glTF-Transform, so that a damaged one can be skipped while the surfaces still open.
import type { Accessor, GLTF } from '@gltf-transform/core';
import type * as z from 'zod/mini';
import { formatPath, validate, type Path } from '../../core/validation.js';

export interface GltfSource {
  file: string;
  json: Partial<GLTF.IGLTF>;
  /** In the order of the file. */
  accessors: Accessor[];
  warn: (message: string) => void;
}

/** Returns the entries of a JSON value that should be an array. */
export const entriesOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Validates a part of the file that the surfaces do not depend on. If it is invalid, this warns and returns undefined. */
export function validOrSkipped<Schema extends z.ZodMiniType>(
  schema: Schema,
  value: unknown,
  path: Path,
  warn: GltfSource['warn'],
): z.output<Schema> | undefined {
  const result = validate(schema, value);
  if (!result.findings) return result.value;
  const [{ path: inner, message }] = result.findings;
  warn(`${formatPath(path)} is ignored: ${[formatPath(inner), message].filter(Boolean).join(': ')}`);
  return undefined;
}
