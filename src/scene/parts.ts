// Numbers the parts of a scene: the leaves that are left when its groups, instances and model files are opened. They are
// counted depth first, hidden ones included. No update changes how many parts an object has, so a number never changes.
import { CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { formatPath, type Path } from '../core/validation.js';
import type { SceneData, SceneObject } from './types/validated.js';

/** One leaf of a scene: a shape, a CSG object, a generator, a mesh, or a named part of a mesh. */
export interface ScenePart {
  /** The index of the entry of the scene's `objects` that holds it. */
  readonly object: number;
  /** The last of its `names`, if it has any. */
  readonly name: string | undefined;
  /** The names of the groups and instances around it, outermost first, and then its own. What has no name is left out. */
  readonly names: readonly string[];
  /** Its place in the loaded scene, such as `objects[1].children[0] > definitions.wheel`. Each `>` enters an instance. */
  readonly path: string;
  /** Whether an update has removed its object. It then has no names, and its path is that of the object. */
  readonly removed: boolean;
}

/** The names of the definitions that added model files bring start with this, so they cannot replace the scene's own. */
export const IMPORTED = '\0';

/** What stands in `objects` for one that has been removed, so that the other objects and parts keep their numbers. */
export const removedObject = (removedParts: number): SceneObject =>
  Object.assign({ type: 'group' as const, children: [], visible: false }, { removedParts });

export const isRemoved = (object: SceneObject): object is SceneObject & { removedParts: number } =>
  'removedParts' in object;

/** Returns a function that counts the parts of an object. It looks into each definition only once. */
export function partCounter(definitionOf: (name: string) => SceneObject): (object: SceneObject) => number {
  const known = new Map<string, number>();
  const count = (object: SceneObject): number => {
    if (object.type === 'mesh') return object.partNames?.length ?? 1;
    if (object.type === 'instance') {
      const parts = known.get(object.of) ?? count(definitionOf(object.of));
      known.set(object.of, parts);
      return parts;
    }
    if (object.type !== 'group') return 1;
    const { children } = object;
    return isRemoved(object) ? object.removedParts : children.reduce((sum, child) => sum + count(child), 0);
  };
  return count;
}

export function listParts({ objects, definitions }: SceneData): ScenePart[] {
  const count = partCounter((name) => definitions[name]);
  const total = objects.reduce((sum, object) => sum + count(object), 0);
  if (total > LIMITS.objects)
    throw new CellwalkError(
      'limit-exceeded',
      `parts: the scene has ${formatCount(total)} parts, over the limit of ${formatCount(LIMITS.objects)} that can be listed`,
    );
  const parts: ScenePart[] = [];
  const visit = (item: SceneObject, object: number, outer: string[], prefix: string, steps: Path): void => {
    const names = item.name ? [...outer, item.name] : outer;
    const add = (all: string[], path: Path, removed = false) =>
      parts.push({ object, name: all.at(-1), names: all, path: prefix + formatPath(path), removed });
    if (item.type === 'instance') {
      const inner = ['definitions', item.of.replace(/^\0\d+:/, '')];
      visit(definitions[item.of], object, names, `${prefix}${formatPath(steps)} > `, inner);
    } else if (item.type === 'group') {
      item.children.forEach((child, at) => visit(child, object, names, prefix, [...steps, 'children', at]));
      if (isRemoved(item)) for (let left = item.removedParts; left > 0; left--) add([], steps, true);
    } else if (item.type === 'mesh' && item.partNames) {
      for (const [at, name] of item.partNames.entries())
        add(name && name !== item.name ? [...names, name] : names, [...steps, 'partNames', at]);
    } else add(names, steps);
  };
  objects.forEach((object, index) => visit(object, index, [], '', ['objects', index]));
  return parts;
}
