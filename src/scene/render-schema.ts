import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { distance, seed } from './values.js';

export const INTEGRATORS = ['whitted', 'path', 'ao', 'normals', 'depth', 'cost'] as const;
export type Integrator = (typeof INTEGRATORS)[number];

export const PIXEL_FILTERS = ['box', 'tent', 'gaussian'] as const;
export const TONE_MAPPINGS = ['none', 'neutral', 'aces'] as const;
export const SAMPLINGS = ['both', 'lights', 'materials'] as const;

export const displayFields = {
  /** In stops. */
  exposure: z.optional(z.number().check(z.gte(-64), z.lte(64))),
  toneMapping: z.optional(z.enum(TONE_MAPPINGS)),
};

/** The settings that a scene file and a call of `render` share. */
export const renderFields = {
  integrator: z.optional(z.enum(INTEGRATORS)),
  width: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.imageSide))),
  height: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.imageSide))),
  samples: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.samples))),
  /** Stop after about this many seconds. */
  timeLimit: z.optional(z.number().check(z.positive())),
  /** Stop once the pixels' relative standard error is down to this. */
  noise: z.optional(z.number().check(z.positive())),
  maxDepth: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.pathDepth))),
  seed: z.optional(seed),
  filter: z.optional(z.enum(PIXEL_FILTERS)),
  /** Leave the background clear. */
  transparent: z.optional(z.boolean()),
  denoise: z.optional(z.boolean()),
  /** For `path`: the most that light which has bounced twice may add to a sample. It removes fireflies, and some light. */
  clamp: z.optional(z.number().check(z.positive(), z.lte(1e30))),
  /** For `path`: how it looks for light. Each way converges to the same image. */
  sampling: z.optional(z.enum(SAMPLINGS)),
  /** For `ao`: how far away a surface still occludes. */
  aoDistance: z.optional(distance),
  ...displayFields,
};
