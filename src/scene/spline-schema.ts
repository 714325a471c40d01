// The schemas of patches, NURBS surfaces and curves. spline-rules.ts has the rules for their knots and control points.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { capped, objectFields, tolerance } from './object-fields.js';
import { coordinate, distance, numbers, point } from './values.js';

const CUBIC_BASES = ['bezier', 'bspline', 'catmull-rom', 'hermite', 'interpolating'] as const;

const rows = z.array(z.array(point).check(z.minLength(2))).check(z.minLength(2));
const degree = z.optional(z.int().check(z.gte(1), z.lte(LIMITS.degree)));
const knots = z.optional(numbers(z.array(coordinate)));
const weight = z.number().check(z.gte(1e-12), z.lte(1e12));
const weights = numbers(z.array(weight));

const nurbsSchema = strictObject({
  type: z.literal('nurbs'),
  points: rows,
  weights: z.optional(
    numbers(z.array(z.union([weight, weights], { error: 'a number or a row of numbers' }))),
  ),
  uKnots: knots,
  vKnots: knots,
  uDegree: degree,
  vDegree: degree,
  tolerance,
  ...objectFields,
});
const patchSchema = strictObject({
  type: z.literal('patch'),
  basis: z._default(z.enum(CUBIC_BASES), 'bezier'),
  points: rows,
  tolerance,
  ...objectFields,
});

const curveSchema = strictObject({
  type: z.literal('curve'),
  basis: z._default(z.enum([...CUBIC_BASES, 'nurbs']), 'bezier'),
  points: z.array(point).check(z.minLength(2)),
  radius: distance,
  closed: z._default(z.boolean(), false),
  capped,
  weights: z.optional(weights),
  knots,
  degree,
  tolerance,
  ...objectFields,
});

export const splineSchemas = [patchSchema, nurbsSchema, curveSchema] as const;
