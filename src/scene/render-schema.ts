import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { maskField } from '../core/validation.js';
import { distance, seed } from './values.js';

export const INTEGRATORS = ['whitted', 'path', 'ao', 'normals', 'depth', 'cost'] as const;
export type { Integrator } from './types/render.js';

export const PIXEL_FILTERS = ['box', 'tent', 'gaussian'] as const;
export const TONE_MAPPINGS = ['none', 'neutral', 'aces'] as const;
export const SAMPLINGS = ['both', 'lights', 'materials'] as const;

/** The settings that `toPixels` takes. */
export const displayFields = {
  exposure: z.optional(z.number().check(z.gte(-64), z.lte(64))),
  toneMapping: z.optional(z.enum(TONE_MAPPINGS)),
};

/** The settings that a scene file and a call of `render` share. */
export const renderFields = {
  integrator: z.optional(z.enum(INTEGRATORS)),
  width: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.imageSide))),
  height: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.imageSide))),
  samples: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.samples))),
  timeLimit: z.optional(z.number().check(z.positive())),
  noise: z.optional(z.number().check(z.positive())),
  adaptive: z.optional(z.number().check(z.gte(0), z.lte(1))),
  maxDepth: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.pathDepth))),
  seed: z.optional(seed),
  filter: z.optional(z.enum(PIXEL_FILTERS)),
  transparent: z.optional(z.boolean()),
  denoise: z.optional(z.union([z.boolean(), z.enum(['filter', 'neural'])], { error: 'a boolean or a name' })),
  clamp: z.optional(z.number().check(z.positive(), z.lte(1e30))),
  sampling: z.optional(z.enum(SAMPLINGS)),
  aoDistance: z.optional(distance),
  mask: maskField,
  ...displayFields,
};
