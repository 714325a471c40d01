import { Primitive } from '@gltf-transform/core';
import { LIMITS } from '../../core/limits.js';
import { firstOutside } from '../../scene/values.js';
import type { TriangleMesh } from '../meshes/assemble.js';
import { arrayOf, floatsOf } from './accessors.js';
import { addMorphTargets } from './morph.js';

/** The vertices of a primitive, and the indices of its triangles, segments or points. */
export type GltfMesh = TriangleMesh & {
  type: 'mesh' | 'lines' | 'points';
  /** Four numbers per vertex. */
  tangents?: Float32Array;
  /** The sets of uvs after the first. */
  furtherUvs: Float32Array[];
};

const { POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN } = Primitive.Mode;

const TYPES = new Map<number, GltfMesh['type']>([
  [POINTS, 'points'],
  ...[LINES, LINE_LOOP, LINE_STRIP].map((mode) => [mode, 'lines'] as const),
  ...[TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN].map((mode) => [mode, 'mesh'] as const),
]);

export const typeOf = (primitive: Primitive): GltfMesh['type'] | undefined => TYPES.get(primitive.getMode());

/** Converts the indices of a line list, loop or strip to two indices per segment. */
function segmentEnds(order: Uint32Array, mode: number): Uint32Array {
  if (mode === LINES) return order.subarray(0, order.length - (order.length % 2));
  const segments = order.length < 2 ? 0 : order.length - Number(mode === LINE_STRIP);
  return new Uint32Array(2 * segments).map((_, at) => order[((at + 1) >> 1) % order.length]);
}

/** Converts the indices of a triangle list, strip or fan to three indices per triangle. */
function triangleCorners(order: Uint32Array, mode: number): Uint32Array {
  if (mode === TRIANGLES) return order.subarray(0, order.length - (order.length % 3));
  return new Uint32Array(3 * Math.max(order.length - 2, 0)).map((_, at) => {
    const [triangle, corner] = [Math.floor(at / 3), at % 3];
    if (mode === TRIANGLE_FAN) return order[corner === 2 ? 0 : triangle + corner + 1];
    return order[triangle + (triangle % 2 && corner ? 3 - corner : corner)];
  });
}

/** Reads a primitive with the sets of uvs that `uvSets` lists. Returns undefined if it is empty. */
export function meshOfPrimitive(
  primitive: Primitive,
  uvSets: number[],
  morphWeights: number[],
  warn: (message: string) => void,
  fail: (message: string) => never,
): GltfMesh | undefined {
  const [mode, position] = [primitive.getMode(), primitive.getAttribute('POSITION')];
  const type = typeOf(primitive);
  if (!position || !type) {
    warn(
      position ? 'primitives of an unknown mode are left out' : 'primitives without POSITION are left out',
    );
    return undefined;
  }
  const count = position.getCount();
  const attribute = (name: string, ...widths: number[]) => {
    const accessor = primitive.getAttribute(name);
    if (!accessor?.getArray()) return undefined;
    if (accessor.getCount() !== count || !widths.includes(accessor.getElementSize()))
      fail(
        `${name}: expected ${count} values of ${widths.join(' or ')} numbers, found ${accessor.getCount()} of ${accessor.getElementSize()}`,
      );
    return addMorphTargets(floatsOf(accessor), primitive, name, morphWeights, warn);
  };
  const positions = attribute('POSITION', 3) ?? new Float32Array();
  const badCoordinate = firstOutside(positions, {
    min: -LIMITS.coordinate,
    max: LIMITS.coordinate,
    isInteger: false,
  });
  if (badCoordinate >= 0)
    fail(
      `vertex ${Math.floor(badCoordinate / 3)}: expected a finite coordinate, found ${positions[badCoordinate]}`,
    );

  const given = arrayOf(primitive.getIndices());
  const order = given ? new Uint32Array(given) : new Uint32Array(count).map((_, vertex) => vertex);
  const badIndex = firstOutside(order, { min: 0, max: count - 1, isInteger: true });
  if (badIndex >= 0) fail(`index ${order[badIndex]} is out of range: the primitive has ${count} vertices`);
  if (mode === TRIANGLES && order.length % 3 !== 0)
    warn('trailing indices that do not form a whole triangle are left out');
  if (mode === LINES && order.length % 2 !== 0)
    warn('a trailing index that does not form a whole segment is left out');
  const indices = type === 'points' ? order : (type === 'lines' ? segmentEnds : triangleCorners)(order, mode);
  if (indices.length === 0) return undefined;
  const finite = (value: number) => (Math.abs(value) <= LIMITS.coordinate ? value : 0);
  const colors = attribute('COLOR_0', 3, 4)?.map(finite);
  if (type !== 'mesh') return { type, positions, indices, colors, furtherUvs: [] };
  const uvsOf = (set: number) => {
    const uvs = attribute(`TEXCOORD_${set}`, 2)?.map((value, at) => finite(at % 2 ? 1 - value : value));
    if (!uvs && uvSets.length > 1) warn(`a texture uses TEXCOORD_${set}, which its primitive does not have`);
    return uvs;
  };
  const tangent = primitive.getAttribute('TANGENT');
  const hasTangents = tangent?.getCount() === count && tangent.getElementSize() === 4;
  if (tangent && !hasTangents) warn('TANGENT is ignored: expected four numbers per vertex');
  return {
    type,
    positions,
    indices,
    normals: attribute('NORMAL', 3),
    tangents: hasTangents ? attribute('TANGENT', 4)?.map(finite) : undefined,
    uvs: uvsOf(uvSets[0]),
    furtherUvs: uvSets.slice(1).map((set) => uvsOf(set) ?? new Float32Array(2 * count)),
    colors,
  };
}

/** Lists a mesh's further sets of uvs corner by corner, as the key `cornerUvs` has them. */
export function cornerUvsOf({ indices, furtherUvs }: GltfMesh): Float32Array | undefined {
  const width = 2 * furtherUvs.length;
  if (width === 0) return undefined;
  return new Float32Array(width * indices.length).map(
    (_, at) => furtherUvs[(at % width) >> 1][2 * indices[Math.floor(at / width)] + (at & 1)],
  );
}
