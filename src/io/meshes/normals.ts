// Generates shading normals for meshes whose files have none.
import { LIMITS } from '../../core/limits.js';
import { hash } from '../../core/math/random.js';
import { radians } from '../../core/math/scalar.js';
import { magnitude, readVec3 } from '../../core/math/vec3.js';
import { inBatches, progressRange, type Coroutine } from '../../core/task.js';
import { WordList } from '../../core/words.js';
import { pickVertices, type TriangleMesh } from './assemble.js';
import { ABSENT, SMOOTHING } from './polygons.js';

/** With this angle, in degrees, a twelve-sided prism looks round and a 45° chamfer stays sharp. */
const DEFAULT_CREASE_ANGLE = 40;
/** A face is compared with at most this many of the faces around a point, to avoid quadratic time. */
const MAX_NEIGHBORS = 64;

/** Returns, for each vertex, the index of the first vertex with exactly the same position. */
export function* weld(positions: ArrayLike<number>): Coroutine<Uint32Array> {
  const first = new Uint32Array(positions.length / 3);
  // This is a hash table with linear probing, keyed by the bits of the position.
  const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * first.length + 1))).fill(ABSENT);
  const point = new Float64Array(3);
  const words = new Int32Array(point.buffer);
  yield* inBatches(first.length, (start, end) => {
    for (let vertex = start; vertex < end; vertex++) {
      // Adding 0 turns -0 into +0, so that both have the same hash.
      for (let axis = 0; axis < 3; axis++) point[axis] = positions[3 * vertex + axis] + 0;
      let key = 0;
      for (let word = 0; word < 6; word++) key = Math.imul(key ^ (key >>> 15) ^ words[word], 0x9e3779b1);
      let slot = hash(key) & (table.length - 1);
      for (; table[slot] !== ABSENT; slot = (slot + 1) & (table.length - 1)) {
        const at = 3 * table[slot];
        if (positions[at] === point[0] && positions[at + 1] === point[1] && positions[at + 2] === point[2])
          break;
      }
      if (table[slot] === ABSENT) table[slot] = vertex;
      first[vertex] = table[slot];
    }
  });
  return first;
}

/**
 * Returns six floats per triangle: its unit normal, then the angle at each corner. A degenerate triangle gets
 * zeros.
 */
function* measureTriangles({ positions, indices }: TriangleMesh): Coroutine<Float32Array> {
  const measures = new Float32Array(2 * indices.length);
  yield* inBatches(indices.length / 3, (start, end) => {
    for (let at = 3 * start; at < 3 * end; at += 3) {
      const a = 3 * indices[at],
        b = 3 * indices[at + 1],
        c = 3 * indices[at + 2];
      const ux = positions[b] - positions[a],
        uy = positions[b + 1] - positions[a + 1],
        uz = positions[b + 2] - positions[a + 2];
      const vx = positions[c] - positions[a],
        vy = positions[c + 1] - positions[a + 1],
        vz = positions[c + 2] - positions[a + 2];
      const x = uy * vz - uz * vy,
        y = uz * vx - ux * vz,
        z = ux * vy - uy * vx;
      const area = Math.sqrt(x * x + y * y + z * z);
      const along = ux * vx + uy * vy + uz * vz;
      if (area === 0) continue;
      measures[2 * at] = x / area;
      measures[2 * at + 1] = y / area;
      measures[2 * at + 2] = z / area;
      measures[2 * at + 3] = Math.atan2(area, along);
      measures[2 * at + 4] = Math.atan2(area, ux * ux + uy * uy + uz * uz - along);
      measures[2 * at + 5] = Math.max(Math.PI - measures[2 * at + 3] - measures[2 * at + 4], 0);
    }
  });
  return measures;
}

/**
 * Groups the corners by position. Those at the welded vertex `v` are `corners[starts[v]]` up to, but not
 * including, `corners[starts[v + 1]]`.
 */
function* cornersByPosition({ positions, indices }: TriangleMesh): Coroutine<{
  starts: Uint32Array;
  corners: Uint32Array;
}> {
  const welded = yield* weld(positions);
  const [starts, corners] = [new Uint32Array(welded.length + 1), new Uint32Array(indices.length)];
  yield* inBatches(indices.length, (start, end) => {
    for (let corner = start; corner < end; corner++) starts[welded[indices[corner]]]++;
  });
  for (let point = 0; point < welded.length; point++) starts[point + 1] += starts[point];
  yield* inBatches(indices.length, (start, end) => {
    for (let corner = indices.length - 1 - start; corner >= indices.length - end; corner--)
      corners[--starts[welded[indices[corner]]]] = corner;
  });
  return { starts, corners };
}

/**
 * Generates a normal for each corner that has none: the angle-weighted mean of the normals of the faces
 * around it. The mean covers the faces in the corner's smoothing group or, without a group, the faces within
 * the crease angle of the corner's own face. Vertices on a crease are duplicated, and `mesh.indices` is
 * overwritten.
 */
export function* withNormals(
  mesh: TriangleMesh,
  creaseAngle = DEFAULT_CREASE_ANGLE,
  groupOfTriangle?: ArrayLike<number>,
): Coroutine<TriangleMesh> {
  const { indices } = mesh;

  // Keep the usable normals from the file, and return early if none is missing.
  const count = mesh.positions.length / 3;
  // The spare room is for the vertices on creases.
  const normals = new WordList(3.5 * count + 3);
  normals.allocate(3 * count);
  const isGiven = new Uint8Array(count);
  const given = mesh.normals;
  if (given) {
    const keepUsable = (start: number, end: number) => {
      for (let vertex = start; vertex < end; vertex++) {
        const size = magnitude(readVec3(given, 3 * vertex));
        if (!(size > 0 && size < LIMITS.coordinate)) continue;
        isGiven[vertex] = 1;
        for (let at = 3 * vertex; at < 3 * vertex + 3; at++) normals.f32[at] = given[at];
      }
    };
    yield* progressRange(0, 0, inBatches(count, keepUsable));
  }
  if (!isGiven.includes(0)) return mesh;

  // Measure the faces, and find those around each position.
  const measures = yield* progressRange(0, 0.2, measureTriangles(mesh));
  const { starts, corners } = yield* progressRange(0.2, 0.2, cornersByPosition(mesh));
  const [minCosine, isAssigned] = [Math.cos(radians(creaseAngle)) - 1e-6, new Uint8Array(count)];
  // Vertex `count + i` is a copy of vertex `duplicated[i]`.
  const duplicated: number[] = [];
  const normal = new Float32Array(3);

  /** Sets `normal` for a corner of triangle `own`, from the corners at its position (`start` to `end`). */
  const averageForCorner = (own: number, start: number, end: number) => {
    const group = groupOfTriangle?.[own] ?? SMOOTHING.BY_ANGLE;
    const ownX = measures[6 * own],
      ownY = measures[6 * own + 1],
      ownZ = measures[6 * own + 2];
    let x = 0,
      y = 0,
      z = 0;
    for (
      let at = start, step = Math.ceil((end - start) / MAX_NEIGHBORS);
      at < end && group !== SMOOTHING.FLAT;
      at += step
    ) {
      const other = (corners[at] / 3) | 0;
      if (groupOfTriangle && groupOfTriangle[other] !== group) continue;
      const otherX = measures[6 * other],
        otherY = measures[6 * other + 1],
        otherZ = measures[6 * other + 2];
      if (group === SMOOTHING.BY_ANGLE && ownX * otherX + ownY * otherY + ownZ * otherZ < minCosine) continue;
      const angle = measures[3 * other + 3 + corners[at]];
      x += angle * otherX;
      y += angle * otherY;
      z += angle * otherZ;
    }
    const size = Math.sqrt(x * x + y * y + z * z);
    normal[0] = size > 0 ? x / size : ownX;
    normal[1] = size > 0 ? y / size : ownY;
    normal[2] = size > 0 ? z / size : ownZ;
  };
  const minHalfCosine = Math.cos(radians(creaseAngle / 2));
  /**
   * The fast path for a position without a crease, as most are. If every face is within half the crease angle
   * of the mean, all are within the crease angle of each other, so this sets `normal` to the mean and returns
   * true.
   */
  const averageIfSmooth = (start: number, end: number): boolean => {
    let x = 0,
      y = 0,
      z = 0;
    for (let at = start; at < end; at++) {
      const face = (corners[at] / 3) | 0;
      const angle = measures[3 * face + 3 + corners[at]];
      x += angle * measures[6 * face];
      y += angle * measures[6 * face + 1];
      z += angle * measures[6 * face + 2];
    }
    const size = Math.sqrt(x * x + y * y + z * z);
    for (let at = start; at < end; at++) {
      const face = 6 * ((corners[at] / 3) | 0);
      if (x * measures[face] + y * measures[face + 1] + z * measures[face + 2] <= minHalfCosine * size)
        return false;
    }
    normal[0] = x / size;
    normal[1] = y / size;
    normal[2] = z / size;
    return true;
  };
  const hasCurrentNormal = (vertex: number) =>
    normals.f32[3 * vertex] === normal[0] &&
    normals.f32[3 * vertex + 1] === normal[1] &&
    normals.f32[3 * vertex + 2] === normal[2];
  /** Assigns normals to the corners at one position, and duplicates a vertex whose corners disagree. */
  const assignNormals = (start: number, end: number) => {
    const firstDuplicate = duplicated.length;
    const isSmooth = !groupOfTriangle && averageIfSmooth(start, end);
    for (let at = start; at < end; at++) {
      let vertex = indices[corners[at]];
      if (isGiven[vertex]) continue;
      if (!isSmooth) averageForCorner((corners[at] / 3) | 0, start, end);
      if (isAssigned[vertex] && !hasCurrentNormal(vertex)) {
        let duplicate = Math.max(firstDuplicate, duplicated.length - MAX_NEIGHBORS);
        while (
          duplicate < duplicated.length &&
          !(duplicated[duplicate] === vertex && hasCurrentNormal(count + duplicate))
        )
          duplicate++;
        if (duplicate === duplicated.length) {
          duplicated.push(vertex);
          normals.allocate(3);
        }
        vertex = indices[corners[at]] = count + duplicate;
      } else isAssigned[vertex] = 1;
      for (let axis = 0; axis < 3; axis++) normals.f32[3 * vertex + axis] = normal[axis];
    }
  };

  // Assign the normals, then gather the other attributes for the duplicated vertices.
  const assignBatch = (start: number, end: number) => {
    for (let point = start; point < end; point++) assignNormals(starts[point], starts[point + 1]);
  };
  yield* progressRange(0.4, 1, inBatches(count, assignBatch));
  const generated = normals.f32.subarray(0, normals.length);
  if (duplicated.length === 0) return { ...mesh, normals: generated };
  const vertices = new Uint32Array(count + duplicated.length);
  for (let vertex = 0; vertex < count; vertex++) vertices[vertex] = vertex;
  vertices.set(duplicated, count);
  return {
    ...mesh,
    ...(yield* pickVertices({ ...mesh, normals: undefined }, vertices)),
    normals: generated,
  };
}
