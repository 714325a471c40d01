// The unit sphere under an affine map. Twin of shaders/shapes/ellipsoid.wgsl.
import { farthestOn, includeAround, nearestOn } from '../math/box.js';
import { normalize } from '../math/vec3.js';
import { cellInLocalSpace, placedShape, placedSurface, rayInLocalSpace } from './placed.js';
import type { SolidShape } from './shape.js';
import { globeUv } from './uv.js';

export const ellipsoid: SolidShape = {
  name: 'ellipsoid',

  ...placedShape(({ x, y, z, origin }, _parameters, box) => {
    const half = (axis: number) => Math.hypot(x[axis], y[axis], z[axis]);
    includeAround(box, origin, [half(0), half(1), half(2)]);
    return true;
  }),

  overlaps(geometry, at, cell) {
    const local = cellInLocalSpace(geometry, at, cell);
    const nearest = nearestOn(local, 0) ** 2 + nearestOn(local, 1) ** 2 + nearestOn(local, 2) ** 2;
    const farthest = farthestOn(local, 0) ** 2 + farthestOn(local, 1) ** 2 + farthestOn(local, 2) ** 2;
    return nearest <= 1 && farthest >= 1;
  },

  intersect(geometry, at, ray, reference) {
    const local = rayInLocalSpace(geometry, at, ray).approach();
    const { x, y, z, dx, dy, dz } = local;
    const depth = 1 - (x * x + y * y + z * z);
    if (depth < 0) return;
    const half = Math.sqrt(depth / (dx * dx + dy * dy + dz * dz));
    if (!local.offer(ray, reference, -half)) local.offer(ray, reference, half);
  },

  surface(geometry, at, local) {
    const point = normalize(local);
    return placedSurface(geometry, at, point, point, globeUv(point), [1, 1, 1]);
  },
};
