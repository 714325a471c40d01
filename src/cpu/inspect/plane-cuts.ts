// Cuts cells and surfaces with a plane, for drawing.
import { transformPoint, type Affine } from '../../core/math/affine.js';
import { add, addScaled, cross, dot, scale, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { SEE_ALL } from '../../geometry/ray-filter.js';
import { loadRay } from '../../geometry/rays.js';
import type { World } from '../../geometry/world.js';
import { SceneTraverser } from '../scene-traverser.js';

/** The plane of the points origin + a × across + b × down. The two vectors are perpendicular. */
export interface Plane {
  origin: Vec3;
  across: Vec3;
  down: Vec3;
}

/** Returns a and b of the plane's point that is nearest to `point`. */
export function coordinatesIn({ origin, across, down }: Plane, point: Vec3): [number, number] {
  const offset = subtract(point, origin);
  return [dot(offset, across) / dot(across, across), dot(offset, down) / dot(down, down)];
}

/** Bit k of a corner's index tells its side on axis k. */
export const cornersOf = (frame: Affine): Vec3[] =>
  Array.from({ length: 8 }, (_, bits) =>
    transformPoint(frame, [bits & 1 ? 1 : -1, bits & 2 ? 1 : -1, bits & 4 ? 1 : -1]),
  );

/** The indices of the two corners of each edge of a box. */
export const BOX_EDGES = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bits) =>
  [1, 2, 4].filter((axis) => !(bits & axis)).map((axis) => [bits, bits | axis] as const),
);

/** Returns how far the box reaches from its centre along `direction`, in units of that vector's inverse length. */
export const reachAlong = ({ x, y, z }: Affine, direction: Vec3): number =>
  Math.abs(dot(x, direction)) + Math.abs(dot(y, direction)) + Math.abs(dot(z, direction));

export function touchesPlane(frame: Affine, { origin, across, down }: Plane): boolean {
  const normal = cross(across, down);
  return Math.abs(dot(subtract(frame.origin, origin), normal)) <= (1 + 1e-9) * reachAlong(frame, normal);
}

/** Returns the polygon in which the plane cuts a box, or no points. A plane between two cells cuts only one of them. */
export function cutBox(frame: Affine, plane: Plane): Vec3[] {
  const normal = cross(plane.across, plane.down);
  const corners = cornersOf(frame);
  const heights = corners.map((corner) => dot(subtract(corner, plane.origin), normal));
  const points = BOX_EDGES.filter(([a, b]) => heights[a] > 0 !== heights[b] > 0).map(([a, b]) =>
    addScaled(corners[a], subtract(corners[b], corners[a]), heights[a] / (heights[a] - heights[b])),
  );
  if (points.length === 0) return points;
  const around = { ...plane, origin: scale(points.reduce(add), 1 / points.length) };
  return points
    .map((point) => ({ point, angle: Math.atan2(...coordinatesIn(around, point)) }))
    .sort((a, b) => a.angle - b.angle)
    .map(({ point }) => point);
}

/**
 * Marks the pixels in which the plane meets a surface, for an image whose pixels are `across` and `down` apart. It casts
 * a ray along each row and each column, which works for every shape.
 */
export function* cutSurfaces(
  world: World,
  mask: number,
  { origin, across, down }: Plane,
  width: number,
  height: number,
): Coroutine<Uint8Array> {
  const marks = new Uint8Array(width * height);
  const traverser = new SceneTraverser(world);
  const [{ ray }, filter] = [traverser, { ...SEE_ALL, mask }];
  for (let line = 0; line < height + width; line++) {
    const isRow = line < height;
    const [index, end] = isRow ? [line, width] : [line - height, height];
    const start = addScaled(origin, isRow ? down : across, index + 0.5);
    for (let pixel = 0; pixel < end; pixel++) {
      const rays = Float64Array.of(...start, pixel, ...(isRow ? across : down), end);
      if (!loadRay(rays, 0, world.tlas.renderSpace, ray) || !traverser.trace(false, filter)) break;
      pixel = Math.min(Math.max(Math.floor(ray.t * ray.tPerUnit), pixel), end - 1);
      marks[isRow ? index * width + pixel : pixel * width + index] = 1;
    }
    yield line / (height + width);
  }
  return marks;
}
