// Validation copies all of a scene but its long lists of numbers. A tracer reads those again at each update and at its
// first render, so it takes copies of them too.
import { allocate } from '../core/errors.js';
import { forEachObject } from './for-each-object.js';
import { TEXTURE_KEYS, type TextureSlots } from './material-schema.js';
import type { SceneData } from './types/validated.js';

const LIST_KEYS = [
  'positions',
  'indices',
  'normals',
  'uvs',
  'colors',
  'faceIds',
  'vertexIds',
  'partIds',
  'cornerTangents',
  'cornerUvs',
];

/** Copies an array or a typed array. The `slice` of a Node Buffer would not copy. */
export const copyOfList = <List>(list: List): List =>
  allocate(
    "a copy of the scene's arrays",
    () => (Array.isArray(list) ? list.slice() : Uint8Array.prototype.slice.call(list)) as List,
  );

/** Replaces each list of vertices or pixels in a validated scene with a copy. A list that was shared stays shared. */
export function copyLists(scene: SceneData): void {
  const copies = new Map<unknown, unknown>();
  const copy = (owner: object | undefined, key: string) => {
    // A deferred mesh has getters, which have no value here, and which show no array that a tracer reads.
    const list: unknown = owner && Object.getOwnPropertyDescriptor(owner, key)?.value;
    if (!list) return;
    if (!copies.has(list)) copies.set(list, copyOfList(list));
    (owner as Record<string, unknown>)[key] = copies.get(list);
  };
  const copyTextures = (slots: TextureSlots) => TEXTURE_KEYS.forEach((key) => copy(slots[key], 'data'));
  forEachObject(scene, (object) => {
    if (typeof object.material === 'object') copyTextures(object.material);
    if ('positions' in object) for (const key of LIST_KEYS) copy(object, key);
  });
  Object.values(scene.materials).forEach(copyTextures);
  for (const light of scene.lights) copy(light, 'data');
}
