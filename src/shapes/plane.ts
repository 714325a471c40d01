// The local xy plane. The parameters are the uv of the local origin. Twin of shaders/shapes/plane.wgsl.
import { IDENTITY, normalMap } from '../math/affine.js';
import { absolute, dot, normalize, scale, subtract } from '../math/vec3.js';
import { passage, volumeShape } from './passage.js';
import { packPlaced, parameterAt, placedGradients, placedShape, placedSurface } from './placed.js';
import { LEAST_SLOPE } from './ray.js';
import type { OperandShape, SolidShape } from './shape.js';

export const plane: SolidShape & OperandShape = {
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

  ...volumeShape({
    range: (_parameters, cell) => [cell[2], cell[5]],

    passage(_geometry, _at, local, after) {
      if (Math.abs(local.dz) < LEAST_SLOPE) return passage.none(local.z <= 0);
      const step = -local.z / local.dz;
      if (local.tAt(step) <= after) return passage.none(local.dz < 0);
      passage.crossing(local.dz > 0, local, step).point[2] = 0;
      return passage.facing(0, 0, 1);
    },
  }),

  uvGradients: (geometry, at) => placedGradients(geometry, at, [IDENTITY.x, IDENTITY.y]),

  surface(geometry, at, local) {
    const uv: [number, number] = [
      local[0] + geometry[parameterAt(at, 0)],
      local[1] + geometry[parameterAt(at, 1)],
    ];
    return placedSurface(geometry, at, local, [0, 0, 1], uv, absolute(local));
  },
};
