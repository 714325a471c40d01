import * as z from 'zod';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { cameraSchema } from './camera-schema.js';
import { lightSchema } from './light-schema.js';
import { materialSchema } from './material-schema.js';
import { objectSchema } from './object-schema.js';
import { renderFields } from './render-schema.js';
import { color } from './values.js';

export const SCENE_VERSION = 1;

export const sceneSchema = strictObject({
  $schema: z.string().optional(),
  version: z.int().min(1).max(SCENE_VERSION).default(SCENE_VERSION),
  name: z.string().optional(),
  camera: cameraSchema.optional(),
  background: color.default([0, 0, 0]).describe('The radiance of rays that leave the scene'),
  render: strictObject(renderFields).default({}),
  materials: z.record(z.string(), materialSchema).default({}),
  lights: z
    .array(lightSchema)
    .max(LIMITS.lights)
    .refine(
      (lights) => lights.filter(({ type }) => type === 'environment').length <= 1,
      'expected at most one light of type "environment"',
    )
    .default([]),
  definitions: z.record(z.string(), objectSchema).default({}),
  objects: z.array(objectSchema),
}).meta({ title: 'cellwalk scene' });

/** A scene as a user writes it, in JSON or in code. */
export type SceneDescription = z.input<typeof sceneSchema>;

export type SceneData = z.output<typeof sceneSchema>;

/** A valid scene with its defaults filled in and its meshes read. */
export type Scene = SceneData & { warnings: string[] };

export function sceneJsonSchema(): object {
  return z.toJSONSchema(sceneSchema, { io: 'input', unrepresentable: 'any' });
}
