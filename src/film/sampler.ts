// The random numbers of one sample.
import type { Vec2 } from '../core/math/directions.js';
import { hash, hashPair, sobolPair, unitFloat } from '../core/math/random.js';
import type { PIXEL_FILTERS } from '../scene/render-schema.js';

/** The index of the 2D sample for each purpose. */
export const DIMENSION = {
  PIXEL: 0,
  LENS: 1,
  LIGHT: 2,
  SCATTER: 3,
  LOBE: 4,
  /** Each bounce of a path adds this to LIGHT, SCATTER and LOBE. */
  PER_BOUNCE: 3,
} as const;

/**
 * The numbers depend only on the seed, the pixel and the sample's index, so passes and parts of an image join exactly.
 */
export class Sampler {
  private pixelKey = 0;
  private index = 0;
  private stream = 0;

  start(seed: number, pixel: number, index: number): void {
    this.pixelKey = hashPair(seed, pixel) | 0;
    this.index = index;
    this.stream = hashPair(this.pixelKey, ~index) | 0;
  }

  /** Returns a 2D sample. For each dimension, a pixel's samples are stratified. */
  pair(dimension: number): Vec2 {
    return sobolPair(this.index, hash(this.pixelKey + Math.imul(dimension, 0x9e3779b9)));
  }

  /** Returns an independent number in [0, 1), which is not stratified. */
  next(): number {
    this.stream = (this.stream + 0x9e3779b9) | 0;
    return unitFloat(hash(this.stream));
  }
}

const sampleTent = (random: number) =>
  random < 0.5 ? Math.sqrt(2 * random) - 1 : 1 - Math.sqrt(2 - 2 * random);

/**
 * Returns an offset from the pixel's centre. Its pdf is proportional to the pixel filter, so samples need no weights.
 */
export function filterOffset(filter: (typeof PIXEL_FILTERS)[number], random: Vec2): Vec2 {
  const u = random[0];
  const v = random[1];
  if (filter === 'box') return [u - 0.5, v - 0.5];
  if (filter === 'tent') return [sampleTent(u), sampleTent(v)];
  // The Gaussian has a standard deviation of half a pixel, and is cut off at three standard deviations.
  const radius = Math.sqrt(-0.5 * Math.log(1 - u * (1 - Math.exp(-4.5))));
  return [radius * Math.cos(Math.PI * (2 * v - 1)), radius * Math.sin(Math.PI * (2 * v - 1))];
}
