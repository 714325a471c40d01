// The entry point for loading scenes. All code that reads files is imported on demand, so a program that
// builds its scenes in code never downloads it.
import { formatProblem, problemError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { Task, type TaskOptions } from '../core/task.js';
import { formatPath, parseOptions, strictObject, taskOptionFields } from '../core/validation.js';
import { forEachObject } from '../scene/for-each-object.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { Scene, SceneDescription } from '../scene/schema.js';
import { validateScene, type Locator } from '../scene/validate-scene.js';
import { baseName } from './file-names.js';
import type { ParsedScene } from './parsed-scene.js';
import { findReferences } from './references.js';
import type { Resource } from './resource.js';

/**
 * Anything that a scene can be loaded from.
 *
 * - A string or a `URL` locates a file. In a page, a string is a URL relative to the page. In Node it is a
 *   URL or a path.
 * - A `File` is a file from a file picker or a drop.
 * - An array of `File`s holds one scene or model, together with the files that it refers to.
 * - A {@link SceneDescription} is a scene written in code.
 * - A {@link Scene}, the result of an earlier load, is also a valid description.
 *
 * A file may be a scene (`.json`, `.jsonc`, `.nff`) or a model (`.obj`, `.ply`, `.stl`, `.gltf`, `.glb`), and
 * may be gzipped.
 */
export type SceneSource = string | URL | File | readonly File[] | SceneDescription;

const loadSources = onDemand(() => import('./sources.js'));
const loadSceneFiles = onDemand(() => import('./scene-files.js'));
const loadReferencedFiles = onDemand(() => import('./referenced-files.js'));
const loadShapeChecks = onDemand(() => import('./check-shapes.js'));

/** The scenes that this module has returned, which need no second validation. */
const loaded = new WeakSet<object>();

const isInlineScene = (source: unknown): source is object =>
  typeof source === 'object' &&
  source !== null &&
  !(source instanceof URL || source instanceof Blob || Symbol.iterator in source);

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
  const task = new Task('load', options);
  return isInlineScene(source)
    ? finishLoading(parseInlineScene(source), undefined, task)
    : loadFile((await loadSources()).resourceOf(source), task);
}

export async function loadFile(resource: Resource, task: Task): Promise<Scene> {
  const { readSceneFile } = await loadSceneFiles();
  return finishLoading(await readSceneFile(resource, task), resource, task);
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
  if (resource) scene.name ??= baseName(resource.name);
  if (Object.values<unknown[]>({ ...findReferences(scene) }).some((references) => references.length > 0))
    await (await loadReferencedFiles()).readReferencedFiles(scene, parsed, resource, task);
  const { errors, warnings: shapeWarnings } = needsShapeChecks(scene)
    ? (await loadShapeChecks()).checkShapes(scene)
    : { errors: [], warnings: [] };
  if (errors.length > 0) throw problemError(errors.map(locate));
  scene.warnings = [
    ...new Set([...warnings, ...shapeWarnings.map((warning) => formatProblem(locate(warning)))]),
  ];
  task.report(1);
  loaded.add(scene);
  return scene;
}

/** Returns `source` unchanged if it came from `loadScene`, and loads it otherwise. */
export async function asScene(source: SceneSource, { signal, onProgress }: TaskOptions): Promise<Scene> {
  return typeof source === 'object' && loaded.has(source)
    ? (source as Scene)
    : loadScene(source, { signal, onProgress });
}

function needsShapeChecks(scene: Scene): boolean {
  const types = new Set<SceneObject['type']>();
  forEachObject(scene, ({ type }) => void types.add(type));
  return types.has('polygon') || types.has('implicit') || types.has('subdivision');
}

function parseInlineScene(source: object): ParsedScene {
  // A copy of a loaded scene still carries its warnings.
  const { warnings, ...description } = source as Partial<Scene>;
  const locate: Locator = ({ path, message }) => ({ path: formatPath(path), message });
  return { description, locate, warnings: Array.isArray(warnings) ? [...warnings] : [] };
}
