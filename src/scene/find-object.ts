import { quote } from '../core/format.js';
import { unknownWord } from '../core/validation.js';
import { isRemoved } from './parts.js';
import type { SceneObject } from './types/validated.js';

/** Returns the index of the object that a call names. `namesakes` lists the indices with that name, if they are known. */
export function findObject(
  objects: readonly SceneObject[],
  key: number | string,
  refuse: (message: string) => never,
  namesakes?: readonly number[],
): number {
  if (typeof key === 'number') {
    if (key >= objects.length)
      refuse(`index ${key} is out of range: the scene has ${objects.length} objects`);
    if (isRemoved(objects[key])) refuse(`object ${key} has been removed`);
    return key;
  }
  const indices = (namesakes ?? [...objects.keys()]).filter((index) => objects[index].name === key);
  if (indices.length === 0) {
    const holds = (object: SceneObject): boolean =>
      object.name === key || (object.type === 'group' && object.children.some(holds));
    const holder = objects.findIndex(holds);
    if (holder >= 0)
      refuse(
        `${quote(key)} lies inside object ${holder}, and only the entries of "objects" can be named here`,
      );
    refuse(unknownWord('object name', key, [...new Set(objects.flatMap(({ name }) => name ?? []))]));
  }
  if (indices.length > 1)
    refuse(`objects ${indices[0]} and ${indices[1]} both have this name; give an index instead`);
  return indices[0];
}
