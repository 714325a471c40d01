// A group of an OBJ file is loaded as one mesh per material, so a solid with two materials would count as two open surfaces
// that clash. This joins such meshes again.
import { deferredOf, type MeshArrays } from '../../scene/deferred-mesh.js';
import type { ObjectOfType } from '../../scene/object-schema.js';
import type { Scene } from '../../scene/schema.js';
import type { SceneObject } from '../../scene/types/validated.js';

type Mesh = ObjectOfType<'mesh'>;

const arraysOf = (mesh: Mesh) => deferredOf(mesh)?.bare ?? (mesh as MeshArrays);

function joined(meshes: Mesh[]): Mesh {
  const all = meshes.map(arraysOf);
  const cornersOf = (mesh: MeshArrays) => mesh.indices?.length ?? mesh.positions.length / 3;
  const positions = new Float64Array(all.reduce((sum, mesh) => sum + mesh.positions.length, 0));
  const indices = new Uint32Array(all.reduce((sum, mesh) => sum + cornersOf(mesh), 0));
  let [firstVertex, next] = [0, 0];
  for (const mesh of all) {
    positions.set(mesh.positions, 3 * firstVertex);
    for (let corner = 0, count = cornersOf(mesh); corner < count; corner++)
      indices[next++] = firstVertex + (mesh.indices?.[corner] ?? corner);
    firstVertex += mesh.positions.length / 3;
  }
  const [{ name, transform, visible, mask }] = meshes;
  return { type: 'mesh', name, transform, visible, mask, positions, indices };
}

/** Returns the same list if there is nothing to join in it. */
function joinSiblings(objects: SceneObject[]): SceneObject[] {
  const namesakes = new Map<string, Mesh[]>();
  for (const object of objects) {
    if (object.type !== 'mesh' || !object.name) continue;
    const key = JSON.stringify([object.name, object.transform, object.visible, object.mask]);
    if (!namesakes.get(key)?.push(object)) namesakes.set(key, [object]);
  }
  const replacements = new Map<SceneObject, SceneObject[]>();
  for (const meshes of namesakes.values()) {
    // The meshes of one file share out its faces, whereas separate meshes each start with face 0.
    const firstFaces = new Set(meshes.map((mesh) => arraysOf(mesh).faceIds?.[0] ?? 0));
    if (meshes.length > 1 && firstFaces.size === meshes.length)
      meshes.forEach((mesh, at) => replacements.set(mesh, at === 0 ? [joined(meshes)] : []));
  }
  const result = objects.flatMap((object) => replacements.get(object) ?? joinWithin(object));
  return objects.every((object, index) => object === result[index]) ? objects : result;
}

function joinWithin(object: SceneObject): SceneObject {
  if (object.type !== 'group') return object;
  const children = joinSiblings(object.children);
  return children === object.children ? object : { ...object, children };
}

/** Returns the scene itself if it has no such meshes. */
export function joinMaterials(scene: Scene): Scene {
  const objects = joinSiblings(scene.objects);
  const definitions = Object.entries(scene.definitions).map(
    ([name, own]) => [name, joinWithin(own)] as const,
  );
  if (objects === scene.objects && definitions.every(([name, own]) => own === scene.definitions[name]))
    return scene;
  return { ...scene, objects, definitions: Object.fromEntries(definitions) };
}
