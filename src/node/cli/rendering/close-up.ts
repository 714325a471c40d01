// Frames a close-up. The default camera fits the scene's box, whose corners are mostly empty, so a model can look small in
// it. This one fits the primitives themselves, and chooses its angle by the scene's proportions.
import type { Bounds } from '../../../core/math/box.js';
import { clamp, radians } from '../../../core/math/scalar.js';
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
} from '../../../core/math/vec3.js';
import type { Coroutine } from '../../../core/task.js';
import { Primitives } from '../../../geometry/accel/primitives.js';
import { toRenderSpace, toWorldSpace } from '../../../geometry/render-space.js';
import type { PackedLevel } from '../../../geometry/world.js';
import type { Camera } from '../../../scene/camera-schema.js';

const FIELD_OF_VIEW = 30;
/** The fraction of the picture's width or height that the scene fills. The rest is a margin, with room for its shadow. */
const FILL = 0.8;

/** Returns the unit vector towards the camera. It is higher for a flat scene, and more to the side for a deep one. */
function sideOf({ min, max }: Bounds): Vec3 {
  const [width, height, depth] = subtract(max, min);
  const deepness = depth > width ? clamp(4 * (depth / (width + depth) - 0.55), 0, 1) : 0;
  const flatness = height < 0.6 * Math.min(width, depth) ? 1 - height / (0.6 * Math.min(width, depth)) : 0;
  const [azimuth, elevation] = [radians(26 + 24 * deepness), radians(17 + 19 * flatness)];
  return [
    Math.sin(azimuth) * Math.cos(elevation),
    Math.sin(elevation),
    Math.cos(azimuth) * Math.cos(elevation),
  ];
}

/** Returns the greatest dot product of `normal` with any point of the boxes. */
function supportOf(boxes: Float32Array, [x, y, z]: Vec3): number {
  const [xAt, yAt, zAt] = [x > 0 ? 3 : 0, y > 0 ? 4 : 1, z > 0 ? 5 : 2];
  let support = -Infinity;
  for (let at = 0; at < boxes.length; at += 6)
    support = Math.max(support, x * boxes[at + xAt] + y * boxes[at + yAt] + z * boxes[at + zAt]);
  return support;
}

/** Returns undefined if there is nothing to frame. */
export function* closeUp(
  { bounds, geometry, bounded, renderSpace }: PackedLevel,
  aspect: number,
): Coroutine<Camera | undefined> {
  if (!bounds || bounded.length === 0) return undefined;
  const { boxes } = yield* Primitives.measure(geometry.f32, bounded);
  // The primitives include hidden ones, and the bounds do not.
  const visible = Float32Array.from(
    [bounds.min, bounds.max].flatMap((corner) => toRenderSpace(renderSpace, corner)),
  );
  const reach = (normal: Vec3) => Math.min(supportOf(boxes, normal), supportOf(visible, normal));
  const forward = scale(sideOf(bounds), -1);
  const right = normalize(cross(forward, [0, 1, 0]));
  const up = cross(right, forward);

  // Slide each pair of opposite planes of the view's frustum up to the scene. They meet where the camera could stand.
  const slope = FILL * Math.tan(radians(FIELD_OF_VIEW) / 2);
  const fit = (axis: Vec3, tangent: number) => {
    const [high, low] = [1, -1].map((sign) => reach(addScaled(scale(axis, sign), forward, -tangent)));
    return { across: (high - low) / 2, along: -(high + low) / (2 * tangent) };
  };
  const [horizontal, vertical] = [fit(right, slope * aspect), fit(up, slope)];
  const along = Math.min(horizontal.along, vertical.along);
  const position = toWorldSpace(
    renderSpace,
    addScaled(addScaled(scale(forward, along), right, horizontal.across), up, vertical.across),
  );
  const distance = dot(subtract(midpoint(bounds.min, bounds.max), position), forward);
  if (!(distance > 0 && length(subtract(bounds.max, bounds.min)) > 0)) return undefined;
  return { position, lookAt: addScaled(position, forward, distance), up: [0, 1, 0], fov: FIELD_OF_VIEW };
}
