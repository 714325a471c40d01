// Builds a kd-tree from the top down. Each level of the tree takes time linear in its fragments (see fragments.ts), so
// a build is O(N log N). An explicit stack replaces recursion, so that the build can pause.
import { emptyBox } from '../../../core/math/box.js';
import type { Coroutine } from '../../../core/task.js';
import { WordList } from '../../../core/words.js';
import { isLarge, MAX_TREE_DEPTH, wordBudget, type AccelStructure, type Shard } from '../accelerator.js';
import { SubtreeAssigner } from '../parallel-build.js';
import type { Primitives } from '../primitives.js';
import { findEnclosureSplit } from './enclosure.js';
import { FRAGMENT_PRIMITIVE, Fragments, type Split } from './fragments.js';
import { KD } from './layout.js';
import type { KdOptions } from './options.js';
import { SplitFinder } from './split.js';

// A stack entry is a cell that is still to be built. Its box takes the first six numbers, followed by:
// - NODE: the index of its node.
// - START, COUNT: its range of the fragments' lists.
// - RECORDS: the length of the fragments' records when it was pushed.
// - DEPTH: its depth in the tree.
// - BUDGET: the number of words that its descendants and their references may take.
const [NODE, START, COUNT, RECORDS, DEPTH, BUDGET, STACK_STRIDE] = [6, 7, 8, 9, 10, 11, 12];

export function* buildKdTree(
  primitives: Primitives,
  options: KdOptions,
  shard: Shard,
): Coroutine<AccelStructure> {
  const assigner = new SubtreeAssigner(shard, primitives.count);
  const builder = new KdBuilder(primitives, options, assigner);
  while (builder.buildBatch()) yield builder.fractionDone();
  return {
    nodes: builder.nodes.finish().u32,
    references: builder.references.finish().u32,
    bounds: primitives.bounds,
    intParams: [0, 0, 0, 0],
    floatParams: [0, 0, 0, 0],
    stackSize: builder.depth,
    subtrees: assigner.roots,
  };
}

class KdBuilder {
  readonly nodes: WordList;
  readonly references: WordList;
  /** The depth of the deepest leaf so far. */
  depth = 0;
  /** The fragments of the cells on the stack, one list after another in the same order. */
  private readonly fragments: Fragments;
  private readonly stack = new Float64Array(STACK_STRIDE * (MAX_TREE_DEPTH + 2));
  /** The offset just past the top entry of `stack`. The root starts on the stack. */
  private top = STACK_STRIDE;
  private readonly finder: SplitFinder;
  private readonly budget: number;
  private readonly leafSize: number;
  private readonly maxDepth: number;
  private readonly cell = emptyBox();
  private enclosureSplits = 0;

  constructor(
    private readonly primitives: Primitives,
    private readonly options: KdOptions,
    private readonly assigner: SubtreeAssigner,
  ) {
    const { count } = primitives;
    this.fragments = new Fragments(primitives, options.clip);
    this.finder = new SplitFinder(this.fragments, options);
    // The median splits have no cost model to stop them, so they need larger leaves.
    this.leafSize = options.leafSize ?? (options.split === 'sah' ? (isLarge(primitives) ? 5 : 1) : 8);
    this.maxDepth = options.maxDepth ?? Math.min(Math.round(16 + 1.3 * Math.log2(count)), MAX_TREE_DEPTH);
    this.budget = wordBudget(primitives, options.memoryBudget) - 2;
    this.nodes = new WordList(8 * count);
    this.nodes.allocate(2);
    this.references = new WordList(5 * count);
    this.stack.set([...primitives.bounds, 0, 0, count, this.fragments.records.length, 0, this.budget]);
  }

  /** Estimates progress from the part of the memory budget that belongs to finished cells. */
  fractionDone(): number {
    let left = 0;
    for (let at = 0; at < this.top; at += STACK_STRIDE) left += this.stack[at + BUDGET];
    return 1 - left / this.budget;
  }

  /** Builds a batch of cells, and returns whether any remain. */
  buildBatch(): boolean {
    for (let work = 0; work < 30_000 && this.top > 0;) work += 1 + this.buildCell();
    return this.top > 0;
  }

  /** Pops a cell and makes it a leaf or splits it. Returns the number of fragments processed. */
  private buildCell(): number {
    const { stack, cell, finder, fragments } = this;
    const at = (this.top -= STACK_STRIDE);
    for (let side = 0; side < 6; side++) cell[side] = stack[at + side];
    let node = stack[at + NODE] | 0;
    const start = stack[at + START] | 0;
    const count = stack[at + COUNT] | 0;
    let depth = stack[at + DEPTH] | 0;
    let budget = stack[at + BUDGET];
    // The lists and records after this cell's belong to finished cells, so free them.
    fragments.lists.length = start + count;
    const records = (fragments.records.length = stack[at + RECORDS] | 0);
    if (!this.assigner.builds(2 * node, count, depth)) return 0;

    // Choose a plane, or make a leaf. A plane that only cuts off space leaves one child, with the same fragments.
    for (let followsCutOff = false; ; followsCutOff = true) {
      // The budget must allow for two child nodes, and for every fragment going to both sides.
      budget -= 4;
      const maySplit = count > this.leafSize && depth < this.maxDepth && budget >= 2 * count;
      if (
        !maySplit ||
        !(this.splitEnclosure(start, count, depth) || finder.find(start, count, cell, followsCutOff))
      ) {
        this.makeLeaf(node, start, count);
        return count;
      }
      if (++depth > this.depth) this.depth = depth;
      if (!finder.cutsOffSpace) break;
      this.writeInterior(node, finder, finder.planarGoesLow ? KD.KD_HAS_LOW : KD.KD_HAS_HIGH);
      cell[finder.axis + (finder.planarGoesLow ? 3 : 0)] = finder.plane;
      node = this.nodes.allocate(2) >> 1;
    }

    fragments.partition(start, count, finder);
    const { lowCount, highCount } = fragments;
    this.writeInterior(
      node,
      finder,
      (lowCount > 0 ? KD.KD_HAS_LOW : 0) | (highCount > 0 ? KD.KD_HAS_HIGH : 0),
    );

    // Push the children that are not empty, and divide the budget by their counts. The high child goes on top,
    // because its fragments come last.
    for (let side = 0; side < 2; side++) {
      const child = this.top;
      const childCount = side === 0 ? lowCount : highCount;
      if (childCount === 0) continue;
      for (let face = 0; face < 6; face++) stack[child + face] = cell[face];
      stack[child + finder.axis + (side === 0 ? 3 : 0)] = finder.plane;
      stack[child + NODE] = this.nodes.allocate(2) >> 1;
      stack[child + START] = start + side * count;
      stack[child + COUNT] = childCount;
      stack[child + RECORDS] = side === 0 ? records : fragments.records.length;
      stack[child + DEPTH] = depth;
      stack[child + BUDGET] = (budget * childCount) / (lowCount + highCount);
      this.top += STACK_STRIDE;
    }
    return count;
  }

  /** Looks for an enclosing face to split off. Only the root is searched, and then what each such split leaves. */
  private splitEnclosure(start: number, count: number, depth: number): boolean {
    if (depth !== this.enclosureSplits || this.options.split !== 'sah') return false;
    const { records, lists } = this.fragments;
    const split = findEnclosureSplit(records.f32, lists.u32.subarray(start, start + count), this.cell);
    if (!split) return false;
    Object.assign(this.finder, split, { cutsOffSpace: false });
    this.enclosureSplits++;
    return true;
  }

  /** Writes an interior node, whose children must be the next nodes to be allocated. */
  private writeInterior(node: number, { axis, plane }: Split, sides: number): void {
    this.nodes.f32[2 * node] = plane;
    this.nodes.u32[2 * node + 1] = ((this.nodes.length >> 1) << KD.KD_SHIFT) | sides | axis;
  }

  private makeLeaf(node: number, start: number, count: number): void {
    const first = this.references.allocate(count);
    const references = this.references.u32;
    const records = this.fragments.records.u32;
    const lists = this.fragments.lists.u32;
    for (let entry = 0; entry < count; entry++)
      references[first + entry] =
        this.primitives.references[records[lists[start + entry] + FRAGMENT_PRIMITIVE]];
    this.nodes.u32[2 * node] = first;
    this.nodes.u32[2 * node + 1] = (count << KD.KD_SHIFT) | KD.KD_LEAF;
  }
}
