import type { AccelStructure } from '../accelerator.js';
import { joinTrees } from '../parallel-build.js';
import { BVH, CHILD, NODE_WORDS } from './layout.js';

/** A subtree's root is just its link, since every thread has already written its box. */
export const joinBvh = (parts: AccelStructure[]): AccelStructure =>
  joinTrees(parts, 1, (nodes, nodeShift, referenceShift) => {
    for (let at = CHILD.link; at < nodes.length; at += CHILD.words) {
      if (nodes[at] !== 0)
        nodes[at] +=
          (nodes[at] & BVH.BVH_COUNT_BITS ? referenceShift : nodeShift / NODE_WORDS) << BVH.BVH_SHIFT;
    }
  });
