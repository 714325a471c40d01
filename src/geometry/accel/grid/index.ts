import { emptyBox } from '../../../core/math/box.js';
import { onDemand } from '../../../core/on-demand.js';
import { wordsOf } from '../../../core/words.js';
import { invalidStructure, type Accelerator } from '../accelerator.js';
import { GRID } from './layout.js';
import { gridOptions } from './options.js';

/** A uniform grid, optionally with a second level of sub-grids in its crowded cells. */
export const grid: Accelerator<typeof gridOptions> = {
  name: 'grid',
  options: gridOptions,
  shaderConstants: GRID,
  nodeWords: 1,
  stepBytes: 4,
  mailbox: true,
  builder: onDemand(async () => (await import('./build.js')).buildGrid),
  joiner: onDemand(async () => (await import('./join.js')).joinGrid),

  visitCells({ nodes }, visit) {
    const floats = wordsOf(nodes).f32;
    const cell = { box: emptyBox(), depth: 0, first: 0, count: 0 };
    const visitGrid = (header: number, depth: number): void => {
      const [width, height, layers] = floats.subarray(
        header + GRID.GRID_COUNTS,
        header + GRID.GRID_HEADER_WORDS,
      );
      const cells = header + GRID.GRID_HEADER_WORDS;
      if (depth > 1 || !(cells + width * height * layers <= nodes.length))
        throw invalidStructure(`there is no grid at word ${header}`);
      const setAxis = (axis: number, index: number) => {
        cell.box[axis] =
          floats[header + GRID.GRID_LOW + axis] + index * floats[header + GRID.GRID_SIZE + axis];
        cell.box[axis + 3] = cell.box[axis] + floats[header + GRID.GRID_SIZE + axis];
      };
      for (let index = 0; index < width * height * layers; index++) {
        setAxis(0, index % width);
        setAxis(1, Math.floor(index / width) % height);
        setAxis(2, Math.floor(index / (width * height)));
        const tag = nodes[cells + index] & GRID.GRID_TAG_BITS;
        const target = nodes[cells + index] >>> GRID.GRID_SHIFT;
        if (target === 0 || (tag !== GRID.GRID_EMPTY && target + 1 >= nodes.length))
          throw invalidStructure(`the cell at word ${cells + index} has a bad link`);
        cell.depth = depth;
        cell.first = tag === GRID.GRID_LIST ? nodes[target] : tag === GRID.GRID_EMPTY ? 0 : -1;
        cell.count = tag === GRID.GRID_LIST ? nodes[target + 1] - nodes[target] : 0;
        visit(cell);
        if (cell.first < 0) visitGrid(target, depth + 1);
      }
    };
    visitGrid(0, 0);
  },
};
