// Finds the cells of a 2 × 2 × 2 block that a primitive touches, for the octree and the grid.
import { emptyBox } from '../../core/math/box.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { TRIANGLE_KIND } from '../shapes/registry.js';
import { BLOCK_CELL_SIZE, BLOCK_PADDING, triangleOctants, type Block } from '../shapes/triangle-octants.js';
import type { Primitives } from './primitives.js';

const cell = emptyBox();

/** The octants of a box that starts in octant 0, given a mask of the axes on which it crosses the middle. */
export const SPANNED_OCTANTS = Uint8Array.of(0x01, 0x03, 0x05, 0x0f, 0x11, 0x33, 0x55, 0xff);

/** Returns the number of the lowest octant in a mask. */
export const firstOctant = (octants: number): number => 31 - Math.clz32(octants & -octants);

/** Returns which of the `candidates` the primitive may touch. They must be octants that its box touches. */
export function touchedOctants(
  primitives: Primitives,
  index: number,
  block: Block,
  candidates: number,
): number {
  const reference = primitives.references[index];
  if (kindOf(reference) !== TRIANGLE_KIND) return testEach(primitives, index, block, candidates);
  const padding = block[BLOCK_PADDING];
  block[BLOCK_PADDING] += primitives.paddings[index];
  const octants = triangleOctants(primitives.geometry, recordOf(reference), block, candidates);
  block[BLOCK_PADDING] = padding;
  return octants;
}

function testEach(primitives: Primitives, index: number, block: Block, candidates: number): number {
  let octants = 0;
  for (let left = candidates; left; left &= left - 1) {
    const octant = firstOctant(left);
    for (let axis = 0; axis < 3; axis++) {
      const size = block[BLOCK_CELL_SIZE + axis];
      const low = block[axis] + (((octant >> axis) & 1) - 1) * size;
      cell[axis] = low - block[BLOCK_PADDING];
      cell[axis + 3] = low + size + block[BLOCK_PADDING];
    }
    if (primitives.overlaps(index, cell)) octants |= 1 << octant;
  }
  return octants;
}
