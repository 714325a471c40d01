// An instance: a BLAS under an affine map. Its record is a placed record (see placed.ts) whose first parameter is the
// index of the BLAS, followed by the minimum and maximum corners of the BLAS's bounds.
import type { Affine } from '../../core/math/affine.js';
import { includeCorners, type Box } from '../../core/math/box.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { readVec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import {
  cellInLocalSpace,
  packPlaced,
  parameterAt,
  PLACED_WORDS,
  placeSurface,
  placementOf,
  rayInLocalSpace,
} from './placed.js';
import { FAR, NO_HIT } from './ray.js';
import type { PrimitiveType, SurfacePoint } from './shape.js';

export const INSTANCE_WORDS = PLACED_WORDS + 8;
const [LOW, HIGH] = [PLACED_WORDS, PLACED_WORDS + 3];

export function packInstance(geometry: Words, at: number, placement: Affine, blas: number, box: Box): void {
  packPlaced(geometry, at, placement, [blas]);
  geometry.f32.set(box, at + LOW);
}

export const blasIndexOf = (geometry: Float32Array, at: number): number => geometry[parameterAt(at, 0)];

export const instance: PrimitiveType = {
  name: 'instance',
  shaderImports: ['geometry/shapes/placed'],

  bounds(geometry, at, box) {
    includeCorners(
      box,
      placementOf(geometry, at),
      readVec3(geometry, at + LOW),
      readVec3(geometry, at + HIGH),
    );
    return true;
  },

  overlaps(geometry, at, cell) {
    const local = cellInLocalSpace(geometry, at, cell);
    return [0, 1, 2].every(
      (axis) => local[axis] <= geometry[at + HIGH + axis] && local[axis + 3] >= geometry[at + LOW + axis],
    );
  },

  intersect(geometry, at, ray, reference) {
    if (!ray.blases) return;
    const inner = ray.blases.ray;
    const { x, y, z, dx, dy, dz, tPerStep } = rayInLocalSpace(geometry, at, ray);
    inner.origin[0] = x;
    inner.origin[1] = y;
    inner.origin[2] = z;
    inner.direction[0] = dx;
    inner.direction[1] = dy;
    inner.direction[2] = dz;
    // Both ends move up by more than the error of converting t. Otherwise a hit that rounds to tMin could hide the next
    // one, and a hit that ties with the nearest so far could be missed.
    inner.tMin = Math.max((ray.tMin + 1e-15 * Math.abs(ray.tMin)) / tPerStep, -FAR);
    inner.t = Math.min((ray.t + 1e-15 * Math.abs(ray.t)) / tPerStep, FAR);
    inner.reference = NO_HIT;
    inner.anyHit = ray.anyHit;
    inner.side = ray.side;
    inner.collect = ray.collect;
    inner.isHitOpaque = ray.isHitOpaque;
    inner.instance = reference;
    inner.steps = inner.tests = 0;
    ray.blases.traverserOf(blasIndexOf(geometry, at))(inner);
    ray.steps += inner.steps;
    ray.tests += inner.tests;
    if (
      inner.reference !== NO_HIT &&
      ray.recordHit(inner.t * tPerStep, reference, inner.local[0], inner.local[1], inner.local[2])
    ) {
      ray.innerReference = inner.reference;
    }
  },
};

const size = new Vector();

/**
 * Takes a surface point from the BLAS to the TLAS, in place. Its error grows, because mapping a ray into the BLAS rounds
 * too.
 */
export function instanceSurface(geometry: Float32Array, at: number, point: SurfacePoint): void {
  // `placeSurface` multiplies this by 32 × F32_EPSILON, so the point's own error is divided by that first.
  point.error
    .addScalar(point.errorAlongRay)
    .scale(1 / (32 * F32_EPSILON))
    .add(size.copy(point.position).absolute());
  placeSurface(geometry, at, point);
}
