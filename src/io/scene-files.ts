import { formatProblem } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { Task } from '../core/task.js';
import { MODEL_BACKGROUND, NEUTRAL_LIGHTS } from '../scene/plain-lighting.js';
import { fileError } from './file-errors.js';
import { MODEL_EXTENSIONS, SCENE_EXTENSIONS } from './file-names.js';
import { readKnownFile, type KnownFile } from './formats.js';
import type { ModelRequest, ParsedScene } from './parsed-scene.js';
import type { Resource } from './resource.js';
import { decodeText } from './text.js';

const loadModels = onDemand(() => import('./model-files.js'));
const loadNff = onDemand(() => import('./nff.js'));
const loadJson = onDemand(() => import('./json.js'));

const GUESSED_ENCODING_WARNING =
  'it is not in UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8';

export async function readSceneFile(
  resource: Resource,
  task: Task,
  request?: ModelRequest,
): Promise<ParsedScene> {
  const known = await readKnownFile(resource, [...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS], task);
  const parsed = await parseSceneFile(known, task, request);
  parsed.warnings.unshift(...known.warnings);
  // The references of a scene in an archive lead to the archive's other files.
  return { resolve: (url) => known.resource.sibling(url), cache: request?.cache, ...parsed };
}

/**
 * Chooses a parser for a file and runs it. A model without lights gets the stage `auto`, and the plain lights and
 * background that it shows if that stage is turned off.
 */
async function parseSceneFile(
  known: KnownFile,
  task: Task,
  { pose = {}, staysOpen, onModel }: ModelRequest = {},
): Promise<ParsedScene> {
  const { bytes, format } = known;
  const file = known.resource.name;
  if (MODEL_EXTENSIONS.includes(format)) {
    const model = await (
      await loadModels()
    ).parseModel(known, { withMaterials: true, staysOpen, ...pose }, task);
    onModel?.(model);
    const lighting = { stage: 'auto', background: MODEL_BACKGROUND, lights: NEUTRAL_LIGHTS };
    return model.description.lights
      ? model
      : { ...model, description: { ...lighting, ...model.description } };
  }
  const key = Object.keys(pose).at(0);
  if (key)
    throw fileError(
      file,
      `--${key} applies only to a model file; in a scene, give "${key}" to a mesh`,
      'invalid-option',
    );
  const encodingWarnings: string[] = [];
  const text = decodeText(bytes, file, () =>
    encodingWarnings.push(formatProblem({ file, message: GUESSED_ENCODING_WARNING })),
  );
  // NFF contains no names, so a guessed encoding needs no warning.
  if (format === 'nff') return task.run((await loadNff()).parseNff(text, file));
  const parsed = await task.run((await loadJson()).parseJson(text, file));
  return { ...parsed, warnings: [...encodingWarnings, ...parsed.warnings] };
}
