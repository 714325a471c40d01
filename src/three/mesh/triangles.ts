// Finds the triangles of a geometry that its draw range and its groups select.
import type { BufferGeometry } from 'three';
import { attributeOf } from './attributes.js';

/** A stretch of the geometry's index, or of its vertices if it has no index. */
export interface Range {
  start: number;
  count: number;
}

export interface DrawnRange extends Range {
  materialIndex: number;
}

export interface Triangles {
  /** The geometry's vertices that the triangles use, in ascending order. */
  vertices: Uint32Array;
  /** Three indices into `vertices` per triangle. */
  corners: Uint32Array;
  /** Each triangle's `faceIndex`, as three.js reports it. */
  faces: Uint32Array;
}

const cornerCountOf = (geometry: BufferGeometry) =>
  geometry.index?.count ?? attributeOf(geometry, 'position')?.count ?? 0;

/** three.js uses a geometry's groups only for a mesh that has a list of materials. */
export function rangesOf(geometry: BufferGeometry, usesGroups: boolean, drawRange: Range): DrawnRange[] {
  const last = Math.min(drawRange.start + drawRange.count, cornerCountOf(geometry));
  const groups = usesGroups ? geometry.groups : [{ start: 0, count: Infinity, materialIndex: 0 }];
  return groups.map(({ start: groupStart, count, materialIndex = 0 }) => {
    const start = Math.max(groupStart, drawRange.start, 0);
    return { start, count: Math.max(Math.min(groupStart + count, last) - start, 0), materialIndex };
  });
}

/** The number of whole triangles in a range. */
export const triangleCountOf = ({ count }: Range): number => Math.floor(count / 3);

/** Lists the triangles of the ranges, in their order. */
export function trianglesOf(geometry: BufferGeometry, ranges: Range[]): Triangles {
  const { index } = geometry;
  const vertexCount = attributeOf(geometry, 'position')?.count ?? 0;
  const faces = new Uint32Array(ranges.reduce((sum, range) => sum + triangleCountOf(range), 0));
  const corners = new Uint32Array(3 * faces.length);
  let [next, lowest, highest] = [0, Infinity, 0];
  for (const range of ranges) {
    const { start } = range;
    const count = triangleCountOf(range);
    for (let triangle = 0; triangle < count; triangle++)
      faces[next / 3 + triangle] = Math.floor(start / 3) + triangle;
    for (let corner = start; corner < start + 3 * count; corner++) {
      // All indices that are out of range become one vertex, whose position reads as NaN.
      const vertex = index ? Math.min(index.getX(corner), vertexCount) : corner;
      corners[next++] = vertex;
      if (vertex < lowest) lowest = vertex;
      if (vertex > highest) highest = vertex;
    }
  }
  if (next === 0) return { vertices: corners, corners, faces };
  // A whole geometry keeps its unused vertices too, so that the others keep their numbers.
  const isWhole = ranges.length === 1 && next === cornerCountOf(geometry);
  const vertices = isWhole ? countTo(Math.max(vertexCount, highest + 1)) : renumber(corners, lowest, highest);
  return { vertices, corners, faces };
}

function countTo(count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let number = 0; number < count; number++) numbers[number] = number;
  return numbers;
}

/** Returns the vertices that the corners use, and makes each corner an index into that list. */
function renumber(corners: Uint32Array, lowest: number, highest: number): Uint32Array {
  const places = new Uint32Array(highest - lowest + 1);
  for (let corner = 0; corner < corners.length; corner++) places[corners[corner] - lowest] = 1;
  const vertices = new Uint32Array(places.length);
  let count = 0;
  for (let offset = 0; offset < places.length; offset++) {
    if (places[offset] === 0) continue;
    vertices[count] = lowest + offset;
    places[offset] = count++;
  }
  for (let corner = 0; corner < corners.length; corner++) corners[corner] = places[corners[corner] - lowest];
  return vertices.slice(0, count);
}
