// Stands up a model whose z axis points up, by a quarter turn about x.
import type { Affine } from '../core/math/affine.js';

export const Y_UP_FROM_Z_UP: Affine = { x: [1, 0, 0], y: [0, 0, -1], z: [0, 1, 0], origin: [0, 0, 0] };

/** Returns a turned copy of a list of points or normals. */
export function turnedYUp(values: ArrayLike<number>): Float64Array {
  const turned = new Float64Array(values);
  for (let at = 0; at < turned.length; at += 3) {
    turned[at + 1] = values[at + 2];
    turned[at + 2] = 0 - values[at + 1];
  }
  return turned;
}
