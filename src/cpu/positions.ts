import { outOfFrame } from '../compile/frame.js';
import type { Frame } from '../compile/world.js';
import { F32_EPSILON } from '../math/scalar.js';
import { absolute, dot, readVec3, type Vec3 } from '../math/vec3.js';
import type { Hits } from './hits.js';

/** Stores a hit's position and clearance, given in the frame, for the user. Its normal must be stored already. */
export function storePosition(
  hits: Hits,
  index: number,
  frame: Frame,
  position: Vec3,
  clearance: number,
): void {
  if (!hits.position || !hits.clearance) return;
  const point = outOfFrame(frame, position);
  hits.position.set(point, 3 * index);
  // The next ray's origin will be rounded to the type of these rays.
  const rounding = hits.t.BYTES_PER_ELEMENT === 4 ? F32_EPSILON : Number.EPSILON;
  hits.clearance[index] =
    clearance / frame.scale + rounding * dot(absolute(readVec3(hits.normal, 3 * index)), absolute(point));
}
