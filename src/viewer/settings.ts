import * as z from 'zod';
import { ACCELERATOR_NAMES } from '../accel/registry.js';
import { LIMITS } from '../core/limits.js';
import { displayFields, INTEGRATORS } from '../scene/render-schema.js';
import { BACKENDS } from '../tracer/options.js';

/** What the user has chosen. Where that is nothing, the scene decides. */
export const settingsSchema = z.object({
  accelerator: z.enum(['auto', ...ACCELERATOR_NAMES]).default('auto'),
  build: z.record(z.string(), z.unknown()).optional(),
  backend: z.enum(BACKENDS).default('auto'),
  integrator: z.enum(INTEGRATORS).optional(),
  samples: z.int().min(1).max(LIMITS.samples).optional(),
  denoise: z.boolean().optional(),
  ...displayFields,
});

export type Settings = z.output<typeof settingsSchema>;
/** A change of these takes a new tracer. */
export type TracerSettings = Pick<Settings, 'accelerator' | 'build' | 'backend'>;

export const DEFAULT_SETTINGS = settingsSchema.parse({});
