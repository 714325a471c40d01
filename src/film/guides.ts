// Turns a film's sums into the guides of its pixels: the normals and albedos that tell a denoiser where the edges are.
import { clamp } from '../core/math/scalar.js';
import type { Coroutine } from '../core/task.js';
import type { Film } from './film.js';
import { FILM_PIXEL, filmWords } from './pass.js';

/** The offsets of a pixel's guides. The normal and the albedo are means over the samples that hit a surface. */
export const GUIDE = {
  NORMAL: 0,
  /** The fraction of the samples that hit a surface. */
  COVERAGE: 3,
  ALBEDO: 4,
  WORDS: 7,
} as const;

/** Adaptive sampling weights its samples, so a count can be tiny or negative. Up to this, it counts as none. */
export const MIN_GUIDE_COUNT = 0.25;

export function* guidesOf({ settings, sums, samples }: Film): Coroutine<Float32Array> {
  const { width, height } = settings;
  const words = filmWords(settings);
  const guides = new Float32Array(GUIDE.WORDS * width * height);
  const add = (out: number, normalAt: number, albedoAt: number, count: number, parts = 1) => {
    for (let axis = 0; axis < 3; axis++) {
      guides[out + GUIDE.NORMAL + axis] += clamp(sums[normalAt + axis] / count, -1, 1) / parts;
      guides[out + GUIDE.ALBEDO + axis] += clamp(sums[albedoAt + axis] / count, 0, 1) / parts;
    }
  };
  const weightAt = (at: number) => sums[at + FILM_PIXEL.GUIDE_WEIGHT];
  const addGuides = (out: number, at: number, parts: number) =>
    add(out, at + FILM_PIXEL.GUIDE_NORMAL, at + FILM_PIXEL.GUIDE_ALBEDO, weightAt(at), parts);

  for (let y = 0, at = 0, out = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += words, out += GUIDE.WORDS) {
      const hits = sums[at + FILM_PIXEL.HITS];
      if (hits <= MIN_GUIDE_COUNT) continue;
      guides[out + GUIDE.COVERAGE] = Math.min(hits / samples, 1);
      if (weightAt(at) > MIN_GUIDE_COUNT) {
        addGuides(out, at, 1);
        continue;
      }
      // Every sample took a side branch, such as the reflection in a pane. The neighbours know the main one.
      const guided: number[] = [];
      for (let row = Math.max(y - 1, 0); row < Math.min(y + 2, height); row++)
        for (let column = Math.max(x - 1, 0); column < Math.min(x + 2, width); column++)
          if (weightAt(words * (row * width + column)) > MIN_GUIDE_COUNT)
            guided.push(words * (row * width + column));
      for (const neighbor of guided) addGuides(out, neighbor, guided.length);
      if (guided.length === 0) add(out, at + FILM_PIXEL.NORMAL, at + FILM_PIXEL.ALBEDO, hits);
    }
    yield 0;
  }
  return guides;
}
