// The schema of the changes given to `update`. ../types/change.ts documents each field.
import * as z from 'zod/mini';
import { describeValue, strictObject, type Path } from '../../core/validation.js';
import { materialSchema } from '../../scene/material-schema.js';
import { objectFields } from '../../scene/object-fields.js';
import { objectSchema } from '../../scene/object-schema.js';
import { lightsSchema, stageFields } from '../../scene/schema.js';
import { color, coordinateList, refuse } from '../../scene/values.js';

const { transform, visible, mask, material } = objectFields;

/** The fields that change an object or a definition. */
const editFields = {
  transform,
  positions: z.optional(coordinateList(3)),
  normals: z.optional(coordinateList(3)),
  visible,
  mask,
  material: z.nullable(material),
  remove: z.optional(z.boolean()),
};
const sceneFields = {
  materials: z.optional(z.record(z.string(), materialSchema)),
  definitions: z.optional(z.record(z.string(), objectSchema)),
  lights: z.optional(lightsSchema),
  background: z.optional(color),
  ...stageFields,
};
const fields = strictObject({
  object: z.optional(z.union([z.int().check(z.gte(0)), z.string()], { error: "an object's index or name" })),
  definition: z.optional(z.string()),
  ...editFields,
  add: z.optional(objectSchema),
  ...sceneFields,
});

export type ValidChange = z.output<typeof fields>;
type Key = keyof ValidChange;

/** The fields that may stand together. The first of these lists whose leading fields a change has decides. */
const FORMS: { leading: Key[]; others: Key[] }[] = [
  { leading: ['object'], others: Object.keys(editFields) as Key[] },
  { leading: ['definition'], others: Object.keys(editFields).filter((key) => key !== 'remove') as Key[] },
  { leading: ['add'], others: [] },
  { leading: Object.keys(sceneFields) as Key[], others: [] },
];

function checkForm(change: ValidChange, context: z.core.$RefinementCtx): void {
  const keys = (Object.keys(change) as Key[]).filter((key) => change[key] !== undefined);
  const form = FORMS.find(({ leading }) => leading.some((key) => keys.includes(key)));
  if (!form || (keys.includes('object') && keys.includes('definition'))) {
    refuse(
      context,
      ['object'],
      'expected either "object" or "definition", or else "add", "materials", "definitions", "lights", "background", "stage" or "floor"',
    );
    return;
  }
  const allowed: Key[] =
    change.remove && form === FORMS[0] ? ['object', 'remove'] : [...form.leading, ...form.others];
  const stray = keys.find((key) => !allowed.includes(key));
  if (!stray) return;
  const leader = allowed.findLast(
    (key) => keys.includes(key) && (key === 'remove' ? change.remove : form.leading.includes(key)),
  );
  const advice =
    change.add && stray in editFields ? 'put it inside the new object' : 'give it a change of its own';
  refuse(
    context,
    [stray],
    `this key cannot stand beside "${leader ?? ''}"${stray === 'remove' && !change.add ? '' : `; ${advice}`}`,
  );
}

export const changeSchema = fields.check(z.superRefine(checkForm));

const ADVICE = new Map([
  [
    'position',
    'to move an object, give transform.translate, as in { object, transform: { translate: [x, y, z] } }',
  ],
  [
    'rotation',
    'to turn an object, give transform.rotate, as in { object, transform: { rotate: [x, y, z] } }',
  ],
  ...['translate', 'rotate', 'scale', 'matrix'].map(
    (key) => [key, `this key belongs in the transform, as in { object, transform: { ${key} } }`] as const,
  ),
]);

/** Returns the right form of a change for the error at `path` in `changes`, if the mistake is a common one. */
export function adviseOnChange(changes: unknown, [index, key]: Path): string | undefined {
  if (key !== 'remove') return ADVICE.get(String(key));
  const { remove } = (changes as Record<string, unknown>[])[Number(index)];
  if (typeof remove === 'boolean') return undefined;
  const object =
    typeof remove === 'string' || typeof remove === 'number' ? describeValue(remove) : 'indexOrName';
  return `expected true or false, found ${describeValue(remove)}; to remove an object, write { object: ${object}, remove: true }`;
}
