// Grid traversal by the 3D DDA of Amanatides and Woo, "A Fast Voxel Traversal Algorithm for Ray Tracing" (1987),
// with skips over empty cells (see distances.ts). Cells are counted from the side of the grid that the ray comes
// from, so indices only increase.
//
// Each exit is computed from the cell's index instead of by repeated addition, so errors do not accumulate. The
// build pads primitives by more than the error of one exit.
import { wordsOf } from '../../../core/words.js';
import { NO_HIT, type Ray } from '../../shapes/ray.js';
import type { AccelStructure, LeafTester, Traversal } from '../accelerator.js';
import { GRID } from './layout.js';

const {
  GRID_LIST,
  GRID_EMPTY,
  GRID_TAG_BITS,
  GRID_SHIFT,
  GRID_LOW,
  GRID_SIZE,
  GRID_COUNTS,
  GRID_HEADER_WORDS,
} = GRID;
/** How many recently tested references are remembered. The shader keeps the same number, in two vec4u. */
const MAILBOX_SIZE = 8;

/** Returns the index of the cell that contains `position`, clamped to the range from `first` to `last`. */
const cellAt = (position: number, first: number, last: number) =>
  position <= first ? first : position < last ? position | 0 : last;

export function gridTraversal({ nodes, references }: AccelStructure, leaves: LeafTester): Traversal {
  const floats = wordsOf(nodes).f32;
  const mailbox = new Uint32Array(MAILBOX_SIZE);
  let oldest = 0;
  const { onStep } = leaves;

  /** Tests the references of one cell that are not in the mailbox. `range` is the offset of its table entry. */
  const testCell = (ray: Ray, range: number): boolean => {
    for (let entry = nodes[range], end = nodes[range + 1]; entry < end; entry++) {
      const reference = references[entry];
      let tested = 0;
      for (let index = 0; index < MAILBOX_SIZE; index++) tested |= +(mailbox[index] === reference);
      if (tested) continue;
      mailbox[oldest] = reference;
      oldest = (oldest + 1) % MAILBOX_SIZE;
      if (leaves.test(ray, entry, 1)) return true;
    }
    return false;
  };

  /** Returns the ray's origin on one axis, in cells from the side of the grid that the ray comes from. */
  const startOn = (ray: Ray, header: number, axis: number): number => {
    const position =
      (ray.origin[axis] - floats[header + GRID_LOW + axis]) / floats[header + GRID_SIZE + axis];
    return ray.inverse[axis] < 0 ? floats[header + GRID_COUNTS + axis] - position : position;
  };

  /** Traverses the top grid or a sub-grid. Returns true if the leaf tester ended the whole traversal. */
  const traverseGrid = (ray: Ray, header: number): boolean => {
    const { inverse } = ray;
    const width = floats[header + GRID_COUNTS] | 0;
    const height = floats[header + GRID_COUNTS + 1] | 0;
    const depth = floats[header + GRID_COUNTS + 2] | 0;
    const startX = startOn(ray, header, 0);
    const startY = startOn(ray, header, 1);
    const startZ = startOn(ray, header, 2);
    const tPerCellX = floats[header + GRID_SIZE] * Math.abs(inverse[0]);
    const tPerCellY = floats[header + GRID_SIZE + 1] * Math.abs(inverse[1]);
    const tPerCellZ = floats[header + GRID_SIZE + 2] * Math.abs(inverse[2]);
    // Clip the ray to the grid.
    let t = Math.max(ray.tMin, -startX * tPerCellX, -startY * tPerCellY, -startZ * tPerCellZ);
    if (
      t >
      Math.min(
        ray.t,
        (width - startX) * tPerCellX,
        (height - startY) * tPerCellY,
        (depth - startZ) * tPerCellZ,
      )
    )
      return false;

    // Find the word of the corner cell on the ray's side, and the cell in which the ray starts.
    const strideX = inverse[0] < 0 ? -1 : 1;
    const strideY = inverse[1] < 0 ? -width : width;
    const strideZ = inverse[2] < 0 ? -width * height : width * height;
    const first =
      header +
      GRID_HEADER_WORDS +
      (strideX < 0 ? width - 1 : 0) +
      (strideY < 0 ? (1 - height) * strideY : 0) +
      (strideZ < 0 ? (1 - depth) * strideZ : 0);
    let x = cellAt(startX + t / tPerCellX, 0, width - 1);
    let y = cellAt(startY + t / tPerCellY, 0, height - 1);
    let z = cellAt(startZ + t / tPerCellZ, 0, depth - 1);
    do {
      ray.steps++;
      const cell = first + x * strideX + y * strideY + z * strideZ;
      onStep?.(cell, header);
      const word = nodes[cell];
      const tag = word & GRID_TAG_BITS;
      const skip = tag === GRID_EMPTY ? word >>> GRID_SHIFT : 1;
      if (
        tag !== GRID_EMPTY &&
        (tag === GRID_LIST ? testCell(ray, word >>> GRID_SHIFT) : traverseGrid(ray, word >>> GRID_SHIFT))
      )
        return true;

      // Leave the cube of `skip` cells per side through its nearest face. After a skip of several cells, the
      // other two indices must be recomputed from t.
      const exitX = (x + skip - startX) * tPerCellX;
      const exitY = (y + skip - startY) * tPerCellY;
      const exitZ = (z + skip - startZ) * tPerCellZ;
      const axis = exitX <= exitY && exitX <= exitZ ? 0 : exitY <= exitZ ? 1 : 2;
      t = axis === 0 ? exitX : axis === 1 ? exitY : exitZ;
      if (axis === 0) x += skip;
      else if (skip > 1) x = cellAt(startX + t / tPerCellX, x, x + skip - 1);
      if (axis === 1) y += skip;
      else if (skip > 1) y = cellAt(startY + t / tPerCellY, y, y + skip - 1);
      if (axis === 2) z += skip;
      else if (skip > 1) z = cellAt(startZ + t / tPerCellZ, z, z + skip - 1);
      // A hit that lies beyond this cell does not end the loop, since a later cell may hold a nearer one.
    } while (t <= ray.t && x < width && y < height && z < depth);
    return false;
  };

  return (ray) => {
    for (let index = 0; index < MAILBOX_SIZE; index++) mailbox[index] = NO_HIT;
    traverseGrid(ray, 0);
  };
}
