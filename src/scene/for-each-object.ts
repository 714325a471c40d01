import type { ErrorCode } from '../core/errors.js';
import type { Path } from '../core/validation.js';
import type { SceneData, SceneObject } from './types/validated.js';

/** Throws an error about the value at `path` in the scene. */
export type Refuse = (path: Path, message: string, code?: ErrorCode) => never;

/** Receives an error in an object, with its path within that object. */
export type Report = (path: Path, message: string) => void;

/** Some of a scene's definitions and objects. */
export type Roots = Pick<SceneData, 'definitions' | 'objects'>;

/**
 * Calls `visit` on every definition and object, and on their descendants. It does not follow instances. If `visit`
 * returns false, the object's children are skipped.
 */
export function forEachObject(scene: Roots, visit: (object: SceneObject, path: Path) => unknown): void {
  const descend = (object: SceneObject, path: Path): void => {
    if (visit(object, path) !== false && 'children' in object)
      object.children.forEach((child, index) => descend(child, [...path, 'children', index]));
  };
  for (const [name, object] of Object.entries(scene.definitions)) descend(object, ['definitions', name]);
  scene.objects.forEach((object, index) => descend(object, ['objects', index]));
}
