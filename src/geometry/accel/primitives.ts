import {
  boxMagnitude,
  clearBox,
  copyBox,
  emptyBox,
  nearestOn,
  padBox,
  type Box,
} from '../../core/math/box.js';
import { roundDown, roundUp } from '../../core/math/scalar.js';
import type { Coroutine } from '../../core/task.js';
import { RAY_PADDING } from '../shapes/ray.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { PRIMITIVE_TYPES, TRIANGLE_KIND } from '../shapes/registry.js';
import { triangleBox } from '../shapes/triangle.js';

/**
 * The bounded primitives of a TLAS or BLAS, indexed from 0. Builders know nothing about shapes: they see only
 * each primitive's box, and can ask whether it overlaps a cell or clip it to one.
 */
export class Primitives {
  readonly count: number;
  /** Six numbers per primitive: its box, padded and rounded outwards. */
  readonly boxes: Float32Array;
  /** The union of `boxes`. */
  readonly bounds = emptyBox();
  /** The distance from each primitive within which a cell counts as touching it. */
  readonly paddings: Float32Array;
  private readonly padded = emptyBox();

  private constructor(
    readonly geometry: Float32Array,
    readonly references: Uint32Array,
  ) {
    this.count = references.length;
    this.boxes = new Float32Array(6 * this.count);
    this.paddings = new Float32Array(this.count);
  }

  /** Computes the box of every primitive. `references` must be in ascending order. */
  static *measure(geometry: Float32Array, references: Uint32Array): Coroutine<Primitives> {
    const primitives = new Primitives(geometry, references);
    for (let first = 0; first < references.length; first += 8192) {
      primitives.measureRange(first, Math.min(first + 8192, references.length));
      yield first / references.length;
    }
    return primitives;
  }

  /** Returns the index of the primitive with this reference, or -1. */
  indexOf(reference: number): number {
    const { references } = this;
    let low = 0;
    for (let high = references.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (references[middle] < reference) low = middle + 1;
      else high = middle;
    }
    return references[low] === reference ? low : -1;
  }

  /** Returns whether the primitive may touch the cell, whose faces count as part of it. */
  overlaps(index: number, cell: Box): boolean {
    const reference = this.references[index];
    const padding = this.paddings[index];
    const region = padding > 0 ? padBox(cell, padding, this.padded) : cell;
    return PRIMITIVE_TYPES[kindOf(reference)].overlaps(this.geometry, recordOf(reference), region);
  }

  /**
   * Sets `out` to the bounds of the part of the primitive that lies in `cell`. Returns false if no part does.
   * The coordinates of `cell` must be exact in f32, and those of `out` will be.
   */
  clip(index: number, cell: Box, out: Box): boolean {
    const reference = this.references[index];
    const shape = PRIMITIVE_TYPES[kindOf(reference)];
    const padding = this.paddings[index];
    if (!shape.clip) {
      copyBox(cell, out);
      return this.overlaps(index, cell);
    }
    const region = padding > 0 ? padBox(cell, padding, this.padded) : cell;
    if (!shape.clip(this.geometry, recordOf(reference), region, out)) return false;
    for (let axis = 0; axis < 3; axis++) {
      out[axis] = Math.min(Math.max(roundDown(out[axis] - padding), cell[axis]), cell[axis + 3]);
      out[axis + 3] = Math.max(Math.min(roundUp(out[axis + 3] + padding), cell[axis + 3]), out[axis]);
    }
    return true;
  }

  private measureRange(first: number, end: number): void {
    const { boxes, bounds, geometry, references } = this;
    const box = emptyBox();
    for (let index = first, at = 6 * first; index < end; index++, at += 6) {
      const kind = kindOf(references[index]);
      const record = recordOf(references[index]);
      if (kind === TRIANGLE_KIND) triangleBox(geometry, record, boxes, at);
      if (kind !== TRIANGLE_KIND || !isFarFromOrigin(boxes, at)) {
        PRIMITIVE_TYPES[kind].bounds(geometry, record, clearBox(box));
        const padding = (this.paddings[index] = paddingOf(box, kind));
        for (let axis = 0; axis < 3; axis++) {
          boxes[at + axis] = roundDown(box[axis] - padding);
          boxes[at + axis + 3] = roundUp(box[axis + 3] + padding);
        }
      }
      for (let axis = 0; axis < 3; axis++) {
        if (boxes[at + axis] < bounds[axis]) bounds[axis] = boxes[at + axis];
        if (boxes[at + axis + 3] > bounds[axis + 3]) bounds[axis + 3] = boxes[at + axis + 3];
      }
    }
  }
}

/** A quick test that most triangles pass. If it holds, `paddingOf` would give a triangle with this box none. */
const isFarFromOrigin = (boxes: Float32Array, at: number): boolean =>
  Math.abs(boxes[at]) + Math.abs(boxes[at + 1]) + Math.abs(boxes[at + 2]) >
  6 * (boxes[at + 3] - boxes[at] + (boxes[at + 4] - boxes[at + 1]) + (boxes[at + 5] - boxes[at + 2]));

/**
 * The rounding error of an intersection test grows with the primitive's largest coordinate, but the ray padding
 * grows only with the coordinates of the hit. Padding the box makes up the difference. Most triangles need none,
 * so a plane can separate neighbours cleanly.
 */
function paddingOf(box: Box, kind: number): number {
  const nearest =
    kind === TRIANGLE_KIND ? Math.max(nearestOn(box, 0), nearestOn(box, 1), nearestOn(box, 2)) : 0;
  return 2 * RAY_PADDING * Math.max(boxMagnitude(box) - 2 * nearest, 0);
}
