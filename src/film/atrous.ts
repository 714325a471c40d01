// The denoiser's filter: an edge-avoiding à-trous wavelet transform (Dammertz and others, 2010) that tracks the
// variance as it falls from round to round (Schied and others, 2017).
import type { Coroutine } from '../core/task.js';
import { LUMINANCE } from '../scene/color.js';
import { GUIDE } from './guides.js';

export const ATROUS = {
  /** Each round takes 5 × 5 taps, twice as far apart as in the round before. */
  ATROUS_ROUNDS: 5,
  /** A tap's weight is divided by e when the squared difference of the normals is this large. */
  NORMAL_TOLERANCE: 0.04,
  /**
   * A pixel on an edge has the mean of two surfaces' normals, which is like neither. So in the first round its tolerance
   * grows by this many times the variance of its samples' normals, and it takes from each surface about as much as it shows
   * of it. The later rounds reach too far for that, and smooth it only along the edge.
   */
  EDGE_TOLERANCE: 2,
  /** The same as NORMAL_TOLERANCE for the albedos. */
  ALBEDO_TOLERANCE: 0.1,
  /** The same for the luminances, in units of the sum of the two pixels' variances. */
  LUMINANCE_TOLERANCE: 4,
  /** This is added to the albedo by which the channels of a luminance are weighted. */
  CHANNEL_WEIGHT_BIAS: 0.03,
} as const;

export interface NoisyTile {
  width: number;
  height: number;
  /** Four numbers per pixel: its colour, and the variance of its luminance. */
  pixels: Float32Array;
  /** The pixels' guides, each laid out as in GUIDE. */
  guides: Float32Array;
}

/** The B3 spline. */
const KERNEL_WEIGHTS = [1, 4, 6, 4, 1];

function filterRow(
  { width, height, guides }: NoisyTile,
  from: Float32Array,
  to: Float32Array,
  y: number,
  stride: number,
): void {
  const squaredDistance = (a: number, b: number) =>
    (guides[a] - guides[b]) ** 2 +
    (guides[a + 1] - guides[b + 1]) ** 2 +
    (guides[a + 2] - guides[b + 2]) ** 2;
  for (let x = 0, at = 4 * y * width; x < width; x++, at += 4) {
    const own = GUIDE.WORDS * (y * width + x);
    if (guides[own + GUIDE.COVERAGE] === 0) continue;
    const normalVariance = Math.max(1 - guides[own] ** 2 - guides[own + 1] ** 2 - guides[own + 2] ** 2, 0);
    const normalTolerance =
      ATROUS.NORMAL_TOLERANCE + (stride === 1 ? ATROUS.EDGE_TOLERANCE * normalVariance : 0);
    // The variance is that of the light itself, so the channels count as they do there. Otherwise a white highlight on a
    // red surface would be far beyond its variance in green and blue, and stay speckled.
    const weights = LUMINANCE.map(
      (share, channel) => share * (guides[own + GUIDE.ALBEDO + channel] + ATROUS.CHANNEL_WEIGHT_BIAS),
    );
    const sum = weights[0] + weights[1] + weights[2];
    const [redWeight, greenWeight, blueWeight] = [weights[0] / sum, weights[1] / sum, weights[2] / sum];
    const center = redWeight * from[at] + greenWeight * from[at + 1] + blueWeight * from[at + 2];
    let red = 0,
      green = 0,
      blue = 0,
      variance = 0,
      total = 0;
    for (let row = 0; row < 5; row++) {
      const neighborY = y + (row - 2) * stride;
      for (let column = 0; column < 5 && neighborY >= 0 && neighborY < height; column++) {
        const neighborX = x + (column - 2) * stride;
        if (neighborX < 0 || neighborX >= width) continue;
        const neighbor = 4 * (neighborY * width + neighborX);
        const other = GUIDE.WORDS * (neighborY * width + neighborX);
        const luminanceDelta =
          redWeight * from[neighbor] +
          greenWeight * from[neighbor + 1] +
          blueWeight * from[neighbor + 2] -
          center;
        const difference =
          squaredDistance(own + GUIDE.NORMAL, other + GUIDE.NORMAL) / normalTolerance +
          squaredDistance(own + GUIDE.ALBEDO, other + GUIDE.ALBEDO) / ATROUS.ALBEDO_TOLERANCE +
          (luminanceDelta * luminanceDelta) /
            (ATROUS.LUMINANCE_TOLERANCE * (from[at + 3] + from[neighbor + 3]) + 1e-30);
        if (difference > 30) continue;
        const weight =
          KERNEL_WEIGHTS[row] *
          KERNEL_WEIGHTS[column] *
          guides[other + GUIDE.COVERAGE] *
          Math.exp(-difference);
        red += weight * from[neighbor];
        green += weight * from[neighbor + 1];
        blue += weight * from[neighbor + 2];
        variance += weight * weight * from[neighbor + 3];
        total += weight;
      }
    }
    to[at] = red / total;
    to[at + 1] = green / total;
    to[at + 2] = blue / total;
    to[at + 3] = variance / (total * total);
  }
}

/** Runs all the rounds. It uses the tile's own array as scratch space. */
export function* filterTile(tile: NoisyTile): Coroutine<Float32Array> {
  let [from, to]: Float32Array[] = [tile.pixels, new Float32Array(tile.pixels.length)];
  for (let round = 0; round < ATROUS.ATROUS_ROUNDS; round++, [from, to] = [to, from]) {
    for (let y = 0; y < tile.height; y++) {
      filterRow(tile, from, to, y, 2 ** round);
      yield (round + y / tile.height) / ATROUS.ATROUS_ROUNDS;
    }
  }
  return from;
}
