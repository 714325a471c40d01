// Splits off the walls, floor or sky box that enclose a scene, before the SAH takes over. The SAH would cut such
// a face into many parts while closing in on the detail, and every ray that left the detail would then test the
// face in cell after cell.
import type { Box } from '../../../core/math/box.js';
import type { Split } from './fragments.js';

/** An enclosing face lies within this fraction of the cell's length from one of the cell's sides. */
const MAX_THICKNESS = 0.01;
/** If more fragments than this extend behind the plane, the face belongs to the scene and does not enclose it. */
const MAX_BEHIND = 32;

/**
 * Returns a plane that cuts an enclosing face off the cell, if there is one. Such a face is a thin fragment next
 * to one side of the cell, which covers more than half of the cell on both other axes.
 */
export function findEnclosureSplit(fragments: Float32Array, list: Uint32Array, cell: Box): Split | undefined {
  const sides = [cell[3] - cell[0], cell[4] - cell[1], cell[5] - cell[2]];
  const coversHalf = (fragment: number, axis: number) =>
    2 * (fragments[fragment + axis + 3] - fragments[fragment + axis]) > sides[axis];
  const tried = new Set<number>();
  for (let entry = 0; entry < list.length && list.length > 8 * MAX_BEHIND; entry++) {
    const fragment = list[entry];
    if (!coversHalf(fragment, 0) && !coversHalf(fragment, 1)) continue;
    for (let face = 0; face < 6; face++) {
      const axis = face % 3;
      // The candidate plane is the side of the fragment's box that faces into the cell.
      const plane = fragments[fragment + ((face + 3) % 6)];
      const encloses =
        Math.abs(plane - cell[face]) < MAX_THICKNESS * sides[axis] &&
        coversHalf(fragment, (axis + 1) % 3) &&
        coversHalf(fragment, (axis + 2) % 3);
      if (!encloses || tried.has(face)) continue;
      tried.add(face);
      if (countBehind(fragments, list, face, plane) <= MAX_BEHIND)
        return { axis, plane, planarGoesLow: face < 3 };
    }
  }
  return undefined;
}

/** Counts the fragments that extend past the plane, towards the given face of the cell. */
function countBehind(fragments: Float32Array, list: Uint32Array, face: number, plane: number): number {
  const inward = face < 3 ? 1 : -1;
  let count = 0;
  for (let entry = 0; entry < list.length; entry++)
    count += +(inward * (plane - fragments[list[entry] + face]) > 0);
  return count;
}
