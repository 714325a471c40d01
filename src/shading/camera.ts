import type { Bounds } from '../math/box.js';
import { radians } from '../math/scalar.js';
import {
  addScaled,
  cross,
  dot,
  length,
  midpoint,
  normalize,
  scale,
  subtract,
  type Vec3,
} from '../math/vec3.js';
import type { Camera } from '../scene/appearance-schema.js';

/** The ray through the point (x, y) of the image, each from -1 to 1 and y up, runs along forward + x·right + y·up. */
export interface View {
  origin: Vec3;
  forward: Vec3;
  right: Vec3;
  up: Vec3;
}

/** `widening` stretches the field of view about its centre. */
export function viewOf(camera: Camera, aspect: number, widening = 1): View {
  const forward = normalize(subtract(camera.lookAt, camera.position));
  const right = normalize(cross(forward, normalize(camera.up)));
  const height = widening * Math.tan(radians(camera.fov) / 2);
  return {
    origin: camera.position,
    forward,
    right: scale(right, height * aspect),
    up: scale(cross(right, forward), height),
  };
}

export function directionThrough({ forward, right, up }: View, x: number, y: number): Vec3 {
  return normalize(addScaled(addScaled(forward, right, x), up, y));
}

const DEFAULT_CAMERA: Camera = { position: [2, 1.6, 4], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 40 };
const FRAMING_MARGIN = 1.06;

/** A camera that looks the way `like` does, from just far enough to see all of `bounds`. */
export function framingCamera(bounds: Bounds | null, aspect: number, like = DEFAULT_CAMERA): Camera {
  if (!bounds) return like;
  const { min, max } = bounds;
  const lookAt = midpoint(min, max);
  const { forward, right, up } = viewOf(like, aspect, 1 / FRAMING_MARGIN);
  let distance = 0.6 * length(subtract(max, min));
  for (let corner = 0; corner < 8; corner++) {
    const offset = subtract(
      [(corner & 1 ? max : min)[0], (corner & 2 ? max : min)[1], (corner & 4 ? max : min)[2]],
      lookAt,
    );
    for (const side of [right, up])
      distance = Math.max(distance, Math.abs(dot(offset, side)) / dot(side, side) - dot(offset, forward));
  }
  return { ...like, lookAt, position: addScaled(lookAt, forward, -(distance || 1)) };
}
