// Chooses the camera of a render.
import { CellwalkError } from '../core/errors.js';
import { describeValue, isRecord, parseOptions } from '../core/validation.js';
import type { Camera } from '../scene/camera-schema.js';
import type { Compiled } from './compiled.js';
import {
  adviseOnPicture,
  chooseCamera,
  filmSettings,
  renderOptionsSchema,
  type FilmSettings,
} from './render-settings.js';

/** Returns a copy, without undefined fields, which the caller may keep or change. */
export function renderCamera({ scene, world }: Compiled, options: FilmSettings): Camera {
  const chosen = chooseCamera(scene, world.tlas.bounds, options);
  const fields = Object.entries<unknown>(chosen).filter(([, value]) => value !== undefined);
  return structuredClone(Object.fromEntries(fields)) as Camera;
}

/** What `cameraOf` needs of a tracer, whose own module imports this one. */
interface TracerWithScene {
  readonly compiled: Compiled;
  withReadLock<T>(
    name: 'render',
    options: { signal?: AbortSignal | undefined },
    read: () => Promise<T>,
  ): Promise<T>;
}

/** Implements `cameraOf`. */
export async function cameraOfTracer(given: unknown, options: unknown): Promise<Camera> {
  if (!isRecord(given) || !('compiled' in given))
    throw new CellwalkError('invalid-option', `cameraOf: expected a tracer, found ${describeValue(given)}`);
  const tracer = given as unknown as TracerWithScene;
  const parsed = parseOptions(renderOptionsSchema, options, 'cameraOf', adviseOnPicture);
  return tracer.withReadLock('render', parsed, () =>
    Promise.resolve(renderCamera(tracer.compiled, filmSettings(tracer.compiled.scene, parsed))),
  );
}
