// Finds which objects depend on which definitions.
import type { Path } from '../../core/validation.js';
import { forEachObject } from '../../scene/for-each-object.js';
import { IMPORTED } from '../../scene/parts.js';
import type { SceneData, SceneObject } from '../../scene/types/validated.js';

/**
 * Returns the indices of the objects that show any of these definitions, and the paths of the definitions and objects
 * whose own shapes are out of date. A CSG object is among those, because it holds a copy of each definition that it uses.
 */
export function usersOf(
  scene: SceneData,
  changed: ReadonlySet<string>,
): { objects: number[]; reshaped: Path[] } {
  const known = new Map([...changed].map((name) => [name, true]));
  const uses = (object: SceneObject): boolean => {
    if (object.type !== 'instance') return 'children' in object && object.children.some(uses);
    const isUser = known.get(object.of) ?? uses(scene.definitions[object.of]);
    known.set(object.of, isUser);
    return isUser;
  };
  const reshaped: Path[] = [...changed].map((name) => ['definitions', name]);
  forEachObject(scene, (object, path) => {
    if (object.type === 'csg' && uses(object)) reshaped.push(path.slice(0, 2));
    return object.type === 'group';
  });
  return { objects: [...scene.objects.keys()].filter((index) => uses(scene.objects[index])), reshaped };
}

/** Returns the names of the scene's own definitions, and of the imported ones that these or its objects show. */
export function definitionsToKeep({ objects, definitions }: SceneData): Set<string> {
  const used = new Set(Object.keys(definitions).filter((name) => !name.startsWith(IMPORTED)));
  const visit = (object: SceneObject): void => {
    if (object.type === 'instance') used.add(object.of);
    else if ('children' in object) object.children.forEach(visit);
  };
  objects.forEach(visit);
  // Iterating over a set also visits the entries that are added meanwhile.
  for (const name of used) visit(definitions[name]);
  return used;
}
