import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { ACCELERATOR_NAMES } from '../geometry/accel/registry.js';
import { displayFields, INTEGRATORS, renderFields } from '../scene/render-schema.js';
import { BACKENDS } from '../tracer/options.js';

/** The user's choices. A picture setting that is left out comes from the scene. */
export const settingsSchema = z.object({
  accelerator: z._default(z.enum(['auto', ...ACCELERATOR_NAMES]), 'auto'),
  build: z.optional(z.record(z.string(), z.unknown())),
  backend: z._default(z.enum(BACKENDS), 'auto'),
  integrator: z.optional(z.enum(INTEGRATORS)),
  samples: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.samples))),
  denoise: renderFields.denoise,
  ...displayFields,
});

export type Settings = z.output<typeof settingsSchema>;
/** The settings that need a new tracer when they change. */
export type TracerSettings = Pick<Settings, 'accelerator' | 'build' | 'backend'>;

export const DEFAULT_SETTINGS = settingsSchema.parse({});
