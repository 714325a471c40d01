import type { WalkCounters } from '../cpu/hits.js';
import { PIXEL_FILTERS, SAMPLINGS, type Integrator } from '../scene/render-schema.js';
import type { View } from './camera.js';
import type { DisplayOptions } from './display.js';

/** A render with every choice made. */
export interface RenderSettings {
  width: number;
  height: number;
  samples: number;
  seed: number;
  integrator: Integrator;
  maxDepth: number;
  filter: (typeof PIXEL_FILTERS)[number];
  /** Whether a lone sample goes through the pixel's centre. */
  isCentered: boolean;
  transparent: boolean;
  /** 0 for none. */
  clamp: number;
  sampling: (typeof SAMPLINGS)[number];
  /** Whether the film also sums what the denoiser, the layers and the noise level need. */
  guides: boolean;
  /** These four are in the frame. A ray's cone starts `eyeWidth` wide, and widens by `spread` for each unit of length. */
  view: View;
  eyeWidth: number;
  spread: number;
  aoDistance: number;
  /** Follows every ray to `maxDepth`, however faint, as the SPD procedure does. */
  exhaustive: boolean;
  counters: boolean;
}

export interface RenderCounters extends WalkCounters {
  /** Eye rays that hit something. */
  eyeHits: number;
  reflection: number;
  refraction: number;
  shadow: number;
}

/** In the order of the kernels' counters buffer. */
export const COUNTER_NAMES = ['steps', 'tests', 'eyeHits', 'reflection', 'refraction', 'shadow'] as const;

export const noCounters = (): RenderCounters => ({
  steps: 0,
  tests: 0,
  eyeHits: 0,
  reflection: 0,
  refraction: 0,
  shadow: 0,
});

export const LAYERS = ['depth', 'normal', 'albedo'] as const;
export type Layer = (typeof LAYERS)[number];

export interface RenderedImage {
  width: number;
  height: number;
  /** Linear RGBA, top row first. The colours are premultiplied by the alpha. */
  data: Float32Array;
  integrator: Integrator;
  samples: number;
  counters?: RenderCounters;
  /** If a `noise` was asked for: the level that was reached. */
  noise?: number;
  /** Those asked for, of the first surface. Depth is the least over the pixel, or Infinity; the others have three numbers a pixel. */
  layers?: Partial<Record<Layer, Float32Array>>;
  /** What the scene or the call asks of `toPixels`, if anything. */
  display?: DisplayOptions;
}

/** Numbers that both back ends' integrators share. */
export const SHADING = {
  /** A ray that would add less than this share to its pixel is not followed. */
  FAINTEST_WEIGHT: 1 / 512,
  /** Keeps a weight times a light finite when materials give back more than they get. */
  HEAVIEST_WEIGHT: 1e6,
  BRIGHTEST_PIXEL: 1e30,
  /** Of a luminance whose square is summed. */
  BRIGHTEST_SQUARED: 1e16,
  /** After this many bounces, Russian roulette brings a path's weight up to ROULETTE_WEIGHT or ends it. */
  SURE_BOUNCES: 2,
  ROULETTE_WEIGHT: 0.5,
  /** A ray goes through at most this many cut-outs. */
  MOST_LAYERS: 1024,
  /** Lookups in an image, along a slanting footprint. */
  MOST_TAPS: 4,
  /** That of an index of 1.5, as in glTF. */
  COAT_REFLECTANCE: 0.04,
  /** Of squared distances to a light, in the frame. */
  NEAREST_LIGHT: 1e-12,
  /** Bounds the tree of rays from one eye ray, which could otherwise double at each of 32 levels. */
  MOST_BRANCHES: 1024,
  /** The heat map is white at 2 to this power steps and tests. */
  HOTTEST_OCTAVE: 10,
} as const;
