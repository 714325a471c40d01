// Shows what a structure looks like. It stays on the top level: an instance is one primitive.

import type { Cell } from '../accel/accelerator.js';
import { ACCELERATORS } from '../accel/registry.js';
import { outOfFrame } from '../compile/frame.js';
import type { Level, World } from '../compile/world.js';
import type { Bounds, Box } from '../math/box.js';
import { readVec3 } from '../math/vec3.js';

export interface CellList {
  /** Those that hold anything, up to the limit. */
  cells: Bounds[];
  total: number;
}

export const boundsFor = ({ frame }: Level, box: Box): Bounds => ({
  min: outOfFrame(frame, readVec3(box, 0)),
  max: outOfFrame(frame, readVec3(box, 3)),
});

export function visitCells({ built }: Level, visit: (cell: Cell) => void): void {
  if (built.structure.references.length > 0) ACCELERATORS[built.name].visitCells(built.structure, visit);
}

/** The cells at `depth`, with the leaves that end above it. */
export function cellsAt({ top }: World, depth: number, limit: number): CellList {
  const list: CellList = { cells: [], total: 0 };
  visitCells(top, (cell) => {
    const wanted = cell.first < 0 ? cell.depth === depth : cell.count > 0 && cell.depth <= depth;
    if (wanted && list.total++ < limit) list.cells.push(boundsFor(top, cell.box));
  });
  return list;
}
