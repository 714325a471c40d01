// Validates the changes given to `update`, and applies them to a scene.
import * as z from 'zod/mini';
import { CellwalkError } from '../core/errors.js';
import { formatPath, parseOptions, strictObject, unknownWord } from '../core/validation.js';
import { forEachObject } from '../scene/for-each-object.js';
import { transformSchema } from '../scene/transform.js';
import type { Scene, SceneObject } from '../scene/types/validated.js';
import { coordinateList } from '../scene/values.js';
import type { Change } from './types/change.js';

export const changeSchema = strictObject({
  object: z.optional(z.int().check(z.gte(0))),
  definition: z.optional(z.string()),
  transform: z.optional(transformSchema),
  positions: z.optional(coordinateList(3)),
  normals: z.optional(coordinateList(3)),
});

export type { Change } from './types/change.js';

export interface ChangedScene {
  scene: Scene;
  /** The paths of the objects and definitions whose own geometry changed. */
  reshaped: Set<string>;
  /** Whether any object or definition has a new transform. */
  moved: boolean;
}

/** Returns a changed copy of the scene, and leaves the original unchanged. */
export function applyChanges(original: Scene, given: readonly Change[]): ChangedScene {
  const scene = { ...original, objects: [...original.objects], definitions: { ...original.definitions } };
  const result = { scene, reshaped: new Set<string>(), moved: false };

  parseOptions(z.array(changeSchema), given, 'update').forEach((change, index) => {
    const refuse = (key: string, message: string) =>
      new CellwalkError('invalid-option', `update: ${formatPath([index, key])}: ${message}`);
    const applyTo = (old: SceneObject): SceneObject => {
      const moved = change.transform ? withTransform(old, change.transform) : old;
      const { positions, normals } = change;
      if (!positions && !normals) return moved;
      if (moved.type !== 'mesh')
        throw refuse(
          positions ? 'positions' : 'normals',
          `only a mesh has vertices, and this object is of type "${moved.type}"`,
        );
      for (const [key, list] of Object.entries({ positions, normals })) {
        if (list && list.length !== moved.positions?.length)
          throw refuse(
            key,
            `expected ${moved.positions?.length ?? 0} numbers, three per vertex, found ${list.length}`,
          );
      }
      return { ...moved, positions: positions ?? moved.positions, normals: normals ?? moved.normals };
    };

    const { object, definition } = change;
    result.moved ||= change.transform !== undefined;
    if (object !== undefined && definition === undefined) {
      if (object >= scene.objects.length)
        throw refuse(
          'object',
          `index ${object} is out of range: the scene has ${scene.objects.length} objects`,
        );
      scene.objects[object] = applyTo(scene.objects[object]);
      if (change.positions ?? change.normals) result.reshaped.add(formatPath(['objects', object]));
    } else if (definition !== undefined && object === undefined) {
      if (!Object.hasOwn(scene.definitions, definition))
        throw refuse('definition', unknownWord('definition', definition, Object.keys(scene.definitions)));
      scene.definitions[definition] = applyTo(scene.definitions[definition]);
      result.reshaped.add(formatPath(['definitions', definition]));
    } else {
      throw refuse('object', 'expected either "object" or "definition"');
    }
  });
  if (given.some((change) => change.definition !== undefined)) {
    // A compiled CSG object holds its own copy of each definition that it instances, so it must be rebuilt too.
    forEachObject(scene, (object, path) => {
      if (object.type === 'csg' && containsInstance(object))
        result.reshaped.add(formatPath(path.slice(0, 2)));
    });
  }
  return result;
}

/** Copies the getters of a mesh without calling them, since that would make its normals. */
const withTransform = (object: SceneObject, transform: SceneObject['transform']) =>
  Object.defineProperties(
    {},
    {
      ...Object.getOwnPropertyDescriptors(object),
      ...Object.getOwnPropertyDescriptors({ transform }),
    },
  ) as SceneObject;

const containsInstance = (object: SceneObject): boolean =>
  object.type === 'instance' || ('children' in object && object.children.some(containsInstance));
