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
import type { ModelOptions, NodeTree, PlacedPoints } from '../parsed-scene.js';
import { cameraAndLightsOf } from './camera-and-lights.js';
import { DEFAULT_MATERIAL, describeMaterial } from './materials.js';
import { poseNodes, treeOf } from './nodes.js';
import {
  looseKeys,
  looseObjectOf,
  looseUses,
  withoutTextures,
  type LoosePrimitive,
} from './points-and-lines.js';
import { cornerUvsOf, meshOfPrimitive } from './primitives.js';
import { deformed, isDeformed, shapesOf, type Shape, type Use } from './shapes.js';
import type { GltfSource } from './source.js';
import { cornerTangentsOf, needsTangents } from './tangents.js';
import { warnOfAttributes, warnOfPrimitive } from './unused.js';
import { variantMaterials } from './variants.js';

/** A document in one pose. */
export interface PosedDocument {
  description: SceneDescription;
  geometry: PlacedPoints[];
  tree: NodeTree;
  /** The meshes that get their normals later. Those that an earlier pose has listed are left out. */
  unfinished: Unfinished[];
}

interface ConvertedShape {
  /** Its triangles, if it has any. */
  object?: ObjectDescription;
  loose: LoosePrimitive[];
  /** The positions of each primitive. */
  vertices: ArrayLike<number>[];
}

/**
 * Returns a function that describes the document at a time of its animation, with one object per placement of a mesh. A
 * mesh with several placements becomes a definition, and its objects become instances. With `staysOpen` every mesh does,
 * so that it keeps its structure when it moves. A mesh that is not deformed is the same object in every description.
 */
export function describerOf(
  document: Document,
  source: GltfSource,
  { withMaterials, creaseAngle, staysOpen = false, ...pose }: ModelOptions,
): (time: number | undefined) => Coroutine<PosedDocument> {
  const { file, warn } = source;
  const root = document.getRoot();
  const [materials, variantMaterialOf] = [root.listMaterials(), variantMaterials(source, pose)];
  const isShared = (shape: Shape) => staysOpen || shape.uses.length > 1;

  // Materials are converted at their first use.
  const described: Record<string, MaterialDescription> = {};
  const keyOf = (name: string, index: number) => `${baseName(file)}#${index} ${name}`.trim();
  const materialRefs = new Map<GltfMaterial | null, { key: string; uvSets: number[] }>();
  const materialRefOf = (material: GltfMaterial | null) => {
    const known = materialRefs.get(material);
    if (known) return known;
    const { description: own, uvSets } = material
      ? describeMaterial(material, warn)
      : { description: DEFAULT_MATERIAL, uvSets: [] };
    const materialRef = { key: keyOf(material?.getName() ?? '', materialRefs.size), uvSets };
    described[materialRef.key] = own;
    materialRefs.set(material, materialRef);
    return materialRef;
  };
  const looseMaterialOf = ({ key, uvSets }: { key: string; uvSets: number[] }) => {
    if (uvSets.length === 0) return key;
    warn('points and lines take no textures');
    described[`${key} (plain)`] = withoutTextures(described[key]);
    return `${key} (plain)`;
  };

  const looseKeyOf = looseKeys();
  const undeformed = new Map<number, ConvertedShape>();

  function* convert(shape: Shape, progress: number, unfinished: Unfinished[]): Coroutine<ConvertedShape> {
    const { mesh, meshIndex } = shape;
    const known = isDeformed(shape) ? undefined : undeformed.get(meshIndex);
    if (known) return known;
    const children: ObjectDescription[] = [];
    const loose: LoosePrimitive[] = [];
    const vertices: ArrayLike<number>[] = [];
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
      vertices.push(positions);
      if (type !== 'mesh') {
        const plain = materialRef && looseMaterialOf(materialRef);
        loose.push({
          object: { ...looseObjectOf(posed), material: plain },
          key: looseKeyOf(primitive, shape),
        });
        continue;
      }
      const triangles = { positions, indices, normals, uvs, colors };
      const own = materialRef && described[materialRef.key];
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
        name: mesh.getName() || (isShared(shape) ? undefined : shape.uses[0].name),
        material: materialRef?.key,
      });
    }
    const result: ConvertedShape = {
      object: children.length > 1 ? { type: 'group', children } : children.at(0),
      loose,
      vertices,
    };
    if (!isDeformed(shape)) undeformed.set(meshIndex, result);
    return result;
  }

  return function* describe(time) {
    const { all, shown } = poseNodes(document, source, { ...pose, time });
    const { shapes, uses } = shapesOf(shown, all, source);
    const meshesOfNodes = new Set(all.map(({ node }) => node.getMesh()));
    if (root.listMeshes().some((mesh) => !meshesOfNodes.has(mesh)))
      warn('meshes: those that no node uses are left out');
    for (const { node } of shown) {
      const names = node.getExtension<InstancedMesh>('EXT_mesh_gpu_instancing')?.listSemantics() ?? [];
      warnOfAttributes(names, ['TRANSLATION', 'ROTATION', 'SCALE'], warn);
    }

    // Convert each shape.
    const definitions: Record<string, ObjectDescription> = {};
    const converted = new Map<Shape, ObjectDescription>();
    const looseOfShapes = new Map<Shape, LoosePrimitive[]>();
    const geometry: PlacedPoints[] = [];
    const unfinished: Unfinished[] = [];
    for (const [index, shape] of shapes.entries()) {
      const { mesh, meshIndex } = shape;
      const { object, loose, vertices } = yield* convert(shape, index / shapes.length, unfinished);
      looseOfShapes.set(shape, loose);
      for (const positions of vertices) geometry.push({ positions, uses: shape.uses });
      if (!object) continue;
      let key = keyOf(mesh.getName(), meshIndex);
      // One mesh may be shared in several deformations.
      if (key in definitions) key += ` (${index})`;
      if (isShared(shape)) definitions[key] = object;
      converted.set(shape, isShared(shape) ? { type: 'instance', of: key } : object);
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
    Object.assign(definitions, shared);
    const pointsAndLines = objects.map(([object, use]) => placed(object, use));
    // An animation may hide everything for a while.
    if (surfaces.length + pointsAndLines.length === 0 && !staysOpen)
      throw fileError(
        file,
        'the file has no surfaces: expected a node with a mesh of triangles, lines or points',
      );
    const description = {
      materials: { ...described },
      definitions,
      ...withPointsAndLines(surfaces, pointsAndLines, warn, Object.values(shared)),
      ...cameraAndLightsOf(shown, geometry, warn),
    };
    const owners = [...uses.filter(({ shape }) => converted.has(shape)), ...objects.map(([, use]) => use)];
    return { description, geometry, tree: treeOf(shown, owners), unfinished };
  };
}
