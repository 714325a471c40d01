// Finds the file for a render's checkpoint. That is OUTPUT.checkpoint, unless another render to the same output has it.
// The name then includes a hash of the settings, so that neither render can damage the other's work.
import { existsSync } from 'node:fs';
import { CellwalkError } from '../../../core/errors.js';
import { describeMismatch, hashOfSpec, openFilm, type FilmFile, type FilmSpec } from '../../film-files.js';

export interface Slot {
  path: string;
  /** This render's checkpoint, if there is one. */
  stored?: FilmFile;
  /** How the checkpoint under the usual name differs, if it is another render's and this one has none. */
  mismatch?: string;
  /** Why the file under the usual name cannot be read, if it cannot. */
  error?: CellwalkError;
}

export const usualSlot = (output: string): string => `${output}.checkpoint`;

async function inspect(path: string, spec: FilmSpec): Promise<Slot> {
  if (!existsSync(path)) return { path };
  try {
    const stored = await openFilm(path);
    const [index] = stored.header.part;
    const mismatch =
      describeMismatch(stored.header, spec) ?? (index !== spec.part[0] && `it holds part ${index}`);
    return mismatch ? { path, mismatch } : { path, stored };
  } catch (error) {
    if (!(error instanceof CellwalkError)) throw error;
    return { path, error };
  }
}

export async function findSlot(output: string, spec: FilmSpec): Promise<Slot> {
  const [usual, second] = await Promise.all(
    [usualSlot(output), `${output}.${hashOfSpec(spec).slice(0, 8)}.checkpoint`].map((path) =>
      inspect(path, spec),
    ),
  );
  if (second.stored) return second;
  // Only a damaged checkpoint may be replaced. One that cannot be read may come from a newer cellwalk.
  const isTaken = usual.mismatch ?? (usual.error && usual.error.code !== 'invalid-scene');
  return isTaken ? { ...usual, path: second.path } : usual;
}
