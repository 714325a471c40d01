import { compose, IDENTITY, type Affine } from '../core/math/affine.js';
import { parentFromObject } from './transform.js';
import type { SceneObject } from './types/validated.js';

/** Returns a copy of an object with other fields. It copies a mesh's getters without calling them, since that would make its normals. */
export const withFields = (object: SceneObject, fields: object): SceneObject =>
  Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(object), ...Object.getOwnPropertyDescriptors(fields) },
  ) as SceneObject;

/** Returns an object that `outer` has moved, after its own transform. */
export function transformedBy(outer: Affine, object: SceneObject): SceneObject {
  if (outer === IDENTITY) return object;
  const { x, y, z, origin } = compose(outer, parentFromObject(object.transform));
  return withFields(object, { transform: { matrix: [...x, 0, ...y, 0, ...z, 0, ...origin, 1] } });
}
