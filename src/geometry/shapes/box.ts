// The cube from -1 to 1, under an affine map.
import { halfExtentOf } from '../../core/math/affine.js';
import { farthestOn, includeAround, nearestOn } from '../../core/math/box.js';
import { clamp } from '../../core/math/scalar.js';
import { absolute, splat, type Vec3 } from '../../core/math/vec3.js';
import { nextCrossing } from './next-crossing.js';
import {
  BELOW_ONE,
  membersFromInterior,
  placedGradients,
  placedShape,
  placeSurface,
  slabEntry,
} from './placed.js';
import type { OperandShape, StandaloneShape } from './shape.js';
import { squareUv } from './uv.js';

export const box: StandaloneShape & OperandShape = {
  name: 'box',

  ...placedShape((placement, _parameters, out) => {
    includeAround(out, placement.origin, halfExtentOf(placement));
    return true;
  }),

  ...membersFromInterior({
    valueRange: (_parameters, cell) => [
      Math.max(nearestOn(cell, 0), nearestOn(cell, 1), nearestOn(cell, 2)) - 1,
      Math.max(farthestOn(cell, 0), farthestOn(cell, 1), farthestOn(cell, 2)) - 1,
    ],

    nextCrossing(_geometry, _at, local, after) {
      const { x, y, z, dx, dy, dz } = local.toClosestApproach();
      const entry = Math.max(slabEntry(x, dx), slabEntry(y, dy), slabEntry(z, dz));
      const exit = -Math.max(slabEntry(x, -dx), slabEntry(y, -dy), slabEntry(z, -dz));
      if (entry > exit || local.tAt(exit) <= after) return nextCrossing.setNone(false);
      const inside = local.tAt(entry) <= after;
      const { point, normal } = nextCrossing.setCrossing(inside, local, inside ? exit : entry);

      // Put the point exactly on the face that was crossed, and on no other. `surface` finds the face from the point.
      const [sign, crossing] = inside ? [-1, -exit] : [1, entry];
      const face = slabEntry(x, sign * dx) === crossing ? 0 : slabEntry(y, sign * dy) === crossing ? 1 : 2;
      for (let axis = 0; axis < 3; axis++) {
        point[axis] = axis === face ? Math.sign(point[axis]) : clamp(point[axis], -BELOW_ONE, BELOW_ONE);
        normal[axis] = +(axis === face);
      }
      return nextCrossing;
    },
  }),

  uvGradients(geometry, at, local) {
    const face = Math.max(absolute(local).indexOf(1), 0);
    const gradientOn = (step: number) => splat(0).with((face + step) % 3, 0.5) as Vec3;
    return placedGradients(geometry, at, [gradientOn(1), gradientOn(2)]);
  },

  surface(geometry, at, local, out) {
    // The hit lies on the first axis whose coordinate is ±1.
    const { x, y, z } = local;
    const face = Math.abs(x) === 1 ? 0 : Math.abs(y) === 1 ? 1 : Math.abs(z) === 1 ? 2 : 0;
    out.position.copy(local);
    out.normal.set(face === 0 ? x : 0, face === 1 ? y : 0, face === 2 ? z : 0);
    if (out.needsUv) out.setUv(face === 0 ? squareUv(y, z) : face === 1 ? squareUv(z, x) : squareUv(x, y));
    out.error.splat(1);
    placeSurface(geometry, at, out);
  },
};
