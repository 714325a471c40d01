// Packs a triangle mesh. Each triangle's record holds its own copy of its three vertices.
import { determinant, normalMap, transformVector, type Affine } from '../core/math/affine.js';
import { clamp } from '../core/math/scalar.js';
import { normalize, readVec3, type Vec3 } from '../core/math/vec3.js';
import { inBatches, progressRange, type Coroutine } from '../core/task.js';
import type { WordList, Words } from '../core/words.js';
import { PART } from '../geometry/part.js';
import { referenceTo } from '../geometry/shapes/reference.js';
import { TRIANGLE_KIND } from '../geometry/shapes/registry.js';
import { RECORD_PART } from '../geometry/shapes/shape.js';
import { TRIANGLE } from '../geometry/shapes/triangle.js';
import { boundaryHashOf, extendKey, FIRST_KEY } from './closed-meshes.js';
import { matrixOf, triangleCount, type Mesh } from './geometry.js';

/**
 * A transformed vertex: its three coordinates, its key (see closed-meshes.ts) and its largest absolute coordinate. Floats
 * are moved and compared as their bits, since the bits of positive floats sort as the floats do.
 */
const VERTEX = { words: 5, key: 3, magnitude: 4 } as const;

/** The buffers of the level that is being packed. */
export interface MeshTarget {
  geometry: Words;
  surfaces: WordList;
  bounded: WordList;
}

/**
 * Writes one record per triangle, starting at word `first`, and adds the triangles that are not degenerate to
 * `target.bounded`. Returns the mesh's boundary hash (see closed-meshes.ts).
 */
export function* packMesh(
  target: MeshTarget,
  mesh: Mesh,
  placement: Affine,
  part: number,
  first: number,
): Coroutine<number> {
  const { positions, indices, faceIds } = mesh;
  const { geometry, surfaces, bounded } = target;
  const [vertexCount, count, matrix] = [positions.length / 3, triangleCount(mesh), matrixOf(placement)];
  const points = new Float32Array(VERTEX.words * vertexCount);
  const vertices = new Int32Array(points.buffer);
  const records = new Int32Array(geometry.u32.buffer, geometry.u32.byteOffset + 4 * first);
  yield* progressRange(
    0,
    0.2,
    inBatches(vertexCount, (start, end) =>
      transformVertices(positions, matrix, points, vertices, start, end),
    ),
  );
  let boundaryHash = 0;
  const packBatch = (start: number, end: number) => {
    boundaryHash ^= packTriangles(records, vertices, indices, faceIds, part, start, end);
    const next = bounded.allocate(end - start);
    bounded.length = listTriangles(
      geometry.f32,
      first + start * TRIANGLE.words,
      end - start,
      bounded.u32,
      next,
    );
  };
  yield* progressRange(0.2, 1, inBatches(count, packBatch));
  surfaces.u32[part + PART.FIRST_RECORD] = first;
  surfaces.u32[part + PART.SMOOTH] = Number(mesh.isSmooth ?? false);
  // Of the attributes, a query reads only the uvs.
  yield* progressRange(
    1,
    1,
    packAttributes(
      surfaces,
      mesh.deferred ? { ...mesh, colors: undefined, cornerTangents: undefined } : mesh,
      part,
    ),
  );
  return boundaryHash;
}

// The loops below take plain arguments and do nothing after their last turn. The engine can then compile each of them
// once, within its first batch, which is most of the time that a first scene takes.

/** Transforms and rounds each vertex once, so that the triangles that share it agree on it exactly. */
function transformVertices(
  positions: ArrayLike<number>,
  matrix: Float64Array,
  points: Float32Array,
  bits: Int32Array,
  start: number,
  end: number,
): void {
  for (let vertex = start; vertex < end; vertex++) {
    const x = positions[3 * vertex];
    const y = positions[3 * vertex + 1];
    const z = positions[3 * vertex + 2];
    const at = VERTEX.words * vertex;
    let key = FIRST_KEY;
    let magnitude = 0;
    for (let axis = 0; axis < 3; axis++) {
      points[at + axis] = matrix[axis] * x + matrix[3 + axis] * y + matrix[6 + axis] * z + matrix[9 + axis];
      key = extendKey(key, points[at + axis]);
      magnitude = larger(magnitude, bits[at + axis] & 0x7fffffff);
    }
    bits[at + VERTEX.key] = key;
    bits[at + VERTEX.magnitude] = magnitude;
  }
}

/** Writes the records of the triangles from `start` to `end`, and returns their boundary hash. */
function packTriangles(
  records: Int32Array,
  vertices: Int32Array,
  indices: Mesh['indices'],
  faceIds: Mesh['faceIds'],
  part: number,
  start: number,
  end: number,
): number {
  let boundaryHash = 0;
  for (let triangle = start; triangle < end; triangle++) {
    const at = triangle * TRIANGLE.words;
    const a = VERTEX.words * (indices ? indices[3 * triangle] : 3 * triangle);
    const b = VERTEX.words * (indices ? indices[3 * triangle + 1] : 3 * triangle + 1);
    const c = VERTEX.words * (indices ? indices[3 * triangle + 2] : 3 * triangle + 2);
    records[at] = vertices[a];
    records[at + 1] = vertices[a + 1];
    records[at + 2] = vertices[a + 2];
    records[at + 4] = vertices[b];
    records[at + 5] = vertices[b + 1];
    records[at + 6] = vertices[b + 2];
    records[at + 8] = vertices[c];
    records[at + 9] = vertices[c + 1];
    records[at + 10] = vertices[c + 2];
    records[at + RECORD_PART] = part;
    records[at + TRIANGLE.magnitude] = larger(
      larger(vertices[a + VERTEX.magnitude], vertices[b + VERTEX.magnitude]),
      vertices[c + VERTEX.magnitude],
    );
    records[at + TRIANGLE.face] = faceIds ? faceIds[triangle] : triangle;
    boundaryHash ^= boundaryHashOf(
      vertices[a + VERTEX.key],
      vertices[b + VERTEX.key],
      vertices[c + VERTEX.key],
    );
  }
  return boundaryHash;
}

/** Lists those of `count` triangles that have an area, from entry `first` on. Returns the entry after the last. */
function listTriangles(
  f32: Float32Array,
  start: number,
  count: number,
  references: Uint32Array,
  first: number,
): number {
  let next = first;
  for (let at = start, end = start + count * TRIANGLE.words; at < end; at += TRIANGLE.words) {
    const ux = f32[at + 4] - f32[at];
    const uy = f32[at + 5] - f32[at + 1];
    const uz = f32[at + 6] - f32[at + 2];
    const vx = f32[at + 8] - f32[at];
    const vy = f32[at + 9] - f32[at + 1];
    const vz = f32[at + 10] - f32[at + 2];
    references[next] = referenceTo(at, TRIANGLE_KIND);
    next += +(ux * vy !== uy * vx) | +(uy * vz !== uz * vy) | +(uz * vx !== ux * vz);
  }
  return next;
}

/** `Math.max` for integers from 0, without a branch that the processor would mispredict. */
const larger = (a: number, b: number) => (a - ((a - b) & ((a - b) >> 31))) | 0;

/**
 * Appends the vertex attributes to `surfaces`, and stores their offsets in the part. Colours are stored as RGBA.
 */
export function* packAttributes(
  surfaces: WordList,
  { positions, indices, normals, uvs, colors, cornerTangents, cornerUvs, placement }: Mesh,
  part: number,
): Coroutine<void> {
  const reserve = (field: number, words: number) => {
    const at = surfaces.allocate(words);
    surfaces.u32[part + field] = at;
    return at;
  };
  if (indices && (normals ?? uvs ?? colors)) {
    // A mesh that gets its normals late may have its indices in the buffer already, and the new ones are as many.
    const at = surfaces.u32[part + PART.CORNERS] || reserve(PART.CORNERS, indices.length);
    surfaces.u32.set(indices, at);
  }
  if (uvs) {
    const at = reserve(PART.UVS, uvs.length);
    surfaces.f32.set(uvs, at);
  }
  if (cornerUvs) {
    const at = reserve(PART.CORNER_UVS, 1 + cornerUvs.length);
    surfaces.u32[at] = cornerUvs.length / (indices?.length ?? positions.length / 3);
    surfaces.f32.set(cornerUvs, at + 1);
  }
  if (colors) {
    const [vertices, at] = [positions.length / 3, reserve(PART.COLORS, (4 * positions.length) / 3)];
    const width = colors.length / vertices;
    yield* inBatches(4 * vertices, (start, end) => {
      for (let word = start; word < end; word++)
        surfaces.f32[at + word] =
          (word & 3) < width ? clamp(colors[width * (word >> 2) + (word & 3)], 0, 1) : 1;
    });
  }
  if (cornerTangents) {
    const [at, side] = [reserve(PART.TANGENTS, cornerTangents.length), Math.sign(determinant(placement))];
    yield* inBatches(cornerTangents.length / 4, (start, end) => {
      for (let word = 4 * start; word < 4 * end; word += 4) {
        surfaces.f32.set(
          normalize(transformVector(placement, readVec3(cornerTangents, word)), [0, 0, 0]),
          at + word,
        );
        surfaces.f32[at + word + 3] = side * Math.sign(cornerTangents[word + 3]);
      }
    });
  }
  if (normals) {
    const at = reserve(PART.NORMALS, normals.length);
    const map = normalMap(placement);
    const { f32 } = surfaces;
    const zero: Vec3 = [0, 0, 0];
    yield* inBatches(normals.length / 3, (start, end) => {
      for (let word = 3 * start; word < 3 * end; word += 3) {
        const normal = normalize(transformVector(map, readVec3(normals, word)), zero);
        f32[at + word] = normal[0];
        f32[at + word + 1] = normal[1];
        f32[at + word + 2] = normal[2];
      }
    });
  }
}
