// The top level of a raycaster: every placed copy of a shape, in world space.
//
// Its trees never change. A copy that moves is struck out, and a new one joins a second, small tree of recent copies.
// So an update costs about as much as it changes, and no tree degrades as a refitted one would.
import type { Matrix4, Mesh } from 'three';
import { Ray } from '../../geometry/shapes/ray.js';
import { CandidateTree } from './candidate-tree.js';
import type { Shape } from './shape.js';

export interface Placement {
  readonly mesh: Mesh;
  /** The `instanceId` or the `batchId`, or 0 for a plain mesh. */
  readonly id: number;
  readonly shape: Shape;
  /** Maps the shape to world space. */
  readonly matrix: Matrix4;
  isRemoved: boolean;
}

/** Covers the rounding of a box's corners, and that of a test against the box. */
const BOX_PADDING = 1e-9;

const scratchRay = new Ray();

export class PlacementTree {
  /** The lowest and the highest corner of each placement's box in world space. */
  readonly boxes: Float64Array;
  readonly tree: CandidateTree;

  constructor(readonly placements: Placement[]) {
    this.boxes = new Float64Array(6 * placements.length);
    const corners = new Uint32Array(3 * placements.length);
    for (let item = 0; item < placements.length; item++) {
      writeBox(placements[item], this.boxes, 6 * item);
      corners[3 * item] = 2 * item;
      corners[3 * item + 1] = corners[3 * item + 2] = 2 * item + 1;
    }
    this.tree = new CandidateTree(this.boxes, corners, 1, scratchRay);
  }
}

function writeBox({ shape, matrix: { elements } }: Placement, boxes: Float64Array, at: number): void {
  const { bounds } = shape.tree;
  for (let axis = 0; axis < 3; axis++) {
    let low = elements[12 + axis];
    let high = low;
    for (let column = 0; column < 3; column++) {
      const first = elements[4 * column + axis] * bounds[column];
      const second = elements[4 * column + axis] * bounds[column + 3];
      low += Math.min(first, second);
      high += Math.max(first, second);
    }
    const padding = BOX_PADDING * Math.max(-low, high);
    boxes[at + axis] = low - padding;
    boxes[at + axis + 3] = high + padding;
  }
}

const isPresent = ({ isRemoved }: Placement) => !isRemoved;

export class TopLevel {
  settled = new PlacementTree([]);
  recent = new PlacementTree([]);
  private added: Placement[] = [];
  private count = 0;
  /** How many unchanged placements have been copied from one tree of recent ones to the next. */
  private wastedWork = 0;

  add(placement: Placement): void {
    this.added.push(placement);
    this.count++;
  }

  remove(placement: Placement): void {
    placement.isRemoved = true;
    this.count--;
  }

  /** Makes the added placements visible to rays. */
  commit(): void {
    const isSparse = this.settled.placements.length + this.recent.placements.length > 2 * this.count;
    if (this.added.length === 0 && !isSparse) return;
    const kept = this.recent.placements.filter(isPresent);
    const recent = kept.concat(this.added);
    this.added = [];
    this.wastedWork += kept.length;
    // The trees merge once keeping them apart has cost as much as merging does.
    if (isSparse || this.wastedWork > this.count || 2 * recent.length > this.count) {
      this.settled = new PlacementTree(this.settled.placements.filter(isPresent).concat(recent));
      this.recent = new PlacementTree([]);
      this.wastedWork = 0;
    } else this.recent = new PlacementTree(recent);
  }
}
