// The local xy plane. The parameters are the uv of the local origin. Twin of shaders/shapes/plane.wgsl.
import { normalMap } from '../math/affine.js';
import { absolute, dot, normalize, scale, subtract } from '../math/vec3.js';
import { packPlaced, parameterAt, placedShape, placedSurface, rayInLocalSpace } from './placed.js';
import { LEAST_SLOPE } from './ray.js';
import type { SolidShape } from './shape.js';

export const plane: SolidShape = {
  name: 'plane',
  ...placedShape(() => false),

  pack(geometry, at, placement) {
    // The point that the user gave may be far from everything: anchor the plane near the scene instead.
    const rows = normalMap(placement);
    const normal = normalize(rows.z);
    const anchor = scale(normal, dot(normal, placement.origin));
    const moved = subtract(anchor, placement.origin);
    packPlaced(geometry, at, { ...placement, origin: anchor }, [dot(rows.x, moved), dot(rows.y, moved)]);
  },

  overlaps: () => true,

  intersect(geometry, at, ray, reference) {
    const local = rayInLocalSpace(geometry, at, ray);
    if (Math.abs(local.dz) < LEAST_SLOPE) return;
    const { x, y, t } = local.advance(-local.z / local.dz);
    ray.offer(t, reference, x, y, 0);
  },

  surface(geometry, at, local) {
    const uv: [number, number] = [
      local[0] + geometry[parameterAt(at, 0)],
      local[1] + geometry[parameterAt(at, 1)],
    ];
    return placedSurface(geometry, at, local, [0, 0, 1], uv, absolute(local));
  },
};
