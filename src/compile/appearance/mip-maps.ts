// Makes mip maps with a box filter. Colours are averaged in linear space, and weighted by their coverage.
import { allocate } from '../../core/errors.js';
import type { Vec2 } from '../../core/math/directions.js';
import type { Coroutine } from '../../core/task.js';
import { linearFromSrgb } from '../../scene/color.js';
import { COVERAGE, coverageOf, MIN_COVERAGE } from './coverage.js';

/** An image and its mip levels. */
export interface MipMap {
  width: number;
  height: number;
  isSrgb: boolean;
  /** How alpha weights the colours; see COVERAGE. */
  coverageRule: number;
  /**
   * The RGBA bytes of each level, top row first. Only level 0 is here until the CPU back end calls `completeMipMaps`.
   * A GPU makes the other levels itself.
   */
  levels: Uint8Array<ArrayBuffer>[];
}

type ImageSize = Pick<MipMap, 'width' | 'height'>;

/** The linear value of each sRGB byte. */
export const LINEAR_FROM_BYTE = Float32Array.from({ length: 256 }, (_, byte) => linearFromSrgb(byte / 255));

/** The linear value from which on each sRGB byte gives way to the next. */
const BYTE_LIMITS = Float64Array.from({ length: 256 }, (_, byte) => linearFromSrgb((byte + 0.5) / 255));
/** A step this fine holds at most one of those limits. */
const STEPS = 4096;
const BYTE_AT_STEP = Uint8Array.from({ length: STEPS + 1 }, (_, step) =>
  BYTE_LIMITS.findIndex((limit) => limit > step / STEPS),
);

/** Returns the nearest sRGB byte to a linear value from 0 to 1. The tables save a slow power for each channel. */
function byteFromLinear(value: number): number {
  const byte = BYTE_AT_STEP[(value * STEPS) | 0];
  return byte + +(value >= BYTE_LIMITS[byte]);
}

/** Returns the width and height of each mip level, from the image itself down to one texel. */
export const mipSizes = ({ width, height }: ImageSize): Vec2[] =>
  Array.from({ length: 32 - Math.clz32(Math.max(width, height)) }, (_, level) => [
    Math.max(width >> level, 1),
    Math.max(height >> level, 1),
  ]);

/**
 * Returns a box filter for each texel of a halved side: the index of its first source texel, and then the weights of up
 * to three source texels.
 */
function tapsOf(size: number): number[][] {
  const half = Math.max(size >> 1, 1);
  return Array.from({ length: half }, (_, at) =>
    size === 1
      ? [0, 1]
      : size % 2 === 0
        ? [2 * at, 0.5, 0.5]
        : [2 * at, (half - at) / size, half / size, (at + 1) / size],
  );
}

/** The fast path for even sides, where each texel is the mean of four. It fills one row from the two in `source`. */
function halveRows(source: Uint8Array, row: Uint8Array, isSrgb: boolean): void {
  const below = 2 * row.length;
  for (let out = 0; out < row.length; out++) {
    const channel = out & 3;
    const at = 2 * out - channel;
    const a = source[at],
      b = source[at + 4],
      c = source[at + below],
      d = source[at + below + 4];
    row[out] =
      isSrgb && channel < 3
        ? byteFromLinear(
            (LINEAR_FROM_BYTE[a] + LINEAR_FROM_BYTE[b] + LINEAR_FROM_BYTE[c] + LINEAR_FROM_BYTE[d]) / 4,
          )
        : (a + b + c + d + 2) >> 2;
  }
}

/** Returns the level that follows `level`. */
function* halved(image: MipMap, level: number): Coroutine<Uint8Array<ArrayBuffer>> {
  const { isSrgb, coverageRule } = image;
  const source = image.levels[level];
  const [width, height] = mipSizes(image)[level];
  const isOpaque = coverageRule === COVERAGE.OPAQUE;
  const [columns, rows] = [tapsOf(width), tapsOf(height)];
  const bytes = allocate("the scene's images", () => new Uint8Array(4 * columns.length * rows.length));
  if (isOpaque && width % 2 === 0 && height % 2 === 0) {
    for (let at = 0; at < bytes.length; at += 2 * width) {
      halveRows(source.subarray(4 * at), bytes.subarray(at, at + 2 * width), isSrgb);
      yield 0;
    }
    return bytes;
  }
  const sum = new Float64Array(4);
  let out = 0;
  for (const row of rows) {
    for (const column of columns) {
      sum.fill(0);
      let colorWeights = 0;
      for (let y = 1; y < row.length; y++) {
        for (let x = 1; x < column.length; x++) {
          const at = 4 * ((row[0] + y - 1) * width + column[0] + x - 1);
          const area = row[y] * column[x];
          const coverage = isOpaque ? 1 : coverageOf(coverageRule, level, source[at + 3]);
          const weight = area * Math.max(coverage, MIN_COVERAGE);
          for (let channel = 0; channel < 3; channel++)
            sum[channel] += weight * (isSrgb ? LINEAR_FROM_BYTE[source[at + channel]] : source[at + channel]);
          sum[3] += area * (isOpaque ? source[at + 3] : Math.round(255 * coverage));
          colorWeights += weight;
        }
      }
      for (let channel = 0; channel < 3; channel++) {
        const mean = isOpaque ? sum[channel] : sum[channel] / colorWeights;
        bytes[out++] = isSrgb ? byteFromLinear(mean) : Math.round(mean);
      }
      // A coverage that was rounded to 0 would lose its colour in the next level.
      bytes[out++] = Math.max(Math.round(sum[3]), +(!isOpaque && sum[3] > 0));
    }
    yield 0;
  }
  return bytes;
}

/** Adds the levels that the images lack. Calls may overlap or be aborted, because a level is added only when whole. */
export function* completeMipMaps(images: readonly MipMap[]): Coroutine<void> {
  for (const image of images) {
    const { levels } = image;
    const sizes = mipSizes(image);
    for (let level = levels.length; level < sizes.length; level = levels.length)
      levels[level] = yield* halved(image, level - 1);
  }
}
