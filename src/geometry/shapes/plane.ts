// The local xy plane, whose inside is the half-space z ≤ 0. The record's two parameters are the uv of the local origin.
import { IDENTITY, normalMap } from '../../core/math/affine.js';
import { dot, normalize, scale, subtract } from '../../core/math/vec3.js';
import { nextCrossing } from './next-crossing.js';
import {
  membersFromInterior,
  packPlaced,
  parameterAt,
  placedGradients,
  placedShape,
  placeSurface,
} from './placed.js';
import { MIN_SLOPE } from './ray.js';
import type { OperandShape, StandaloneShape } from './shape.js';

export const plane: StandaloneShape & OperandShape = {
  name: 'plane',
  ...placedShape(() => false),

  pack(geometry, at, placement) {
    // The user's point may be far from everything else. Move the local origin to the point of the plane that is nearest
    // the origin of render space, and store the uv there so that textures do not move.
    const rows = normalMap(placement);
    const normal = normalize(rows.z);
    const anchor = scale(normal, dot(normal, placement.origin));
    const moved = subtract(anchor, placement.origin);
    packPlaced(geometry, at, { ...placement, origin: anchor }, [dot(rows.x, moved), dot(rows.y, moved)]);
  },

  ...membersFromInterior({
    valueRange: (_parameters, cell) => [cell[2], cell[5]],

    nextCrossing(_geometry, _at, local, after) {
      if (Math.abs(local.dz) < MIN_SLOPE) return nextCrossing.setNone(local.z <= 0);
      const step = -local.z / local.dz;
      if (local.tAt(step) <= after) return nextCrossing.setNone(local.dz < 0);
      nextCrossing.setCrossing(local.dz > 0, local, step).point[2] = 0;
      return nextCrossing.setNormal(0, 0, 1);
    },
  }),

  uvGradients: (geometry, at) => placedGradients(geometry, at, [IDENTITY.x, IDENTITY.y]),

  surface(geometry, at, local, out) {
    out.position.copy(local);
    out.normal.set(0, 0, 1);
    out.u = local.x + geometry[parameterAt(at, 0)];
    out.v = local.y + geometry[parameterAt(at, 1)];
    out.error.copy(local).absolute();
    placeSurface(geometry, at, out);
  },
};
