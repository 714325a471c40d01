import { CellwalkError } from '../core/errors.js';
import { quote } from '../core/format.js';
import { describeValue, isRecord } from '../core/validation.js';
import { isBytes, namedBytesResource, tagOf } from './bytes.js';
import { extensionOf, isModelName, SCENE_EXTENSIONS } from './file-names.js';
import { fileResource, resourceAt, type Resource } from './resource.js';

const isFile = (value: unknown): value is File => isBytes(value) && 'size' in value && 'name' in value;

/** Returns the main file of any `SceneSource` other than a scene object. */
export function resourceOf(source: unknown): Resource {
  if (typeof source === 'string' || tagOf(source) === 'URL') return resourceAt(source as string | URL);
  if (isFile(source)) return fileResource(source, [source]);
  if (isBytes(source)) return namedBytesResource({ data: source });
  if (isRecord(source) && 'data' in source) return namedBytesResource(source);
  if (!isRecord(source) || !(Symbol.iterator in source))
    throw new CellwalkError(
      'invalid-option',
      `loadScene: expected a URL, a path, files, bytes or a scene object, found ${describeValue(source)}`,
    );
  const files = [...(source as Iterable<unknown>)];
  if (files.length === 0 || !files.every(isFile))
    throw new CellwalkError(
      'invalid-option',
      'loadScene: expected a list of one or more Files; pass a list of scene objects as { objects }',
    );
  return fileResource(mainFile(files), files);
}

/** Picks the only scene file or, if there is none, the only model file. */
function mainFile(files: File[]): File {
  const scenes = files.filter(
    ({ name }) => SCENE_EXTENSIONS.includes(extensionOf(name)) && !name.endsWith('.schema.json'),
  );
  const candidates = scenes.length > 0 ? scenes : files.filter(({ name }) => isModelName(name));
  if (candidates.length <= 1)
    return candidates.at(0) ?? files.find(({ name }) => extensionOf(name) === 'zip') ?? files[0];
  const names = candidates.map((file) => quote(file.name)).join(', ');
  throw new CellwalkError(
    'invalid-option',
    `Expected one scene among the files, found ${names}. Open one at a time.`,
  );
}
