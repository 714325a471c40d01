// The schema of the options of `createTracer`. types/options.ts documents each field.
import * as z from 'zod/mini';
import { strictObject, taskOptionFields } from '../core/validation.js';
import { ACCELERATOR_NAMES } from '../geometry/accel/registry.js';

export const BACKENDS = ['auto', 'gpu', 'cpu'] as const;

export type { QueryOptions, TracerOptions } from './types/options.js';

/** The fields of `BackendOptions`. */
export const backendFields = {
  backend: z._default(z.enum(BACKENDS), 'auto'),
  device: z.optional(
    z.custom<GPUDevice>(
      (value: unknown) => typeof value === 'object' && value !== null && 'createBuffer' in value,
      'expected a GPUDevice',
    ),
  ),
  threads: z.optional(z.int().check(z.gte(0), z.lte(256))),
};

export const tracerOptionsSchema = strictObject({
  accelerator: z._default(z.enum(['auto', ...ACCELERATOR_NAMES]), 'auto'),
  // The chosen structure's own schema validates this later.
  build: z.optional(z.unknown()),
  expectedRays: z.optional(z.number().check(z.gte(0))),
  ...backendFields,
  ...taskOptionFields,
}).check(
  z.refine(({ accelerator, build }) => accelerator !== 'auto' || build === undefined, {
    path: ['build'],
    error: 'build parameters need an accelerator other than "auto"',
  }),
);
