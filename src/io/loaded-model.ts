import type { Task } from '../core/task.js';
import { forEachObject } from '../scene/for-each-object.js';
import type { SceneData } from '../scene/schema.js';
import { validateScene } from '../scene/validate-scene.js';
import type { LoadedModel, ParsedModel } from './parsed-scene.js';
import { readReferencedImages } from './referenced-images.js';
import { findReferences } from './references.js';
import { resourceAt } from './resource.js';

/**
 * Validates a model, reads its images, and puts `prefix` before the names of its materials and definitions. `known` are
 * materials that another pose of the same model has loaded.
 */
export async function loadModel(
  parsed: ParsedModel,
  prefix: string,
  task: Task,
  known: SceneData['materials'] = {},
): Promise<LoadedModel> {
  const scene = validateScene(parsed.description, parsed.locate);
  for (const name of Object.keys(scene.materials))
    if (Object.hasOwn(known, prefix + name)) scene.materials[name] = known[prefix + name];
  await readReferencedImages(findReferences(scene), { resolve: resourceAt, ...parsed }, task);
  forEachObject(scene, (object) => {
    if (typeof object.material === 'string') object.material = prefix + object.material;
    if (object.type === 'instance') object.of = prefix + object.of;
  });
  const prefixed = <Value>(table: Record<string, Value>) =>
    Object.fromEntries(Object.entries(table).map(([name, value]) => [prefix + name, value]));
  return {
    parsed,
    scene: { ...scene, materials: prefixed(scene.materials), definitions: prefixed(scene.definitions) },
  };
}
