import { CellwalkError, formatProblem, problemError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { Task } from '../core/task.js';
import type { Path } from '../core/validation.js';
import type { ObjectOfType, SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { POINTS_AND_LINES_MASK, SURFACES_MASK } from './beside-surfaces.js';
import { loadModel } from './loaded-model.js';
import { deferNormals } from './meshes/deferring.js';
import { readControlMesh, readModel } from './model-files.js';
import { POSE_KEYS, poseOf } from './model-pose.js';
import type { LoadedModel, ModelOptions, ParsedScene } from './parsed-scene.js';
import { readReferencedImages } from './referenced-images.js';
import { findReferences } from './references.js';
import { resourceAt, type Resource } from './resource.js';

const loadParts = onDemand(() => import('./model-parts.js'));
const loadEdits = onDemand(() => import('./model-edits.js'));

/** What an object gets in place of its `url`. */
interface Replacement {
  fields: object;
  /** If `fields` are those of a single mesh, the points and lines that its file has beside it. */
  loose?: SceneObject[];
}

/**
 * One of the scene's `objects` that is a single mesh stays one, so that `update` can deform it. Its file's points and lines
 * then become a further object.
 */
function replace(
  scene: SceneData,
  owner: SceneObject,
  isTopLevel: boolean,
  { fields, loose = [] }: Replacement,
): void {
  if (loose.length > 0 && isTopLevel) {
    const { transform, material, visible, mask } = owner;
    scene.objects.push({
      type: 'group',
      children: loose,
      transform,
      material,
      ...((visible === false || mask === 0) && { visible: false }),
    });
  }
  Object.assign(
    owner,
    loose.length > 0 && !isTopLevel ? { type: 'group', children: [fields, ...loose] } : fields,
  );
}

/** Replaces each `url` in a scene with the contents of its file: first the models, then the images. */
export async function readReferencedFiles(
  scene: SceneData,
  given: ParsedScene,
  resource: Resource | undefined,
  task: Task,
): Promise<void> {
  const parsed = { resolve: (url: string) => (resource ? resource.sibling(url) : resourceAt(url)), ...given };
  const references = findReferences(scene);
  // Objects that refer to the same file with the same options share its arrays. The inner key is the options.
  const cache = new Map<Resource['identity'], Map<string, LoadedModel | Replacement>>();
  let modelCount = 0;
  const read = async (file: Resource, options: ModelOptions | false, part: Task) => {
    if (!options) return { fields: await readControlMesh(file, parsed.warnings, part) };
    const model = await (parsed.cache?.model(file, options, part) ??
      loadModel(await readModel(file, options, part), `${++modelCount}:`, part));
    mergeModel(scene, model, parsed.warnings);
    return model;
  };

  for (const [index, { owner, url, path }] of references.models.entries()) {
    const part = task.part(index / references.models.length, (index + 1) / references.models.length);
    try {
      const file = parsed.resolve(url);
      // A subdivision surface has no options, and reads only a control mesh.
      const options = owner.type === 'mesh' && {
        withMaterials: owner.material === undefined,
        creaseAngle: owner.creaseAngle,
        ...poseOf(owner),
      };
      const [variants, optionsKey] = [
        cache.get(file.identity) ?? new Map<string, LoadedModel | Replacement>(),
        JSON.stringify(options),
      ];
      const content = variants.get(optionsKey) ?? (await read(file, options, part));
      cache.set(file.identity, variants.set(optionsKey, content));
      const replacement =
        'fields' in content
          ? content
          : await placeModel(scene, owner as ObjectOfType<'mesh'>, path.slice(0, -1), content, parsed, part);
      delete owner.url;
      for (const key of ['creaseAngle', 'parts', 'materials', ...POSE_KEYS])
        Reflect.deleteProperty(owner, key);
      replace(scene, owner, path.length === 3 && path[0] === 'objects', replacement);
    } catch (error) {
      // An error with a line number in the model is thrown as it is. Any other is reported at the scene's
      // `url`.
      if (!(error instanceof CellwalkError) || error.code === 'aborted' || error.problems.at(0)?.line)
        throw error;
      throw problemError([parsed.locate({ path, message: error.message })], error.code);
    }
  }
  deferNormals(scene);
  // The changes to a model's materials may have brought further textures.
  await readReferencedImages(findReferences(scene), parsed, task);
}

/** Adds a model's materials and definitions to the scene. */
function mergeModel(scene: SceneData, { scene: model, parsed }: LoadedModel, warnings: string[]): void {
  for (const warning of parsed.warnings) warnings.push(warning);
  for (const what of [
    model.camera && !scene.camera && 'camera',
    model.lights.length > 0 && scene.lights.length === 0 && 'lights',
  ])
    if (what)
      warnings.push(
        formatProblem(
          parsed.locate({ path: [], message: `a mesh does not bring its file's ${what} into the scene` }),
        ),
      );
  Object.assign(scene.materials, model.materials);
  Object.assign(scene.definitions, model.definitions);
  if (model.queryMask !== undefined) scene.queryMask = (scene.queryMask ?? SURFACES_MASK) & SURFACES_MASK;
}

/** `path` leads to `owner`. */
async function placeModel(
  scene: SceneData,
  owner: ObjectOfType<'mesh'>,
  path: Path,
  loaded: LoadedModel,
  parsed: ParsedScene,
  task: Task,
): Promise<Replacement> {
  const isEdited = (owner.parts ?? owner.materials) !== undefined;
  if (isEdited || parsed.cache) {
    const [{ partsOf }, { editModel }] = await Promise.all([loadParts(), loadEdits()]);
    const parts = editModel(scene, owner, path, await task.run(partsOf(loaded)), parsed);
    const { url = '', parts: edits = {} } = owner;
    parsed.cache?.onModel({
      ...parts,
      path,
      url,
      edits,
      pose: poseOf(owner),
      contents: loaded.parsed.contents,
    });
    if (isEdited || parts.objects.length !== 1) return { fields: { type: 'group', children: parts.objects } };
  }
  const model = loaded.scene;
  const [first, ...loose] = model.objects;
  // A single untransformed mesh is not wrapped in a group, so that `update` can deform it.
  if (first.type !== 'mesh' || first.transform || loose.some(({ mask }) => mask !== POINTS_AND_LINES_MASK))
    return { fields: { type: 'group', children: model.objects } };
  const entries = Object.entries<unknown>(first).filter(
    ([key, value]) => key !== 'name' && value !== undefined,
  );
  return { fields: Object.fromEntries(entries), loose };
}
