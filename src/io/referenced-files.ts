import { CellwalkError, formatProblem, problemError } from '../core/errors.js';
import { Task } from '../core/task.js';
import { forEachObject } from '../scene/for-each-object.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { validateScene } from '../scene/validate-scene.js';
import { POINTS_AND_LINES_MASK, SURFACES_MASK } from './beside-surfaces.js';
import { deferNormals } from './meshes/deferring.js';
import { readControlMesh, readModel } from './model-files.js';
import { POSE_KEYS, poseOf } from './model-pose.js';
import type { ParsedModel, ParsedScene } from './parsed-scene.js';
import { readReferencedImages } from './referenced-images.js';
import { findReferences } from './references.js';
import { resourceAt, type Resource } from './resource.js';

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
  const cache = new Map<Resource['identity'], Map<string, Replacement>>();
  let modelCount = 0;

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
        cache.get(file.identity) ?? new Map<string, Replacement>(),
        JSON.stringify(options),
      ];
      const replacement =
        variants.get(optionsKey) ??
        (options
          ? await mergeModel(
              scene,
              await readModel(file, options, part),
              `${++modelCount}:`,
              parsed.warnings,
              part,
            )
          : { fields: await readControlMesh(file, parsed.warnings, part) });
      cache.set(file.identity, variants.set(optionsKey, replacement));
      delete owner.url;
      for (const key of ['creaseAngle', ...POSE_KEYS]) Reflect.deleteProperty(owner, key);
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
  await readReferencedImages(references, parsed, task);
}

/**
 * Adds a model's materials and definitions to the scene, with `prefix` before their names.
 */
async function mergeModel(
  scene: SceneData,
  parsed: ParsedModel,
  prefix: string,
  warnings: string[],
  task: Task,
): Promise<Replacement> {
  const model = validateScene(parsed.description, parsed.locate);
  await readReferencedImages(findReferences(model), { resolve: resourceAt, ...parsed }, task);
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
  forEachObject(model, (object) => {
    if (typeof object.material === 'string') object.material = prefix + object.material;
    if (object.type === 'instance') object.of = prefix + object.of;
  });
  for (const [name, material] of Object.entries(model.materials)) scene.materials[prefix + name] = material;
  for (const [name, object] of Object.entries(model.definitions)) scene.definitions[prefix + name] = object;

  if (model.queryMask !== undefined) scene.queryMask = (scene.queryMask ?? SURFACES_MASK) & SURFACES_MASK;

  const [first, ...loose] = model.objects;
  // A single untransformed mesh is not wrapped in a group, so that `update` can deform it.
  if (first.type !== 'mesh' || first.transform || loose.some(({ mask }) => mask !== POINTS_AND_LINES_MASK))
    return { fields: { type: 'group', children: model.objects } };
  const entries = Object.entries<unknown>(first).filter(
    ([key, value]) => key !== 'name' && value !== undefined,
  );
  return { fields: Object.fromEntries(entries), loose };
}
