// Loads a scene from a URL, from the user's files or from edited text, and turns it back into text.
import { Task, type TaskOptions } from '../core/task.js';
import { readContent } from '../io/content.js';
import { extensionOf, isModelName, MODEL_EXTENSIONS, SCENE_EXTENSIONS } from '../io/file-names.js';
import { readKnownFile } from '../io/formats.js';
import { loadFile } from '../io/load-scene.js';
import { fileResource, type Resource } from '../io/resource.js';
import { resourceOf } from '../io/sources.js';
import { decodeText } from '../io/text.js';
import type { Scene } from '../scene/schema.js';

/** Says where a scene comes from. */
export interface SceneDocument {
  /** A URL or the user's files. A scene whose text came in a link has no source. */
  source?: string | readonly File[];
  /** The scene's name in the gallery, if it comes from there. */
  gallery?: string;
  /** Scene JSON that replaces the text of the source's main file. */
  edit?: string;
}

export interface LoadedDocument {
  scene: Scene;
  /** The text of the source's main file, if that is JSON. */
  text?: string;
  /** The name of the source's main file. */
  fileName: string;
}

const UNNAMED = 'scene.json';

/** Wraps a resource so that it and its siblings are read only once, and an edit does not fetch every mesh again. */
function cached(resource: Resource, cache: Map<Resource['identity'], Uint8Array>): Resource {
  return {
    ...resource,
    async read(signal) {
      const bytes = cache.get(resource.identity) ?? (await resource.read(signal));
      cache.set(resource.identity, bytes);
      return bytes;
    },
    sibling: (reference) => cached(resource.sibling(reference), cache),
  };
}

/** The files read for the current source. Only edits reuse them: opening a scene again reads it afresh. */
let fileCache: { source: SceneDocument['source']; cache: Map<Resource['identity'], Uint8Array> } | undefined;

export async function loadDocument(
  { source, gallery, edit }: SceneDocument,
  options: TaskOptions,
): Promise<LoadedDocument> {
  const task = new Task('load', options);
  if (!fileCache || fileCache.source !== source || edit === undefined)
    fileCache = { source, cache: new Map() };
  const given = cached(
    source === undefined ? fileResource(new File([], UNNAMED), []) : resourceOf(source),
    fileCache.cache,
  );
  // The editor shows the scene inside an archive, and an edit refers to the archive's files.
  const unpacked =
    extensionOf(given.name) === 'zip'
      ? await readKnownFile(given, [...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS], task)
      : undefined;
  const mainFile = unpacked ? { ...unpacked.resource, read: () => Promise.resolve(unpacked.bytes) } : given;
  const fileName = gallery ? `${gallery}.json` : mainFile.name.replace(/[?#].*$/, '').replace(/^.*\//, '');
  if (edit !== undefined) {
    const edited = {
      ...mainFile,
      name: `${fileName.replace(/\.\w+$/, '')}.json`,
      read: () => Promise.resolve(new TextEncoder().encode(edit)),
    };
    return { scene: await loadFile(edited, task), fileName };
  }
  const scene = await loadFile(mainFile, task);
  scene.warnings.unshift(...(unpacked?.warnings ?? []));
  return {
    scene,
    fileName,
    text:
      isModelName(mainFile.name) || extensionOf(mainFile.name) === 'nff'
        ? undefined
        : decodeText(await readContent(mainFile, task), mainFile.name),
  };
}

/** Returns the scene as JSON: the user's own text if there is any, and otherwise text generated from the scene. */
export function sceneText({ edit }: SceneDocument, { scene, text, fileName }: LoadedDocument): string {
  const userText = edit ?? text;
  if (userText !== undefined) return userText;
  const isModel = isModelName(fileName);
  const omitted = ['objects', 'warnings', ...(isModel ? ['materials', 'definitions'] : [])];
  const settings = Object.entries(scene).filter(([key]) => !omitted.includes(key));
  const typedArraysAsLists = (_key: string, value: unknown) =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  // A model is referenced by its file name, because its vertices would be far larger as JSON.
  const objects = isModel ? [{ type: 'mesh', url: fileName }] : scene.objects;
  const head = settings.map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)},\n`);
  return `{\n${head.join('')}  "objects": [\n${objects.map((object) => `    ${JSON.stringify(object, typedArraysAsLists)}`).join(',\n')}\n  ]\n}\n`;
}
