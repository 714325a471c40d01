// Applies morph targets and skinning to vertices, in that order, as three.js does.
import { Matrix4, type BufferGeometry, type Mesh } from 'three';
import { is } from '../kinds.js';
import { attributeOf, readAttribute, type Attribute, type Floats } from './attributes.js';

export interface Pose {
  /** The weight of each morph target. */
  influences: readonly number[];
  skin?: {
    /** For each bone, the matrix from the geometry's space to the bone's present place. */
    bones: number[][];
    bindMatrixInverse: number[];
  };
}

type PosedName = 'position' | 'normal' | 'color';

export const morphTargetsOf = (geometry: BufferGeometry, name: PosedName): Attribute[] =>
  geometry.morphAttributes[name] ?? [];

/** Returns undefined for a mesh that has its geometry's own shape. */
export function poseOf(mesh: Mesh, influences: readonly number[] = []): Pose | undefined {
  const { geometry } = mesh;
  // A skinned mesh has no skeleton until it is bound.
  const isSkinned =
    is(mesh, 'SkinnedMesh') &&
    Boolean(mesh.skeleton) &&
    attributeOf(geometry, 'skinIndex') &&
    attributeOf(geometry, 'skinWeight');
  if (!isSkinned) return influences.some((influence) => influence !== 0) ? { influences } : undefined;
  const { skeleton, bindMatrix, bindMatrixInverse } = mesh;
  const bones = skeleton.bones.map(
    (bone, index) =>
      new Matrix4().multiplyMatrices(bone.matrixWorld, skeleton.boneInverses[index]).multiply(bindMatrix)
        .elements,
  );
  return { influences, skin: { bones, bindMatrixInverse: bindMatrixInverse.toArray() } };
}

/** Reads an attribute as `readAttribute` does, in a pose. Returns undefined if the geometry lacks it. */
export function readPosed(
  geometry: BufferGeometry,
  name: PosedName,
  size: number,
  vertices: Uint32Array,
  pose: Pose | undefined,
): Floats | undefined {
  const attribute = attributeOf(geometry, name);
  const base = attribute && readAttribute(attribute, size, vertices);
  if (!base || !pose) return base;
  const values = new Float64Array(base);
  for (const [index, target] of morphTargetsOf(geometry, name).entries()) {
    const influence = pose.influences.at(index);
    if (!influence) continue;
    const morphed = readAttribute(target, size, vertices);
    const baseWeight = geometry.morphTargetsRelative ? 0 : 1;
    for (let at = 0; at < values.length; at++)
      values[at] += influence * (morphed[at] - baseWeight * base[at]);
  }
  if (pose.skin && name !== 'color')
    applySkin(values, name === 'position' ? 1 : 0, geometry, vertices, pose.skin);
  return values;
}

/** `w` is 1 for points, and 0 for vectors. */
function applySkin(
  values: Float64Array,
  w: number,
  { attributes }: BufferGeometry,
  vertices: Uint32Array,
  { bones, bindMatrixInverse: inverse }: NonNullable<Pose['skin']>,
): void {
  const indices = readAttribute(attributes.skinIndex, 4, vertices);
  const weights = readAttribute(attributes.skinWeight, 4, vertices);
  for (let vertex = 0, at = 0; vertex < vertices.length; vertex++, at += 3) {
    const x = values[at];
    const y = values[at + 1];
    const z = values[at + 2];
    let sumX = 0;
    let sumY = 0;
    let sumZ = 0;
    for (let slot = 4 * vertex; slot < 4 * vertex + 4; slot++) {
      const weight = weights[slot];
      if (weight === 0) continue;
      // A vertex of a missing bone has no position.
      const bone = (bones[indices[slot]] as number[] | undefined) ?? MISSING_BONE;
      sumX += weight * (bone[0] * x + bone[4] * y + bone[8] * z + bone[12] * w);
      sumY += weight * (bone[1] * x + bone[5] * y + bone[9] * z + bone[13] * w);
      sumZ += weight * (bone[2] * x + bone[6] * y + bone[10] * z + bone[14] * w);
    }
    for (let axis = 0; axis < 3; axis++)
      values[at + axis] =
        inverse[axis] * sumX + inverse[4 + axis] * sumY + inverse[8 + axis] * sumZ + inverse[12 + axis] * w;
  }
}

const MISSING_BONE = new Array<number>(16).fill(NaN);
