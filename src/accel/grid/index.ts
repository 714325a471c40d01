import { emptyBox } from '../../math/box.js';
import { invalidStructure, type Accelerator } from '../accelerator.js';
import { buildGrid, gridOptions } from './build.js';
import { gridWalker } from './walk.js';

/**
 * A uniform grid. `integers` are the cells on each axis and `reals` a cell's size. `nodes` holds where each
 * cell's references start, x running fastest, and then where the last cell's end.
 */
export const grid: Accelerator<typeof gridOptions> = {
  name: 'grid',
  options: gridOptions,
  shaderConstants: {},
  nodeWords: 1,
  stepBytes: 8,
  mailbox: true,
  build: buildGrid,
  walker: gridWalker,

  visitCells({ nodes, bounds, integers: [nx, ny, nz], reals: size }, visit) {
    if (nodes.length !== nx * ny * nz + 1)
      throw invalidStructure(`${nodes.length} offsets for ${nx}×${ny}×${nz} cells`);
    const cell = { box: emptyBox(), depth: 0, first: 0, count: 0 };
    const span = (axis: number, index: number) => {
      cell.box[axis] = bounds[axis] + index * size[axis];
      cell.box[axis + 3] = cell.box[axis] + size[axis];
    };
    for (let index = 0; index < nx * ny * nz; index++) {
      span(0, index % nx);
      span(1, Math.floor(index / nx) % ny);
      span(2, Math.floor(index / (nx * ny)));
      cell.first = nodes[index];
      cell.count = nodes[index + 1] - nodes[index];
      visit(cell);
    }
  },
};
