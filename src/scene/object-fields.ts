// What the schemas of several objects share.
import * as z from 'zod';
import type { Vec3 } from '../math/vec3.js';
import { materialSchema } from './material-schema.js';
import { transformSchema } from './transform.js';
import { bounds, distance, point, refuse } from './values.js';

export const common = {
  name: z.string().optional(),
  material: z
    .union([z.string(), materialSchema], { error: "a material's name or an inline material" })
    .optional(),
  transform: transformSchema.optional(),
};

export const center = point.default([0, 0, 0]);
export const capped = z.boolean().default(true);
export const tolerance = distance
  .optional()
  .describe("How far the triangles may stray from the surface, in the object's own units");

export function checkBounds({ min, max }: { min: Vec3; max: Vec3 }, context: z.RefinementCtx): void {
  const axis = min.findIndex((low, index) => low >= max[index]);
  if (axis >= 0)
    refuse(context, ['max', axis], `expected a number above min's ${min[axis]}, found ${max[axis]}`);
}

export const properBounds = bounds.superRefine(checkBounds);
