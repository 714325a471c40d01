// The schemas of the options that ../types/geometric.ts documents.
import * as z from 'zod/mini';
import { maskField, strictObject, taskOptionFields } from '../../core/validation.js';
import { distance, coordinate } from '../../scene/values.js';

/** A distance from 0 to Infinity. */
export const limitField = z.optional(
  z.custom<number>((value) => typeof value === 'number' && value >= 0, 'expected a number of at least 0'),
);
export const sizeField = coordinate.check(z.gte(0));

export const maskFields = { mask: maskField, ...taskOptionFields };
export const shapeFields = { mask: maskField, tolerance: z.optional(distance) };
export const geometricFields = { ...shapeFields, ...taskOptionFields };

export const geometricSchema = strictObject(geometricFields);
export const closestFields = { maxDistance: limitField, signed: z.optional(z.boolean()) };
