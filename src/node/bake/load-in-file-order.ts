// Loads a scene so that each mesh has exactly the vertices of its file. An ordinary load splits a model by material and
// at creases, renumbers its vertices, and drops those that no face uses.
import type { Task } from '../../core/task.js';
import { baseName, MODEL_EXTENSIONS, SCENE_EXTENSIONS } from '../../io/file-names.js';
import { readKnownFile } from '../../io/formats.js';
import { completeScene, loadScene } from '../../io/load-scene.js';
import { meshInFileOrder, type FileMesh } from '../../io/meshes/file-order.js';
import { poseOf, refuseGltfPose } from '../../io/model-pose.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import { findReferences } from '../../io/references.js';
import type { Resource } from '../../io/resource.js';
import { readSceneFile } from '../../io/scene-files.js';
import { turnedYUp } from '../../io/up-axis.js';
import { checkSolids } from '../../scene/check-solids.js';
import { deferredOf } from '../../scene/deferred-mesh.js';
import { forEachObject } from '../../scene/for-each-object.js';
import type { Scene } from '../../scene/schema.js';
import { validateScene } from '../../scene/validate-scene.js';

const POLYGON_FORMATS = ['obj', 'ply', 'stl'];
const MESH_ARRAYS = ['positions', 'indices', 'normals', 'uvs', 'colors', 'faceIds', 'vertexIds'];

/** Returns undefined for a file in any other format than OBJ, PLY and STL. */
async function readPolygons(given: Resource, task: Task): Promise<FileMesh | undefined> {
  const { resource, bytes, format, warnings } = await readKnownFile(
    given,
    [...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS],
    task,
  );
  if (!POLYGON_FORMATS.includes(format)) return undefined;
  const mesh = await task.run(meshInFileOrder(bytes, resource.name, format));
  return { ...mesh, warnings: [...warnings, ...mesh.warnings] };
}

/** The meshes of the result have no normals, so any normals in its tessellation are those of exact shapes. */
export async function loadInFileOrder(
  given: Resource,
  flags: Omit<ModelPose, 'up'>,
  task: Task,
): Promise<Scene> {
  const pose = poseOf({ ...flags, up: undefined });
  let content: Promise<Uint8Array> | undefined;
  const resource: Resource = { ...given, read: (signal) => (content ??= given.read(signal)) };
  const model = await readPolygons(resource, task);
  if (model) {
    refuseGltfPose(pose, given.name);
    const { warnings, ...arrays } = model;
    const scene = await loadScene({ objects: [{ type: 'mesh', name: baseName(given.name), ...arrays }] });
    return { ...scene, warnings };
  }

  const parsed = await readSceneFile(resource, task, { pose });
  const scene: Scene = { ...validateScene(parsed.description, parsed.locate), warnings: parsed.warnings };
  parsed.afterValidation?.(scene);
  checkSolids(scene, scene, parsed.locate);
  const files = new Map<string, FileMesh | undefined>();
  for (const { owner, url } of findReferences(scene).models) {
    if (owner.type !== 'mesh') continue;
    if (!files.has(url))
      files.set(url, await readPolygons(parsed.resolve?.(url) ?? resource.sibling(url), task));
    const mesh = files.get(url);
    if (!mesh) continue;
    refuseGltfPose(owner, url);
    const positions = owner.up === 'z' ? turnedYUp(mesh.positions) : mesh.positions;
    delete owner.up;
    delete owner.url;
    delete owner.creaseAngle;
    Object.assign(owner, { positions, indices: mesh.indices });
    scene.warnings.push(...mesh.warnings);
  }
  await completeScene(scene, parsed, resource, task);

  // Until its normals are made, a glTF primitive still has the vertices of its file.
  forEachObject(scene, (object) => {
    if (object.type === 'triangle') delete object.normals;
    if (object.type !== 'mesh') return;
    const { positions, indices } = deferredOf(object)?.bare ?? object;
    for (const key of MESH_ARRAYS) Reflect.deleteProperty(object, key);
    Object.assign(object, { positions, indices });
  });
  return scene;
}
