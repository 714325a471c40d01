// Adaptive sampling: a pixel whose error is already low skips most of its further samples.
//
// To stop such a pixel outright would bias it, because a pixel that has missed its rare bright paths looks converged.
// Instead each sample plays Russian roulette. A skipped one counts as the pixel's mean so far, and a traced one differs
// from that mean by 1 / probability times as much as it really does. So the expected sums are those of a plain render. All
// pixels keep the same number of samples, and the choice depends only on a pixel's own sums, so parts and passes join exactly.
import { hashPair, unitFloat } from '../core/math/random.js';
import { luminance } from '../scene/color.js';
import { varianceOfMean } from './film.js';
import { FILM_PIXEL } from './pass.js';
import { SHADING } from './settings.js';

export const ADAPTIVE = {
  /** Every pixel traces this many samples. No later sample outweighs one of these in its pixel. */
  FIRST_SAMPLES: 16,
  /** It traces at least this fraction of the later ones. */
  MIN_PROBABILITY: 1 / 4,
  /** A pixel skips samples only below this fraction of the threshold, since skipping also spoils their stratification. */
  MARGIN: 0.5,
  /** An opaque pixel's mean alpha can be rounded down to this. */
  OPAQUE_ALPHA: 0.999,
} as const;

const luminanceAt = (sums: Float32Array | Float64Array, at: number) =>
  luminance(sums[at], sums[at + 1], sums[at + 2]);

/** Returns the probability of tracing a pixel's next sample, after `count` of them. `threshold` must not be 0. */
export function tracingProbability(sums: Float32Array, at: number, count: number, threshold: number): number {
  if (count <= ADAPTIVE.FIRST_SAMPLES) return 1;
  const least = Math.max(ADAPTIVE.FIRST_SAMPLES / count, ADAPTIVE.MIN_PROBABILITY);
  const sum = luminanceAt(sums, at + FILM_PIXEL.COLOR);
  const alpha = sums[at + FILM_PIXEL.ALPHA] / count;
  // The sums of squares say nothing about a partly transparent pixel's alpha, or about a light too bright for them.
  if ((alpha > 0 && alpha < ADAPTIVE.OPAQUE_ALPHA) || sum > count * SHADING.MAX_LUMINANCE_TO_SQUARE) return 1;
  const variance = varianceOfMean(sum, sums[at + FILM_PIXEL.LUMINANCE_SQUARED], count);
  // Skipping raises the variance by 1 / probability. So this settles where the probability is proportional to the standard
  // deviation of the pixel's paths, which gives the least error for the work.
  const allowed = ((ADAPTIVE.MARGIN * threshold * sum) / count) ** 2;
  return variance > allowed ? 1 : Math.max(variance / allowed || 0, least);
}

/**
 * Returns the random number with which a sample plays. The pixels of one tile share it, so that a GPU's neighbouring lanes
 * skip together.
 */
export const adaptiveRandom = (seed: number, column: number, row: number, sample: number): number =>
  unitFloat(hashPair(hashPair(~seed, (column >> 3) | ((row >> 3) << 16)), sample));

const added = new Float64Array(FILM_PIXEL.HITS + 1);

/**
 * Adds a sample that has played Russian roulette to a pixel that has `count` samples. `sample` holds the sums of that
 * sample alone, and `weight` is 1 / probability if it was traced, or else 0.
 */
export function addWeightedSample(
  sums: Float32Array,
  at: number,
  count: number,
  sample: Float32Array,
  weight: number,
): void {
  for (let word = 0; word < added.length; word++) {
    const mean = sums[at + word] / count;
    added[word] = mean + weight * (sample[word] - mean);
  }
  const { COLOR, DIRECT, MIN_DISTANCE, LUMINANCE_SQUARED, SCATTERED_LUMINANCE_SQUARED } = FILM_PIXEL;
  const squared = (value: number) => Math.min(Math.abs(value), SHADING.MAX_LUMINANCE_TO_SQUARE) ** 2;
  added[LUMINANCE_SQUARED] = squared(luminanceAt(added, COLOR));
  added[SCATTERED_LUMINANCE_SQUARED] = squared(luminanceAt(added, COLOR) - luminanceAt(added, DIRECT));
  added[MIN_DISTANCE] = 0;
  for (let word = 0; word < added.length; word++) sums[at + word] += added[word];
  const distance = weight && sample[MIN_DISTANCE];
  if (distance > 0) sums[at + MIN_DISTANCE] = Math.min(sums[at + MIN_DISTANCE] || distance, distance);
}
