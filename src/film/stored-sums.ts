// Version 1 of the film file has no guides of its own: a pixel with AOVs ends after those of the first surface.
import type { Film } from './film.js';
import { allocateFilm } from './host-film.js';
import { FILM_PIXEL, filmWords } from './pass.js';

export const FIRST_SURFACE_WORDS = FILM_PIXEL.GUIDE_ALBEDO;

/** Returns the sums of a film with AOVs, as version 1 stores them. */
export function withoutGuides({ settings, sums }: Film): Float32Array {
  const words = filmWords(settings);
  const stored = allocateFilm(settings, (sums.length / words) * FIRST_SURFACE_WORDS);
  for (let at = 0, out = 0; at < sums.length; at += words, out += FIRST_SURFACE_WORDS)
    stored.set(sums.subarray(at, at + FIRST_SURFACE_WORDS), out);
  return stored;
}

/** Completes stored sums, with the first surface as the guide. All the samples of a pixel count as hits if one was. */
export function withFirstSurfaceGuides(
  stored: Float32Array,
  settings: Film['settings'],
  samples: number,
): Float32Array {
  const words = filmWords(settings);
  const sums = allocateFilm(settings, (stored.length / FIRST_SURFACE_WORDS) * words);
  for (let from = 0, at = 0; at < sums.length; from += FIRST_SURFACE_WORDS, at += words) {
    sums.set(stored.subarray(from, from + FIRST_SURFACE_WORDS), at);
    sums.copyWithin(at + FILM_PIXEL.GUIDE_ALBEDO, at + FILM_PIXEL.ALBEDO, at + FILM_PIXEL.ALBEDO + 3);
    sums.copyWithin(at + FILM_PIXEL.GUIDE_NORMAL, at + FILM_PIXEL.NORMAL, at + FILM_PIXEL.NORMAL + 3);
    const hits = sums[at + FILM_PIXEL.MIN_DISTANCE] > 0 ? samples : 0;
    sums[at + FILM_PIXEL.GUIDE_WEIGHT] = sums[at + FILM_PIXEL.HITS] = hits;
  }
  return sums;
}
