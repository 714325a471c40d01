// The schema that validates a scene and fills in its defaults. The types in types/ document each field.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { maskField, strictObject } from '../core/validation.js';
import { cameraSchema } from './camera-schema.js';
import { lightSchema } from './light-schema.js';
import { materialSchema } from './material-schema.js';
import { objectSchema } from './object-schema.js';
import { renderFields } from './render-schema.js';
import { color, coordinate } from './values.js';

export const SCENE_VERSION = 2;

export const lightsSchema = z.array(lightSchema).check(
  z.maxLength(LIMITS.lights),
  z.refine(
    (lights) => lights.filter(({ type }) => type === 'environment').length <= 1,
    'expected at most one light of type "environment"',
  ),
);

export const stageFields = {
  stage: z.optional(z.enum(['studio', 'outdoor', 'auto', 'none'])),
  floor: z.optional(z.union([z.boolean(), coordinate], { error: 'a height, true or false' })),
};

export const sceneSchema = strictObject({
  $schema: z.optional(z.string()),
  version: z._default(z.int().check(z.gte(1), z.lte(SCENE_VERSION)), SCENE_VERSION),
  name: z.optional(z.string()),
  camera: z.optional(cameraSchema),
  background: z._default(color, [0, 0, 0]),
  ...stageFields,
  render: z._default(strictObject(renderFields), {}),
  queryMask: maskField,
  materials: z._default(z.record(z.string(), materialSchema), {}),
  lights: z._default(lightsSchema, []),
  definitions: z._default(z.record(z.string(), objectSchema), {}),
  objects: z.array(objectSchema),
}).check(z.meta({ title: 'cellwalk scene' }));

export type { SceneDescription } from './types/scene.js';
export type { Scene, SceneData } from './types/validated.js';

/** Returns the JSON Schema of a scene file, without descriptions. */
export function sceneJsonSchema(): object {
  return z.toJSONSchema(sceneSchema, { io: 'input', unrepresentable: 'any' });
}
