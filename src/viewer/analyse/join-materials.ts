// An OBJ file is loaded as one mesh per material, so a solid with two materials would count as two open surfaces that
// clash. This joins such meshes again, into one whose parts are the file's groups.
import { isHidden } from '../../compile/flatten.js';
import { deferredOf, type MeshArrays } from '../../scene/deferred-mesh.js';
import type { Scene } from '../../scene/schema.js';
import type { SceneObject } from '../../scene/types/validated.js';

function arraysOf(object: SceneObject): MeshArrays | undefined {
  if (object.type !== 'mesh' || object.transform || object.mask !== undefined || isHidden(object))
    return undefined;
  const { positions, indices, faceIds } = deferredOf(object)?.bare ?? object;
  const partNames = object.partNames ?? [object.name ?? ''];
  return positions && { positions, indices, faceIds, partNames, partIds: object.partIds };
}

function joined(meshes: MeshArrays[]): SceneObject {
  const cornersOf = (mesh: MeshArrays) => mesh.indices?.length ?? mesh.positions.length / 3;
  const positions = new Float64Array(meshes.reduce((sum, mesh) => sum + mesh.positions.length, 0));
  const indices = new Uint32Array(meshes.reduce((sum, mesh) => sum + cornersOf(mesh), 0));
  const partIds = new Uint32Array(indices.length / 3);
  const parts = new Map<string, number>();
  let [firstVertex, next] = [0, 0];
  for (const mesh of meshes) {
    const ids = (mesh.partNames ?? ['']).map((name) => {
      if (!parts.has(name)) parts.set(name, parts.size);
      return parts.get(name) ?? 0;
    });
    positions.set(mesh.positions, 3 * firstVertex);
    for (let corner = 0, count = cornersOf(mesh); corner < count; corner++, next++) {
      indices[next] = firstVertex + (mesh.indices?.[corner] ?? corner);
      if (corner % 3 === 0) partIds[next / 3] = ids[mesh.partIds?.[corner / 3] ?? 0];
    }
    firstVertex += mesh.positions.length / 3;
  }
  return { type: 'mesh', positions, indices, partIds, partNames: [...parts.keys()] };
}

/** Returns the same list if there is nothing to join in it. */
function joinSiblings(objects: SceneObject[]): SceneObject[] {
  const arrays = objects.map(arraysOf);
  const meshes = arrays.filter((mesh) => mesh !== undefined);
  // The meshes of one file share out its faces, whereas separate files each start with face 0.
  const firstFaces = new Set(meshes.map(({ faceIds }) => faceIds?.[0] ?? 0));
  if (meshes.length > 1 && firstFaces.size === meshes.length)
    return [joined(meshes), ...objects.filter((_, index) => !arrays[index])];
  const inner = objects.map(joinWithin);
  return inner.some((object, index) => object !== objects[index]) ? inner : objects;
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
