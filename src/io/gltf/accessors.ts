// Reads the values of accessors.
import { MathUtils, type Accessor } from '@gltf-transform/core';
import { LIMITS } from '../../core/limits.js';

/** Returns an accessor's array. glTF-Transform's own type mentions Float16Array, which our target lacks. */
export const arrayOf = (accessor: Accessor | null | undefined) =>
  accessor?.getArray() as ArrayLike<number> | null | undefined;

/** Returns an accessor's values as floats, with normalised integers decoded. */
export function floatsOf(accessor: Accessor): Float32Array {
  const [values, type] = [new Float32Array(arrayOf(accessor) ?? []), accessor.getComponentType()];
  return accessor.getNormalized()
    ? values.map((value) => MathUtils.decodeNormalizedInt(value, type))
    : values;
}

/** Returns an accessor's values, or undefined if the accessor is missing or one of them is not a usable number. */
export function finiteFloatsOf(accessor: Accessor | null | undefined): Float32Array | undefined {
  const values = accessor ? floatsOf(accessor) : undefined;
  return values?.every((value) => Math.abs(value) <= LIMITS.coordinate) ? values : undefined;
}
