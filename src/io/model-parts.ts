// Takes a model apart into the parts that a mesh's `parts` can name: the nodes of a glTF file, or the groups of any other.
import type { Coroutine } from '../core/task.js';
import { deferredOf } from '../scene/deferred-mesh.js';
import type { ObjectOfType, SceneObject } from '../scene/object-schema.js';
import { withFields } from '../scene/with-fields.js';
import { splitMesh, type TriangleMesh } from './meshes/assemble.js';
import { deferNormals } from './meshes/deferring.js';
import type { LoadedModel, ModelParts, NodeTree } from './parsed-scene.js';

/** What `materials` calls the material of a surface that has none. */
export const NO_MATERIAL = 'default';

const known = new WeakMap<LoadedModel, ModelParts>();

function ofNodes(
  { nodes, nodeOfObject }: NodeTree,
  objects: SceneObject[],
): Omit<ModelParts, 'materialNames'> {
  const counts = new Map<string, number>();
  for (const { name } of nodes) counts.set(name, (counts.get(name) ?? 0) + 1);
  const parts = nodes.map(({ name, index, parent }) => ({
    key: name && name !== '__proto__' && counts.get(name) === 1 ? name : `${name}#${index}`,
    parent,
  }));
  return { parts, objects, partOfObject: nodeOfObject };
}

/** Returns one mesh for each of a mesh's named parts. Their normals are those of the whole. */
function* meshPerPart(whole: ObjectOfType<'mesh'>): Coroutine<SceneObject[]> {
  const { partNames = [], partIds, material, transform, mask } = whole;
  if (!partIds) return [withFields(whole, { name: partNames.at(0) || whole.name })];
  const copy = withFields(whole, {});
  deferNormals({ objects: [copy], definitions: {} });
  const deferred = deferredOf(copy);
  const { positions, indices, normals, uvs, colors, faceIds, vertexIds } = (
    deferred ? yield* deferred.finish() : copy
  ) as TriangleMesh;
  const triangles = partNames.map(() => new Array<number>());
  for (let triangle = 0; triangle < partIds.length; triangle++) triangles[partIds[triangle]].push(triangle);
  const meshes = yield* splitMesh(
    { positions, indices, normals, uvs, colors, faceIds, vertexIds },
    triangles.map((list) => Uint32Array.from(list)),
  );
  return meshes.map((mesh, part) => ({
    type: 'mesh',
    ...mesh,
    name: partNames[part] || whole.name,
    material,
    transform,
    mask,
  }));
}

/** A group of an OBJ file has one mesh for each of its materials. */
function* ofGroups(wholes: SceneObject[]): Coroutine<Omit<ModelParts, 'materialNames'>> {
  const objects: SceneObject[] = [];
  for (const whole of wholes)
    for (const object of whole.type === 'mesh' ? yield* meshPerPart(whole) : [whole]) objects.push(object);
  const keys = objects.map(({ name }, index) => (name && name !== '__proto__' ? name : `#${index}`));
  const indices = new Map([...new Set(keys)].map((key, index) => [key, index]));
  return {
    parts: [...indices.keys()].map((key) => ({ key })),
    objects,
    partOfObject: keys.map((key) => indices.get(key) ?? 0),
  };
}

export function* partsOf(model: LoadedModel): Coroutine<ModelParts> {
  const { scene, parsed } = model;
  // A key is the file's name, a "#" and the material's name. In glTF a number comes before that name, which may be empty.
  const start = parsed.tree ? /^.*?#(?=\d+( |$))(\d+ (?=.))?/ : /^.*?#/;
  const parts = known.get(model) ?? {
    ...(parsed.tree ? ofNodes(parsed.tree, scene.objects) : yield* ofGroups(scene.objects)),
    materialNames: new Map(Object.keys(scene.materials).map((key) => [key, key.replace(start, '')])),
  };
  known.set(model, parts);
  return parts;
}
