// What the painters share. A painter turns the camera's rays into the pixels of a picture.
import type { Vec3 } from '../../core/math/vec3.js';
import { nextTurn, type Task, type TaskOptions } from '../../core/task.js';
import { RAY_WORDS } from '../../geometry/rays.js';

/** Returns four bytes, sRGB and alpha, for each ray. */
export type Painter = (rays: Float64Array, task: Task) => Promise<Uint8ClampedArray<ArrayBuffer>>;

/** No colour scale comes near this colour. */
export const BACKGROUND: Vec3 = [226, 230, 236];
/** The page can answer its user between two bands. */
const BAND_RAYS = 65_536;

/** Calls `work` with consecutive bands of the rays. `first` is the index of a band's first ray. */
export async function inBands(
  rays: Float64Array,
  task: Task,
  work: (band: Float64Array, first: number, options: TaskOptions) => Promise<void>,
): Promise<void> {
  const count = rays.length / RAY_WORDS;
  for (let first = 0; first < count; first += BAND_RAYS) {
    const end = Math.min(first + BAND_RAYS, count);
    const part = task.part(first / count, end / count);
    await work(rays.subarray(RAY_WORDS * first, RAY_WORDS * end), first, {
      signal: task.signal,
      onProgress: ({ fraction }) => part.report(fraction),
    });
    await nextTurn();
    part.report(1);
  }
}

/** Returns the cosine between a ray and a normal. It is negative if the ray meets the front of the surface. */
export function cosineOf(rays: Float64Array, ray: number, normals: ArrayLike<number>, hit: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) sum += rays[RAY_WORDS * ray + 4 + axis] * normals[3 * hit + axis];
  return sum;
}
