import type { AccelStructure } from '../accelerator.js';
import { joinTrees } from '../parallel-build.js';
import { KD } from './layout.js';

export const joinKdTree = (parts: AccelStructure[]): AccelStructure =>
  joinTrees(parts, 2, (nodes, nodeShift, referenceShift) => {
    const linkShift = (nodeShift / 2) << KD.KD_SHIFT;
    for (let at = 0; at < nodes.length; at += 2) {
      if ((nodes[at + 1] & KD.KD_LEAF) === KD.KD_LEAF) nodes[at] += referenceShift;
      else nodes[at + 1] += linkShift;
    }
  });
