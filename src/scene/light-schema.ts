import * as z from 'zod';
import { strictObject } from '../core/validation.js';
import type { Vec3 } from '../math/vec3.js';
import { checkImage, imageFields } from './texture-schema.js';
import { amount, color, coordinate, coordinateList, direction, point } from './values.js';

const emission = { color: color.default([1, 1, 1]), intensity: amount.default(1) };
const falloff = z.enum(['inverse-square', 'none']).default('inverse-square');

export const lightSchema = z.discriminatedUnion('type', [
  strictObject({ type: z.literal('point'), position: point, falloff, ...emission }),
  strictObject({
    type: z.literal('directional'),
    direction: direction.describe('The way the light travels'),
    angle: z.number().min(0).max(180).default(0).describe('How wide it looks, in degrees; the sun is 0.53'),
    ...emission,
  }),
  strictObject({
    type: z.literal('spot'),
    position: point,
    direction,
    innerAngle: z
      .number()
      .min(0)
      .max(90)
      .default(0)
      .describe('From the axis to where the light starts to fade'),
    outerAngle: z.number().positive().max(90).default(45).describe('From the axis to where the light ends'),
    falloff,
    ...emission,
  }).refine((spot) => spot.innerAngle <= spot.outerAngle, {
    path: ['innerAngle'],
    error: 'expected an angle of at most outerAngle',
  }),
  strictObject({ type: z.literal('ambient'), ...emission }),
  strictObject({
    type: z.literal('environment'),
    ...imageFields,
    data: coordinateList(4).optional().describe('Linear RGBA, top row first'),
    rotate: coordinate.default(0).describe('Degrees about the y axis'),
    visible: z.boolean().default(true).describe('If not, the camera sees the background in its place'),
    ...emission,
  }).superRefine(checkImage),
]);

export type Light = z.output<typeof lightSchema>;
export type EnvironmentLight = Extract<Light, { type: 'environment' }>;

const WHITE: Vec3 = [1, 1, 1];

/** For a scene that has no light of its own. */
export const NEUTRAL_LIGHTS: Light[] = [
  { type: 'directional', direction: [0.35, -0.8, -0.6], angle: 0, color: WHITE, intensity: 2.7 },
  { type: 'directional', direction: [-0.8, -0.25, 0.3], angle: 0, color: WHITE, intensity: 0.9 },
  { type: 'ambient', color: WHITE, intensity: 0.16 },
];
