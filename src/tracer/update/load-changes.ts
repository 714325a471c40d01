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
import { adviseOnChange, changeSchema, type ValidChange } from './schema.js';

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

/** Reports a finding in the `definitions` of the change with this index. */
export const definitionsLocator = (index: number): Locator =>
  locatorOf((list, key) => (list === 'definitions' ? [index, list, key] : [index, 'definitions']));

/** The number of updates so far, which keeps the definitions of each one's model files apart. */
let updateCount = 0;

export async function loadChanges(given: unknown, task: Task): Promise<LoadedChanges> {
  if (Array.isArray(given)) {
    const objects = given.map((change: unknown) => isRecord(change) && change.add);
    if (objects.some(Boolean))
      checkRawInput(
        { objects },
        locatorOf((_, index) => [index, 'add']),
      );
    given.forEach((change: unknown, index) => {
      if (isRecord(change) && change.definitions)
        checkRawInput({ definitions: change.definitions }, definitionsLocator(index));
    });
  }
  const changes = parseOptions(changesSchema, given, 'update', (path) => adviseOnChange(given, path));

  // All that is new is loaded as one scene, so that objects which share a file or an array still do so afterwards.
  const lightsAt = changes.findLastIndex(({ lights }) => lights);
  const addedAt: number[] = [];
  /** The place in the changes of each material and definition, by its key in `news`. */
  const paths = new Map<Path[0], Path>();
  const news: SceneData = {
    version: SCENE_VERSION,
    background: [0, 0, 0],
    render: {},
    materials: {},
    lights: changes[lightsAt]?.lights ?? [],
    definitions: {},
    objects: [],
  };
  const enter = <Value>(table: Record<string, Value>, value: Value, path: Path) => {
    const key = IMPORTED + formatPath(path);
    table[key] = value;
    paths.set(key, path);
  };
  changes.forEach((change, index) => {
    if (change.add) addedAt[news.objects.push(change.add) - 1] = index;
    if (isRecord(change.material)) enter(news.materials, change.material, [index, 'material']);
    for (const [name, material] of Object.entries(change.materials ?? {}))
      enter(news.materials, material, [index, 'materials', name]);
    for (const [name, object] of Object.entries(change.definitions ?? {}))
      enter(news.definitions, object, [index, 'definitions', name]);
    change.positions &&= copyOfList(change.positions);
    change.normals &&= copyOfList(change.normals);
  });
  copyLists(news);
  const locate = locatorOf((list, key) =>
    list === 'objects'
      ? [addedAt[Number(key)], 'add']
      : list === 'lights'
        ? [lightsAt, list, key]
        : (paths.get(key) ?? []),
  );
  const warnings: string[] = [];
  await completeScene(news, { description: news, locate, warnings }, undefined, task);

  // A model's materials become inline ones, so that they go when the model is removed.
  const label = updateCount++;
  const importedName = (name: string) => `${IMPORTED}${label}:${name}`;
  forEachObject(news, (object) => {
    if (typeof object.material === 'string' && Object.hasOwn(news.materials, object.material))
      object.material = news.materials[object.material];
    if (object.type === 'instance' && Object.hasOwn(news.definitions, object.of))
      object.of = importedName(object.of);
  });
  const definitions = Object.entries(news.definitions)
    .filter(([name]) => !paths.has(name))
    .map(([name, object]) => [importedName(name), object] as const);
  return { changes, definitions: Object.fromEntries(definitions), warnings: [...new Set(warnings)] };
}
