import { clearBox, emptyBox, includeBox } from '../../../core/math/box.js';
import type { Coroutine } from '../../../core/task.js';
import { wordsOf } from '../../../core/words.js';
import type { AccelStructure } from '../accelerator.js';
import { boxPadding } from '../bvh/child-box.js';
import { BVH } from '../bvh/layout.js';
import type { Primitives } from '../primitives.js';
import { LINKS, NODE_WORDS, rowOfSide, WIDTH } from './layout.js';

/**
 * Recomputes every box from the bottom up, and keeps the topology. A primitive that the build split into
 * fragments counts with its whole box in each leaf that lists it.
 */
export function* refitBvh4(structure: AccelStructure, primitives: Primitives): Coroutine<AccelStructure> {
  const { u32, f32 } = wordsOf(structure.nodes.slice());
  const nodeCount = u32.length / NODE_WORDS;
  /** The box of each node without its padding, which would otherwise add up from level to level. */
  const tight = new Float32Array(6 * nodeCount);
  const [childBox, nodeBox] = [emptyBox(), emptyBox()];

  const refitNode = (node: number) => {
    clearBox(nodeBox);
    const start = node * NODE_WORDS;
    for (let at = start; at < start + WIDTH && u32[at + LINKS] !== 0; at++) {
      const target = u32[at + LINKS] >>> BVH.BVH_SHIFT;
      const count = u32[at + LINKS] & BVH.BVH_COUNT_BITS;
      clearBox(childBox);
      if (count === 0) includeBox(childBox, tight, 6 * target);
      for (let entry = target; entry < target + count; entry++)
        includeBox(childBox, primitives.boxes, 6 * primitives.indexOf(structure.references[entry]));
      includeBox(nodeBox, childBox);
      const padding = boxPadding(childBox, 0);
      for (let side = 0; side < 6; side++)
        f32[at + rowOfSide(side)] = childBox[side] + (side < 3 ? -padding : padding);
    }
    for (let side = 0; side < 6; side++) tight[6 * node + side] = nodeBox[side];
  };
  // Children are stored after their parents, so a backward pass visits them first.
  for (let node = nodeCount - 1; node >= 0; node--) {
    refitNode(node);
    if (node % 2048 === 0) yield 1 - node / nodeCount;
  }
  return { ...structure, nodes: u32, bounds: primitives.bounds };
}
