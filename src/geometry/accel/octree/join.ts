import type { AccelStructure } from '../accelerator.js';
import { joinTrees } from '../parallel-build.js';
import { OCTREE } from './layout.js';

export const joinOctree = (parts: AccelStructure[]): AccelStructure =>
  joinTrees(parts, 2, (nodes, nodeShift, referenceShift) => {
    for (let at = 0; at < nodes.length; at += 2)
      nodes[at] += nodes[at + 1] & OCTREE.OCTREE_CHILD_BITS ? nodeShift / 2 : referenceShift;
  });
