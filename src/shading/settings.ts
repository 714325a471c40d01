import type { WalkCounters } from '../cpu/hits.js';
import type { Integrator } from '../scene/appearance-schema.js';
import type { View } from './camera.js';

/** A render with every choice made. */
export interface RenderSettings {
  width: number;
  height: number;
  samples: number;
  seed: number;
  integrator: Integrator;
  maxDepth: number;
  /** In the frame. */
  view: View;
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

export interface RenderedImage {
  width: number;
  height: number;
  /** Linear RGBA, top row first. */
  data: Float32Array;
  integrator: Integrator;
  samples: number;
  counters?: RenderCounters;
}

/** Numbers that both back ends' integrators share. */
export const SHADING = {
  /** A ray that would add less than this share to its pixel is not followed. */
  FAINTEST_WEIGHT: 1 / 512,
  /** Keeps a weight times a light finite when materials give back more than they get. */
  HEAVIEST_WEIGHT: 1e6,
  BRIGHTEST_PIXEL: 1e30,
  /** Of squared distances to a light, in the frame. */
  NEAREST_LIGHT: 1e-12,
  /** Bounds the tree of rays from one eye ray, which could otherwise double at each of 32 levels. */
  MOST_BRANCHES: 1024,
  /** The heat map is white at 2 to this power steps and tests. */
  HOTTEST_OCTAVE: 10,
} as const;
