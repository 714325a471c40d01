// Builds a four-wide BVH without WebAssembly. It builds a binary BVH, and then merges each node with its children.
import { halfArea } from '../../../core/math/box.js';
import type { Coroutine } from '../../../core/task.js';
import { WordList, wordsOf } from '../../../core/words.js';
import { FAR } from '../../shapes/ray.js';
import type { AccelStructure } from '../accelerator.js';
import { buildBvh } from '../bvh/build.js';
import { BVH, CHILD, NODE_WORDS as BINARY_NODE_WORDS } from '../bvh/layout.js';
import { ONLY_SHARD } from '../parallel-build.js';
import type { Primitives } from '../primitives.js';
import { LINKS, NODE_WORDS, rowOfSide, WIDTH } from './layout.js';
import type { Bvh4Options } from './options.js';

/** A low cost per test makes the leaves about as full as those of the WebAssembly builder. */
const BINARY_OPTIONS = { intersectionCost: 0.25, bins: 16 };

export function* buildByCollapsing(primitives: Primitives, options: Bvh4Options): Coroutine<AccelStructure> {
  const binary = yield* buildBvh(primitives, { ...options, ...BINARY_OPTIONS }, ONLY_SHARD);
  const { u32, f32 } = wordsOf(binary.nodes);
  const box = new Float64Array(6);

  // A record is the offset of a child record in the binary tree.
  const boxOf = (record: number) => {
    for (let axis = 0; axis < 3; axis++) {
      box[axis] = f32[record + CHILD.low + axis];
      box[axis + 3] = f32[record + CHILD.high + axis];
    }
    return box;
  };
  const isLeaf = (record: number) => (u32[record + CHILD.link] & BVH.BVH_COUNT_BITS) !== 0;
  const open = (record: number) => {
    const node = (u32[record + CHILD.link] >>> BVH.BVH_SHIFT) * BINARY_NODE_WORDS;
    return isLeaf(record) ? [record] : [node, node + CHILD.words];
  };
  /** Two whole levels are always merged, which halves the depth. A leaf among them leaves room to open one more. */
  const childrenOf = (record: number) => {
    const children = open(record).flatMap(open);
    if (children.length === WIDTH) return children;
    const areas = children.map((child) => (isLeaf(child) ? -1 : halfArea(boxOf(child))));
    const largest = areas.indexOf(Math.max(...areas));
    return children.flatMap((child, slot) => (slot === largest ? open(child) : child));
  };

  const nodes = new WordList(binary.nodes.length);
  const pending = [{ record: 0, depth: 1, linkAt: -1 }];
  let stackSize = 0;
  for (let cell; (cell = pending.pop());) {
    const node = nodes.allocate(NODE_WORDS);
    if (node > 0) nodes.u32[cell.linkAt] = (node / NODE_WORDS) << BVH.BVH_SHIFT;
    stackSize = Math.max(stackSize, cell.depth);
    for (let side = 0; side < 6; side++)
      nodes.f32.fill(side < 3 ? FAR : -FAR, node + rowOfSide(side), node + rowOfSide(side) + WIDTH);
    for (const [slot, record] of childrenOf(cell.record).entries()) {
      boxOf(record);
      for (let side = 0; side < 6; side++) nodes.f32[node + rowOfSide(side) + slot] = box[side];
      if (isLeaf(record)) nodes.u32[node + LINKS + slot] = u32[record + CHILD.link];
      else pending.push({ record, depth: cell.depth + 1, linkAt: node + LINKS + slot });
    }
    if (node % (1024 * NODE_WORDS) === 0) yield 1;
  }
  return { ...binary, nodes: nodes.finish().u32, stackSize, subtrees: undefined };
}
