import * as z from 'zod';
import type { Steps } from '../../core/task.js';
import { strictObject } from '../../core/validation.js';
import { WordList } from '../../core/words.js';
import { boxMagnitude, emptyBox, type Box } from '../../math/box.js';
import { clamp, roundDown, roundUp } from '../../math/scalar.js';
import { BLUR } from '../../shapes/ray.js';
import { memoryBudgetOption, wordBudget, type Structure } from '../accelerator.js';
import type { Primitives } from '../primitives.js';
import { NEAR_ZONE } from '../traverse.js';

const MAX_RESOLUTION = 1024;
const side = z.int().min(1).max(MAX_RESOLUTION);

export const gridOptions = strictObject({
  /** Cells for each primitive. */
  density: z.number().positive().max(1000).default(4),
  /** Cells on each axis, in place of `density`. */
  resolution: z.union([side, z.tuple([side, side, side])], { error: 'a number or three numbers' }).optional(),
  memoryBudget: memoryBudgetOption,
});

const AXES = [0, 1, 2];

export function* buildGrid(primitives: Primitives, options: z.output<typeof gridOptions>): Steps<Structure> {
  // A walk starts within NEAR_ZONE of the box, so this is the widest that a ray's blur gets inside it.
  const padding = 2 * (NEAR_ZONE + 1) * BLUR * boxMagnitude(primitives.bounds);
  const bounds = primitives.bounds.map((side, index) =>
    index < 3 ? roundDown(side - padding) : roundUp(side + padding),
  );
  const extent = AXES.map((axis) => bounds[axis + 3] - bounds[axis]);
  const budget = wordBudget(primitives, options.memoryBudget);
  const { resolution = resolutionFor(extent, options.density * primitives.count) } = options;

  let counts = typeof resolution === 'number' ? [resolution, resolution, resolution] : resolution;
  for (;;) {
    const size = AXES.map((axis) => roundUp(extent[axis] / counts[axis]));
    const filler = new GridFiller(primitives, bounds, counts, size, padding);
    if (yield* filler.fill(budget - filler.cellCount - 1)) {
      return { ...filler.sortByCell(), bounds, integers: [...counts, 0], reals: [...size, 0], stackSize: 0 };
    }
    counts = counts.map((count) => Math.max(Math.floor(count * 0.6), 1));
  }
}

/** Near-cubic cells, about `cells` of them. An axis thinner than a cell gets one, and the others share the rest. */
function resolutionFor(extent: number[], cells: number): number[] {
  const [long, middle, short] = extent.toSorted((a, b) => b - a);
  let size = Math.cbrt((long * middle * short) / cells);
  if (size > short) size = Math.sqrt((long * middle) / cells);
  if (size > middle) size = long / cells;
  return extent.map((length) => clamp(Math.round(length / size), 1, MAX_RESOLUTION));
}

/** Lists the cells that each primitive touches. */
class GridFiller {
  readonly cellCount: number;
  /** The cells of every primitive in turn; `ends` tells where each one's stop. */
  private readonly cells: WordList;
  private readonly ends: Uint32Array;
  private readonly region = emptyBox();

  constructor(
    private readonly primitives: Primitives,
    private readonly bounds: Box,
    private readonly counts: number[],
    private readonly size: number[],
    private readonly padding: number,
  ) {
    this.cellCount = counts[0] * counts[1] * counts[2];
    this.cells = new WordList(3 * primitives.count);
    this.ends = new Uint32Array(primitives.count);
  }

  /** False when that takes more than `budget` references. */
  *fill(budget: number): Steps<boolean> {
    const { count } = this.primitives;
    for (let next = 0; next < count && this.cells.length <= budget;) {
      next = this.addSome(next);
      yield next / count;
    }
    return this.cells.length <= budget;
  }

  /** A counting sort, which keeps the build linear. */
  sortByCell(): Pick<Structure, 'nodes' | 'references'> {
    const { ends, cellCount, primitives } = this;
    const cells = this.cells.u32;
    const total = this.cells.length;
    const nodes = new Uint32Array(cellCount + 1);
    for (let entry = 0; entry < total; entry++) nodes[cells[entry]]++;
    for (let cell = 1; cell <= cellCount; cell++) nodes[cell] += nodes[cell - 1];
    const references = new Uint32Array(total);
    for (let index = primitives.count - 1, entry = total - 1; index >= 0; index--) {
      const start = index > 0 ? ends[index - 1] : 0;
      for (; entry >= start; entry--) references[--nodes[cells[entry]]] = primitives.references[index];
    }
    return { nodes, references };
  }

  private addSome(first: number): number {
    const { boxes, count } = this.primitives;
    const { padding } = this;
    const pause = this.cells.length + 16384;
    let index = first;
    for (; index < count && this.cells.length < pause; index++) {
      const at = 6 * index;
      const x0 = this.cellOf(boxes[at] - padding, 0);
      const y0 = this.cellOf(boxes[at + 1] - padding, 1);
      const z0 = this.cellOf(boxes[at + 2] - padding, 2);
      const x1 = this.cellOf(boxes[at + 3] + padding, 0);
      const y1 = this.cellOf(boxes[at + 4] + padding, 1);
      const z1 = this.cellOf(boxes[at + 5] + padding, 2);
      // A primitive reaches every side of its box, so one whose box spans two cells touches both.
      this.addBlock(index, x0, y0, z0, x1, y1, z1, x1 - x0 + y1 - y0 + z1 - z0 > 1);
      this.ends[index] = this.cells.length;
    }
    return index;
  }

  private cellOf(coordinate: number, axis: number): number {
    const cell = Math.floor((coordinate - this.bounds[axis]) / this.size[axis]) | 0;
    return cell < 0 ? 0 : cell < this.counts[axis] ? cell : this.counts[axis] - 1;
  }

  /** Halves large blocks, so that a long diagonal costs its own cells and not those of its box. */
  private addBlock(
    index: number,
    x0: number,
    y0: number,
    z0: number,
    x1: number,
    y1: number,
    z1: number,
    mustTest: boolean,
  ): void {
    const dx = x1 - x0;
    const dy = y1 - y0;
    const dz = z1 - z0;
    if (dx > 1 || dy > 1 || dz > 1) {
      if (!this.touches(index, x0, y0, z0, x1, y1, z1)) return;
      const axis = dx >= dy && dx >= dz ? 0 : dy >= dz ? 1 : 2;
      const middle = (axis === 0 ? x0 + x1 : axis === 1 ? y0 + y1 : z0 + z1) >> 1;
      this.addBlock(
        index,
        x0,
        y0,
        z0,
        axis === 0 ? middle : x1,
        axis === 1 ? middle : y1,
        axis === 2 ? middle : z1,
        true,
      );
      this.addBlock(
        index,
        axis === 0 ? middle + 1 : x0,
        axis === 1 ? middle + 1 : y0,
        axis === 2 ? middle + 1 : z0,
        x1,
        y1,
        z1,
        true,
      );
      return;
    }
    for (let z = z0; z <= z1; z++) {
      for (let y = y0; y <= y1; y++) {
        for (let x = x0; x <= x1; x++) {
          if (!mustTest || this.touches(index, x, y, z, x, y, z))
            this.cells.push(x + this.counts[0] * (y + this.counts[1] * z));
        }
      }
    }
  }

  private touches(
    index: number,
    x0: number,
    y0: number,
    z0: number,
    x1: number,
    y1: number,
    z1: number,
  ): boolean {
    const { region, bounds, size, padding } = this;
    region[0] = bounds[0] + x0 * size[0] - padding;
    region[1] = bounds[1] + y0 * size[1] - padding;
    region[2] = bounds[2] + z0 * size[2] - padding;
    region[3] = bounds[0] + (x1 + 1) * size[0] + padding;
    region[4] = bounds[1] + (y1 + 1) * size[1] + padding;
    region[5] = bounds[2] + (z1 + 1) * size[2] + padding;
    return this.primitives.overlaps(index, region);
  }
}
