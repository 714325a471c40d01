// Converts a glTF-Transform document to a scene description.
import {
  MathUtils,
  type Document,
  type mat4,
  type Material as GltfMaterial,
  type Mesh as GltfMesh,
  type Node as GltfNode,
  type vec3,
  type vec4,
} from '@gltf-transform/core';
import type { InstancedMesh } from '@gltf-transform/extensions';
import { problemError } from '../../core/errors.js';
import { compose, isSingular, type Affine } from '../../core/math/affine.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { formatPath } from '../../core/validation.js';
import type { MaterialDescription } from '../../scene/material-schema.js';
import type { ObjectDescription } from '../../scene/object-schema.js';
import type { SceneDescription } from '../../scene/schema.js';
import { parentFromObject } from '../../scene/transform.js';
import { baseName } from '../file-names.js';
import { fileError } from '../file-errors.js';
import { startMeshes, type Unfinished } from '../meshes/finish.js';
import type { ModelOptions } from '../parsed-scene.js';
import { cameraAndLightsOf } from './camera-and-lights.js';
import { DEFAULT_MATERIAL, describeMaterial } from './materials.js';
import { meshOfPrimitive } from './primitives.js';

const affineOf = (matrix: mat4): Affine => parentFromObject({ matrix });

/** Returns the world transforms of a node's mesh: one, or one per instance with EXT_mesh_gpu_instancing. */
function placementsOf(node: GltfNode): Affine[] {
  const own = affineOf(node.getWorldMatrix());
  const batch = node.getExtension<InstancedMesh>('EXT_mesh_gpu_instancing');
  if (!batch) return [own];
  return Array.from({ length: batch.listAttributes().at(0)?.getCount() ?? 0 }, (_, index) => {
    const part = <Value extends number[]>(name: string, fallback: Value) =>
      batch.getAttribute(name)?.getElement(index, fallback) ?? fallback;
    const matrix = new Array<number>(16) as mat4;
    return compose(
      own,
      affineOf(
        MathUtils.compose(
          part<vec3>('TRANSLATION', [0, 0, 0]),
          part<vec4>('ROTATION', [0, 0, 0, 1]),
          part<vec3>('SCALE', [1, 1, 1]),
          matrix,
        ),
      ),
    );
  });
}

/**
 * Creates one object per placement of a mesh. A mesh with several placements becomes a definition, and its
 * objects become instances. The meshes that get their normals later are added to `unfinished`.
 */
export function* describeDocument(
  document: Document,
  file: string,
  { withMaterials, creaseAngle }: ModelOptions,
  warn: (message: string) => void,
  unfinished: Unfinished[],
): Coroutine<SceneDescription> {
  // Collect the nodes. If the only scene is empty, use every root node.
  const root = document.getRoot();
  const scene = root.getDefaultScene() ?? root.listScenes().at(0) ?? document.createScene();
  if (root.listScenes().length === 1 && scene.listChildren().length === 0)
    for (const node of root.listNodes()) if (!node.getParentNode()) scene.addChild(node);
  const nodes: GltfNode[] = [];
  scene.traverse((node) => nodes.push(node));

  // Find the placements, and count them per mesh.
  const placementCounts = new Map<GltfMesh, number>();
  const placed = nodes.flatMap((node) => {
    const mesh = node.getMesh();
    if (!mesh) return [];
    if (node.getSkin() || [...node.getWeights(), ...mesh.getWeights()].some(Boolean))
      warn('skins and morph targets are not applied');
    // A scale of 0 is the usual way to hide a node.
    const placements = placementsOf(node).filter((placement) => !isSingular(placement));
    if (placements.length === 0) warn('nodes with a scale of zero are left out');
    else placementCounts.set(mesh, (placementCounts.get(mesh) ?? 0) + placements.length);
    return placements.map((placement) => ({ node, mesh, placement }));
  });

  // Materials are converted at their first use.
  const description = {
    materials: {} as Record<string, MaterialDescription>,
    definitions: {} as Record<string, ObjectDescription>,
  };
  const keyOf = (name: string, index: number) => `${baseName(file)}#${index} ${name}`.trim();
  const materialRefs = new Map<GltfMaterial | null, { key: string; uvSet: number }>();
  const materialRefOf = (material: GltfMaterial | null) => {
    const known = materialRefs.get(material);
    if (known) return known;
    const { description: own, uvSet } = material
      ? describeMaterial(material, warn)
      : { description: DEFAULT_MATERIAL, uvSet: 0 };
    const materialRef = { key: keyOf(material?.getName() ?? '', materialRefs.size), uvSet };
    description.materials[materialRef.key] = own;
    materialRefs.set(material, materialRef);
    return materialRef;
  };

  // Convert each mesh that is in use.
  const nodeNames = new Map(placed.map(({ node, mesh }) => [mesh, node.getName()]));
  const shapes = new Map<GltfMesh, ObjectDescription>();
  for (const [index, mesh] of root.listMeshes().entries()) {
    const children: ObjectDescription[] = [];
    for (const [part, primitive] of placementCounts.has(mesh) ? mesh.listPrimitives().entries() : []) {
      const materialRef = withMaterials ? materialRefOf(primitive.getMaterial()) : undefined;
      const triangles = meshOfPrimitive(primitive, materialRef?.uvSet ?? 0, warn, (message) => {
        throw problemError([{ file, path: formatPath(['meshes', index, 'primitives', part]), message }]);
      });
      const progress = shapes.size / placementCounts.size;
      if (triangles)
        children.push({
          type: 'mesh',
          ...(yield* progressRange(
            progress,
            progress,
            startMeshes({ mesh: triangles, creaseAngle }, unfinished),
          ))[0],
          name: mesh.getName() || (placementCounts.get(mesh) === 1 ? nodeNames.get(mesh) : undefined),
          material: materialRef?.key,
        });
      yield progress;
    }
    if (children.length === 0) continue;
    const [shape, key]: [ObjectDescription, string] = [
      children.length > 1 ? { type: 'group', children } : children[0],
      keyOf(mesh.getName(), index),
    ];
    if (placementCounts.get(mesh) !== 1) description.definitions[key] = shape;
    shapes.set(mesh, placementCounts.get(mesh) === 1 ? shape : { type: 'instance', of: key });
  }

  // Create the objects.
  const objects = placed.flatMap(({ node, mesh, placement: { x, y, z, origin } }) => {
    const shape = shapes.get(mesh);
    return shape
      ? [
          {
            ...shape,
            name: node.getName() || mesh.getName(),
            transform: { matrix: [...x, 0, ...y, 0, ...z, 0, ...origin, 1] },
          },
        ]
      : [];
  });
  if (objects.length === 0)
    throw fileError(file, 'the file has no surfaces: expected a node with a mesh of triangles');
  return { ...description, objects, ...cameraAndLightsOf(nodes, scene) };
}
