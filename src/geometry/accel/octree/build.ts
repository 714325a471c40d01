// Builds an octree from the top down. A cell is divided where the SAH says that this lowers its cost, and each
// primitive is listed in every octant that it overlaps. An explicit stack replaces recursion, so that the build
// can pause.
import { CellwalkError } from '../../../core/errors.js';
import { formatCount } from '../../../core/format.js';
import { boxMagnitude, type Box } from '../../../core/math/box.js';
import type { Coroutine } from '../../../core/task.js';
import { WordList } from '../../../core/words.js';
import { BLOCK_CELL_SIZE, createBlock } from '../../shapes/triangle-octants.js';
import { isLarge, wordBudget, type AccelStructure, type Shard } from '../accelerator.js';
import { firstOctant, SPANNED_OCTANTS, touchedOctants } from '../octants.js';
import { SubtreeAssigner } from '../parallel-build.js';
import type { Primitives } from '../primitives.js';
import { BIT_COUNTS, MAX_LEAF_COUNT, OCTREE } from './layout.js';
import { MAX_DEPTH, type OctreeOptions } from './options.js';

/** A cell that is still to be built. */
interface PendingCell {
  node: number;
  /** Its range of primitives in the builder's `lists`. */
  start: number;
  count: number;
  /** Its low corner and its side, in integer units (see layout.ts). */
  x: number;
  y: number;
  z: number;
  side: number;
  depth: number;
  /** The number of words that its descendants and their references may take. */
  budget: number;
}

export function* buildOctree(
  primitives: Primitives,
  options: OctreeOptions,
  shard: Shard,
): Coroutine<AccelStructure> {
  const assigner = new SubtreeAssigner(shard, primitives.count);
  const { corner, side, unit } = rootCube(primitives.bounds);
  const builder = new OctreeBuilder(primitives, options, unit);
  const [x, y, z] = corner;
  const total = wordBudget(primitives, options.memoryBudget) - 2;
  const pending: PendingCell[] = [
    { node: 0, start: 0, count: primitives.count, x, y, z, side, depth: 0, budget: total },
  ];
  while (pending.length > 0) {
    builder.buildBatch(pending, assigner);
    yield 1 - pending.reduce((left, cell) => left + cell.budget, 0) / total;
  }
  return {
    nodes: builder.nodes.finish().u32,
    references: builder.references.finish().u32,
    bounds: primitives.bounds,
    intParams: [...corner, side],
    floatParams: [unit, 0, 0, 0],
    stackSize: builder.depth,
    subtrees: assigner.roots,
  };
}

/** Returns a cube that contains `bounds`. Its side is a power of two, and its corners stay below 2^24 units. */
function rootCube(bounds: Box): { corner: number[]; side: number; unit: number } {
  const unit = 2 ** (Math.ceil(Math.log2(boxMagnitude(bounds))) - MAX_DEPTH + 1);
  const lows = [0, 1, 2].map((axis) => Math.floor(bounds[axis] / unit));
  const extents = lows.map((low, axis) => Math.ceil(bounds[axis + 3] / unit) - low);
  const side = 2 ** Math.ceil(Math.log2(Math.max(...extents, 1)));
  return { corner: lows, side, unit };
}

class OctreeBuilder {
  readonly nodes: WordList;
  readonly references: WordList;
  /** The depth of the deepest leaf so far. */
  depth = 0;
  /** The primitive indices of the pending cells, one list after another in the same order. */
  private readonly lists: WordList;
  /** For each primitive of the cell being divided, a mask of the octants that it touches. */
  private readonly octants: Uint8Array;
  /** The number of primitives in each octant. */
  private readonly counts = new Int32Array(8);
  /** The offset in `lists` of each octant's next entry. */
  private readonly cursors = new Int32Array(8);
  /** The entries of the cell being divided whose boxes touch several octants. */
  private readonly straddlers: Uint32Array;
  /** The octants of the cell being divided. */
  private readonly block = createBlock();
  private readonly leafSize: number;

  constructor(
    private readonly primitives: Primitives,
    private readonly options: OctreeOptions,
    private readonly unit: number,
  ) {
    const { count } = primitives;
    this.nodes = new WordList(2 * count);
    this.nodes.allocate(2);
    this.references = new WordList(5 * count);
    this.octants = new Uint8Array(count);
    this.straddlers = new Uint32Array(count + 1);
    this.leafSize = options.leafSize ?? (isLarge(primitives) ? 12 : 4);
    this.lists = new WordList(4 * count);
    for (let index = 0; index < count; index++) this.lists.u32[index] = index;
  }

  /** Builds a batch of cells from the top of `pending`. */
  buildBatch(pending: PendingCell[], assigner: SubtreeAssigner): void {
    for (let work = 0; work < 30_000;) {
      const cell = pending.pop();
      if (!cell) return;
      // The lists after this cell's belong to finished cells, so free them.
      this.lists.length = cell.start + cell.count;
      if (!assigner.builds(2 * cell.node, cell.count, cell.depth)) continue;
      if (!this.divide(cell, pending)) this.makeLeaf(cell);
      work += cell.count;
    }
  }

  private makeLeaf({ node, start, count, depth }: PendingCell): void {
    if (count > MAX_LEAF_COUNT) {
      throw new CellwalkError(
        'limit-exceeded',
        `An octree cell holds at most ${formatCount(MAX_LEAF_COUNT)} primitives; use another structure.`,
      );
    }
    const first = this.references.allocate(count);
    const references = this.references.u32;
    const lists = this.lists.u32;
    const source = this.primitives.references;
    for (let entry = 0; entry < count; entry++) references[first + entry] = source[lists[start + entry]];
    this.nodes.u32[2 * node] = first;
    this.nodes.u32[2 * node + 1] = count << OCTREE.OCTREE_COUNT_SHIFT;
    this.depth = Math.max(this.depth, depth);
  }

  /** Makes the cell an interior node and pushes its children. Returns false if it should be a leaf instead. */
  private divide(cell: PendingCell, pending: PendingCell[]): boolean {
    const { count, start, side, depth } = cell;
    const { maxDepth, intersectionCost } = this.options;
    if (count <= this.leafSize || depth >= maxDepth || side < 2) return false;

    const { counts, cursors } = this;
    this.classify(cell);
    let present = 0;
    let total = 0;
    for (let octant = 0; octant < 8; octant++) {
      cursors[octant] = start + count + total;
      total += counts[octant];
      present |= +(counts[octant] > 0) << octant;
    }
    const childCount = BIT_COUNTS[present];
    // The SAH: a child has a quarter of the cell's surface area, so a ray meets it with probability 1/4.
    const dividedCost = 1 + (childCount + intersectionCost * total) / 4;
    const budget = cell.budget - 2 * childCount;
    if (total === 0 || dividedCost >= intersectionCost * count || total > budget) return false;

    let child = this.nodes.allocate(2 * childCount) / 2;
    this.nodes.u32[2 * cell.node] = child;
    this.nodes.u32[2 * cell.node + 1] = present;
    const half = side >> 1;
    for (let left = present; left; left &= left - 1) {
      const octant = firstOctant(left);
      pending.push({
        node: child++,
        start: cursors[octant],
        count: counts[octant],
        x: cell.x + (octant & 1) * half,
        y: cell.y + ((octant >> 1) & 1) * half,
        z: cell.z + (octant >> 2) * half,
        side: half,
        depth: depth + 1,
        budget: (budget * counts[octant]) / total,
      });
    }
    this.lists.allocate(total);
    // If one octant has every primitive and the others have none, its list is the same.
    if (childCount === 1 && total === count) pending[pending.length - 1].start = start;
    else this.distribute(start, count);
    return true;
  }

  /** Copies each primitive to the list of every octant that it touches. */
  private distribute(start: number, count: number): void {
    const { octants, cursors } = this;
    const lists = this.lists.u32;
    for (let entry = 0; entry < count; entry++) {
      const index = lists[start + entry];
      for (let left = octants[entry]; left; left &= left - 1) lists[cursors[firstOctant(left)]++] = index;
    }
  }

  /** Fills `octants` and `counts`. */
  private classify({ start, count, x, y, z, side }: PendingCell): void {
    const { block, unit } = this;
    const half = (side / 2) * unit;
    block[0] = x * unit + half;
    block[1] = y * unit + half;
    block[2] = z * unit + half;
    for (let axis = 0; axis < 3; axis++) block[BLOCK_CELL_SIZE + axis] = half;
    for (let octant = 0; octant < 8; octant++) this.counts[octant] = 0;
    this.classifyStraddlers(start, this.classifyBoxes(start, count));
  }

  /**
   * Finds the octants that each box touches, and counts the boxes that touch only one. It lists the others in
   * `straddlers`, and returns their number. The loop has no branches, which a processor could not predict.
   */
  private classifyBoxes(start: number, count: number): number {
    const { counts, octants, straddlers, block } = this;
    const { boxes } = this.primitives;
    const lists = this.lists.u32;
    const x = block[0];
    const y = block[1];
    const z = block[2];
    let straddling = 0;
    for (let entry = 0; entry < count; entry++) {
      const at = 6 * lists[start + entry];
      // A primitive that only touches a plane goes to one side, since a ray near the plane visits both.
      const lowX = +(boxes[at] < x);
      const lowY = +(boxes[at + 1] < y);
      const lowZ = +(boxes[at + 2] < z);
      const crossed =
        (lowX & +(boxes[at + 3] > x)) |
        ((lowY & +(boxes[at + 4] > y)) << 1) |
        ((lowZ & +(boxes[at + 5] > z)) << 2);
      const first = 7 ^ (lowX | (lowY << 1) | (lowZ << 2));
      const straddles = (crossed + 7) >> 3;
      octants[entry] = SPANNED_OCTANTS[crossed] << first;
      counts[first] += 1 - straddles;
      straddlers[straddling] = entry;
      straddling += straddles;
    }
    return straddling;
  }

  private classifyStraddlers(start: number, straddling: number): void {
    const { primitives, counts, octants, straddlers, block } = this;
    const lists = this.lists.u32;
    for (let straddler = 0; straddler < straddling; straddler++) {
      const entry = straddlers[straddler];
      const index = lists[start + entry];
      // The box alone decides if it lies within the cell and covers two octants.
      if (BIT_COUNTS[octants[entry]] > 2 || this.sticksOut(index))
        octants[entry] = touchedOctants(primitives, index, block, octants[entry]);
      for (let left = octants[entry]; left; left &= left - 1) counts[firstOctant(left)]++;
    }
  }

  /** Returns whether the primitive's box extends beyond the cell being divided. */
  private sticksOut(index: number): boolean {
    const { block } = this;
    const { boxes } = this.primitives;
    const half = block[BLOCK_CELL_SIZE];
    let outside = 0;
    for (let axis = 0, at = 6 * index; axis < 3; axis++, at++)
      outside |= +(boxes[at] < block[axis] - half) | +(boxes[at + 3] > block[axis] + half);
    return outside !== 0;
  }
}
