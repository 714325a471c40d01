// The cube from -1 to 1 under an affine map. Twin of shaders/shapes/box.wgsl.
import { farthestOn, includeAround, nearestOn } from '../math/box.js';
import { clamp } from '../math/scalar.js';
import { absolute, add, type Vec3 } from '../math/vec3.js';
import {
  BELOW_ONE,
  cellInLocalSpace,
  placedShape,
  placedSurface,
  rayInLocalSpace,
  slabEntry,
} from './placed.js';
import type { SolidShape } from './shape.js';
import { squareUv } from './uv.js';

export const box: SolidShape = {
  name: 'box',

  ...placedShape(({ x, y, z, origin }, _parameters, out) => {
    includeAround(out, origin, add(add(absolute(x), absolute(y)), absolute(z)));
    return true;
  }),

  overlaps(geometry, at, cell) {
    const local = cellInLocalSpace(geometry, at, cell);
    const nearest = Math.max(nearestOn(local, 0), nearestOn(local, 1), nearestOn(local, 2));
    return nearest <= 1 && Math.max(farthestOn(local, 0), farthestOn(local, 1), farthestOn(local, 2)) >= 1;
  },

  intersect(geometry, at, ray, reference) {
    const local = rayInLocalSpace(geometry, at, ray).approach();
    const { x, y, z, dx, dy, dz } = local;
    const entry = Math.max(slabEntry(x, dx), slabEntry(y, dy), slabEntry(z, dz));
    const exit = -Math.max(slabEntry(x, -dx), slabEntry(y, -dy), slabEntry(z, -dz));
    if (entry > exit) return;
    const entering = local.t + entry * local.tPerStep > ray.tMin;
    if (!local.offer(ray, reference, entering ? entry : exit)) return;

    // Put the point exactly on the face that was crossed, and on no other.
    const [sign, crossing] = entering ? [1, entry] : [-1, -exit];
    const face = slabEntry(x, sign * dx) === crossing ? 0 : slabEntry(y, sign * dy) === crossing ? 1 : 2;
    for (let axis = 0; axis < 3; axis++) {
      ray.local[axis] =
        axis === face ? Math.sign(ray.local[axis]) : clamp(ray.local[axis], -BELOW_ONE, BELOW_ONE);
    }
  },

  surface(geometry, at, local) {
    const face = Math.max(absolute(local).indexOf(1), 0);
    const normal: Vec3 = [0, 0, 0];
    normal[face] = local[face];
    return placedSurface(
      geometry,
      at,
      local,
      normal,
      squareUv(local[(face + 1) % 3], local[(face + 2) % 3]),
      [1, 1, 1],
    );
  },
};
