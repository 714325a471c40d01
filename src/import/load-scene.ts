import { CellwalkError, formatProblem, problemError } from '../core/errors.js';
import { quote } from '../core/format.js';
import { Task, type TaskOptions } from '../core/task.js';
import {
  describeValue,
  formatPath,
  parseOptions,
  strictObject,
  taskOptionFields,
  type Path,
} from '../core/validation.js';
import { NEUTRAL_LIGHTS } from '../scene/light-schema.js';
import type { ObjectOfType } from '../scene/object-schema.js';
import type { Scene, SceneDescription } from '../scene/schema.js';
import { forEachObject, validateScene, type Locator } from '../scene/validate-scene.js';
import { examineShapes } from './examine-shapes.js';
import type { ParsedMesh, ParsedScene, Parser } from './format.js';
import { readLinkedImages } from './linked-images.js';
import { fileResource, resourceAt, type Resource } from './resource.js';
import { decodeText } from './text.js';

export type SceneSource = string | URL | File | readonly File[] | SceneDescription | Scene;

// Parsers load on demand, so a program that builds its scenes in code never fetches them.
type Formats<Result> = Partial<Record<string, () => Promise<Parser<Result>>>>;
const loadJson = async () => (await import('./json.js')).parseJson;
const SCENE_FORMATS: Formats<ParsedScene> = {
  json: loadJson,
  jsonc: loadJson,
  nff: async () => (await import('./nff.js')).parseNff,
};
const MESH_FORMATS: Formats<ParsedMesh> = { obj: async () => (await import('./obj.js')).parseObj };

const GUESSED_ENCODING =
  'it is not in UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8';
const MODEL_BACKGROUND = '#2b303a';

const loaded = new WeakSet<object>();

/** Reads and validates a scene, with the meshes that it names. */
export async function loadScene(source: SceneSource, options: TaskOptions = {}): Promise<Scene> {
  parseOptions(strictObject(taskOptionFields), options, 'loadScene');
  return loadFrom(resourceOf(source), source, new Task('load', options));
}

/** `resource` is the file of `source`, if it has one, or a stand-in such as an edited copy. */
export async function loadFrom(
  resource: Resource | undefined,
  source: SceneSource,
  task: Task,
): Promise<Scene> {
  const { description, locate, warnings } = resource
    ? await parseSceneFile(resource, task)
    : fromCode(source);
  const scene: Scene = { ...validateScene(description, locate), warnings };
  if (resource) scene.name ??= resource.name.replace(/^.*[\\/]/, '');
  const warn = (path: Path, message: string) => warnings.push(formatProblem(locate({ path, message })));

  const linked: LinkedMesh[] = [];
  forEachObject(scene, (object, path) => {
    if ((object.type === 'mesh' || object.type === 'subdivision') && object.url !== undefined)
      linked.push({ object, url: object.url, path });
  });
  const resolve = (url: string) => (resource ? resource.sibling(url) : resourceAt(url));
  await readLinkedMeshes(linked, resolve, locate, warnings, task);
  await readLinkedImages(scene, resolve, locate, task);
  const { faults, doubts } = examineShapes(scene);
  if (faults.length > 0) throw problemError(faults.map(locate));
  for (const { path, message } of doubts) warn(path, message);

  scene.warnings = [...new Set(warnings)];
  task.report(1);
  loaded.add(scene);
  return scene;
}

/** The scene itself when `loadScene` made it, and otherwise the result of loading it. */
export async function asScene(source: SceneSource, { signal, onProgress }: TaskOptions): Promise<Scene> {
  return typeof source === 'object' && loaded.has(source)
    ? (source as Scene)
    : loadScene(source, { signal, onProgress });
}

const isFile = (value: unknown): value is File => value instanceof Blob && 'name' in value;
export const extensionOf = (name: string) =>
  /\.([a-z0-9]+)(?:[?#][^.]*)?$/i.exec(name)?.[1].toLowerCase() ?? '';
const formatOf = <Result>(formats: Formats<Result>, name: string) =>
  Object.hasOwn(formats, extensionOf(name)) ? formats[extensionOf(name)] : undefined;
const endings = (...formats: object[]) =>
  formats
    .flatMap(Object.keys)
    .map((ending) => `.${ending}`)
    .join(', ');

export function resourceOf(source: unknown): Resource | undefined {
  if (typeof source === 'string' || source instanceof URL) return resourceAt(source);
  if (isFile(source)) return fileResource(source, [source]);
  if (typeof source !== 'object' || source === null) {
    throw new CellwalkError(
      'invalid-option',
      `loadScene: expected a URL, a path, files or a scene object, found ${describeValue(source)}`,
    );
  }
  if (!(Symbol.iterator in source)) return undefined;
  const files = [...(source as Iterable<unknown>)];
  if (files.length === 0 || !files.every(isFile)) {
    throw new CellwalkError(
      'invalid-option',
      'loadScene: expected a list of one or more Files; a list of objects goes in { objects }',
    );
  }
  return fileResource(mainFile(files), files);
}

function mainFile(files: File[]): File {
  const scenes = files.filter(
    (file) => formatOf(SCENE_FORMATS, file.name) && !file.name.endsWith('.schema.json'),
  );
  const candidates = scenes.length > 0 ? scenes : files.filter((file) => formatOf(MESH_FORMATS, file.name));
  if (candidates.length <= 1) return candidates.at(0) ?? files[0];
  const names = candidates.map((file) => quote(file.name)).join(', ');
  throw new CellwalkError(
    'invalid-option',
    `Expected one scene among the files, found ${names}. Open one at a time.`,
  );
}

function fromCode(source: SceneSource): ParsedScene {
  // A copy of a loaded scene still carries its warnings.
  const { warnings, ...description } = source as Partial<Scene>;
  const locate: Locator = ({ path, message }) => ({ path: formatPath(path), message });
  return { description, locate, warnings: Array.isArray(warnings) ? [...warnings] : [] };
}

async function readText(resource: Resource, task: Task, onGuess?: () => void): Promise<string> {
  return decodeText(await task.wait(resource.read(task.signal)), resource.name, onGuess);
}

async function parseSceneFile(resource: Resource, task: Task): Promise<ParsedScene> {
  const file = resource.name;
  if (formatOf(MESH_FORMATS, file)) {
    const { mesh, warnings } = await parseMeshFile(resource, task);
    const description = {
      background: MODEL_BACKGROUND,
      lights: NEUTRAL_LIGHTS,
      objects: [{ type: 'mesh', ...mesh }],
    };
    return { description, warnings, locate: ({ message }) => ({ file, message }) };
  }
  const guesses: string[] = [];
  const onGuess = () => guesses.push(formatProblem({ file, message: GUESSED_ENCODING }));
  const text = await readText(resource, task, onGuess).catch((error: unknown) => {
    const unknownBinary =
      error instanceof CellwalkError && error.code === 'unsupported-format' && !formatOf(SCENE_FORMATS, file);
    if (unknownBinary) return '';
    throw error;
  });
  // Blob and API URLs have no ending, so JSON is also known by its start.
  const format = formatOf(SCENE_FORMATS, file) ?? (/^\s*[{/]/.test(text) ? loadJson : undefined);
  if (!format) {
    throw problemError(
      [{ file, message: `unknown format; expected ${endings(SCENE_FORMATS, MESH_FORMATS)}` }],
      'unsupported-format',
    );
  }
  const parsed = await task.run((await format())(text, file));
  // The other formats keep no names.
  if (format === loadJson) parsed.warnings.unshift(...guesses);
  return parsed;
}

async function parseMeshFile(resource: Resource, task: Task): Promise<ParsedMesh> {
  const format = formatOf(MESH_FORMATS, resource.name);
  if (!format) {
    throw problemError(
      [{ file: resource.name, message: `unknown mesh format; expected ${endings(MESH_FORMATS)}` }],
      'unsupported-format',
    );
  }
  const text = await readText(resource, task);
  return task.run((await format())(text, resource.name));
}

interface LinkedMesh {
  object: ObjectOfType<'mesh' | 'subdivision'>;
  url: string;
  path: Path;
}

/** Replaces each mesh's `url` with its data. Meshes of one file share their arrays. */
async function readLinkedMeshes(
  linked: LinkedMesh[],
  resolve: (url: string) => Resource,
  locate: Locator,
  warnings: string[],
  task: Task,
): Promise<void> {
  const parsed = new Map<Resource['identity'], ParsedMesh>();
  for (const { object, url, path } of linked) {
    try {
      const resource = resolve(url);
      const result = parsed.get(resource.identity) ?? (await parseMeshFile(resource, task));
      parsed.set(resource.identity, result);
      warnings.push(...result.warnings);
      Object.assign(object, object.type === 'mesh' ? result.mesh : result.cage());
      delete object.url;
    } catch (error) {
      // A fault inside the mesh has its own line; for any other, the useful place is the link.
      if (!(error instanceof CellwalkError) || error.code === 'aborted' || error.problems.at(0)?.line)
        throw error;
      throw problemError([locate({ path: [...path, 'url'], message: error.message })], error.code);
    }
  }
}
