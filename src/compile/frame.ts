import { mapPoint, scaleAndMove, type Affine } from '../math/affine.js';
import { farthestOn, isEmptyBox, type Box } from '../math/box.js';
import { clamp, median } from '../math/scalar.js';
import { magnitude, scale, splat, subtract, type Vec3 } from '../math/vec3.js';
import { SCENE_REACH } from '../shapes/ray.js';
import type { Frame } from './world.js';

/** Leaves room to hold the scale, and a distance times it, in f32. */
const MAX_EXPONENT = 120;

/**
 * Centres the bulk of the points and brings them near 1. Medians, unlike the middle of `bounds`, are not
 * drawn away from the detail by a huge floor.
 */
export function frameFor(points: Vec3[], bounds: Box): Frame {
  if (points.length === 0) return { origin: [0, 0, 0], scale: 1 };
  const onAxes = (value: (axis: number) => number): Vec3 => [value(0), value(1), value(2)];
  const typicalDistance = (from: Vec3) => {
    const distances = points
      .map((point) => magnitude(subtract(point, from)))
      .filter((distance) => distance > 0);
    return distances.length > 0 ? median(distances) : magnitude(from) || 1;
  };
  const middle = onAxes((axis) => median(points.map((point) => point[axis])));
  // A round origin keeps coordinates exact that f32 already held, and is zero unless moving gains precision.
  const step = 2 ** Math.ceil(Math.log2(4 * typicalDistance(middle)));
  const origin = onAxes((axis) => Math.round(middle[axis] / step) * step + 0);

  const reach = isEmptyBox(bounds)
    ? 0
    : magnitude(onAxes((axis) => farthestOn(bounds, axis) + Math.abs(origin[axis])));
  const exponent = Math.min(
    -Math.round(Math.log2(typicalDistance(origin))),
    Math.floor(Math.log2(SCENE_REACH / reach)),
  );
  return { origin, scale: 2 ** clamp(exponent, -MAX_EXPONENT, MAX_EXPONENT) };
}

export const intoFrame = (frame: Frame, point: Vec3): Vec3 =>
  scale(subtract(point, frame.origin), frame.scale);

export const userFromFrame = (frame: Frame): Affine => scaleAndMove(splat(1 / frame.scale), frame.origin);

export const outOfFrame = (frame: Frame, point: Vec3): Vec3 => mapPoint(userFromFrame(frame), point);

export function placeInFrame(frame: Frame, { x, y, z, origin }: Affine): Affine {
  return {
    x: scale(x, frame.scale),
    y: scale(y, frame.scale),
    z: scale(z, frame.scale),
    origin: intoFrame(frame, origin),
  };
}
