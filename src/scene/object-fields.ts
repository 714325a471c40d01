// The fields and checks that the schemas of several objects share.
import * as z from 'zod/mini';
import type { Vec3 } from '../core/math/vec3.js';
import { maskField } from '../core/validation.js';
import { materialSchema } from './material-schema.js';
import { transformSchema } from './transform.js';
import { bounds, distance, point, refuse } from './values.js';

export const objectFields = {
  name: z.optional(z.string()),
  material: z.optional(
    z.union([z.string(), materialSchema], { error: "a material's name or an inline material" }),
  ),
  transform: z.optional(transformSchema),
  visible: z.optional(z.boolean()),
  mask: maskField,
};

export const center = z._default(point, [0, 0, 0]);
export const capped = z._default(z.boolean(), true);
export const tolerance = z.optional(distance);

/** Refuses a box that is empty or flat on some axis. */
export function checkBounds({ min, max }: { min: Vec3; max: Vec3 }, context: z.core.$RefinementCtx): void {
  const axis = min.findIndex((low, index) => low >= max[index]);
  if (axis >= 0)
    refuse(context, ['max', axis], `expected a number above min's ${min[axis]}, found ${max[axis]}`);
}

export const nonEmptyBounds = bounds.check(z.superRefine(checkBounds));
