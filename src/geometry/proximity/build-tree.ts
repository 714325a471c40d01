// Builds the trees of layout.ts with the builders of `bvh4`. Once `loadTreeBuilder` has finished, nothing here waits.
import type { Coroutine } from '../../core/task.js';
import { wordsOf, type Words } from '../../core/words.js';
import type { AccelStructure } from '../accel/accelerator.js';
import { BVH } from '../accel/bvh/layout.js';
import { buildByCollapsing } from '../accel/bvh4/collapse.js';
import { LINKS, NODE_WORDS, rowOfSide, WIDTH } from '../accel/bvh4/layout.js';
import { SimdBuilder } from '../accel/bvh4/simd-builder.js';
import { MemoryFull } from '../accel/bvh4/wasm.js';
import { Primitives } from '../accel/primitives.js';
import { recordOf, referenceTo } from '../shapes/reference.js';
import { TRIANGLE_KIND } from '../shapes/registry.js';
import { TRIANGLE } from '../shapes/triangle.js';
import { allocate } from '../../core/errors.js';
import { LINK_SHIFT, NODE_ROWS } from './layout.js';

export const loadTreeBuilder = SimdBuilder.compile;

/** What a tree holds. Its items are numbered from 0. */
export interface TreeContents {
  /** Six numbers per item. */
  boxes: Float32Array;
  /** The most items in a leaf. */
  leafSize: number;
  /** The rows before the root, which the caller fills. */
  headerRows?: number;
  nodeRows?: number;
  leafRows(count: number): number;
  /** Writes a leaf that starts at the word `first`. */
  writeLeaf(tree: Words, first: number, items: Uint32Array): void;
}

/** Returns the tree, whose root follows its header. */
export function* buildTree(contents: TreeContents): Coroutine<Words> {
  const { boxes, leafSize, headerRows = 0, nodeRows = NODE_ROWS } = contents;
  const { nodes, references } = yield* structureOf(boxes, leafSize);
  const items = references.map((reference) => recordOf(reference) / TRIANGLE.words);
  const nodeCount = nodes.length / NODE_WORDS;
  let nextRow = headerRows + nodeCount * nodeRows;
  let rows = nextRow;
  for (let node = 0; node < nodes.length; node += NODE_WORDS)
    for (let at = node + LINKS; at < node + LINKS + WIDTH; at++)
      if (nodes[at] & BVH.BVH_COUNT_BITS) rows += contents.leafRows(nodes[at] & BVH.BVH_COUNT_BITS);

  const tree = wordsOf(allocate('a tree for geometric queries', () => new Uint32Array(4 * rows)));
  for (let node = 0; node < nodeCount; node++) {
    const [from, to] = [node * NODE_WORDS, 4 * (headerRows + node * nodeRows)];
    for (let word = 0; word < LINKS; word++) tree.u32[to + word] = nodes[from + word];
    for (let word = LINKS; word < LINKS + WIDTH && nodes[from + word] !== 0; word++) {
      const [index, count] = [nodes[from + word] >>> BVH.BVH_SHIFT, nodes[from + word] & BVH.BVH_COUNT_BITS];
      tree.u32[to + word] = ((count > 0 ? nextRow : headerRows + index * nodeRows) << LINK_SHIFT) | count;
      if (count === 0) continue;
      contents.writeLeaf(tree, 4 * nextRow, items.subarray(index, index + count));
      nextRow += contents.leafRows(count);
    }
    if (node % 1024 === 1023) yield 1;
  }
  return tree;
}

function* structureOf(
  boxes: Float32Array,
  leafSize: number,
): Coroutine<Pick<AccelStructure, 'nodes' | 'references'>> {
  const count = boxes.length / 6;
  // The builders name their items by references, so each item poses as a triangle.
  const references = new Uint32Array(count).map((_, item) =>
    referenceTo(item * TRIANGLE.words, TRIANGLE_KIND),
  );
  if (count <= leafSize) return { nodes: singleLeaf(boxes), references };
  try {
    const builder = SimdBuilder.openNow(count, leafSize);
    if (builder) {
      builder.setFragments(count, (item) => item, boxes, 6, references, 1);
      yield* builder.build();
      return builder.finish();
    }
  } catch (error) {
    if (!(error instanceof MemoryFull)) throw error;
  }
  const records = new Float32Array(TRIANGLE.words * count).map(
    (_, at) => boxes[6 * Math.floor(at / TRIANGLE.words) + (at % 4) + (at % TRIANGLE.words < 4 ? 0 : 3)],
  );
  return yield* buildByCollapsing(yield* Primitives.measure(records, references), {
    leafSize,
    spatialSplits: 0,
  });
}

function singleLeaf(boxes: Float32Array): Uint32Array<ArrayBuffer> {
  const { u32, f32 } = wordsOf(new Uint32Array(NODE_WORDS));
  for (let at = 0; at < boxes.length; at++) {
    const word = rowOfSide(at % 6);
    f32[word] = at < 6 ? boxes[at] : (at % 6 < 3 ? Math.min : Math.max)(f32[word], boxes[at]);
  }
  u32[LINKS] = boxes.length / 6;
  return u32;
}
