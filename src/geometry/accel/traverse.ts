// The part of a traversal that all kinds of structure share: clipping the ray to the structure's bounds, and
// testing the primitives of a leaf.
//
// Every traversal treats the ray as a thin cone (see RAY_PADDING) and visits each cell that the cone touches, so
// rounding cannot make it skip a cell that holds a hit.
import { boxMagnitude, isEmptyBox, type Box } from '../../core/math/box.js';
import { fastMax } from '../../core/math/scalar.js';
import { NO_HIT, RAY_PADDING, type Ray } from '../shapes/ray.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { PRIMITIVE_TYPES, TRIANGLE_KIND } from '../shapes/registry.js';
import { intersectTriangle } from '../shapes/triangle.js';
import type { LeafTester, Traversal } from './accelerator.js';

/** An origin more than this many half-extents from a structure's centre is moved closer before the traversal. */
export const NEAR_ZONE = 4;

/** Intersects the ray with each primitive of a leaf. An any-hit ray ends at the first opaque hit. */
export class PrimitiveTester implements LeafTester {
  constructor(
    private readonly geometry: Float32Array,
    private readonly references: Uint32Array,
  ) {}

  test(ray: Ray, first: number, count: number): boolean {
    const { geometry, references } = this;
    for (let entry = first; entry < first + count; entry++) {
      const reference = references[entry];
      ray.tests++;
      // A direct call for the most common shape lets the JavaScript engine inline it.
      if (kindOf(reference) === TRIANGLE_KIND)
        intersectTriangle(geometry, recordOf(reference), ray, reference);
      else PRIMITIVE_TYPES[kindOf(reference)].intersect(geometry, recordOf(reference), ray, reference);
      if (ray.anyHit && ray.reference !== NO_HIT && (ray.isHitOpaque?.(ray) ?? true)) return true;
    }
    return false;
  }
}

/** Returns how far from the box's centre, on any axis, an origin may lie without being moved. */
export const nearZoneOf = (box: Box): number =>
  (NEAR_ZONE / 2) * fastMax(fastMax(box[3] - box[0], box[4] - box[1]), box[5] - box[2]);

/**
 * Moves a distant origin along its ray to the point nearest the box's centre, and returns the change in t.
 * Rounding errors then scale with the scene, and not with the distance to it.
 */
export function approachBox(origin: Float64Array, direction: Float64Array, box: Box): number {
  const x = (box[0] + box[3]) / 2 - origin[0];
  const y = (box[1] + box[4]) / 2 - origin[1];
  const z = (box[2] + box[5]) / 2 - origin[2];
  const zone = nearZoneOf(box);
  if (!(Math.abs(x) > zone || Math.abs(y) > zone || Math.abs(z) > zone)) return 0;
  const dx = direction[0];
  const dy = direction[1];
  const dz = direction[2];
  const shift = (x * dx + y * dy + z * dz) / (dx * dx + dy * dy + dz * dz);
  for (let axis = 0; axis < 3; axis++) origin[axis] += shift * direction[axis];
  return shift;
}

/** Wraps a kind's traversal with the shared steps. The returned function may change the ray's `origin` and `tMin`. */
export function createTraverser(bounds: Box, traversal: Traversal): (ray: Ray) => void {
  if (isEmptyBox(bounds)) return () => undefined;
  const magnitude = boxMagnitude(bounds);
  return (ray) => {
    const { origin, inverse, t: earlierT, reference: earlierReference } = ray;
    const shift = approachBox(origin, ray.direction, bounds);
    ray.tMin -= shift;
    ray.t -= shift;
    ray.prepare();

    // Clip the ray to the padded bounds with the slab test.
    let near = ray.tMin;
    let far = ray.t;
    const padding = 2 * RAY_PADDING * (ray.originMagnitude + magnitude);
    for (let axis = 0; axis < 3; axis++) {
      const backward = +(inverse[axis] < 0);
      const sign = 1 - 2 * backward;
      const first = axis + 3 * backward;
      const entry = (bounds[first] - sign * padding - origin[axis]) * inverse[axis];
      const exit = (bounds[2 * axis + 3 - first] + sign * padding - origin[axis]) * inverse[axis];
      if (entry > near) near = entry;
      if (exit < far) far = exit;
    }
    // A moved ray can start at a negative t, so the padding must also cover the part behind its origin.
    ray.rayPadding = RAY_PADDING * (ray.originMagnitude - (near < 0 ? near : 0)) + ray.extraPadding;
    ray.near = near;
    ray.far = far;
    if (near <= far) traversal(ray);
    // Undo the shift. Without a new hit, restore t exactly.
    ray.t = ray.reference === earlierReference ? earlierT : ray.t + shift;
  };
}
