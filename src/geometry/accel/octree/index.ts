import { emptyBox } from '../../../core/math/box.js';
import { onDemand } from '../../../core/on-demand.js';
import { createLinkChecker, invalidStructure, type Accelerator } from '../accelerator.js';
import { OCTREE } from './layout.js';
import { octreeOptions } from './options.js';

/** Stands for the index of a child that is not stored. */
const EMPTY = -1;

/** A sparse octree: each interior node divides its cube into eight, and stores the children that are not empty. */
export const octree: Accelerator<typeof octreeOptions> = {
  name: 'octree',
  options: octreeOptions,
  shaderConstants: OCTREE,
  nodeWords: 2,
  stepBytes: 8,
  shortStack: true,
  builder: onDemand(async () => (await import('./build.js')).buildOctree),
  joiner: onDemand(async () => (await import('./join.js')).joinOctree),

  visitCells({ nodes, intParams, floatParams: [unit], stackSize }, visit) {
    const checkLink = createLinkChecker(nodes.length / 2);
    const cell = { box: emptyBox(), depth: 0, first: 0, count: 0 };
    const descend = (node: number, x: number, y: number, z: number, side: number, depth: number): void => {
      const word = node === EMPTY ? 0 : nodes[2 * node + 1];
      const children = word & OCTREE.OCTREE_CHILD_BITS;
      const { box } = cell;
      [box[0], box[1], box[2]] = [x * unit, y * unit, z * unit];
      for (let axis = 0; axis < 3; axis++) box[axis + 3] = box[axis] + side * unit;
      cell.depth = depth;
      cell.first = children ? -1 : word && nodes[2 * node];
      cell.count = word >>> OCTREE.OCTREE_COUNT_SHIFT;
      visit(cell);
      if (children && (depth >= stackSize || side < 2))
        throw invalidStructure(`node ${node} is too deep to traverse`);
      const half = side / 2;
      for (let octant = 0, child = nodes[2 * node]; octant < 8; octant++) {
        if (children === 0) break;
        const stored = (children >> octant) & 1;
        if (stored) checkLink(child, node);
        descend(
          stored ? child++ : EMPTY,
          x + (octant & 1) * half,
          y + ((octant >> 1) & 1) * half,
          z + (octant >> 2) * half,
          half,
          depth + 1,
        );
      }
    };
    descend(0, intParams[0], intParams[1], intParams[2], intParams[3], 0);
  },
};
