// The unit disk in the local xy plane. It has no inside.
import { includeAround, nearestOn } from '../../core/math/box.js';
import { scale } from '../../core/math/vec3.js';
import {
  cellInLocalSpace,
  circleHalfExtent,
  placedGradients,
  placedShape,
  placeSurface,
  placementOf,
  rayInLocalSpace,
} from './placed.js';
import { MIN_SLOPE } from './ray.js';
import type { StandaloneShape } from './shape.js';
import { SQUARE_UV_GRADIENTS, squareUv } from './uv.js';

export const disk: StandaloneShape = {
  name: 'disk',

  ...placedShape((placement, _parameters, box) => {
    includeAround(box, placement.origin, circleHalfExtent(placement));
    return true;
  }),

  overlaps(geometry, at, cell) {
    const local = cellInLocalSpace(geometry, at, cell);
    return nearestOn(local, 2) === 0 && nearestOn(local, 0) ** 2 + nearestOn(local, 1) ** 2 <= 1;
  },

  intersect(geometry, at, ray, reference) {
    const local = rayInLocalSpace(geometry, at, ray);
    if (Math.abs(local.dz) < MIN_SLOPE) return;
    const { x, y, t } = local.advance(-local.z / local.dz);
    if (x * x + y * y <= 1) ray.recordHit(t, reference, x, y, 0);
  },

  hull(geometry, at) {
    const placement = placementOf(geometry, at);
    return { ...placement, z: scale(placement.z, 1e-3) };
  },

  uvGradients: (geometry, at) => placedGradients(geometry, at, SQUARE_UV_GRADIENTS),

  surface(geometry, at, local, out) {
    out.position.copy(local);
    out.normal.set(0, 0, 1);
    out.setUv(squareUv(local.x, local.y));
    out.error.set(1, 1, 0);
    placeSurface(geometry, at, out);
  },
};
