// Loads a scene from a URL, from the user's files or from edited text, and turns it back into text.
import { onDemand } from '../core/on-demand.js';
import { Task, type TaskOptions } from '../core/task.js';
import { MODEL_EXTENSIONS, SCENE_EXTENSIONS } from '../io/file-names.js';
import { readKnownFile, type KnownFile } from '../io/formats.js';
import { loadFile } from '../io/load-scene.js';
import type { FileCache, ModelPose, PlacedModel } from '../io/parsed-scene.js';
import { fileResource, type Resource } from '../io/resource.js';
import { resourceOf } from '../io/sources.js';
import { decodeText } from '../io/text.js';
import type { Scene } from '../scene/schema.js';
import { formatScene } from './format-json.js';
import { Session } from './session.js';

const loadModelScenes = onDemand(() => import('./model-scene.js'));

/** Says where a scene comes from. It never changes, so it also serves as a step of the undo history. */
export interface SceneDocument {
  /** Tells one piece of work from another. An edit keeps it, and opening a scene makes a new one. */
  id?: string;
  /** A URL or the user's files. A scene whose text came in a link has no source. */
  source?: string | readonly File[];
  /** The scene's name in the gallery, if it comes from there. */
  gallery?: string;
  /** Files that were dropped on the open scene, such as a missing texture or a sky. */
  added?: readonly File[];
  /** For a source that is a model: its first pose, and whether it goes without a stage, as in links of version 1. */
  pose?: ModelPose;
  plain?: boolean;
  /** Scene JSON that replaces the text of the source's main file. */
  edit?: string;
}

export interface LoadedDocument {
  scene: Scene;
  /** The scene's objects at the indices that they have in the text. See `spreadModel` for how the scene's own differ. */
  objects: Scene['objects'];
  models: PlacedModel[];
  /** The text before any edit: that of a JSON file, or the scene that stages a model. */
  text?: string;
  /** The name of the source's main file. */
  fileName: string;
  isModel: boolean;
  /** What a load after an edit takes over. */
  opened: OpenedSource;
}

interface OpenedSource extends Pick<SceneDocument, 'source' | 'added'> {
  session: Session;
  file?: KnownFile;
  text?: string;
}

const UNNAMED = 'scene.json';

export const newDocumentId = (): string => Date.now().toString(36) + Math.random().toString(36).slice(2, 8);

async function openSource({ source, added }: SceneDocument, task: Task): Promise<OpenedSource> {
  const session = new Session(added);
  if (source === undefined) return { added, session };
  const file = await readKnownFile(
    session.wrap(resourceOf(source)),
    [...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS],
    task,
  );
  const text = file.format.startsWith('json') ? decodeText(file.bytes, file.resource.name) : undefined;
  return { source, added, session, file, text };
}

/** With `earlier`, the files that it has read are not read again, if the document has the same ones. */
export async function loadDocument(
  document: SceneDocument,
  options: TaskOptions,
  earlier?: LoadedDocument,
): Promise<LoadedDocument> {
  const { source, added, gallery, edit } = document;
  const task = new Task('load', options);
  const isSame = earlier && earlier.opened.source === source && earlier.opened.added === added;
  const opened = isSame ? earlier.opened : await openSource(document, task);
  const { session, file } = opened;
  // The scene inside an archive refers to the archive's files.
  const main: Resource = session.wrap(
    file
      ? { ...file.resource, read: () => Promise.resolve(file.bytes) }
      : fileResource(new File([], UNNAMED), []),
  );
  const isModel = MODEL_EXTENSIONS.includes(file?.format ?? '');
  const name = typeof source === 'string' ? main.name.replace(/[?#].*$/, '') : main.name;
  const fileName = gallery ? `${gallery}.json` : name.replace(/^.*\//, '');
  const modelUrl = typeof source === 'string' ? fileName : fileName.replace(/[%#?]/g, encodeURIComponent);

  const models: PlacedModel[] = [];
  const cache: FileCache = {
    images: session.images,
    model: (...request) => session.model(...request),
    onModel: (placed) => void models.push(placed),
  };
  const scene = await session.during(async () => {
    if (isModel && opened.text === undefined) {
      const model = await session.model(main, { withMaterials: true, ...document.pose }, task);
      opened.text = (await loadModelScenes()).sceneAround(model, fileName, modelUrl, document);
    }
    const text = edit ?? (isModel ? opened.text : undefined);
    const json: Resource = {
      ...main,
      name: `${fileName.replace(/\.\w+$/, '')}.json`,
      read: () => Promise.resolve(new TextEncoder().encode(text)),
      // The model's own address may have a query, which a relative URL would lose.
      sibling: (url) => (isModel && url === modelUrl ? main : main.sibling(url)),
    };
    return loadFile(text === undefined ? main : json, task, { cache });
  });
  scene.warnings.unshift(...(file?.warnings ?? []));
  const { objects } = scene;
  if (objects.length === 1 && models.some(({ path }) => path[0] === 'objects' && path.length === 2))
    (await loadModelScenes()).spreadModel(scene);
  return { scene, objects, models, text: opened.text, fileName, isModel, opened };
}

/** Returns the scene as JSON: the user's own text if there is any, and otherwise text generated from the scene. */
export function sceneText({ edit }: SceneDocument, { scene, text }: LoadedDocument): string {
  return edit ?? text ?? formatScene({ ...scene, warnings: undefined });
}
