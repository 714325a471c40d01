// Builds a uniform grid, or a two-level grid in which each crowded cell of a coarse top grid has a sub-grid. The
// resolution of each grid follows from its number of primitives, and is lowered if it exceeds the memory budget.
import { boxMagnitude, clearBox, emptyBox, padBox, type Box } from '../../../core/math/box.js';
import { clamp, roundDown, roundUp } from '../../../core/math/scalar.js';
import { progressRange, type Coroutine } from '../../../core/task.js';
import { WordList } from '../../../core/words.js';
import { RAY_PADDING } from '../../shapes/ray.js';
import { wordBudget, type AccelStructure, type Shard } from '../accelerator.js';
import type { Primitives } from '../primitives.js';
import { NEAR_ZONE } from '../traverse.js';
import { emptyDistances } from './distances.js';
import { GridFiller, type GridShape, type PrimitiveList } from './fill.js';
import { GRID, MAX_CELLS } from './layout.js';
import { MAX_RESOLUTION, type GridOptions } from './options.js';

const { GRID_HEADER_WORDS, GRID_SHIFT, GRID_LIST, GRID_NESTED } = GRID;

/**
 * Crowded cells are built in runs of this many. A run is the unit that threads share out, and within which a
 * sub-grid passes its unused budget on, so the result does not depend on the number of threads.
 */
const CELLS_PER_RUN = 64;
/** A ray crosses a smaller sub-grid so quickly that computing skip distances would not pay. */
const MIN_CELLS_FOR_SKIPS = 4096;

export function* buildGrid(
  primitives: Primitives,
  options: GridOptions,
  shard: Shard,
): Coroutine<AccelStructure> {
  // A traversal starts within NEAR_ZONE of the box, so the ray padding never exceeds this inside it. Padding the
  // primitives by that much lets the traversal follow a thin ray.
  const padding = 2 * (NEAR_ZONE + 1) * RAY_PADDING * boxMagnitude(primitives.bounds);
  const bounds = padBox(primitives.bounds, padding, emptyBox()).map((side, index) =>
    index < 3 ? roundDown(side) : roundUp(side),
  );
  const builder = new GridBuilder(primitives, options, padding, shard);
  yield* builder.build(bounds);
  return {
    nodes: builder.nodes.finish().u32,
    references: builder.references.finish().u32,
    bounds,
    intParams: [0, 0, 0, 0],
    floatParams: [0, 0, 0, 0],
    stackSize: 0,
    subtrees: builder.subtrees,
  };
}

class GridBuilder {
  readonly nodes: WordList;
  readonly references: WordList;
  /** On every thread but the first, two numbers per crowded cell built: its offset in the top grid, and its word. */
  readonly subtrees: number[] = [];
  private readonly top: GridFiller;
  private readonly sub: GridFiller;
  private readonly box = emptyBox();

  constructor(
    private readonly primitives: Primitives,
    private readonly options: GridOptions,
    private readonly padding: number,
    private readonly shard: Shard,
  ) {
    this.nodes = new WordList((8 * primitives.count) / shard.count);
    this.references = new WordList((8 * primitives.count) / shard.count);
    this.top = new GridFiller(primitives, padding, 4 * primitives.count);
    this.sub = new GridFiller(primitives, padding, 1024);
  }

  *build(bounds: Box): Coroutine<void> {
    const { primitives, options, top, shard } = this;
    const { count } = primitives;
    const hasSubGrids = options.levels > 1;
    const topProgress = hasSubGrids ? 0.3 : 0.9;
    const budget = wordBudget(primitives, options.memoryBudget);

    // Fill the top grid.
    if (options.resolution === undefined)
      this.chooseResolution(top.shape, bounds, (options.density ?? (hasSubGrids ? 0.5 : 4)) * count);
    else if (typeof options.resolution === 'number') top.shape.counts.fill(options.resolution);
    else top.shape.counts.set(options.resolution);
    yield* progressRange(0, topProgress, this.fillWithin(top, bounds, everyPrimitive(count), budget));

    // Write it, except for the cells that need a sub-grid.
    const crowded: number[] = [];
    const { starts, members, shape } = top;
    const distances = hasSubGrids
      ? yield* progressRange(topProgress, topProgress, emptyDistances(starts, shape.counts))
      : undefined;
    this.write(top, distances, hasSubGrids ? options.leafSize : count, crowded);

    // Build the sub-grids. Each gets a part of the remaining budget in proportion to its primitives.
    const sizeOf = (cells: number[]) => cells.reduce((sum, cell) => sum + starts[cell + 1] - starts[cell], 0);
    const wordsPerPrimitive = (budget - this.words) / sizeOf(crowded);
    if (shard.index > 0) this.nodes.length = this.references.length = 0;
    const loads = new Array<number>(shard.count).fill(0);
    for (let first = 0; first < crowded.length; first += CELLS_PER_RUN) {
      const run = crowded.slice(first, first + CELLS_PER_RUN);
      let remaining = sizeOf(run);
      const thread = loads.indexOf(Math.min(...loads));
      loads[thread] += remaining;
      if (thread !== shard.index) continue;
      const progress = topProgress + ((1 - topProgress) * first) / crowded.length;
      const end = this.words + Math.floor(wordsPerPrimitive * remaining);
      for (const cell of run) {
        const list = { indices: members, start: starts[cell], count: starts[cell + 1] - starts[cell] };
        const steps = this.buildSubGrid(cell, list, ((end - this.words) * list.count) / remaining);
        const word = yield* progressRange(progress, progress, steps);
        if (thread === 0) this.nodes.u32[GRID_HEADER_WORDS + cell] = word;
        else this.subtrees.push(GRID_HEADER_WORDS + cell, word);
        remaining -= list.count;
      }
      yield progress;
    }
  }

  /** The size of the structure so far. */
  private get words(): number {
    return this.nodes.length + this.references.length;
  }

  /** Builds a sub-grid that fits tightly around the contents of a crowded cell, and returns the cell's word. */
  private *buildSubGrid(cell: number, list: PrimitiveList, budget: number): Coroutine<number> {
    const { sub } = this;
    const box = this.contentsOf(cell, list);
    // Many primitives in one cell usually form a surface, which leaves most of a sub-grid empty, so raise the
    // density.
    const densityFactor = clamp(Math.cbrt(list.count / 100), 1, 8);
    this.chooseResolution(sub.shape, box, this.options.subDensity * list.count * densityFactor);
    yield* this.fillWithin(sub, box, list, budget);
    const { cellCount, counts } = sub.shape;
    // If the average primitive is in more than half of the cells, a sub-grid only adds steps.
    if (2 * sub.references > cellCount * list.count) {
      const range = this.nodes.allocate(2);
      this.nodes.u32[range] = this.references.length;
      this.writeReferences(list.indices, list.start, list.count);
      this.nodes.u32[range + 1] = this.references.length;
      return (range << GRID_SHIFT) | GRID_LIST;
    }
    const distances =
      cellCount >= MIN_CELLS_FOR_SKIPS ? yield* emptyDistances(sub.starts, counts) : undefined;
    return (this.write(sub, distances, list.count, []) << GRID_SHIFT) | GRID_NESTED;
  }

  /** Returns the padded bounds of the primitives within a cell of the top grid. The next call overwrites them. */
  private contentsOf(cell: number, { indices, start, count }: PrimitiveList): Box {
    const { padding } = this;
    const { boxes } = this.primitives;
    const { low, size, counts } = this.top.shape;
    const box = clearBox(this.box);
    for (let entry = start; entry < start + count; entry++) {
      for (let axis = 0, at = 6 * indices[entry]; axis < 3; axis++, at++) {
        if (boxes[at] < box[axis]) box[axis] = boxes[at];
        if (boxes[at + 3] > box[axis + 3]) box[axis + 3] = boxes[at + 3];
      }
    }
    for (let axis = 0, rest = cell; axis < 3; rest = Math.floor(rest / counts[axis++])) {
      const cellLow = low[axis] + (rest % counts[axis]) * size[axis];
      box[axis] = roundDown(Math.max(box[axis], cellLow) - padding);
      box[axis + 3] = roundUp(Math.max(Math.min(box[axis + 3], cellLow + size[axis]), box[axis]) + padding);
    }
    return box;
  }

  /** Fills a grid, and lowers its resolution until it takes at most `budget` words or has only one cell. */
  private *fillWithin(filler: GridFiller, box: Box, list: PrimitiveList, budget: number): Coroutine<void> {
    const { low, size, counts } = filler.shape;
    for (;;) {
      for (let axis = 0; axis < 3; axis++) {
        low[axis] = box[axis];
        size[axis] = roundUp((box[axis + 3] - box[axis]) / counts[axis]);
      }
      const { cellCount } = filler.shape;
      const spare = budget - GRID_HEADER_WORDS - 1 - cellCount;
      // Each cell that is not empty also takes one word in the table of ranges.
      const maxReferences = cellCount === 1 ? list.count : Math.max(spare - cellCount, spare / 2);
      if (cellCount <= MAX_CELLS && maxReferences >= list.count && (yield* filler.fill(list, maxReferences)))
        break;
      for (let axis = 0; axis < 3; axis++) counts[axis] = Math.max(Math.floor(counts[axis] * 0.6), 1);
    }
    filler.sort();
  }

  /**
   * Appends a filled grid to `nodes`, and returns the offset of its header. Cells with more than `maxCount`
   * primitives are added to `crowded`, and the caller must write their words.
   */
  private write(
    filler: GridFiller,
    distances: Uint8Array | undefined,
    maxCount: number,
    crowded: number[],
  ): number {
    const { shape, starts, members } = filler;
    const { cellCount } = shape;
    const header = this.nodes.allocate(
      GRID_HEADER_WORDS + cellCount + Math.min(cellCount, filler.references) + 2,
    );
    const { u32, f32 } = this.nodes;
    for (let axis = 0; axis < 3; axis++) {
      f32[header + GRID.GRID_LOW + axis] = shape.low[axis];
      f32[header + GRID.GRID_SIZE + axis] = shape.size[axis];
      f32[header + GRID.GRID_COUNTS + axis] = shape.counts[axis];
    }
    const table = header + GRID_HEADER_WORDS + cellCount;
    u32[table] = this.references.length;
    this.nodes.length = writeCells(u32, table - cellCount, table, starts, distances, maxCount, crowded) + 1;
    // Write the members, without those of the crowded cells.
    let written = 0;
    for (const cell of crowded) {
      this.writeReferences(members, written, starts[cell] - written);
      written = starts[cell + 1];
    }
    this.writeReferences(members, written, filler.references - written);
    return header;
  }

  private writeReferences(indices: Uint32Array, start: number, count: number): void {
    const first = this.references.allocate(count);
    const target = this.references.u32;
    const source = this.primitives.references;
    for (let entry = 0; entry < count; entry++) target[first + entry] = source[indices[start + entry]];
  }

  /**
   * Gives the grid about `cells` cells that are nearly cubes. An axis that is thinner than a cell gets one cell, and
   * the other axes divide the total between them.
   */
  private chooseResolution({ counts }: GridShape, box: Box, cells: number): void {
    const x = box[3] - box[0];
    const y = box[4] - box[1];
    const z = box[5] - box[2];
    const long = Math.max(x, y, z);
    const middle = clamp(z, Math.min(x, y), Math.max(x, y));
    const short = Math.min(x, y, z);
    let size = Math.cbrt((long * middle * short) / cells);
    if (size > short) size = Math.sqrt((long * middle) / cells);
    if (size > middle) size = long / cells;
    // If cells were smaller than the padding, every primitive would be listed in the neighbouring cells too.
    size = Math.max(size, 2 * this.padding);
    for (let axis = 0; axis < 3; axis++)
      counts[axis] = clamp(Math.round((box[axis + 3] - box[axis]) / size), 1, MAX_RESOLUTION);
  }
}

/**
 * Writes the words of the cells from offset `cells` on, and then the table, whose first entry must be set. Returns the
 * offset of the table's last entry.
 */
function writeCells(
  nodes: Uint32Array,
  cells: number,
  table: number,
  starts: Uint32Array,
  distances: Uint8Array | undefined,
  maxCount: number,
  crowded: number[],
): number {
  let range = table;
  let end = nodes[table] | 0;
  for (let cell = 0; cell < table - cells; cell++) {
    const distance = distances ? distances[cell] : 0;
    if (distance > 0) {
      nodes[cells + cell] = distance << GRID_SHIFT;
      continue;
    }
    const count = (starts[cell + 1] - starts[cell]) | 0;
    if (count > maxCount) {
      crowded.push(cell);
      continue;
    }
    // A mask chooses between a list and an empty cell, since a processor could not predict a branch.
    const isList = -count >> 31;
    nodes[cells + cell] = (isList & ((range << GRID_SHIFT) | GRID_LIST)) | (~isList & (1 << GRID_SHIFT));
    range -= isList;
    nodes[range] = end += count;
  }
  return range;
}

function everyPrimitive(count: number): PrimitiveList {
  const indices = new Uint32Array(count);
  for (let index = 0; index < count; index++) indices[index] = index;
  return { indices, start: 0, count };
}
