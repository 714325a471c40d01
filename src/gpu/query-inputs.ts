// Converts the caller's points and f64 rays into what a query kernel reads.
import { isEmptyBox } from '../core/math/box.js';
import { roundDown, roundUp } from '../core/math/scalar.js';
import { approachBox } from '../geometry/accel/traverse.js';
import type { INPUT_RECORDS, InputArray, KernelInput } from '../geometry/query.js';
import { loadPoint, loadRay, RAY_WORDS } from '../geometry/rays.js';
import { Ray } from '../geometry/shapes/ray.js';
import type { World } from '../geometry/world.js';

/** Rays in f64 are moved close to the scene first, and only then rounded. */
function encodeRays(rays: InputArray, count: number, { tlas }: World): KernelInput {
  const words = new Float32Array(rays.length);
  const starts = new Float64Array(count);
  const scales = new Float64Array(count).fill(1);
  const { bounds } = tlas.accel.structure;
  // An unbounded shape can be hit anywhere, so no point of the ray is a better origin than the given one.
  const mayMove = tlas.unbounded.length === 0 && !isEmptyBox(bounds);
  const ray = new Ray();
  for (let index = 0, at = 0; index < count; index++, at += RAY_WORDS) {
    if (!loadRay(rays, index, tlas.renderSpace, ray)) continue;
    const shift = mayMove ? approachBox(ray.origin, ray.direction, bounds) : 0;
    for (let axis = 0; axis < 3; axis++) {
      words[at + axis] = ray.origin[axis];
      words[at + 4 + axis] = ray.direction[axis];
    }
    words[at + 3] = roundUp(ray.tMin - shift);
    words[at + 7] = roundDown(ray.t - shift);
    starts[index] = shift * ray.tPerUnit;
    scales[index] = ray.tPerUnit;
  }
  return { words, inRenderSpace: true, rayParameters: { starts, scales } };
}

/** Each point takes four words. The last is 1, or 0 for a point that render space cannot hold. */
function encodePoints(points: InputArray, count: number, { tlas }: World): KernelInput {
  const words = new Float32Array(4 * count);
  const point = new Float32Array(4).fill(1);
  for (let index = 0; index < count; index++)
    if (loadPoint(points, index, tlas.renderSpace, point)) words.set(point, 4 * index);
  return { words, inRenderSpace: true };
}

export const INPUT_ENCODERS: Record<keyof typeof INPUT_RECORDS, typeof encodeRays> = {
  ray: encodeRays,
  point: encodePoints,
};
