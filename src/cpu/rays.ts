// Users' rays, and how they enter a frame. Twin of shaders/kernels/user-ray.wgsl.
import type { Frame } from '../compile/world.js';
import { unitScale } from '../math/scalar.js';
import { FAR, ORIGIN_REACH, type Ray } from '../shapes/ray.js';

/** Eight numbers a ray: `ox oy oz tMin dx dy dz tMax`. */
export type Rays = Float32Array | Float64Array;
export const RAY_WORDS = 8;

/** For each type of array: its least normal number, its largest, and the share by which storing a t can round it. */
const F32 = { least: 2 ** -126, largest: 3.4028234e38, rounding: 2 ** -24 };
const F64 = { least: 2 ** -800, largest: 2 ** 800, rounding: 2 ** -50 };

/** Sets `ray` from ray number `index`. Returns the user's t for each unit of the frame's, or 0 for a ray that must miss. */
export function loadRay(rays: Rays, index: number, frame: Frame, ray: Ray): number {
  const { least, largest, rounding } = rays.BYTES_PER_ELEMENT === 4 ? F32 : F64;
  const { origin, direction } = ray;
  const at = RAY_WORDS * index;
  const speed = Math.max(Math.abs(rays[at + 4]), Math.abs(rays[at + 5]), Math.abs(rays[at + 6]));
  if (!(speed >= least && speed <= largest * (1 + rounding))) return 0;
  const perSpeed = unitScale(speed);
  for (let axis = 0; axis < 3; axis++) {
    origin[axis] = (rays[at + axis] - frame.origin[axis]) * frame.scale;
    direction[axis] = rays[at + 4 + axis] * perSpeed;
    if (!(Math.abs(origin[axis]) < ORIGIN_REACH)) return 0;
  }
  // The range is narrowed so that no t can round onto one of its ends.
  const tPerUnit = perSpeed / frame.scale;
  const tMin = Math.max(rays[at + 3], -largest);
  const tMax = Math.min(rays[at + 7], largest);
  ray.tMin = Math.max((tMin + rounding * Math.abs(tMin) + least) / tPerUnit, -FAR);
  ray.t = Math.min((tMax - rounding * Math.abs(tMax) - least) / tPerUnit, FAR);
  return ray.tMin < ray.t ? tPerUnit : 0;
}
