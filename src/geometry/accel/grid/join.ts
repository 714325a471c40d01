// Joins the shards of a grid. Every thread fills the top grid, but only the first keeps it, and each builds the
// sub-grids of some of its crowded cells.
import { wordsOf } from '../../../core/words.js';
import type { AccelStructure } from '../accelerator.js';
import { concatenateShards } from '../parallel-build.js';
import { GRID } from './layout.js';

const { GRID_COUNTS, GRID_HEADER_WORDS, GRID_LIST, GRID_SHIFT, GRID_TAG_BITS } = GRID;

export const joinGrid = (parts: AccelStructure[]): AccelStructure =>
  concatenateShards(parts, ({ subtrees = [] }, _thread, nodes, nodeShift, referenceShift) => {
    const floats = wordsOf(nodes).f32;
    for (let entry = 0; entry < subtrees.length; entry += 2) {
      const word = (nodes[subtrees[entry]] = subtrees[entry + 1] + (nodeShift << GRID_SHIFT));
      // A crowded cell that got no sub-grid has a table of one range.
      let table = word >>> GRID_SHIFT;
      let ranges = 1;
      if ((word & GRID_TAG_BITS) !== GRID_LIST) {
        const counts = table + GRID_COUNTS;
        const cells = table + GRID_HEADER_WORDS;
        table = cells + floats[counts] * floats[counts + 1] * floats[counts + 2];
        ranges = rebaseCells(nodes, cells, table | 0, nodeShift << GRID_SHIFT);
      }
      for (let at = table | 0; at <= table + ranges; at++) nodes[at] += referenceShift;
    }
  });

/** Adds `shift` to the words of a sub-grid's cells that have a list, and returns their number. */
function rebaseCells(nodes: Uint32Array, start: number, end: number, shift: number): number {
  let lists = 0;
  for (let at = start; at < end; at++) {
    const isList = +((nodes[at] & GRID_TAG_BITS) === GRID_LIST);
    nodes[at] += shift & -isList;
    lists += isList;
  }
  return lists;
}
