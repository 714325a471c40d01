// Validates the changes given to `update`, copies their arrays, and reads the files that they refer to.
import * as z from 'zod/mini';
import type { Task } from '../../core/task.js';
import { formatPath, isRecord, parseOptions, type Path } from '../../core/validation.js';
import { completeScene } from '../../io/load-scene.js';
import { copyLists, copyOfList } from '../../scene/copy-lists.js';
import { forEachObject } from '../../scene/for-each-object.js';
import { IMPORTED } from '../../scene/parts.js';
import { SCENE_VERSION } from '../../scene/schema.js';
import type { SceneData } from '../../scene/types/validated.js';
import { checkRawInput, type Locator } from '../../scene/validate-scene.js';
import { changeSchema, type ValidChange } from './schema.js';

export interface LoadedChanges {
  changes: ValidChange[];
  /** The definitions of the model files that are added. */
  definitions: SceneData['definitions'];
  warnings: string[];
}

const changesSchema = z.array(changeSchema);

/** Reports a finding in a scene at the place in the changes that `pathOf` gives for its first two steps. */
export const locatorOf =
  (pathOf: (list: Path[0], key: Path[0]) => Path): Locator =>
  ({ path: [list, key = 0, ...rest], message }) => ({
    path: `update: ${formatPath([...pathOf(list, key), ...rest])}`,
    message,
  });

/** `label` must differ from that of every earlier update that added an object. */
export async function loadChanges(given: unknown, label: number, task: Task): Promise<LoadedChanges> {
  if (Array.isArray(given)) {
    const objects = given.map((change: unknown) => isRecord(change) && change.add);
    if (objects.some(Boolean))
      checkRawInput(
        { objects },
        locatorOf((_, index) => [index, 'add']),
      );
  }
  const changes = parseOptions(changesSchema, given, 'update');

  // All that is new is loaded as one scene, so that objects which share a file or an array still do so afterwards.
  const lightsAt = changes.findLastIndex(({ lights }) => lights);
  const addedAt: number[] = [];
  const materialPaths = new Map<Path[0], Path>();
  const news: SceneData = {
    version: SCENE_VERSION,
    background: [0, 0, 0],
    render: {},
    materials: {},
    lights: changes[lightsAt]?.lights ?? [],
    definitions: {},
    objects: [],
  };
  const addMaterial = (material: SceneData['materials'][string], path: Path) => {
    const key = IMPORTED + formatPath(path);
    news.materials[key] = material;
    materialPaths.set(key, path);
  };
  changes.forEach((change, index) => {
    if (change.add) addedAt[news.objects.push(change.add) - 1] = index;
    if (isRecord(change.material)) addMaterial(change.material, [index, 'material']);
    for (const [name, material] of Object.entries(change.materials ?? {}))
      addMaterial(material, [index, 'materials', name]);
    change.positions &&= copyOfList(change.positions);
    change.normals &&= copyOfList(change.normals);
  });
  copyLists(news);
  const locate = locatorOf((list, key) =>
    list === 'objects'
      ? [addedAt[Number(key)], 'add']
      : list === 'lights'
        ? [lightsAt, list, key]
        : (materialPaths.get(key) ?? []),
  );
  const warnings: string[] = [];
  await completeScene(news, { description: news, locate, warnings }, undefined, task);

  // A model's materials become inline ones, so that they go when the model is removed.
  const importedName = (name: string) => `${IMPORTED}${label}:${name}`;
  forEachObject(news, (object) => {
    if (typeof object.material === 'string' && Object.hasOwn(news.materials, object.material))
      object.material = news.materials[object.material];
    if (object.type === 'instance' && Object.hasOwn(news.definitions, object.of))
      object.of = importedName(object.of);
  });
  const definitions = Object.entries(news.definitions).map(
    ([name, object]) => [importedName(name), object] as const,
  );
  return { changes, definitions: Object.fromEntries(definitions), warnings: [...new Set(warnings)] };
}
