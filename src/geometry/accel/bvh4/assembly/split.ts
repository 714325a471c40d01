// Splits one cell in two with the binned SAH (Wald, "On fast Construction of SAH-based Bounding Volume Hierarchies",
// 2007). The three axes are evaluated at once, in the first three lanes of each vector.
import { Cell, Fragment, FRAGMENT_BYTES } from './cell';
import { largestOf } from './maths';

@unmanaged
class Bin {
  low: v128;
  high: v128;
  count: i32;
}

const MAX_BINS = 16;
const BIN_BYTES = 64;
const AXIS_BYTES = MAX_BINS * BIN_BYTES;
const BINS = memory.data(3 * AXIS_BYTES, 64);
/** For each bin, the costs on the three axes of that bin and all higher ones together. */
const COSTS_ABOVE = memory.data(16 * MAX_BINS, 16);
/**
 * Adding this to a small number leaves it in the low bits of the sum, with six bits of fraction. Masking those bits
 * then gives the offset of a bin, which is faster than a conversion to an integer.
 */
const FIXED_POINT: f32 = 131072;
/** A smaller extent than this counts as zero, because its reciprocal could overflow. */
const TINY: f32 = 1e-30;

/** The lowest centroid of the cell, and the number of bins per unit of length. Centroids are doubled throughout. */
let lowestCentroid = f32x4.splat(0);
let binsPerUnit = f32x4.splat(0);

/**
 * Leaves the lower part of `cell` in it, and the upper part in `upper`. The SAH counts groups of 2^`groupShift`
 * fragments, because a leaf's are tested together.
 */
export function splitBySah(cell: Cell, upper: Cell, groupShift: i32): void {
  const bins = cell.count > 64 ? MAX_BINS : cell.count > 16 ? 8 : 5;
  const end = cell.start + usize(cell.count) * FRAGMENT_BYTES;
  boundCentroids(cell.start, end, bins);
  fillBins(cell.start, end, bins);
  const best = bestSplit(bins, groupShift, 1 / max(largestOf(f32x4.sub(cell.high, cell.low)), TINY));
  if (best < 0) {
    splitInHalves(cell, upper);
    return;
  }
  const axis = best / MAX_BINS;
  const firstUpper = best % MAX_BINS;
  upper.start = partition(cell.start, end, axis, firstUpper);
  gatherBins(cell, axis, 0, firstUpper);
  gatherBins(upper, axis, firstUpper, bins);
}

/** Splits by count, wherever the fragments lie. This serves when their centroids coincide, or the tree is too deep. */
export function splitInHalves(cell: Cell, upper: Cell): void {
  upper.count = cell.count >> 1;
  cell.count -= upper.count;
  upper.start = cell.start + usize(cell.count) * FRAGMENT_BYTES;
  boundFragments(cell);
  boundFragments(upper);
}

export function boundFragments(cell: Cell): void {
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let at = cell.start, end = at + usize(cell.count) * FRAGMENT_BYTES; at < end; at += FRAGMENT_BYTES) {
    low = f32x4.pmin(low, changetype<Fragment>(at).low);
    high = f32x4.pmax(high, changetype<Fragment>(at).high);
  }
  cell.low = low;
  cell.high = high;
}

function boundCentroids(start: usize, end: usize, bins: i32): void {
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let at = start; at < end; at += FRAGMENT_BYTES) {
    const centroid = f32x4.add(changetype<Fragment>(at).low, changetype<Fragment>(at).high);
    low = f32x4.pmin(low, centroid);
    high = f32x4.pmax(high, centroid);
  }
  const extent = f32x4.sub(high, low);
  lowestCentroid = low;
  // A little less than `bins` keeps the highest centroid in the last bin.
  binsPerUnit = v128.and(
    f32x4.div(f32x4.splat(f32(bins) - 0.05), extent),
    f32x4.gt(extent, f32x4.splat(TINY)),
  );
}

/** Returns each axis's bin in fixed point. See `FIXED_POINT`. */
function binsOf(centroid: v128, lowest: v128, perUnit: v128): v128 {
  return f32x4.add(f32x4.mul(f32x4.sub(centroid, lowest), perUnit), f32x4.splat(FIXED_POINT));
}

function addToBin(bin: Bin, low: v128, high: v128): void {
  bin.low = f32x4.pmin(bin.low, low);
  bin.high = f32x4.pmax(bin.high, high);
  bin.count++;
}

function binAt(axis: i32, offset: i32): Bin {
  return changetype<Bin>(BINS + axis * AXIS_BYTES + offset);
}

function fillBins(start: usize, end: usize, bins: i32): void {
  for (let axis = 0; axis < 3; axis++) {
    for (let offset = 0; offset < bins * BIN_BYTES; offset += BIN_BYTES) {
      const bin = binAt(axis, offset);
      bin.low = f32x4.splat(Infinity);
      bin.high = f32x4.splat(-Infinity);
      bin.count = 0;
    }
  }
  const lowest = lowestCentroid;
  const perUnit = binsPerUnit;
  const mask = i32x4.splat(AXIS_BYTES - BIN_BYTES);
  for (let at = start; at < end; at += FRAGMENT_BYTES) {
    const low = changetype<Fragment>(at).low;
    const high = changetype<Fragment>(at).high;
    const offsets = v128.and(binsOf(f32x4.add(low, high), lowest, perUnit), mask);
    addToBin(binAt(0, i32x4.extract_lane(offsets, 0)), low, high);
    addToBin(binAt(1, i32x4.extract_lane(offsets, 1)), low, high);
    addToBin(binAt(2, i32x4.extract_lane(offsets, 2)), low, high);
  }
}

/**
 * Returns axis × MAX_BINS plus the first bin of the upper part, or -1 if no split leaves fragments on both sides. It
 * sweeps down through the bins, and then up. Lengths are multiplied by `scale`, so that no area overflows.
 */
function bestSplit(bins: i32, groupShift: i32, scale: f32): i32 {
  const scales = f32x4.splat(scale);
  let bestCosts = f32x4.splat(Infinity);
  let bestBins = i32x4.splat(0);
  for (let step = -1; step <= 1; step += 2) {
    let lowX = f32x4.splat(Infinity);
    let highX = f32x4.splat(-Infinity);
    let lowY = lowX;
    let highY = highX;
    let lowZ = lowX;
    let highZ = highX;
    // Starting from here makes the shift below round up.
    let counts = i32x4.splat((1 << groupShift) - 1);
    for (let bin = step < 0 ? bins - 1 : 0, left = bins - 1; left > 0; bin += step, left--) {
      const x = binAt(0, bin * BIN_BYTES);
      const y = binAt(1, bin * BIN_BYTES);
      const z = binAt(2, bin * BIN_BYTES);
      lowX = f32x4.pmin(lowX, x.low);
      highX = f32x4.pmax(highX, x.high);
      lowY = f32x4.pmin(lowY, y.low);
      highY = f32x4.pmax(highY, y.high);
      lowZ = f32x4.pmin(lowZ, z.low);
      highZ = f32x4.pmax(highZ, z.high);
      counts = i32x4.add(counts, i32x4(x.count, y.count, z.count, 0));

      // Transpose the sizes of the three boxes, so that each lane holds one box.
      const sizeX = f32x4.sub(highX, lowX);
      const sizeY = f32x4.sub(highY, lowY);
      const sizeZ = f32x4.sub(highZ, lowZ);
      const mixed = f32x4.shuffle(sizeX, sizeY, 0, 4, 1, 5);
      const widths = f32x4.mul(f32x4.shuffle(mixed, sizeZ, 0, 1, 4, 4), scales);
      const heights = f32x4.mul(f32x4.shuffle(mixed, sizeZ, 2, 3, 5, 5), scales);
      const depths = f32x4.mul(
        f32x4.shuffle(f32x4.shuffle(sizeX, sizeY, 2, 6, 3, 7), sizeZ, 0, 1, 6, 6),
        scales,
      );
      const areas = f32x4.add(f32x4.mul(widths, heights), f32x4.mul(f32x4.add(widths, heights), depths));
      // An empty side costs 0 × Infinity, which is NaN, so that split is never chosen.
      const costs = f32x4.mul(areas, f32x4.convert_i32x4_s(i32x4.shr_u(counts, groupShift)));
      if (step < 0) {
        v128.store(COSTS_ABOVE + 16 * bin, costs);
      } else {
        const totals = f32x4.add(costs, v128.load(COSTS_ABOVE + 16 * (bin + 1)));
        bestBins = v128.bitselect(i32x4.splat(bin + 1), bestBins, f32x4.lt(totals, bestCosts));
        bestCosts = f32x4.pmin(bestCosts, totals);
      }
    }
  }
  const lowestCost = -largestOf(f32x4.neg(bestCosts));
  if (lowestCost === Infinity) return -1;
  const axis = ctz(i32x4.bitmask(f32x4.eq(bestCosts, f32x4.splat(lowestCost))));
  v128.store(COSTS_ABOVE, bestBins);
  return axis * MAX_BINS + load<i32>(COSTS_ABOVE + 4 * axis);
}

/**
 * Moves the fragments of the bins below `firstUpper` to the front, and returns the address of the others. Every fragment
 * is swapped, since a branch on its side could not be predicted.
 */
function partition(start: usize, end: usize, axis: i32, firstUpper: i32): usize {
  const lowest = lowestCentroid;
  const perUnit = binsPerUnit;
  const limit = f32x4.splat(FIXED_POINT + f32(firstUpper));
  let middle = start;
  for (let at = start; at < end; at += FRAGMENT_BYTES) {
    const fragment = changetype<Fragment>(at);
    const other = changetype<Fragment>(middle);
    const low = fragment.low;
    const high = fragment.high;
    fragment.low = other.low;
    fragment.high = other.high;
    other.low = low;
    other.high = high;
    const isLower =
      (i32x4.bitmask(f32x4.lt(binsOf(f32x4.add(low, high), lowest, perUnit), limit)) >> axis) & 1;
    middle += usize(isLower) * FRAGMENT_BYTES;
  }
  return middle;
}

/** Sets the cell's box and count from the bins from `first` up to, but not including, `end`. */
function gatherBins(cell: Cell, axis: i32, first: i32, end: i32): void {
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  let count = 0;
  for (let index = first; index < end; index++) {
    const bin = binAt(axis, index * BIN_BYTES);
    low = f32x4.pmin(low, bin.low);
    high = f32x4.pmax(high, bin.high);
    count += bin.count;
  }
  cell.low = low;
  cell.high = high;
  cell.count = count;
}
