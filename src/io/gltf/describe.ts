// Converts a glTF-Transform document to a scene description.
import type { Document, Material as GltfMaterial } from '@gltf-transform/core';
import type { InstancedMesh } from '@gltf-transform/extensions';
import { problemError } from '../../core/errors.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { formatPath } from '../../core/validation.js';
import type { MaterialDescription } from '../../scene/material-schema.js';
import type { ObjectDescription } from '../../scene/object-schema.js';
import type { SceneDescription } from '../../scene/schema.js';
import { withPointsAndLines } from '../beside-surfaces.js';
import { baseName } from '../file-names.js';
import { fileError } from '../file-errors.js';
import { startMeshes, type Unfinished } from '../meshes/finish.js';
import type { ModelOptions } from '../parsed-scene.js';
import { cameraAndLightsOf, type PlacedPoints } from './camera-and-lights.js';
import { DEFAULT_MATERIAL, describeMaterial } from './materials.js';
import { poseNodes } from './nodes.js';
import {
  looseKeys,
  looseObjectOf,
  looseUses,
  withoutTextures,
  type LoosePrimitive,
} from './points-and-lines.js';
import { cornerUvsOf, meshOfPrimitive } from './primitives.js';
import { deformed, shapesOf, type Shape, type Use } from './shapes.js';
import type { GltfSource } from './source.js';
import { cornerTangentsOf, needsTangents } from './tangents.js';
import { warnOfAttributes, warnOfPrimitive } from './unused.js';
import { variantMaterials } from './variants.js';

/**
 * Creates one object per placement of a mesh. A mesh with several placements becomes a definition, and its
 * objects become instances. The meshes that get their normals later are added to `unfinished`.
 */
export function* describeDocument(
  document: Document,
  source: GltfSource,
  { withMaterials, creaseAngle, ...pose }: ModelOptions,
  unfinished: Unfinished[],
): Coroutine<SceneDescription> {
  const { file, warn } = source;
  const root = document.getRoot();
  const { all, shown } = poseNodes(document, source, pose);
  const { shapes, uses } = shapesOf(shown, all, source);
  const [materials, variantMaterialOf] = [root.listMaterials(), variantMaterials(source, pose)];
  const meshesOfNodes = new Set(all.map(({ node }) => node.getMesh()));
  if (root.listMeshes().some((mesh) => !meshesOfNodes.has(mesh)))
    warn('meshes: those that no node uses are left out');
  for (const { node } of shown) {
    const names = node.getExtension<InstancedMesh>('EXT_mesh_gpu_instancing')?.listSemantics() ?? [];
    warnOfAttributes(names, ['TRANSLATION', 'ROTATION', 'SCALE'], warn);
  }

  // Materials are converted at their first use.
  const description = {
    materials: {} as Record<string, MaterialDescription>,
    definitions: {} as Record<string, ObjectDescription>,
  };
  const keyOf = (name: string, index: number) => `${baseName(file)}#${index} ${name}`.trim();
  const materialRefs = new Map<GltfMaterial | null, { key: string; uvSets: number[] }>();
  const materialRefOf = (material: GltfMaterial | null) => {
    const known = materialRefs.get(material);
    if (known) return known;
    const { description: own, uvSets } = material
      ? describeMaterial(material, warn)
      : { description: DEFAULT_MATERIAL, uvSets: [] };
    const materialRef = { key: keyOf(material?.getName() ?? '', materialRefs.size), uvSets };
    description.materials[materialRef.key] = own;
    materialRefs.set(material, materialRef);
    return materialRef;
  };
  const looseMaterialOf = ({ key, uvSets }: { key: string; uvSets: number[] }) => {
    if (uvSets.length === 0) return key;
    warn('points and lines take no textures');
    description.materials[`${key} (plain)`] = withoutTextures(description.materials[key]);
    return `${key} (plain)`;
  };

  // Convert each shape.
  const converted = new Map<Shape, ObjectDescription>();
  const looseOfShapes = new Map<Shape, LoosePrimitive[]>();
  const looseKeyOf = looseKeys();
  const geometry: PlacedPoints[] = [];
  for (const [index, shape] of shapes.entries()) {
    const { mesh, meshIndex } = shape;
    const [isShared, progress] = [shape.uses.length > 1, index / shapes.length];
    const children: ObjectDescription[] = [];
    const loose: LoosePrimitive[] = [];
    looseOfShapes.set(shape, loose);
    for (const [part, primitive] of mesh.listPrimitives().entries()) {
      const replacement = variantMaterialOf(meshIndex, part);
      const material = replacement === undefined ? primitive.getMaterial() : materials[replacement];
      const materialRef = withMaterials ? materialRefOf(material) : undefined;
      const uvSets = materialRef?.uvSets.length ? materialRef.uvSets : [0];
      const morphed = meshOfPrimitive(primitive, uvSets, shape.weights, warn, (message) => {
        throw problemError([{ file, path: formatPath(['meshes', meshIndex, 'primitives', part]), message }]);
      });
      yield progress;
      if (!morphed) continue;
      warnOfPrimitive(primitive, uvSets, shape.hasSkin, warn);
      const posed = yield* progressRange(progress, progress, deformed(morphed, primitive, shape, warn));
      const { type, positions, indices, normals, uvs, colors } = posed;
      geometry.push({ positions, uses: shape.uses });
      if (type !== 'mesh') {
        const plain = materialRef && looseMaterialOf(materialRef);
        loose.push({
          object: { ...looseObjectOf(posed), material: plain },
          key: looseKeyOf(primitive, shape),
        });
        continue;
      }
      const triangles = { positions, indices, normals, uvs, colors };
      const own = materialRef && description.materials[materialRef.key];
      const cornerUvs = cornerUvsOf(posed);
      // A material of the scene's own may have a normal map too. Only given tangents are kept for it, since a model is
      // often given one just to be queried.
      const cornerTangents =
        !own || needsTangents(own) ? yield* cornerTangentsOf(posed, own, warn) : undefined;
      // The specification demands flat shading where there are no normals.
      const meshSource = { mesh: triangles, creaseAngle: creaseAngle ?? (triangles.normals ? undefined : 0) };
      children.push({
        type: 'mesh',
        ...(yield* progressRange(progress, progress, startMeshes(meshSource, unfinished)))[0],
        ...(cornerTangents && { cornerTangents }),
        ...(cornerUvs && { cornerUvs }),
        name: mesh.getName() || (isShared ? undefined : shape.uses[0].name),
        material: materialRef?.key,
      });
    }
    if (children.length === 0) continue;
    const object: ObjectDescription = children.length > 1 ? { type: 'group', children } : children[0];
    let key = keyOf(mesh.getName(), meshIndex);
    // One mesh may be shared in several deformations.
    if (key in description.definitions) key += ` (${index})`;
    if (isShared) description.definitions[key] = object;
    converted.set(shape, isShared ? { type: 'instance', of: key } : object);
  }

  // Create the objects.
  const placed = (object: ObjectDescription, { shape, name, placement: { x, y, z, origin } }: Use) => ({
    ...object,
    name: name || shape.mesh.getName(),
    transform: { matrix: [...x, 0, ...y, 0, ...z, 0, ...origin, 1] },
  });
  const surfaces = uses.flatMap((use) => {
    const object = converted.get(use.shape);
    return object ? [placed(object, use)] : [];
  });
  const { objects, shared } = looseUses(uses, looseOfShapes, geometry, (index) =>
    keyOf('(points or lines)', index),
  );
  Object.assign(description.definitions, shared);
  const pointsAndLines = objects.map(([object, use]) => placed(object, use));
  if (surfaces.length + pointsAndLines.length === 0)
    throw fileError(
      file,
      'the file has no surfaces: expected a node with a mesh of triangles, lines or points',
    );
  return {
    ...description,
    ...withPointsAndLines(surfaces, pointsAndLines, warn, Object.values(shared)),
    ...cameraAndLightsOf(shown, geometry, warn),
  };
}
