// Linear blend skinning.
import type { Primitive } from '@gltf-transform/core';
import * as z from 'zod/mini';
import { compose, determinant, IDENTITY, type Affine } from '../../core/math/affine.js';
import { addScaled, type Vec3 } from '../../core/math/vec3.js';
import { parentFromObject } from '../../scene/transform.js';
import { arrayOf, finiteFloatsOf, floatsOf } from './accessors.js';
import type { Placement, PosedNode } from './nodes.js';
import { entriesOf, validOrSkipped, type GltfSource } from './source.js';

const index = z.int().check(z.gte(0));
const skinSchema = z.object({
  joints: z.array(index).check(z.minLength(1)),
  inverseBindMatrices: z.optional(index),
});

/** Returns, for each joint of a skin, the transform from the mesh's space to the world. A damaged skin has none. */
export function jointTransforms(
  { json, accessors, warn }: GltfSource,
  skinIndex: number,
  nodes: PosedNode[],
): Affine[] | undefined {
  const skin = validOrSkipped(skinSchema, entriesOf(json.skins)[skinIndex], ['skins', skinIndex], warn);
  if (!skin) return undefined;
  const { joints, inverseBindMatrices } = skin;
  const matrices =
    inverseBindMatrices === undefined ? undefined : finiteFloatsOf(accessors[inverseBindMatrices]);
  const problem = joints.some((joint) => joint >= nodes.length)
    ? 'one of its joints does not exist'
    : inverseBindMatrices !== undefined &&
      (matrices?.length ?? 0) < 16 * joints.length &&
      'expected one finite matrix per joint in inverseBindMatrices';
  if (problem) {
    warn(`skins[${skinIndex}] is ignored: ${problem}`);
    return undefined;
  }
  return joints.map((joint, at) =>
    compose(
      nodes[joint].world,
      matrices ? parentFromObject({ matrix: [...matrices.subarray(16 * at, 16 * at + 16)] }) : IDENTITY,
    ),
  );
}

/** Returns the sets of four joints and four weights per vertex, up to the first that is missing or of the wrong size. */
export function influencesOf(primitive: Primitive): { joints: ArrayLike<number>; weights: Float32Array }[] {
  const length = 4 * (primitive.getAttribute('POSITION')?.getCount() ?? 0);
  for (const sets = []; ;) {
    const joints = arrayOf(primitive.getAttribute(`JOINTS_${sets.length}`));
    const weights = primitive.getAttribute(`WEIGHTS_${sets.length}`);
    if (joints?.length !== length || !weights || arrayOf(weights)?.length !== length) return sets;
    sets.push({ joints, weights: floatsOf(weights) });
  }
}

const ZERO: Vec3 = [0, 0, 0];

/** Returns a function that blends the transforms of a vertex's joints. Weights are scaled to add up to 1. */
export function skinning(
  sets: ReturnType<typeof influencesOf>,
  transforms: Affine[],
  warn: GltfSource['warn'],
): (vertex: number) => Placement {
  return (vertex) => {
    const used: [Affine, number][] = [];
    for (const { joints, weights } of sets)
      for (let at = 4 * vertex; at < 4 * vertex + 4; at++) {
        if (weights[at] === 0) continue;
        if (joints[at] in transforms && weights[at] > 0 && weights[at] < Infinity)
          used.push([transforms[joints[at]], weights[at]]);
        else warn('JOINTS and WEIGHTS: joints that the skin lacks, and invalid weights, are ignored');
      }
    if (used.length === 0) {
      warn('WEIGHTS: vertices without weights follow their first joint');
      used.push([transforms[sets[0].joints[4 * vertex]] ?? transforms[0], 1]);
    }
    const total = used.reduce((sum, [, weight]) => sum + weight, 0);
    const blend = (column: keyof Affine) =>
      used.reduce((sum, [joint, weight]) => addScaled(sum, joint[column], weight / total), ZERO);
    const map = { x: blend('x'), y: blend('y'), z: blend('z'), origin: blend('origin'), isMirrored: false };
    map.isMirrored = determinant(map) < 0;
    return map;
  };
}
