import * as z from 'zod';
import { LIMITS } from '../core/limits.js';
import { distance, seed } from './values.js';

export const INTEGRATORS = ['whitted', 'path', 'ao', 'normals', 'depth', 'cost'] as const;
export type Integrator = (typeof INTEGRATORS)[number];

export const PIXEL_FILTERS = ['box', 'tent', 'gaussian'] as const;
export const TONE_MAPPINGS = ['none', 'neutral', 'aces'] as const;
export const SAMPLINGS = ['both', 'lights', 'materials'] as const;

export const displayFields = {
  /** In stops. */
  exposure: z.number().min(-64).max(64).optional(),
  toneMapping: z.enum(TONE_MAPPINGS).optional(),
};

/** The settings that a scene file and a call of `render` share. */
export const renderFields = {
  integrator: z.enum(INTEGRATORS).optional(),
  width: z.int().min(1).max(LIMITS.imageSide).optional(),
  height: z.int().min(1).max(LIMITS.imageSide).optional(),
  samples: z.int().min(1).max(LIMITS.samples).optional(),
  /** Stop after about this many seconds. */
  timeLimit: z.number().positive().optional(),
  /** Stop once the pixels' relative standard error is down to this. */
  noise: z.number().positive().optional(),
  maxDepth: z.int().min(1).max(LIMITS.pathDepth).optional(),
  seed: seed.optional(),
  filter: z.enum(PIXEL_FILTERS).optional(),
  /** Leave the background clear. */
  transparent: z.boolean().optional(),
  denoise: z.boolean().optional(),
  /** For `path`: the most that light which has bounced twice may add to a sample. It removes fireflies, and some light. */
  clamp: z.number().positive().max(1e30).optional(),
  /** For `path`: how it looks for light. Each way converges to the same image. */
  sampling: z.enum(SAMPLINGS).optional(),
  /** For `ao`: how far away a surface still occludes. */
  aoDistance: distance.optional(),
  ...displayFields,
};
