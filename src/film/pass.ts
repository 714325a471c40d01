import type { Vector } from '../core/math/vector.js';
import type { RenderSettings } from './settings.js';

/** The offsets of a pixel's sums over its samples. The fields from ALBEDO on exist only in a film with AOVs. */
export const FILM_PIXEL = {
  /** RGB, premultiplied by the alpha. */
  COLOR: 0,
  ALPHA: 3,
  /** The RGB albedo at the first hit. */
  ALBEDO: 4,
  /** The squared luminance of the colour without its DIRECT part. The denoiser's variance comes from it. */
  SCATTERED_LUMINANCE_SQUARED: 7,
  /** The shading normal at the first hit. */
  NORMAL: 8,
  /** The minimum distance to a first hit, or 0 if there was no hit. It is the only field that is not a sum. */
  MIN_DISTANCE: 11,
  /** The RGB light that reached the camera without scattering. */
  DIRECT: 12,
  /** The squared luminance of the colour. The noise level comes from it. */
  LUMINANCE_SQUARED: 15,
  /** The RGB albedo of the first surface that is not a mirror or glass. It guides the denoisers. */
  GUIDE_ALBEDO: 16,
  /** The number of samples that reached such a surface, or the sky behind a mirror or glass. */
  GUIDE_WEIGHT: 19,
  /** The shading normal of that surface. */
  GUIDE_NORMAL: 20,
  /** The number of samples whose camera ray hit a surface or, in an opaque picture, a stage's floor. */
  HITS: 23,
} as const;

export const filmWords = ({ aovs }: Pick<RenderSettings, 'aovs'>): number => (aovs ? 24 : 4);

export function addVector(sums: Float32Array, at: number, { x, y, z }: Vector): void {
  sums[at] += x;
  sums[at + 1] += y;
  sums[at + 2] += z;
}

/**
 * A job that adds a range of samples to a range of pixels. The sums are the same however a render is split into passes.
 */
export interface Pass {
  settings: RenderSettings;
  firstSample: number;
  endSample: number;
  /** The index in the image, in reading order, of the first pixel of `sums`. */
  firstPixel: number;
  sums: Float32Array;
}
