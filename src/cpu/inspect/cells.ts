// Lists the cells of the TLAS and its additions, for drawing. An instance counts as one primitive, and its BLAS is not entered.

import type { Bounds, Box } from '../../core/math/box.js';
import { readVec3 } from '../../core/math/vec3.js';
import type { Cell } from '../../geometry/accel/accelerator.js';
import { ACCELERATORS } from '../../geometry/accel/registry.js';
import { toWorldSpace } from '../../geometry/render-space.js';
import { topLevelsOf, type AccelLevel, type World } from '../../geometry/world.js';

/** The cells of an acceleration structure at one depth. */
export interface CellList {
  /** The boxes of the cells that are not empty, in world space, up to the limit. */
  cells: Bounds[];
  /** The number of such cells, including those beyond the limit. */
  total: number;
}

export const boundsFor = ({ renderSpace }: AccelLevel, box: Box): Bounds => ({
  min: toWorldSpace(renderSpace, readVec3(box, 0)),
  max: toWorldSpace(renderSpace, readVec3(box, 3)),
});

export function visitCells({ accel }: AccelLevel, visit: (cell: Cell) => void): void {
  if (accel.structure.references.length > 0) ACCELERATORS[accel.name].visitCells(accel.structure, visit);
}

/** Lists the cells at `depth`, together with the leaves that are shallower. */
export function cellsAt(world: World, depth: number, limit: number): CellList {
  const list: CellList = { cells: [], total: 0 };
  for (const level of topLevelsOf(world))
    visitCells(level, (cell) => {
      const wanted = cell.first < 0 ? cell.depth === depth : cell.count > 0 && cell.depth <= depth;
      if (wanted && list.total++ < limit) list.cells.push(boundsFor(level, cell.box));
    });
  return list;
}
