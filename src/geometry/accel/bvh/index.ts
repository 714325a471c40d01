import { emptyBox } from '../../../core/math/box.js';
import { onDemand } from '../../../core/on-demand.js';
import { awaited } from '../../../core/task.js';
import { wordsOf } from '../../../core/words.js';
import { createLinkChecker, invalidStructure, type Accelerator } from '../accelerator.js';
import { BVH, CHILD, NODE_WORDS } from './layout.js';
import { bvhOptions } from './options.js';

const loadRefit = onDemand(() => import('./refit.js'));

/** A binary bounding volume hierarchy. */
export const bvh: Accelerator<typeof bvhOptions> = {
  name: 'bvh',
  options: bvhOptions,
  shaderConstants: BVH,
  nodeWords: 4,
  stepBytes: 4 * NODE_WORDS,
  shortStack: true,
  builder: onDemand(async () => (await import('./build.js')).buildBvh),
  joiner: onDemand(async () => (await import('./join.js')).joinBvh),

  *refit(structure, primitives) {
    return yield* (yield* awaited(loadRefit())).refitBvh(structure, primitives);
  },

  visitCells({ nodes, stackSize }, visit) {
    const planes = wordsOf(nodes).f32;
    const checkLink = createLinkChecker(nodes.length / NODE_WORDS);
    const cell = { box: emptyBox(), depth: 0, first: 0, count: 0 };
    const descend = (child: number, depth: number): void => {
      const target = nodes[child + CHILD.link] >>> BVH.BVH_SHIFT;
      const count = nodes[child + CHILD.link] & BVH.BVH_COUNT_BITS;
      for (let axis = 0; axis < 3; axis++) {
        cell.box[axis] = planes[child + CHILD.low + axis];
        cell.box[axis + 3] = planes[child + CHILD.high + axis];
      }
      cell.depth = depth;
      cell.first = count > 0 ? target : -1;
      cell.count = count;
      visit(cell);
      if (count > 0) return;
      if (depth >= stackSize) throw invalidStructure(`node ${target} is too deep to traverse`);
      checkLink(target, Math.floor(child / NODE_WORDS));
      descend(target * NODE_WORDS, depth + 1);
      descend(target * NODE_WORDS + CHILD.words, depth + 1);
    };
    descend(0, 0);
  },
};
