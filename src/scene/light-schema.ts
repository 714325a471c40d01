import * as z from 'zod/mini';
import { strictObject } from '../core/validation.js';
import { checkImage, imageFields } from './texture-schema.js';
import { amount, color, coordinate, coordinateList, direction, distance, point } from './values.js';

const lightFields = { color: z._default(color, [1, 1, 1]), intensity: z._default(amount, 1) };
const falloff = z._default(z.enum(['inverse-square', 'none']), 'inverse-square');

export const lightSchema = z.discriminatedUnion('type', [
  strictObject({
    type: z.literal('point'),
    position: point,
    falloff,
    range: z.optional(distance),
    ...lightFields,
  }),
  strictObject({
    type: z.literal('directional'),
    direction: direction,
    angle: z._default(z.number().check(z.gte(0), z.lte(180)), 0),
    ...lightFields,
  }),
  strictObject({
    type: z.literal('spot'),
    position: point,
    direction,
    innerAngle: z._default(z.number().check(z.gte(0), z.lte(90)), 0),
    outerAngle: z._default(z.number().check(z.positive(), z.lte(90)), 45),
    falloff,
    range: z.optional(distance),
    ...lightFields,
  }).check(
    z.refine((spot) => spot.innerAngle <= spot.outerAngle, {
      path: ['innerAngle'],
      error: 'expected an angle of at most outerAngle',
    }),
  ),
  strictObject({ type: z.literal('ambient'), ...lightFields }),
  strictObject({
    type: z.literal('environment'),
    ...imageFields,
    data: z.optional(coordinateList(4)),
    rotate: z._default(coordinate, 0),
    visible: z._default(z.boolean(), true),
    ...lightFields,
  }).check(z.superRefine(checkImage)),
]);

export type { EnvironmentLight, Light } from './types/validated.js';
