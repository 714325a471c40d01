// The unit sphere, under an affine map.
import { includeAround } from '../../core/math/box.js';
import { distanceRange, nextCrossing } from './next-crossing.js';
import { membersFromInterior, placedGradients, placedShape, placeSurface } from './placed.js';
import type { OperandShape, StandaloneShape } from './shape.js';
import { sphericalUv, sphericalUvGradients } from './uv.js';

export const ellipsoid: StandaloneShape & OperandShape = {
  name: 'ellipsoid',

  ...placedShape(({ x, y, z, origin }, _parameters, box) => {
    const half = (axis: number) => Math.hypot(x[axis], y[axis], z[axis]);
    includeAround(box, origin, [half(0), half(1), half(2)]);
    return true;
  }),

  ...membersFromInterior({
    valueRange(_parameters, cell) {
      const [near, far] = distanceRange(cell, [0, 1, 2]);
      return [near - 1, far - 1];
    },

    nextCrossing(_geometry, _at, local, after) {
      const { x, y, z, dx, dy, dz } = local.toClosestApproach();
      const halfChord = Math.sqrt((1 - (x * x + y * y + z * z)) / (dx * dx + dy * dy + dz * dz));
      // `halfChord` is NaN when the ray misses, and then this test returns too.
      if (!(local.tAt(halfChord) > after)) return nextCrossing.setNone(false);
      const inside = local.tAt(-halfChord) <= after;
      const { point } = nextCrossing.setCrossing(inside, local, inside ? halfChord : -halfChord);
      return nextCrossing.setNormal(point[0], point[1], point[2]);
    },
  }),

  uvGradients: (geometry, at, local) => placedGradients(geometry, at, sphericalUvGradients(local)),

  surface(geometry, at, local, out) {
    out.normal.copy(out.position.copy(local).normalize());
    if (out.needsUv) out.setUv(sphericalUv(out.normal.toVec3()));
    out.error.splat(1);
    placeSurface(geometry, at, out);
  },
};
