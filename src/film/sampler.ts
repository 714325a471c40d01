// The random numbers of one sample.
import { unitCircle, type Vec2 } from '../core/math/directions.js';
import { hash, hashPair, reverseBits, sobolPair, unitFloat } from '../core/math/random.js';
import { signOf } from '../core/math/scalar.js';
import type { PIXEL_FILTERS } from '../scene/render-schema.js';
import { SHADING } from './settings.js';

/** The index of the 2D sample for each purpose. */
export const DIMENSION = {
  PIXEL: 0,
  LENS: 1,
  LIGHT: 2,
  SCATTER: 3,
  LOBE: 4,
  /** Each bounce of a path adds this to LIGHT, SCATTER and LOBE. */
  PER_BOUNCE: 3,
  /** The wavelength of a path through dispersive glass. It lies beyond the dimensions of the longest path. */
  WAVELENGTH: 1 << 16,
  /** The choice between a portal and another light. Each bounce adds 1 to it. */
  PORTAL: 1 << 17,
  /** Whether a ray stops at a blended surface. Each further number that a sample needs for that adds 1 to it. */
  BLENDING: 1 << 18,
} as const;

/**
 * The numbers depend only on the seed, the pixel and the sample's index, so passes and parts of an image join exactly.
 */
export class Sampler {
  private pixelKey = 0;
  private reversedIndex = 0;
  private stream = 0;
  private blendings = 0;
  private blendingRange = 0.5;
  private readonly numbers: Vec2 = [0.5, 0.5];
  private readonly blendingNumbers: Vec2 = [0.5, 0.5];

  start(seed: number, pixel: number, index: number): void {
    this.pixelKey = hashPair(seed, pixel) | 0;
    this.reversedIndex = reverseBits(index);
    this.blendings = this.blendingRange = 0;
    this.stream = hashPair(this.pixelKey, ~index) | 0;
  }

  /**
   * Returns a 2D sample. For each dimension, a pixel's samples are stratified. The next call overwrites the result, unless
   * it is in `out`.
   */
  pair(dimension: number, out = this.numbers): Vec2 {
    return sobolPair(
      this.reversedIndex,
      hash((this.pixelKey + Math.imul(dimension, 0x9e3779b9)) | 0) | 0,
      out,
    );
  }

  /**
   * Returns true with this probability, for a ray at a blended surface. A denoiser keeps the grain of these choices, so they
   * are stratified together: each rescales one number for the next, until that has too few bits left.
   */
  stopsAtBlending(opacity: number): boolean {
    if (this.blendingRange < SHADING.MIN_BLENDING_RANGE) {
      this.pair(DIMENSION.BLENDING + this.blendings++, this.blendingNumbers);
      this.blendingRange = 1;
    }
    const random = this.blendingNumbers[0];
    const stops = random < opacity;
    const probability = stops ? opacity : 1 - opacity;
    this.blendingNumbers[0] = (stops ? random : random - opacity) / probability;
    this.blendingRange *= probability;
    return stops;
  }

  /** Returns an independent number in [0, 1), which is not stratified. */
  next(): number {
    this.stream = (this.stream + 0x9e3779b9) | 0;
    return unitFloat(hash(this.stream));
  }
}

function sampleTent(random: number): number {
  const centered = 2 * random - 1;
  return signOf(centered) * (1 - Math.sqrt(1 - Math.abs(centered)));
}

/**
 * Turns a 2D sample, in place, into an offset from the pixel's centre. Its pdf is proportional to the pixel filter, so
 * samples need no weights.
 */
export function filterOffset(filter: (typeof PIXEL_FILTERS)[number], random: Vec2): Vec2 {
  if (filter === 'gaussian') {
    // The Gaussian has a standard deviation of half a pixel, and is cut off at three standard deviations.
    const radius = Math.sqrt(-0.5 * Math.log(1 - random[0] * (1 - Math.exp(-4.5))));
    const azimuth = unitCircle(random[1]);
    for (let axis = 0; axis < 2; axis++) random[axis] = radius * azimuth[axis];
  } else {
    const isBox = filter === 'box';
    for (let axis = 0; axis < 2; axis++) random[axis] = isBox ? random[axis] - 0.5 : sampleTent(random[axis]);
  }
  return random;
}
