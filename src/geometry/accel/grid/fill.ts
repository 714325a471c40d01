import type { Coroutine } from '../../../core/task.js';
import { WordList } from '../../../core/words.js';
import { BLOCK_CELL_SIZE, BLOCK_PADDING, createBlock } from '../../shapes/triangle-octants.js';
import { firstOctant, SPANNED_OCTANTS, touchedOctants } from '../octants.js';
import type { Primitives } from '../primitives.js';

/** A fill pauses after adding about this many references. */
const BATCH = 32_768;
/** The primitives of a longer list are sampled before they are added, to predict whether they will fit. */
const MIN_TO_SAMPLE = 32;

/** The position and resolution of a grid. All values are exact in f32. */
export class GridShape {
  readonly low = new Float64Array(3);
  /** The size of one cell. */
  readonly size = new Float64Array(3);
  /** The number of cells on each axis. */
  readonly counts = new Int32Array(3);

  get cellCount(): number {
    return this.counts[0] * this.counts[1] * this.counts[2];
  }
}

/** A range of an array of primitive indices. */
export interface PrimitiveList {
  indices: Uint32Array;
  start: number;
  count: number;
}

/**
 * Sorts primitives into the cells that they touch, in linear time: `fill` collects (cell, primitive) pairs, and
 * `sort` groups them by cell. One filler is reused for many grids.
 */
export class GridFiller {
  readonly shape = new GridShape();
  /** After `sort`, the primitives of cell c are the entries from `starts[c]` up to `starts[c + 1]`. */
  members = new Uint32Array(0);
  starts = new Uint32Array(0);
  /** Two words for each cell that a primitive touches: the cell's index and the primitive's. */
  private readonly pairs: WordList;
  private readonly block = createBlock();
  private readonly cellsPerUnit = new Float64Array(3);
  /** The difference between the index of each octant's cell and that of octant 0. */
  private readonly octantOffsets = new Int32Array(8);
  /** The highest cell, on each axis, of the primitive being added. */
  private lastX = 0;
  private lastY = 0;
  private lastZ = 0;

  constructor(
    private readonly primitives: Primitives,
    /** A primitive that comes within this distance of a cell counts as touching it. */
    private readonly padding: number,
    expectedReferences: number,
  ) {
    this.pairs = new WordList(2 * expectedReferences);
    this.block[BLOCK_PADDING] = padding;
  }

  get references(): number {
    return this.pairs.length >> 1;
  }

  /**
   * Collects the pairs of the primitives in `list`. Returns false if there are more than `budget`, or if a sample
   * predicts so. A resolution that is far too fine for long primitives then costs only a small part of the budget.
   */
  *fill(list: PrimitiveList, budget: number): Coroutine<boolean> {
    const { counts, size } = this.shape;
    for (let axis = 0; axis < 3; axis++) this.cellsPerUnit[axis] = 1 / size[axis];
    for (let octant = 0; octant < 8; octant++)
      this.octantOffsets[octant] =
        (octant & 1) + counts[0] * (((octant >> 1) & 1) + counts[1] * (octant >> 2));
    const { count } = list;
    // The stride is odd, so that the sample does not take the same triangle of every quad.
    const sampleStride = count < MIN_TO_SAMPLE ? 1 : Math.sqrt(count) | 1;
    for (let stride = sampleStride; ; stride = 1) {
      const limit = Math.floor((budget * Math.ceil(count / stride)) / count);
      this.pairs.length = 0;
      for (let next = 0; ; yield stride === 1 ? next / count : 0) {
        next = this.addBatch(list, next, stride, Math.min(this.references + BATCH, limit));
        if (this.references > limit) return false;
        if (next >= count) break;
      }
      if (stride === 1) return true;
    }
  }

  /** Groups the pairs by cell with a counting sort. */
  sort(): void {
    const { cellCount } = this.shape;
    const { u32: pairs, length } = this.pairs;
    if (this.starts.length <= cellCount) this.starts = new Uint32Array(cellCount + 1);
    else this.starts.fill(0, 0, cellCount + 1);
    if (this.members.length < length / 2) this.members = new Uint32Array(length / 2);
    countPairs(pairs, length, this.starts);
    prefixSum(this.starts, cellCount);
    scatterPairs(pairs, length, this.starts, this.members);
  }

  /**
   * Adds every `stride`-th primitive from entry `first` of the list, until there are more than `limit` references.
   * Returns the entry at which to continue.
   */
  private addBatch(
    { indices, start, count }: PrimitiveList,
    first: number,
    stride: number,
    limit: number,
  ): number {
    const { boxes } = this.primitives;
    const { padding, cellsPerUnit, pairs } = this;
    const { low, counts } = this.shape;
    const scaleX = cellsPerUnit[0];
    const scaleY = cellsPerUnit[1];
    const scaleZ = cellsPerUnit[2];
    const maxX = counts[0] - 1;
    const maxY = counts[1] - 1;
    const maxZ = counts[2] - 1;
    let next = first;
    for (; next < count && pairs.length >> 1 <= limit; next += stride) {
      const index = indices[start + next];
      const at = 6 * index;
      const x = clampCell(((boxes[at] - padding - low[0]) * scaleX) | 0, maxX);
      const y = clampCell(((boxes[at + 1] - padding - low[1]) * scaleY) | 0, maxY);
      const z = clampCell(((boxes[at + 2] - padding - low[2]) * scaleZ) | 0, maxZ);
      const dx = (this.lastX = clampCell(((boxes[at + 3] + padding - low[0]) * scaleX) | 0, maxX)) - x;
      const dy = (this.lastY = clampCell(((boxes[at + 4] + padding - low[1]) * scaleY) | 0, maxY)) - y;
      const dz = (this.lastZ = clampCell(((boxes[at + 5] + padding - low[2]) * scaleZ) | 0, maxZ)) - z;
      if (dx + dy + dz > 1) {
        this.addBlock(index, x, y, z, 1 << (31 - Math.clz32(dx | dy | dz)));
        continue;
      }
      // A primitive touches every face of its box, so if the box covers only two cells, it touches both.
      const pair = pairs.allocate(4);
      const { u32 } = pairs;
      u32[pair] = x + counts[0] * (y + counts[1] * z);
      u32[pair + 2] = u32[pair] + this.octantOffsets[dx + 2 * dy + 4 * dz];
      u32[pair + 1] = u32[pair + 3] = index;
      pairs.length = pair + 2 + 2 * (dx + dy + dz);
    }
    return next;
  }

  /**
   * Adds a primitive to the cells that it touches in the block that starts at cell (x, y, z), and whose octants have
   * `side` cells per side. It descends only into octants that the primitive touches, so a long diagonal costs time in
   * proportion to the cells that it touches, and not to those of its box.
   */
  private addBlock(index: number, x: number, y: number, z: number, side: number): void {
    const { block, pairs } = this;
    const { low, size, counts } = this.shape;
    let octants =
      SPANNED_OCTANTS[
        +(x + side <= this.lastX) | (+(y + side <= this.lastY) << 1) | (+(z + side <= this.lastZ) << 2)
      ];
    // Testing one or two large octants would seldom rule any out.
    if (side === 1 || (octants & 0xe8) !== 0) {
      block[0] = low[0] + (x + side) * size[0];
      block[1] = low[1] + (y + side) * size[1];
      block[2] = low[2] + (z + side) * size[2];
      block[BLOCK_CELL_SIZE] = side * size[0];
      block[BLOCK_CELL_SIZE + 1] = side * size[1];
      block[BLOCK_CELL_SIZE + 2] = side * size[2];
      octants = touchedOctants(this.primitives, index, block, octants);
    }
    if (side > 1) {
      for (; octants; octants &= octants - 1) {
        const octant = firstOctant(octants);
        this.addBlock(
          index,
          x + (octant & 1) * side,
          y + ((octant >> 1) & 1) * side,
          z + (octant >> 2) * side,
          side >> 1,
        );
      }
      return;
    }
    const corner = x + counts[0] * (y + counts[1] * z);
    let pair = pairs.allocate(16);
    const { u32 } = pairs;
    for (; octants; octants &= octants - 1, pair += 2) {
      u32[pair] = corner + this.octantOffsets[firstOctant(octants)];
      u32[pair + 1] = index;
    }
    pairs.length = pair;
  }
}

/**
 * Clamps an index to the range from 0 to `last`, with no branches. The index cannot have overflowed, because every grid
 * is wider than the padding, a fixed fraction of the scene, and only the top grid can have cells narrower than that.
 */
function clampCell(index: number, last: number): number {
  const excess = (index & ~(index >> 31)) - last;
  return last + (excess & (excess >> 31));
}

function countPairs(pairs: Uint32Array, length: number, counts: Uint32Array): void {
  for (let at = 0; at < length; at += 2) counts[pairs[at]]++;
}

/** Replaces the counts with their inclusive prefix sums. */
function prefixSum(counts: Uint32Array, last: number): void {
  for (let cell = 0, sum = 0; cell <= last; cell++) counts[cell] = sum = (sum + counts[cell]) | 0;
}

/** Moves each primitive to the end of its cell's range, and leaves `ends` at the starts of the ranges. */
function scatterPairs(pairs: Uint32Array, length: number, ends: Uint32Array, members: Uint32Array): void {
  for (let at = length - 2; at >= 0; at -= 2) members[--ends[pairs[at]]] = pairs[at + 1];
}
