// The entry point for loading scenes. All code that reads files is imported on demand, so a program that
// builds its scenes in code never downloads it.
import { onDemand } from '../core/on-demand.js';
import { Task, type TaskOptions } from '../core/task.js';
import { formatPath, isRecord, parseOptions, strictObject, taskOptionFields } from '../core/validation.js';
import { copyLists } from '../scene/copy-lists.js';
import { forEachObject } from '../scene/for-each-object.js';
import { staleIdsOf, type SceneObject } from '../scene/object-schema.js';
import type { Scene, SceneData, SceneDescription } from '../scene/schema.js';
import type { Input } from '../scene/types/input.js';
import { validateScene, type Locator } from '../scene/validate-scene.js';
import type { NamedBytes, SceneBytes } from './bytes.js';
import { baseName } from './file-names.js';
import type { ModelRequest, ParsedScene } from './parsed-scene.js';
import { findReferences } from './references.js';
import type { Resource } from './resource.js';

/**
 * Anything that a scene can be loaded from.
 *
 * - A string or a `URL` locates a file. In a page, a string is a URL relative to the page. In Node it is a
 *   URL or a path.
 * - A `File` is a file from a file picker or a drop.
 * - An array of `File`s holds one scene or model, together with the files that it refers to.
 * - {@link SceneBytes} and {@link NamedBytes} hold a file's content.
 * - A {@link SceneDescription} is a scene written in code. It may use typed arrays, as {@link Input} says.
 * - A {@link Scene}, the result of an earlier load, is also a valid description, and may have been changed since.
 *
 * A file may be a scene (`.json`, `.jsonc`, `.nff`) or a model (`.obj`, `.ply`, `.stl`, `.gltf`, `.glb`), and
 * may be gzipped or in a zip archive. Without one of these extensions, its format is told from its content.
 */
export type SceneSource =
  | string
  | URL
  | File
  | readonly File[]
  | SceneBytes
  | NamedBytes
  | SceneDescription
  | Input<SceneDescription>;

const loadSources = onDemand(() => import('./sources.js'));
const loadSceneFiles = onDemand(() => import('./scene-files.js'));
const loadReferencedFiles = onDemand(() => import('./referenced-files.js'));
const loadSolidChecks = onDemand(() => import('../scene/check-solids.js'));
const loadShapeChecks = onDemand(() => import('./check-shapes.js'));

/** The scenes that no program has seen. They cannot have changed, so they need no second validation and no copy. */
const unseen = new WeakSet<object>();

/** Files and bytes have tags of their own, apart from lists of files and `NamedBytes`. */
const isInlineScene = (source: unknown): source is object =>
  isRecord(source) &&
  ('objects' in source || !('data' in source || Symbol.iterator in source || Symbol.toStringTag in source));

/**
 * Loads and validates a scene, together with the models and images that it refers to.
 *
 * `createTracer` and `compare` accept the same sources, so call this only to inspect a scene or to use it
 * more than once.
 *
 * @param source - The file, files or object to load.
 * @param options - An abort signal and a progress callback.
 * @returns The validated scene, with each `url` replaced by the contents of its file. Its `warnings` list the
 * problems that did not stop the load, such as a missing texture.
 * @throws A {@link CellwalkError} if the scene cannot be read or is invalid. Its `problems` give the file and
 * the position of each error, where these are known.
 * @example
 * ```ts
 * const scene = await loadScene('model.glb');
 * for (const warning of scene.warnings) console.warn(warning);
 * ```
 */
export async function loadScene(source: SceneSource, options: TaskOptions = {}): Promise<Scene> {
  parseOptions(strictObject(taskOptionFields), options, 'loadScene');
  const scene = await load(source, new Task('load', options));
  unseen.delete(scene);
  return scene;
}

/** Returns a valid scene that shares nothing with `source`, for a tracer to keep. The result must never be changed. */
export async function asScene(source: SceneSource, options: TaskOptions): Promise<Scene> {
  return unseen.has(source as object)
    ? (source as Scene)
    : load(source, new Task('load', options), copyLists);
}

/** Loads a scene for the command or the viewer, which never change it. */
export async function loadFile(resource: Resource, task: Task, request?: ModelRequest): Promise<Scene> {
  const { readSceneFile } = await loadSceneFiles();
  return finishLoading(await readSceneFile(resource, task, request), resource, task);
}

/** A scene in code is read before the first `await`, so the caller may change it as soon as the call returns. */
async function load(
  source: SceneSource,
  task: Task,
  afterValidation?: ParsedScene['afterValidation'],
): Promise<Scene> {
  return isInlineScene(source)
    ? finishLoading({ ...parseInlineScene(source), afterValidation }, undefined, task)
    : loadFile((await loadSources()).resourceOf(source), task);
}

/** Validates a parsed scene, loads its external files and checks its shapes. */
async function finishLoading(
  parsed: ParsedScene,
  resource: Resource | undefined,
  task: Task,
): Promise<Scene> {
  const { description, locate, warnings } = parsed;
  const scene: Scene = { ...validateScene(description, locate), warnings };
  parsed.afterValidation?.(scene);
  if (someObject(scene, ({ type }) => type === 'csg'))
    (await loadSolidChecks()).checkSolids(scene, scene, locate);
  if (resource) scene.name ??= baseName(resource.name);
  await completeScene(scene, parsed, resource, task);
  scene.warnings = [...new Set(warnings)];
  task.report(1);
  unseen.add(scene);
  return scene;
}

/** Loads the external files of a valid scene, and checks its shapes. */
export async function completeScene(
  scene: SceneData,
  parsed: ParsedScene,
  resource: Resource | undefined,
  task: Task,
): Promise<void> {
  if (Object.values<unknown[]>({ ...findReferences(scene) }).some((references) => references.length > 0))
    await (await loadReferencedFiles()).readReferencedFiles(scene, parsed, resource, task);
  if (someObject(scene, needsShapeChecks)) (await loadShapeChecks()).checkShapes(scene, parsed);
}

const CHECKED_TYPES = [
  'polygon',
  'implicit',
  'blob',
  'subdivision',
  'patch',
  'nurbs',
  'curve',
  'points',
  'lines',
];

const needsShapeChecks = (object: SceneObject) =>
  CHECKED_TYPES.includes(object.type) || staleIdsOf(object).length > 0;

function someObject(scene: SceneData, test: (object: SceneObject) => boolean): boolean {
  let isFound = false;
  forEachObject(scene, (object) => {
    isFound ||= test(object);
  });
  return isFound;
}

function parseInlineScene(source: object): ParsedScene {
  // A copy of a loaded scene still carries its warnings.
  const { warnings, ...description } = source as Partial<Scene>;
  const locate: Locator = ({ path, message }) => ({ path: formatPath(path), message });
  return { description, locate, warnings: Array.isArray(warnings) ? warnings.map(String) : [] };
}
