// Lists the planes that are worth trying in a kd-tree cell, with the number of fragments on each side of each.
import type { Fragments } from './fragments.js';

/** In a cell with at most this many fragments, every face of their boxes is a candidate. A larger cell is binned. */
const MAX_EXHAUSTIVE = 24;
const MAX_BINS = 32;
/** A face within this fraction of a bin from a boundary counts as lying on it, so its fragment does not straddle. */
const BIN_TOLERANCE = 1e-3;
/** A cell of n fragments is binned from a sample of at least this many times √n. */
const SAMPLE_FACTOR = 5;
export const MAX_PER_AXIS = Math.max(2 * MAX_EXHAUSTIVE, MAX_BINS);
/** The highest position of a face, when it is rounded to fit in half of a word with a bit to spare. */
const MAX_POSITION = 32_765;
/** The top bit of each half of a word. */
const SPARE_BITS = 0x8000_8000 | 0;

/** The candidates of one cell at a time. Its arrays are reused, to avoid allocating. */
export class Candidates {
  /** The bounds of the fragments. */
  readonly extent = new Float32Array(6);
  /** The number of candidates on each axis. They start at index `axis` × `MAX_PER_AXIS` of the arrays below. */
  readonly counts = new Int32Array(3);
  readonly planes = new Float32Array(3 * MAX_PER_AXIS);
  /** The number of fragments on each side. Those that straddle the plane count on both. */
  readonly below = new Int32Array(this.planes.length);
  readonly above = new Int32Array(this.planes.length);
  /** 1 where the fragments that lie in the plane are counted above it. */
  readonly planarIsAbove = new Uint8Array(this.planes.length);
  /** The number of fragments that were counted, and the step between them in the cell's list. */
  sampleSize = 0;
  private stride = 1;
  /** A mask of the axes whose candidates have been listed. */
  private axes = 0;
  /** The number of bins on each axis, or 0 if the cell is not binned. */
  private bins = 0;
  private start = 0;
  private end = 0;
  /** The number of fragments that start in each bin, and that end in it. Both are all zeros between calls. */
  private readonly startBins = new Int32Array(MAX_BINS);
  private readonly endBins = new Int32Array(MAX_BINS);
  /** For each fragment, the position of its start in the low half, and the complement of its end in the high half. */
  private readonly intervals = new Int32Array(MAX_EXHAUSTIVE);

  constructor(private readonly fragments: Fragments) {}

  /**
   * Lists the candidates for the `count` fragments from entry `start` on. The best plane nearly always lies across
   * their longest axis, or else holds a flat fragment, so other axes are left out.
   */
  gather(start: number, count: number): void {
    const { extent } = this;
    this.start = start;
    this.end = start + count;
    this.bins = count > MAX_EXHAUSTIVE ? Math.min(MAX_BINS, count) : 0;
    // The stride is odd, so that the sample does not take the same triangle of every quad.
    this.stride = (Math.sqrt(count) / SAMPLE_FACTOR) | 1;
    this.sampleSize = Math.ceil(count / this.stride) | 0;
    const planarAxes = this.measureExtent();
    const x = extent[3] - extent[0];
    const y = extent[4] - extent[1];
    const z = extent[5] - extent[2];
    const longest = (+(x >= y) & +(x >= z)) | ((+(y > x) & +(y >= z)) << 1) | ((+(z > x) & +(z > y)) << 2);
    this.axes = 0;
    this.counts[0] = this.counts[1] = this.counts[2] = 0;
    this.addAxes(longest | planarAxes);
  }

  /** Adds the candidates on the axes in a mask. Returns false if they were all listed already. */
  addAxes(axes: number): boolean {
    const added = axes & ~this.axes;
    for (let left = added; left; left &= left - 1) {
      const axis = (left & -left) >> 1;
      if (this.extent[axis] < this.extent[axis + 3])
        this.counts[axis] = (this.bins > 0 ? this.addBins(axis) : this.addFaces(axis)) - axis * MAX_PER_AXIS;
    }
    this.axes |= axes;
    return added !== 0;
  }

  /**
   * Moves a bin's boundary to the nearest face of a fragment, if one is within half a bin. In a mesh whose vertices lie
   * in rows, such as a terrain, a plane between two rows would cut every triangle of a strip, and one on a row cuts none.
   */
  snap(axis: number, candidate: number): void {
    if (this.bins === 0) return;
    const { extent, stride, end } = this;
    const { f32 } = this.fragments.records;
    const lists = this.fragments.lists.u32;
    const plane = this.planes[candidate];
    let distance = (extent[axis + 3] - extent[axis]) / (2 * this.bins);
    for (let entry = this.start; entry < end; entry += stride) {
      for (let face = lists[entry] + axis, side = 0; side < 2; side++, face += 3) {
        if (Math.abs(f32[face] - plane) >= distance) continue;
        distance = Math.abs(f32[face] - plane);
        this.planes[candidate] = f32[face];
      }
    }
  }

  /** Sets `extent`, and returns a mask of the axes on which a fragment is flat. */
  private measureExtent(): number {
    const { extent, start, end } = this;
    const { f32 } = this.fragments.records;
    const lists = this.fragments.lists.u32;
    let lowX = Infinity;
    let lowY = Infinity;
    let lowZ = Infinity;
    let highX = -Infinity;
    let highY = -Infinity;
    let highZ = -Infinity;
    let planarAxes = 0;
    for (let entry = start; entry < end; entry++) {
      const at = lists[entry] | 0;
      if (f32[at] < lowX) lowX = f32[at];
      if (f32[at + 1] < lowY) lowY = f32[at + 1];
      if (f32[at + 2] < lowZ) lowZ = f32[at + 2];
      if (f32[at + 3] > highX) highX = f32[at + 3];
      if (f32[at + 4] > highY) highY = f32[at + 4];
      if (f32[at + 5] > highZ) highZ = f32[at + 5];
      if (f32[at] >= f32[at + 3]) planarAxes |= 1;
      if (f32[at + 1] >= f32[at + 4]) planarAxes |= 2;
      if (f32[at + 2] >= f32[at + 5]) planarAxes |= 4;
    }
    extent[0] = lowX;
    extent[1] = lowY;
    extent[2] = lowZ;
    extent[3] = highX;
    extent[4] = highY;
    extent[5] = highZ;
    return planarAxes;
  }

  /**
   * Adds both faces of each fragment, and returns the index after the last. For so few fragments, comparing every
   * pair is quicker than sorting, because it needs no branches. One subtraction compares a plane with both ends of a
   * fragment: each half of the word keeps its spare bit only if the fragment extends to that side.
   */
  private addFaces(axis: number): number {
    const { intervals, planes, below, above, planarIsAbove, start } = this;
    const { f32 } = this.fragments.records;
    const lists = this.fragments.lists.u32;
    const count = this.end - start;
    const first = this.extent[axis];
    const scale = MAX_POSITION / (this.extent[axis + 3] - first);
    let next = axis * MAX_PER_AXIS;
    let hasPlanar = 0;
    for (let entry = 0; entry < count; entry++) {
      const at = (lists[start + entry] | 0) + axis;
      const from = (planes[next + 2 * entry] = f32[at]);
      const to = (planes[next + 2 * entry + 1] = f32[at + 3]);
      const low = ((from - first) * scale) | 0;
      const high = ((to - first) * scale) | 0;
      // Rounding must not make a fragment planar.
      intervals[entry] = low | ((0x7fff - high - (+(high === low) & +(to > from))) << 16);
    }
    for (let entry = 0; entry < count; entry++, next += 2) {
      const low = intervals[entry] & 0xffff;
      const high = 0x7fff - (intervals[entry] >> 16);
      const lowPlane = ((SPARE_BITS | low | ((0x7fff - low) << 16)) - 0x1_0001) | 0;
      const highPlane = ((SPARE_BITS | high | ((0x7fff - high) << 16)) - 0x1_0001) | 0;
      let lowSides = 0;
      let highSides = 0;
      for (let other = 0; other < count; other++) {
        const interval = intervals[other];
        lowSides = (lowSides + (((lowPlane - interval) >> 15) & 0x1_0001)) | 0;
        highSides = (highSides + (((highPlane - interval) >> 15) & 0x1_0001)) | 0;
      }
      below[next] = lowSides & 0xffff;
      above[next] = lowSides >> 16;
      below[next + 1] = highSides & 0xffff;
      above[next + 1] = highSides >> 16;
      planarIsAbove[next] = planarIsAbove[next + 1] = 0;
      hasPlanar |= +(low === high);
    }
    if (hasPlanar) this.countPlanar(axis * MAX_PER_AXIS, count);
    return next;
  }

  /**
   * Counts the fragments that lie flat in each plane of `addFaces`. A planar fragment's own two candidates put them
   * below and above. Any other candidate counts them on both sides, so that it is never preferred to those.
   */
  private countPlanar(first: number, count: number): void {
    const { intervals, planes, below, above } = this;
    for (let candidate = first; candidate < first + 2 * count; candidate++) {
      const side = (candidate - first) & 1;
      const interval = intervals[(candidate - first) >> 1];
      const position = side === 0 ? interval & 0xffff : 0x7fff - (interval >> 16);
      const flat = position | ((0x7fff - position) << 16);
      let inPlane = 0;
      for (let other = 0; other < count; other++) inPlane += +(intervals[other] === flat);
      const isOwn = planes[candidate - side] === planes[candidate - side + 1];
      if (!isOwn || side === 0) below[candidate] += inPlane;
      if (!isOwn || side === 1) above[candidate] += inPlane;
      this.planarIsAbove[candidate] = side;
    }
  }

  /** Adds the boundaries of equal bins across the fragments, and returns the index after the last. */
  private addBins(axis: number): number {
    const { startBins, endBins, bins, planes, extent } = this;
    this.fillBins(axis);
    const first = extent[axis];
    const width = (extent[axis + 3] - first) / bins;
    let next = axis * MAX_PER_AXIS;
    for (let bin = 1, below = 0, above = this.sampleSize; bin < bins; bin++) {
      this.below[next] = below += startBins[bin - 1];
      this.above[next] = above -= endBins[bin - 1];
      startBins[bin - 1] = endBins[bin - 1] = 0;
      planes[next] = first + bin * width;
      this.planarIsAbove[next] = 0;
      // In a tiny cell, a boundary can round to an end of the fragments.
      if (planes[next] > first && planes[next] < extent[axis + 3]) next++;
    }
    startBins[bins - 1] = endBins[bins - 1] = 0;
    return next;
  }

  /** A long loop has a function to itself, because V8 compiles it before the code that follows it has ever run. */
  private fillBins(axis: number): void {
    const { startBins, endBins, extent, stride, end } = this;
    const { f32 } = this.fragments.records;
    const lists = this.fragments.lists.u32;
    const first = extent[axis];
    const binsPerUnit = this.bins / (extent[axis + 3] - first);
    for (let entry = this.start; entry < end; entry += stride) {
      const at = (lists[entry] | 0) + axis;
      const startBin = ((f32[at] - first) * binsPerUnit + BIN_TOLERANCE) | 0;
      const endBin = ((f32[at + 3] - first) * binsPerUnit - BIN_TOLERANCE) | 0;
      // A fragment that lies flat on a boundary counts below it.
      startBins[startBin > endBin ? endBin : startBin]++;
      endBins[endBin]++;
    }
  }
}
