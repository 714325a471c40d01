// Chooses the splitting plane of a kd-tree cell, by the SAH or at a median.
import { halfArea, type Box } from '../../../core/math/box.js';
import { Candidates, MAX_PER_AXIS } from './candidates.js';
import type { Fragments, Split } from './fragments.js';
import type { KdOptions } from './options.js';

/** A split earns the empty bonus only if it cuts off more than this fraction of the cell. */
const MIN_EMPTY_FRACTION = 0.1;
const ALL_AXES = 0b111;

/**
 * The finder is its own result, to avoid allocating. Fields that hold floats start at 0.5, so that V8 stores them as
 * doubles.
 */
export class SplitFinder implements Split {
  axis = 0;
  plane = 0.5;
  planarGoesLow = true;
  /** Whether the plane only cuts off empty space. All fragments then go to the side that `planarGoesLow` names. */
  cutsOffSpace = false;

  private readonly candidates: Candidates;

  constructor(
    private readonly fragments: Fragments,
    private readonly options: KdOptions,
  ) {
    this.candidates = new Candidates(fragments);
  }

  /**
   * Finds the best plane for the `count` fragments from entry `start` on. Returns false if a leaf is better. Nearly
   * half of all splits only cut off space, and the candidates of the cell before such a split still hold after it.
   */
  find(start: number, count: number, cell: Box, followsCutOff: boolean): boolean {
    if (this.options.split !== 'sah') return this.findMedian(start, count, cell);
    if (!followsCutOff) this.candidates.gather(start, count);
    // Try every axis before settling for a leaf.
    return (
      this.findCheapest(count, cell) || (this.candidates.addAxes(ALL_AXES) && this.findCheapest(count, cell))
    );
  }

  /** The SAH (MacDonald and Booth, 1990). Costs are in tests × half area, for the sampled fragments. */
  private findCheapest(count: number, cell: Box): boolean {
    const { candidates, options } = this;
    const { extent, counts, planes, below, above, sampleSize } = candidates;
    // A split costs one step, which is subtracted from the leaf's cost instead of being added to every candidate's.
    let bestCost = halfArea(cell) * sampleSize * (1 - 1 / (count * options.intersectionCost));
    let bestAxis = -1;
    // The index of a candidate, or -1 and -2 for the planes that cut off the space below and above the fragments.
    let best = 0;
    for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++) {
      // A slice of the cell along this axis has the half area `baseArea` + `areaPerLength` × the slice's length.
      const baseArea = (cell[u + 3] - cell[u]) * (cell[v + 3] - cell[v]);
      const areaPerLength = cell[u + 3] - cell[u] + (cell[v + 3] - cell[v]);
      const low = cell[axis];
      const high = cell[axis + 3];

      const gapBelow = extent[axis] - low;
      const gapAbove = high - extent[axis + 3];
      const side = +(gapAbove > gapBelow);
      const gap = side * gapAbove + (1 - side) * gapBelow;
      const discount = options.emptyBonus * +(gap > MIN_EMPTY_FRACTION * (high - low));
      const cutOffCost = sampleSize * (baseArea + areaPerLength * (high - low - gap)) * (1 - discount);
      if (cutOffCost < bestCost && gap > 0) {
        bestCost = cutOffCost;
        bestAxis = axis;
        best = -1 - side;
      }

      for (
        let candidate = axis * MAX_PER_AXIS, end = candidate + counts[axis];
        candidate < end;
        candidate++
      ) {
        const plane = planes[candidate];
        const cost =
          below[candidate] * (baseArea + areaPerLength * (plane - low)) +
          above[candidate] * (baseArea + areaPerLength * (high - plane));
        if (cost >= bestCost) continue;
        bestCost = cost;
        bestAxis = axis;
        best = candidate;
      }
    }
    if (bestAxis < 0) return false;

    this.axis = bestAxis;
    this.cutsOffSpace = best < 0;
    if (best >= 0) candidates.snap(bestAxis, best);
    this.plane = best >= 0 ? planes[best] : extent[best === -1 ? bestAxis : bestAxis + 3];
    this.planarGoesLow = best >= 0 ? candidates.planarIsAbove[best] === 0 : best === -2;
    return true;
  }

  /** Splits the longest axis at its middle (the spatial median), or at the median centroid (the object median). */
  private findMedian(start: number, count: number, cell: Box): boolean {
    const sides = [0, 1, 2].map((axis) => cell[axis + 3] - cell[axis]);
    const axis = sides.indexOf(Math.max(...sides));
    let plane = Math.fround(cell[axis] + sides[axis] / 2);
    if (this.options.split === 'object-median') {
      const { records, lists } = this.fragments;
      const centroids = new Float32Array(count);
      for (let entry = 0; entry < count; entry++) {
        const at = lists.u32[start + entry] + axis;
        centroids[entry] = (records.f32[at] + records.f32[at + 3]) / 2;
      }
      const median = centroids.sort()[count >> 1];
      if (median > cell[axis] && median < cell[axis + 3]) plane = median;
    }
    this.axis = axis;
    this.plane = plane;
    this.planarGoesLow = true;
    this.cutsOffSpace = false;
    return plane > cell[axis] && plane < cell[axis + 3];
  }
}
