import * as z from 'zod';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { cross, length, magnitude, normalize, subtract } from '../math/vec3.js';
import { amount, color, direction, fraction, point } from './values.js';

const ior = z.number().min(0.1).max(10).describe('Index of refraction');

export const materialSchema = z
  .discriminatedUnion('type', [
    strictObject({ type: z.literal('diffuse'), color: color.default([0.6, 0.6, 0.6]) }),
    strictObject({
      type: z.literal('phong'),
      color: color.default([0.6, 0.6, 0.6]),
      diffuse: amount.default(1),
      specular: amount.default(0).describe('Weight of highlights and of the mirror image'),
      shininess: amount.default(32),
      transmission: amount.default(0),
      ior: ior.default(1),
    }),
    strictObject({
      type: z.literal('metal'),
      color: color.default([0.9, 0.9, 0.9]),
      roughness: fraction.default(0),
    }),
    strictObject({ type: z.literal('glass'), color: color.default([1, 1, 1]), ior: ior.default(1.5) }),
    strictObject({
      type: z.literal('emissive'),
      color: color.default([1, 1, 1]),
      intensity: amount.default(1),
    }),
  ])
  .meta({ id: 'material' });

const emission = { color: color.default([1, 1, 1]), intensity: amount.default(1) };
const falloff = z.enum(['inverse-square', 'none']).default('inverse-square');

export const lightSchema = z.discriminatedUnion('type', [
  strictObject({ type: z.literal('point'), position: point, falloff, ...emission }),
  strictObject({
    type: z.literal('directional'),
    direction: direction.describe('The way the light travels'),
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
]);

export const cameraSchema = strictObject({
  position: point,
  lookAt: point.default([0, 0, 0]),
  up: direction.default([0, 1, 0]),
  fov: z.number().positive().lt(180).default(40).describe('Vertical field of view in degrees'),
}).superRefine(({ position, lookAt, up }, context) => {
  const view = subtract(lookAt, position);
  if (magnitude(view) === 0) {
    context.addIssue({ code: 'custom', path: ['lookAt'], message: 'the camera looks at its own position' });
  } else if (length(cross(normalize(view), normalize(up))) < 1e-9) {
    const message = `the camera looks along its up vector [${up.join(', ')}]; give an up that points across the view`;
    context.addIssue({ code: 'custom', path: ['up'], message });
  }
});

export const INTEGRATORS = ['whitted', 'normals', 'depth', 'cost'] as const;

/** Names that the format reserves: a scene that asks for one opens, with a warning. */
export const RESERVED_INTEGRATORS = ['path', 'ao'] as const;

/** The settings that a scene file and a call of `render` share. */
export const renderFields = {
  width: z.int().min(1).max(LIMITS.imageSide).optional(),
  height: z.int().min(1).max(LIMITS.imageSide).optional(),
  samples: z.int().min(1).max(LIMITS.samples).optional(),
  maxDepth: z.int().min(1).max(LIMITS.rayDepth).optional(),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .optional(),
};

export type Material = z.output<typeof materialSchema>;
export type Light = z.output<typeof lightSchema>;
export type Camera = z.output<typeof cameraSchema>;
export type CameraDescription = z.input<typeof cameraSchema>;
export type Color = z.output<typeof color>;
export type Integrator = (typeof INTEGRATORS)[number];
