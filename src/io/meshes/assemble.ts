// Turns a file's polygons into indexed triangle meshes.
import { cross, dot, readVec3, subtract } from '../../core/math/vec3.js';
import { inBatches, progressRange, type Coroutine } from '../../core/task.js';
import { WordList } from '../../core/words.js';
import { triangulate } from '../../geometry/polygon.js';
import { ABSENT, type Attribute, type Polygons } from './polygons.js';

export interface TriangleMesh {
  positions: Float32Array | Float64Array;
  indices: Uint32Array;
  normals?: Float32Array;
  uvs?: Float32Array;
  colors?: Float32Array;
  /** For each triangle, the index of the face in the file that it came from. */
  faceIds?: Uint32Array;
  /** For each vertex, its index in the file. Without it, the vertices are still in the file's order. */
  vertexIds?: Uint32Array;
}

/**
 * The maximum number of vertices that are compared with a corner. A longer search for a match would cost more
 * than the vertex that it saves.
 */
const MAX_CANDIDATES = 16;
const [TRIANGLE_CORNERS, QUAD_CORNERS] = [
  [0, 1, 2],
  [0, 1, 2, 0, 2, 3],
];

/** Triangulates the face that starts at corner `first`. Returns indices relative to that corner. */
function cornersOfFace({ positions, corners }: Polygons, first: number, size: number): number[] {
  if (size <= 3) return size === 3 ? TRIANGLE_CORNERS : [];
  const polygon = Array.from({ length: size }, (_, corner) =>
    readVec3(positions, 3 * corners[first + corner]),
  );
  if (size > 4) return triangulate(polygon);
  // A concave quad must be split along the diagonal that leaves both triangles facing the same way.
  const diagonal = subtract(polygon[2], polygon[0]);
  const isDiagonalInside =
    dot(
      cross(subtract(polygon[1], polygon[0]), diagonal),
      cross(diagonal, subtract(polygon[3], polygon[0])),
    ) >= 0;
  return isDiagonalInside ? QUAD_CORNERS : QUAD_CORNERS.map((corner) => (corner + 1) % 4);
}

/**
 * Triangulates the faces, and creates one vertex for each distinct combination of position, normal, uv and
 * colour. A corner that lacks an attribute gets zeros for it.
 */
export function* assemble(polygons: Polygons): Coroutine<TriangleMesh & { faceIds: Uint32Array }> {
  const { positions, corners, faceSizes, normals, uvs, colors } = polygons;
  // Only attributes with their own indices can distinguish two corners that have the same position index.
  const attributeIndices = [normals, uvs, colors].flatMap((attribute) =>
    attribute?.indices ? [attribute.indices] : [],
  );
  const [cornerOfVertex, indices, faceIds] = [
    new WordList(positions.length / 3 + 1),
    new WordList(corners.length),
    new WordList(faceSizes.length),
  ];
  // The vertices of each position form a linked list, which is much faster to search than a Map with keys.
  const [latest, previous] = [
    new Int32Array(positions.length / 3).fill(ABSENT),
    new Int32Array(corners.length),
  ];

  const vertexOf = (corner: number): number => {
    for (
      let vertex = latest[corners[corner]], tries = 0;
      vertex !== ABSENT && tries < MAX_CANDIDATES;
      vertex = previous[vertex], tries++
    ) {
      let list = 0;
      while (
        list < attributeIndices.length &&
        attributeIndices[list][cornerOfVertex.u32[vertex]] === attributeIndices[list][corner]
      )
        list++;
      if (list === attributeIndices.length) return vertex;
    }
    previous[cornerOfVertex.length] = latest[corners[corner]];
    cornerOfVertex.push(corner);
    return (latest[corners[corner]] = cornerOfVertex.length - 1);
  };
  const addFaces = (start: number, end: number, firstCorner: number): number => {
    let first = firstCorner;
    for (let face = start; face < end; first += faceSizes[face++]) {
      for (const corner of cornersOfFace(polygons, first, faceSizes[face]))
        indices.push(vertexOf(first + corner));
      while (faceIds.length < indices.length / 3) faceIds.push(face);
    }
    return first;
  };
  for (let face = 0, first = 0; face < faceSizes.length; face += 4096) {
    first = addFaces(face, Math.min(face + 4096, faceSizes.length), first);
    yield face / faceSizes.length;
  }

  const used = cornerOfVertex.finish().u32;
  const entriesOf = (attribute: Attribute) =>
    new Int32Array(used).map((corner) => (attribute.indices ?? corners)[corner]);
  function* gather(attribute: Attribute | undefined, width: number) {
    return attribute && (yield* pick(Float32Array, attribute.values, entriesOf(attribute), width));
  }
  const vertexIds = new Uint32Array(entriesOf({ values: positions }).buffer);
  return {
    positions: yield* pick(Float64Array, positions, vertexIds, 3),
    vertexIds,
    indices: indices.finish().u32,
    faceIds: faceIds.finish().u32,
    normals: yield* gather(normals, 3),
    uvs: yield* gather(uvs, 2),
    colors: yield* gather(colors, 3),
  };
}

/** Gathers `width` values for each index in `entries`. An ABSENT index yields zeros. */
function* pick<List extends Float32Array | Float64Array | Uint32Array>(
  Type: new (length: number) => List,
  values: ArrayLike<number>,
  entries: ArrayLike<number>,
  width: number,
): Coroutine<List> {
  const picked = new Type(width * entries.length);
  yield* progressRange(
    1,
    1,
    inBatches(entries.length, (start, end) => {
      for (let at = start; at < end; at++) {
        const entry = entries[at];
        if (entry === ABSENT) continue;
        for (let part = 0; part < width; part++) picked[width * at + part] = values[width * entry + part];
      }
    }),
  );
  return picked;
}

/** Gathers the attributes of the listed vertices. */
export function* pickVertices(
  { positions, normals, uvs, colors, vertexIds }: TriangleMesh,
  vertices: ArrayLike<number>,
): Coroutine<Omit<TriangleMesh, 'indices'>> {
  function* picked(values?: Float32Array) {
    return values && (yield* pick(Float32Array, values, vertices, (3 * values.length) / positions.length));
  }
  const Type = positions instanceof Float32Array ? Float32Array : Float64Array;
  return {
    positions: yield* pick<Float32Array | Float64Array>(Type, positions, vertices, 3),
    normals: yield* picked(normals),
    uvs: yield* picked(uvs),
    colors: yield* picked(colors),
    vertexIds: vertexIds ? yield* pick(Uint32Array, vertexIds, vertices, 1) : new Uint32Array(vertices),
  };
}

/**
 * Numbers the vertices in the order in which the triangles first use them, and drops the others. `renumbered` is scratch
 * space, which is all ABSENT before and after.
 */
export function* inOrderOfUse(
  mesh: TriangleMesh,
  renumbered = new Int32Array(mesh.positions.length / 3).fill(ABSENT),
): Coroutine<TriangleMesh> {
  const given = mesh.indices;
  const [indices, vertices] = [
    new Uint32Array(given.length),
    new Uint32Array(Math.min(given.length, renumbered.length)),
  ];
  let count = 0;
  yield* inBatches(given.length, (start, end) => {
    for (let corner = start; corner < end; corner++) {
      const vertex = given[corner];
      if (renumbered[vertex] === ABSENT) vertices[(renumbered[vertex] = count++)] = vertex;
      indices[corner] = renumbered[vertex];
    }
  });
  for (let vertex = 0; vertex < count; vertex++) renumbered[vertices[vertex]] = ABSENT;
  return { ...mesh, ...(yield* pickVertices(mesh, vertices.subarray(0, count))), indices };
}

/** Lists the triangles of each material that has any. */
export function trianglesByMaterial(
  faceIds: Uint32Array,
  { faceSizes, facesByMaterial = new Map<string, number[]>() }: Polygons,
): { material?: string; triangles: number[] }[] {
  const partOfFace = new Uint32Array(faceSizes.length);
  const parts = [...facesByMaterial].map(([material, faces], part) => {
    for (const face of faces) partOfFace[face] = part;
    return { material, triangles: new Array<number>() };
  });
  faceIds.forEach((face, triangle) => parts[partOfFace[face]].triangles.push(triangle));
  return parts.filter(({ triangles }) => triangles.length > 0);
}

/** Returns one mesh for each list of triangles, or the whole mesh if there are no lists. */
export function* splitMesh(mesh: TriangleMesh, parts?: Uint32Array[]): Coroutine<TriangleMesh[]> {
  if (!parts) return [mesh];
  const renumbered = new Int32Array(mesh.positions.length / 3).fill(ABSENT);
  const meshes = [];
  for (const triangles of parts) {
    const indices = yield* pick(Uint32Array, mesh.indices, triangles, 3);
    const faceIds = mesh.faceIds && (yield* pick(Uint32Array, mesh.faceIds, triangles, 1));
    meshes.push(yield* inOrderOfUse({ ...mesh, indices, faceIds }, renumbered));
    yield meshes.length / parts.length;
  }
  return meshes;
}
