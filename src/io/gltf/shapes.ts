// Groups the uses of each mesh by how they deform it. A deformation that no object's transform can express is applied to
// the vertices, so only the nodes that deform a mesh alike can share it.
import type { Mesh, Node as GltfNode, Primitive } from '@gltf-transform/core';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { isSingular, transformPoint, transformVector, type Affine } from '../../core/math/affine.js';
import { cross, magnitude, normalize, readVec3, scale } from '../../core/math/vec3.js';
import { inBatches, type Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import { placementsOf, UNMOVED, type Placement, type PosedNode } from './nodes.js';
import type { GltfMesh } from './primitives.js';
import { influencesOf, jointTransforms, skinning } from './skins.js';
import type { GltfSource } from './source.js';

/** A mesh in one deformation. */
export interface Shape {
  mesh: Mesh;
  meshIndex: number;
  weights: number[];
  /** The transforms of a skin's joints, and the transform for any primitive that has no joints. */
  skin?: { joints: Affine[]; fallback: Placement };
  /** Whether its node names a skin, even a damaged one. */
  hasSkin: boolean;
  /** A singular transform, without its translation. */
  flattening?: Placement;
  uses: Use[];
}

export const isDeformed = ({ weights, skin, flattening }: Shape): boolean =>
  weights.some(Boolean) || (skin ?? flattening) !== undefined;

/** One placement of a shape. */
export interface Use {
  shape: Shape;
  name: string;
  node: GltfNode;
  placement: Affine;
}

/** Its columns transform normals up to a factor, as the inverse transpose does, but it exists for any transform. */
const cofactorsOf = ({ x, y, z }: Affine): Affine => ({
  x: cross(y, z),
  y: cross(z, x),
  z: cross(x, y),
  origin: [0, 0, 0],
});

/** Whether a singular transform maps space onto a plane, and not onto a line or a point. */
function keepsArea({ x, y, z }: Affine): boolean {
  const [u, v, w] = [x, y, z].map((axis) => normalize(axis, [0, 0, 0]));
  return [cross(u, v), cross(v, w), cross(w, u)].some((normal) => magnitude(normal) > 1e-12);
}

const countOf = (primitive: Primitive) =>
  (primitive.getIndices() ?? primitive.getAttribute('POSITION'))?.getCount() ?? 0;

/** Returns the shapes in the order of their meshes, and their uses in the order of the nodes. */
export function shapesOf(
  shown: PosedNode[],
  all: PosedNode[],
  source: GltfSource,
): { shapes: Shape[]; uses: Use[] } {
  const { file, json, warn } = source;
  const [shapes, skins] = [new Map<string, Shape>(), new Map<number, Affine[] | undefined>()];
  const uses: Use[] = [];
  let triangles = 0;
  for (const { node, index, world, weights, isVisible } of shown) {
    const [mesh, { mesh: meshIndex = 0, skin: skinIndex }] = [node.getMesh(), json.nodes?.[index] ?? {}];
    if (!mesh || !isVisible) continue;
    if (skinIndex !== undefined && !skins.has(skinIndex))
      skins.set(skinIndex, jointTransforms(source, skinIndex, all));
    const joints = skinIndex === undefined ? undefined : skins.get(skinIndex);
    const skin = joints && { joints, fallback: world };
    // Only the joints move a skinned mesh: its own node's transform does not apply.
    for (const placement of placementsOf(node, skin ? UNMOVED : world)) {
      const flattening: Placement | undefined = isSingular(placement)
        ? { ...placement, origin: [0, 0, 0] }
        : undefined;
      // A scale of 0 is the usual way to hide a node.
      if (flattening && !keepsArea(flattening)) {
        warn('nodes with a scale of zero are left out');
        continue;
      }
      const key = JSON.stringify([meshIndex, weights.some(Boolean) && weights, skin && index, flattening]);
      let shape = shapes.get(key);
      if (!shape) {
        shapes.set(
          key,
          (shape = {
            mesh,
            meshIndex,
            weights,
            skin,
            hasSkin: skinIndex !== undefined,
            flattening,
            uses: [],
          }),
        );
        triangles += mesh.listPrimitives().reduce((sum, primitive) => sum + countOf(primitive) / 3, 0);
        if (triangles > LIMITS.primitives)
          throw fileError(
            file,
            `its posed meshes have more than the limit of ${formatCount(LIMITS.primitives)} triangles`,
            'limit-exceeded',
          );
      }
      const use = {
        shape,
        name: node.getName(),
        node,
        placement: flattening ? { ...UNMOVED, origin: placement.origin } : placement,
      };
      shape.uses.push(use);
      uses.push(use);
    }
  }
  return { shapes: [...shapes.values()].sort((a, b) => a.meshIndex - b.meshIndex), uses };
}

/** Moves each vertex by its own transform. Mirrored triangles are turned over, so that their fronts stay outside. */
function* transformed(mesh: GltfMesh, transformOf: (vertex: number) => Placement): Coroutine<GltfMesh> {
  const positions = new Float64Array(mesh.positions);
  const [normals, tangents] = [mesh.normals?.slice(), mesh.tangents?.slice()];
  const isMirrored = new Uint8Array(positions.length / 3);
  yield* inBatches(isMirrored.length, (start, end) => {
    for (let vertex = start; vertex < end; vertex++) {
      const [map, at] = [transformOf(vertex), 3 * vertex];
      isMirrored[vertex] = Number(map.isMirrored);
      positions.set(transformPoint(map, readVec3(positions, at)), at);
      if (!normals) continue;
      const normal = normalize(transformVector(cofactorsOf(map), readVec3(normals, at)), [0, 0, 0]);
      normals.set(scale(normal, map.isMirrored ? -1 : 1), at);
      if (!tangents) continue;
      tangents.set(normalize(transformVector(map, readVec3(tangents, 4 * vertex)), [0, 0, 0]), 4 * vertex);
      if (map.isMirrored) tangents[4 * vertex + 3] *= -1;
    }
  });
  const indices = mesh.indices.slice();
  for (let at = 0; mesh.type === 'mesh' && at < indices.length; at += 3)
    if (isMirrored[indices[at]] + isMirrored[indices[at + 1]] + isMirrored[indices[at + 2]] >= 2)
      indices.subarray(at + 1, at + 3).reverse();
  return { ...mesh, positions, normals, tangents, indices };
}

/** Applies a shape's skin and flattening to one of its primitives. */
export function* deformed(
  triangles: GltfMesh,
  primitive: Primitive,
  { skin, flattening }: Shape,
  warn: GltfSource['warn'],
): Coroutine<GltfMesh> {
  let mesh = triangles;
  if (skin) {
    const sets = influencesOf(primitive);
    if (sets.length === 0) warn('skin: a primitive without JOINTS_0 and WEIGHTS_0 follows its node instead');
    mesh = yield* transformed(
      mesh,
      sets.length > 0 ? skinning(sets, skin.joints, warn) : () => skin.fallback,
    );
  }
  // All the triangles of a flattened mesh lie in one plane, so it needs no normals.
  return flattening ? yield* transformed({ ...mesh, normals: undefined }, () => flattening) : mesh;
}
