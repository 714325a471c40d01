// The schemas of implicit solids and blobs, which a scalar field defines.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { objectFields, nonEmptyBounds, tolerance } from './object-fields.js';
import type { MarchingCubesFields } from './types/implicit-shapes.js';
import { coordinate, distance, point } from './values.js';

const marchingCubesFields = {
  tessellate: z.optional(z.boolean()),
  resolution: z.optional(z.int().check(z.gte(2), z.lte(LIMITS.cubes))),
  tolerance,
};

const implicitSchema = strictObject({
  type: z.literal('implicit'),
  expression: z.string(),
  bounds: nonEmptyBounds,
  parameters: z.optional(z.record(z.string(), coordinate)),
  capped: z._default(z.boolean(), false),
  ...marchingCubesFields,
  ...objectFields,
});

const blobSchema = strictObject({
  type: z.literal('blob'),
  points: z
    .array(strictObject({ center: point, a: z._default(coordinate, 1), b: z._default(distance, 1) }))
    .check(z.minLength(1), z.maxLength(LIMITS.operands)),
  threshold: distance,
  ...marchingCubesFields,
  ...objectFields,
});

export const fieldSchemas = [implicitSchema, blobSchema] as const;

/** Whether an implicit solid or a blob is traced as a mesh from marching cubes. */
export const usesMarchingCubes = ({ tessellate, resolution, tolerance }: MarchingCubesFields): boolean =>
  tessellate ?? (resolution ?? tolerance) !== undefined;
