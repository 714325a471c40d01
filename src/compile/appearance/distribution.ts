// Discrete distributions, stored as cdfs of f32. The twin does `findInterval`, `pmfAt` and `remap` in one function.
import { BELOW_ONE } from '../../geometry/shapes/placed.js';

/**
 * Random numbers are multiples of this step. Cdfs are rounded to it too, so each pmf is exactly the sampled
 * probability.
 */
export const CDF_STEP = 2 ** -24;

/**
 * Writes the cdf of `weights`, from 0 to 1, and returns their total. The cdf has one more entry than there are weights.
 * `out` must hold zeros, and keeps them if the total is 0.
 */
export function writeCdf(weights: ArrayLike<number>, out: Float32Array, at: number): number {
  let total = 0;
  for (let index = 0; index < weights.length; index++) total += weights[index];
  for (let index = 0, sum = 0; index < weights.length && total > 0; index++) {
    sum += weights[index];
    out[at + index + 1] = Math.round(sum / total / CDF_STEP) * CDF_STEP;
  }
  return total;
}

/** Returns the probability of the interval that starts at the offset `at`. */
export const pmfAt = (cdf: Float32Array, at: number): number => cdf[at + 1] - cdf[at];

/** Returns the last index from `first` to `last` whose entry in the cdf is at most `random`. */
export function findInterval(
  cdf: Float32Array,
  at: number,
  first: number,
  last: number,
  random: number,
): number {
  let index = first;
  for (let end = last + 1; end - index > 1;) {
    const middle = (index + end) >> 1;
    if (cdf[at + middle] <= random) index = middle;
    else end = middle;
  }
  return index;
}

/**
 * Returns the position of `random` within the interval that starts at the offset `at`. It is uniform in [0, 1) and can be
 * used again. `jitter` is a second random number, which restores the low bits that the result would otherwise lack.
 */
export const remap = (cdf: Float32Array, at: number, random: number, jitter: number): number =>
  Math.min((random - cdf[at] + jitter * CDF_STEP) / Math.max(pmfAt(cdf, at), CDF_STEP), BELOW_ONE);
