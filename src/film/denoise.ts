// Denoises a film. Only the illumination is filtered: the emission and the sky are subtracted and the albedo is divided
// out, and both are restored afterwards, so that textures and lights stay sharp.
import { clamp } from '../core/math/scalar.js';
import { readVec3 } from '../core/math/vec3.js';
import type { Coroutine } from '../core/task.js';
import { luminance, LUMINANCE } from '../scene/color.js';
import { ATROUS, filterTile, type NoisyTile } from './atrous.js';
import { smoothEdges } from './edge-smoothing.js';
import { varianceOfMean, type Film } from './film.js';
import { GUIDE, guidesOf } from './guides.js';
import { FILM_PIXEL, filmWords } from './pass.js';
import { smoothShadowAlpha } from './shadow-alpha.js';

/** The overlap of tiles in pixels. It covers the radius of all the filter's rounds and of the steps around them. */
const APRON = 2 ** (ATROUS.ATROUS_ROUNDS + 1) + 4;
const TILE = 1024 - 2 * APRON;

export const DENOISE = {
  /** This is added to the albedo, so that dividing by a dark one does not amplify noise without limit. */
  ALBEDO_BIAS: 0.03,
  /** Keeps sums of squares finite in f32. */
  MAX_ILLUMINATION: 1e15,
  /** With fewer samples a pixel's own variance is unreliable, so the variance among its neighbours is used instead. */
  MIN_SAMPLES_FOR_VARIANCE: 4,
} as const;
const { ALBEDO_BIAS, MAX_ILLUMINATION, MIN_SAMPLES_FOR_VARIANCE } = DENOISE;

/** Runs `denoiseTile` on a back end. */
export type TileDenoiser = (tile: Film) => Promise<Float32Array>;

/** Returns the factor that turns a pixel's illumination into its scattered light, or 0 if the pixel shows only the sky. */
const reflectanceOf = (guides: Float32Array, pixel: number, channel: number) =>
  guides[GUIDE.WORDS * pixel + GUIDE.COVERAGE] *
  (guides[GUIDE.WORDS * pixel + GUIDE.ALBEDO + channel] + ALBEDO_BIAS);

function* noisyTileOf({ settings, sums, samples }: Film, guides: Float32Array): Coroutine<NoisyTile> {
  const { width, height } = settings;
  const [pixels, estimates] = [4, 1].map((words) => new Float32Array(words * width * height));
  // Compute each pixel's illumination. `estimates` gets its variance or, with few samples, its luminance.
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const at = filmWords(settings) * pixel;
      if (guides[GUIDE.WORDS * pixel + GUIDE.COVERAGE] === 0) continue;
      let [scattered, albedo] = [0, 0];
      for (let channel = 0; channel < 3; channel++) {
        // It is negative where a blended surface lies before the shadow on a stage's floor.
        const light = sums[at + channel] - sums[at + FILM_PIXEL.DIRECT + channel];
        const reflectance = reflectanceOf(guides, pixel, channel);
        pixels[4 * pixel + channel] = clamp(
          light / samples / reflectance,
          -MAX_ILLUMINATION,
          MAX_ILLUMINATION,
        );
        scattered += LUMINANCE[channel] * light;
        albedo += LUMINANCE[channel] * reflectance;
      }
      estimates[pixel] =
        samples < MIN_SAMPLES_FOR_VARIANCE
          ? luminance(...readVec3(pixels, 4 * pixel))
          : Math.min(
              varianceOfMean(scattered, sums[at + FILM_PIXEL.SCATTERED_LUMINANCE_SQUARED], samples) /
                albedo ** 2,
              MAX_ILLUMINATION ** 2,
            );
    }
    yield 0;
  }
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      let [sum, squares] = [0, 0];
      for (let tap = 0; tap < 9; tap++) {
        const value =
          estimates[
            clamp(y + Math.floor(tap / 3) - 1, 0, height - 1) * width + clamp(x + (tap % 3) - 1, 0, width - 1)
          ];
        sum += value;
        squares += value * value;
      }
      // The variance comes from 3 × 3 pixels, because a pixel that has found no light yet has none of its own.
      pixels[4 * pixel + 3] =
        samples < MIN_SAMPLES_FOR_VARIANCE
          ? 9 * varianceOfMean(sum, squares, 9)
          : Math.max(sum / 9, estimates[pixel]);
    }
    yield 0;
  }
  return { width, height, pixels, guides };
}

/** Denoises a film in one piece. Returns each pixel's RGBA. */
export function* denoiseTile(film: Film): Coroutine<Float32Array> {
  const { settings, sums, samples } = film;
  const guides = yield* guidesOf(film);
  const colors = yield* filterTile(yield* noisyTileOf(film, guides));
  for (let at = 0, pixel = 0; at < sums.length; at += filmWords(settings), pixel++) {
    for (let channel = 0; channel < 3; channel++) {
      const reflectance = reflectanceOf(guides, pixel, channel);
      const kept = sums[at + (reflectance > 0 ? FILM_PIXEL.DIRECT : FILM_PIXEL.COLOR) + channel];
      colors[4 * pixel + channel] = Math.max(colors[4 * pixel + channel] * reflectance + kept / samples, 0);
    }
    colors[4 * pixel + 3] = sums[at + FILM_PIXEL.ALPHA] / samples;
  }
  const smoothed = yield* smoothEdges(settings, colors, guides, samples);
  yield* smoothShadowAlpha(settings, smoothed, guides, samples);
  return smoothed;
}

/** Copies a rectangle out of a film. */
export function crop(film: Film, left: number, top: number, width: number, height: number): Film {
  const words = filmWords(film.settings);
  const sums = new Float32Array(words * width * height);
  for (let y = 0; y < height; y++) {
    const at = words * ((top + y) * film.settings.width + left);
    sums.set(film.sums.subarray(at, at + words * width), words * width * y);
  }
  return { ...film, settings: { ...film.settings, width, height }, sums };
}

/** Replaces the colours in `data` with denoised ones. It works tile by tile, which bounds the memory that it needs. */
export async function denoise(film: Film, data: Float32Array, denoiser: TileDenoiser): Promise<void> {
  const { width, height } = film.settings;
  for (let startY = 0; startY < height; startY += TILE) {
    for (let startX = 0; startX < width; startX += TILE) {
      const [left, top] = [Math.max(startX - APRON, 0), Math.max(startY - APRON, 0)];
      const tileWidth = Math.min(startX + TILE + APRON, width) - left;
      const tileHeight = Math.min(startY + TILE + APRON, height) - top;
      const colors = await denoiser(crop(film, left, top, tileWidth, tileHeight));
      for (let y = startY; y < Math.min(startY + TILE, height); y++)
        for (let x = startX; x < Math.min(startX + TILE, width); x++)
          for (let channel = 0; channel < 4; channel++)
            data[4 * (y * width + x) + channel] = colors[4 * ((y - top) * tileWidth + x - left) + channel];
    }
  }
}
