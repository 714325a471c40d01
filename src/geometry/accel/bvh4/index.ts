import { onDemand } from '../../../core/on-demand.js';
import { awaited } from '../../../core/task.js';
import { wordsOf } from '../../../core/words.js';
import { createLinkChecker, invalidStructure, type Accelerator } from '../accelerator.js';
import { BVH } from '../bvh/layout.js';
import { LINKS, NODE_WORDS, rowOfSide, WIDTH } from './layout.js';
import { bvh4Options } from './options.js';

const loadRefit = onDemand(() => import('./refit.js'));

/** A bounding volume hierarchy with four children per node. */
export const bvh4: Accelerator<typeof bvh4Options> = {
  name: 'bvh4',
  options: bvh4Options,
  shaderConstants: BVH,
  nodeWords: 4,
  stepBytes: 4 * (LINKS + WIDTH),
  shortStack: true,
  builder: onDemand(async () => (await import('./build.js')).buildBvh4),

  *refit(structure, primitives) {
    return yield* (yield* awaited(loadRefit())).refitBvh4(structure, primitives);
  },

  visitCells({ nodes, bounds, stackSize }, visit) {
    const planes = wordsOf(nodes).f32;
    const checkLink = createLinkChecker(nodes.length / NODE_WORDS);
    const cell = { box: bounds.slice(), depth: 0, first: -1, count: 0 };
    const descend = (node: number, depth: number): void => {
      if (depth > stackSize) throw invalidStructure(`node ${node} is too deep to traverse`);
      const start = node * NODE_WORDS;
      for (let at = start; at < start + WIDTH && nodes[at + LINKS] !== 0; at++) {
        const target = nodes[at + LINKS] >>> BVH.BVH_SHIFT;
        const count = nodes[at + LINKS] & BVH.BVH_COUNT_BITS;
        for (let side = 0; side < 6; side++) cell.box[side] = planes[at + rowOfSide(side)];
        cell.depth = depth;
        cell.first = count > 0 ? target : -1;
        cell.count = count;
        visit(cell);
        if (count > 0) continue;
        checkLink(target, node);
        descend(target, depth + 1);
      }
    };
    visit(cell);
    descend(0, 1);
  },
};
