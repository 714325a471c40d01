import { onDemand } from '../../../core/on-demand.js';
import { wordsOf } from '../../../core/words.js';
import { createLinkChecker, invalidStructure, type Accelerator } from '../accelerator.js';
import { KD } from './layout.js';
import { kdOptions } from './options.js';

/** A kd-tree: each interior node splits its cell with one axis-aligned plane. */
export const kdtree: Accelerator<typeof kdOptions> = {
  name: 'kdtree',
  options: kdOptions,
  shaderConstants: KD,
  nodeWords: 2,
  stepBytes: 8,
  shortStack: true,
  builder: onDemand(async () => (await import('./build.js')).buildKdTree),
  joiner: onDemand(async () => (await import('./join.js')).joinKdTree),

  visitCells({ nodes, bounds, stackSize }, visit) {
    const planes = wordsOf(nodes).f32;
    const checkLink = createLinkChecker(nodes.length / 2);
    const cell = { box: bounds.slice(), depth: 0, first: 0, count: 0 };
    const { box } = cell;
    const descend = (node: number, depth: number): void => {
      const axis = nodes[2 * node + 1] & KD.KD_LEAF;
      const payload = nodes[2 * node + 1] >>> KD.KD_SHIFT;
      const isLeaf = axis === KD.KD_LEAF;
      cell.depth = depth;
      cell.first = isLeaf ? nodes[2 * node] : -1;
      cell.count = isLeaf ? payload : 0;
      visit(cell);
      if (isLeaf) return;
      const plane = planes[2 * node];
      if (depth >= stackSize) throw invalidStructure(`node ${node} is too deep to traverse`);
      if (!(plane >= box[axis] && plane <= box[axis + 3]))
        throw invalidStructure(`the plane of node ${node} misses its cell`);
      // Shrink the box to each side of the plane in turn. A child that is not stored is reported as an empty
      // leaf.
      for (let side = 0, child = payload; side < 2; side++) {
        const face = side === 0 ? axis + 3 : axis;
        const saved = box[face];
        box[face] = plane;
        if (nodes[2 * node + 1] & (side === 0 ? KD.KD_HAS_LOW : KD.KD_HAS_HIGH)) {
          checkLink(child, node);
          descend(child++, depth + 1);
        } else {
          cell.depth = depth + 1;
          cell.first = cell.count = 0;
          visit(cell);
        }
        box[face] = saved;
      }
    };
    descend(0, 0);
  },
};
