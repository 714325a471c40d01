// Finds the cells that a drawing needs, in the TLAS and inside instances, without reading the others.
import { compose, type Affine } from '../../core/math/affine.js';
import { boxFromCube } from '../../core/math/box.js';
import type { Coroutine } from '../../core/task.js';
import { isSeen } from '../../geometry/object-record.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import { worldFromRender } from '../../geometry/render-space.js';
import { blasIndexOf } from '../../geometry/shapes/instance.js';
import { placementOf } from '../../geometry/shapes/placed.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND } from '../../geometry/shapes/registry.js';
import { topLevelsOf, type AccelLevel, type World } from '../../geometry/world.js';
import { cellTreeOf, type TreeNode } from './cell-tree.js';

/** A cell in world space. Inside an instance it may be turned or sheared. */
export interface PlacedCell {
  /** Maps the cube from -1 to 1 to the cell. */
  frame: Affine;
  depth: number;
  /** The number of primitives that a leaf lists, or undefined if the cell is divided further. */
  count?: number;
  isInInstance: boolean;
}

export const placeCell = (
  { box, depth, first, count }: TreeNode,
  toWorld: Affine,
  isInInstance: boolean,
): PlacedCell => ({
  frame: compose(toWorld, boxFromCube(box)),
  depth,
  count: first < 0 ? undefined : count,
  isInInstance,
});

/** Returns the map to world space from the BLAS of the instance with this reference. */
export const worldFromInstance = ({ tlas }: World, reference: number): Affine =>
  compose(worldFromRender(tlas.renderSpace), placementOf(tlas.geometry.f32, recordOf(reference)));

export interface CellSearch {
  /** The search finds the cells at this depth of their own structure, and the leaves above it. */
  depth: number;
  withEmpty: boolean;
  intoInstances: boolean;
  /** Says whether a box and all within it can be skipped, or is too small to be worth opening. */
  judge(frame: Affine): 'skip' | 'small' | 'open';
  /** Is called right after `judge` has seen the cell. */
  found(cell: PlacedCell): void;
}

const NODES_PER_PAUSE = 256;

export function* searchCells(world: World, search: CellSearch): Coroutine<void> {
  let visited = 0;
  function* searchLevel({ accel }: AccelLevel, toWorld: Affine, isInInstance: boolean): Coroutine<void> {
    if (accel.structure.references.length === 0) return;
    const tree = cellTreeOf(accel);
    const pending = [tree.root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (++visited % NODES_PER_PAUSE === 0) yield 0;
      const isLeaf = node.first >= 0;
      if (isLeaf && node.count === 0 && !search.withEmpty) continue;
      const cell = placeCell(node, toWorld, isInInstance);
      const verdict = search.judge(cell.frame);
      if (verdict === 'skip') continue;
      // A block may hold only empty cells, so it is opened however small it is, unless it is a whole grid.
      const isEnd = node.block
        ? verdict === 'small' && (node === tree.root || search.withEmpty)
        : isLeaf || node.depth >= search.depth || verdict === 'small';
      if (isEnd) search.found(cell);
      else pending.push(...tree.children(node, search.withEmpty));
    }
  }

  const { tlas, blases } = world;
  for (const level of topLevelsOf(world))
    yield* searchLevel(level, worldFromRender(level.renderSpace), false);
  if (!search.intoInstances || blases.length === 0) return;
  for (const { bounded } of topLevelsOf(world))
    for (const reference of bounded)
      if (kindOf(reference) === INSTANCE_KIND && isSeen(world, reference, ALL_BITS)) {
        const blas = blases[blasIndexOf(tlas.geometry.f32, recordOf(reference))];
        yield* searchLevel(blas, worldFromInstance(world, reference), true);
      }
}
