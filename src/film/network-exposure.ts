// Finds the factor that brings an image to the brightness that the neural denoiser was trained on. As in Open Image
// Denoise, it comes from the geometric mean of the luminance of blocks of pixels, in which the noise has averaged out.
import { clamp } from '../core/math/scalar.js';
import { luminance } from '../scene/color.js';
import type { Film } from './film.js';
import { filmWords } from './pass.js';

export const BLOCK_SIDE = 16;
const MIDDLE_GREY = 0.18;
/** A block that is darker than this fraction of the median block is left out, as a black one is. */
const MIN_RELATIVE_LUMINANCE = 1e-4;
/** Keeps the network's range of light within f32, whatever the exposure. */
const MAX_STOPS = 105;

export const blocksAlong = (pixels: number): number => Math.ceil(pixels / BLOCK_SIDE);

/** Returns each block's mean luminance. */
export function blockLuminances({ settings, sums, samples }: Film): Float32Array {
  const { width, height } = settings;
  const means = new Float32Array(blocksAlong(width) * blocksAlong(height));
  const sideAt = (pixel: number, length: number) =>
    Math.min(length - pixel + (pixel % BLOCK_SIDE), BLOCK_SIDE);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += filmWords(settings)) {
      const block = Math.floor(y / BLOCK_SIDE) * blocksAlong(width) + Math.floor(x / BLOCK_SIDE);
      means[block] +=
        luminance(sums[at], sums[at + 1], sums[at + 2]) / (samples * sideAt(x, width) * sideAt(y, height));
    }
  }
  return means;
}

/** The result is rounded to a quarter of a stop, so that the host's blocks and a device's give the same. */
export function networkExposure(blocks: Float32Array): number {
  const lit = blocks.filter((value) => value > 0 && value < Infinity).sort();
  if (lit.length === 0) return 1;
  const counted = lit.filter((value) => value >= MIN_RELATIVE_LUMINANCE * lit[lit.length >> 1]);
  const meanStops = counted.reduce((sum, value) => sum + Math.log2(value), 0) / counted.length;
  return 2 ** clamp(Math.round(4 * (Math.log2(MIDDLE_GREY) - meanStops)) / 4, -MAX_STOPS, MAX_STOPS);
}
