// Projects world-space line segments into the picture.
import type { Bounds } from '../core/math/box.js';
import { dot, length, scale, subtract, type Vec3 } from '../core/math/vec3.js';
import { viewOf } from '../film/camera.js';
import type { Camera } from '../scene/camera-schema.js';

export type Segment = [Vec3, Vec3];

export function edgesOf({ min, max }: Bounds): Segment[] {
  const corner = (bits: number): Vec3 => [
    (bits & 1 ? max : min)[0],
    (bits & 2 ? max : min)[1],
    (bits & 4 ? max : min)[2],
  ];
  const edges: Segment[] = [];
  for (let bits = 0; bits < 8; bits++)
    for (const axis of [1, 2, 4]) if (!(bits & axis)) edges.push([corner(bits), corner(bits | axis)]);
  return edges;
}

/**
 * Returns a function that clips a segment to the view frustum and projects it. Each projected end is (pixel x, pixel y,
 * nearness). Nearness is 1 / depth, or -depth in a parallel view, so it varies linearly across the screen.
 */
export function projector(
  camera: Camera,
  width: number,
  height: number,
): (segment: Segment) => Segment | undefined {
  const { origin, forward, right, up, isParallel } = viewOf(camera, width / height);
  const [perX, perY] = [scale(right, 1 / dot(right, right)), scale(up, 1 / dot(up, up))];
  const nearPlane = 1e-6 * length(subtract(camera.lookAt, origin));
  const toViewSpace = (point: Vec3): Vec3 => {
    const offset = subtract(point, origin);
    return [dot(offset, perX), dot(offset, perY), dot(offset, forward)];
  };
  /** Returns how far a point is inside each of the four side planes and the near plane. Negative is outside. */
  const planeDistances = ([x, y, z]: Vec3) => [
    ...[-x, x, -y, y].map((side) => side + (isParallel ? 1 : z)),
    z - nearPlane,
  ];

  return ([from, to]) => {
    const [a, b] = [toViewSpace(from), toViewSpace(to)];
    // Clip the segment's parameter range against each plane.
    const after = planeDistances(b);
    let [start, end] = [0, 1];
    planeDistances(a).forEach((before, side) => {
      const crossing = before / (before - after[side]);
      if (before < 0) start = Math.max(start, after[side] < 0 ? Infinity : crossing);
      else if (after[side] < 0) end = Math.min(end, crossing);
    });
    if (start > end) return undefined;
    const onScreen = (fraction: number): Vec3 => {
      const depth = a[2] + fraction * (b[2] - a[2]);
      const nearness = isParallel ? 1 : 1 / depth;
      return [
        ((1 + (a[0] + fraction * (b[0] - a[0])) * nearness) * width) / 2,
        ((1 - (a[1] + fraction * (b[1] - a[1])) * nearness) * height) / 2,
        isParallel ? -depth : nearness,
      ];
    };
    return [onScreen(start), onScreen(end)];
  };
}
