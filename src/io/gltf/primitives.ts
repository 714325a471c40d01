import { Primitive } from '@gltf-transform/core';
import { LIMITS } from '../../core/limits.js';
import { firstOutside } from '../../scene/values.js';
import type { TriangleMesh } from '../meshes/assemble.js';
import { arrayOf, floatsOf } from './accessors.js';
import { addMorphTargets } from './morph.js';

/** A mesh with glTF's tangents, which have four numbers per vertex. */
export type GltfMesh = TriangleMesh & { tangents?: Float32Array };

const { TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN } = Primitive.Mode;

/** Converts the indices of a triangle list, strip or fan to three indices per triangle. */
function triangleCorners(order: Uint32Array, mode: number): Uint32Array {
  if (mode === TRIANGLES) return order.subarray(0, order.length - (order.length % 3));
  return new Uint32Array(3 * Math.max(order.length - 2, 0)).map((_, at) => {
    const [triangle, corner] = [Math.floor(at / 3), at % 3];
    if (mode === TRIANGLE_FAN) return order[corner === 2 ? 0 : triangle + corner + 1];
    return order[triangle + (triangle % 2 && corner ? 3 - corner : corner)];
  });
}

/**
 * Converts a glTF primitive to a mesh. Returns undefined if it has no triangles, as with points and lines.
 */
export function meshOfPrimitive(
  primitive: Primitive,
  uvSet: number,
  morphWeights: number[],
  warn: (message: string) => void,
  fail: (message: string) => never,
): GltfMesh | undefined {
  const [mode, position] = [primitive.getMode(), primitive.getAttribute('POSITION')];
  if (!position || ![TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN].includes(mode)) {
    warn(position ? 'points and lines are left out' : 'primitives without POSITION are left out');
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
  const indices = triangleCorners(order, mode);
  if (indices.length === 0) return undefined;
  const finite = (value: number) => (Math.abs(value) <= LIMITS.coordinate ? value : 0);
  const tangent = primitive.getAttribute('TANGENT');
  const hasTangents = tangent?.getCount() === count && tangent.getElementSize() === 4;
  if (tangent && !hasTangents) warn('TANGENT is ignored: expected four numbers per vertex');
  return {
    positions,
    indices,
    normals: attribute('NORMAL', 3),
    tangents: hasTangents ? attribute('TANGENT', 4)?.map(finite) : undefined,
    uvs: attribute(`TEXCOORD_${uvSet}`, 2)?.map((value, at) => finite(at % 2 ? 1 - value : value)),
    colors: attribute('COLOR_0', 3, 4)?.map(finite),
  };
}
