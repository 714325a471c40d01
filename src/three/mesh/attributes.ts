// Reads vertex attributes as the numbers that they stand for, however they are stored.
import type { BufferAttribute, BufferGeometry, InterleavedBufferAttribute } from 'three';
import { hasFlag, is } from '../kinds.js';

export type Attribute = BufferAttribute | InterleavedBufferAttribute;
export type Floats = Float32Array | Float64Array;

/** Returns undefined if the geometry lacks the attribute, or holds it only on the GPU. */
export function attributeOf(geometry: BufferGeometry, name: string): Attribute | undefined {
  const attribute = geometry.attributes[name] as Attribute | undefined;
  return attribute && isReadable(attribute) ? attribute : undefined;
}

/** A program may free an attribute's array once it is uploaded, and a GLBufferAttribute never has one. */
export const isReadable = (attribute: Attribute): boolean =>
  !hasFlag(attribute, 'GLBufferAttribute') && ArrayBuffer.isView(attribute.array);

/** A number that grows each time that the attribute's `needsUpdate` is set. */
export const versionOf = (attribute: Attribute): number =>
  is(attribute, 'InterleavedBufferAttribute') ? attribute.data.version : attribute.version;

/**
 * Copies `size` components of each of the listed vertices, with no rounding. A component that the attribute lacks is 0,
 * and one of a vertex that it lacks is NaN.
 */
export function readAttribute(attribute: Attribute, size: number, vertices: Uint32Array): Floats {
  const { array, itemSize, count } = attribute;
  const components = Math.min(size, itemSize);
  if (array instanceof Float32Array) {
    const values = new Float32Array(size * vertices.length);
    const [stride, offset] = is(attribute, 'InterleavedBufferAttribute')
      ? [attribute.data.stride, attribute.offset]
      : [itemSize, 0];
    for (let index = 0; index < vertices.length; index++)
      for (let component = 0; component < components; component++)
        values[size * index + component] = array[stride * vertices[index] + offset + component];
    return values;
  }
  // These getters decode normalised integers and half floats. `getComponent` does not decode half floats.
  const values = new Float64Array(size * vertices.length);
  for (let index = 0, at = 0; index < vertices.length; index++, at += size) {
    const vertex = vertices[index];
    if (vertex >= count) {
      values.fill(NaN, at, at + size);
      continue;
    }
    values[at] = attribute.getX(vertex);
    if (components > 1) values[at + 1] = attribute.getY(vertex);
    if (components > 2) values[at + 2] = attribute.getZ(vertex);
    if (components > 3) values[at + 3] = attribute.getW(vertex);
  }
  return values;
}
