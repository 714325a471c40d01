// Tessellates a subdivision surface by subdividing it uniformly, either a given number of times or until it is
// within a tolerance of the limit surface.
import {
  add,
  cross,
  dot,
  length,
  normalize,
  readVec3,
  scale,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { polygonNormal, triangulate } from '../../geometry/polygon.js';
import type { ObjectOfType } from '../../scene/object-schema.js';
import { creasesOf } from '../../scene/subdivision-rules.js';
import {
  checkTriangleCount,
  MeshBuilder,
  sizeOfPoints,
  toleranceFor,
  type Tessellation,
} from '../tessellation/mesh-builder.js';
import { butterfly } from './butterfly.js';
import { catmullClark } from './catmull-clark.js';
import { normalOfFan } from './normals.js';
import { NONE, Topology, type PolygonMesh } from './topology.js';

type Subdivision = ObjectOfType<'subdivision'>;

/**
 * Each step moves the surface at most about half as far as the one before, so all steps together move it twice
 * as far as the first.
 */
const TOTAL_MOVEMENT_FACTOR = 2;

/** The mesh after some number of steps. */
interface Level {
  topology: Topology;
  /** The uvs are subdivided as a mesh of their own, in which a seam is a boundary. */
  uvs?: PolygonMesh;
  /** For each face, the control face that it comes from. */
  origins: Int32Array;
}

/** Builds level 0. It drops repeated vertices and degenerate faces, and triangulates for the butterfly scheme. */
function controlLevel(object: Subdivision): Level {
  const { positions = [], faces = [], uvs, uvFaces = faces } = object;
  const positionsOf = (face: number[]) => face.map((vertex) => readVec3(positions, 3 * vertex));
  // Each polygon is the index of a control face, and the corners of that face that it uses.
  const polygons = faces.flatMap((face, origin) => {
    const cornersUsed = [...face.keys()].filter((corner) => face[corner] !== face.at(corner - 1));
    if (cornersUsed.length < 3) return [];
    if (object.scheme === 'catmull-clark') return [{ origin, cornersUsed }];
    const triangles = triangulate(positionsOf(cornersUsed.map((corner) => face[corner]))).map(
      (corner) => cornersUsed[corner],
    );
    return Array.from({ length: triangles.length / 3 }, (_, index) => ({
      origin,
      cornersUsed: triangles.slice(3 * index, 3 * index + 3),
    }));
  });
  const listsOf = (source: number[][]) =>
    polygons.map(({ origin, cornersUsed }) => cornersUsed.map((corner) => source[origin][corner]));
  const starts = new Int32Array(polygons.length + 1);
  polygons.forEach(({ cornersUsed }, face) => (starts[face + 1] = starts[face] + cornersUsed.length));

  const keyOf = (a: number, b: number) => Math.min(a, b) * positions.length + Math.max(a, b);
  const creases = new Map(creasesOf(object).map(({ from, to, sharpness }) => [keyOf(from, to), sharpness]));
  const sharpness = Float32Array.from(
    listsOf(faces).flatMap((face) =>
      face.map((from, corner) => creases.get(keyOf(from, face[(corner + 1) % face.length])) ?? 0),
    ),
  );
  const toPolygonMesh = (width: number, values: ArrayLike<number>, source: number[][]): PolygonMesh => ({
    width,
    values: Float64Array.from(values),
    corners: Int32Array.from(listsOf(source).flat()),
    starts,
    sharpness,
  });
  return {
    topology: new Topology(toPolygonMesh(3, positions, faces)),
    uvs: uvs && toPolygonMesh(2, uvs, uvFaces),
    origins: Int32Array.from(polygons, ({ origin }) => origin),
  };
}

function outlineOf({ values, corners, starts }: PolygonMesh, face: number): Vec3[] {
  return Array.from(corners.subarray(starts[face], starts[face + 1]), (vertex) =>
    readVec3(values, 3 * vertex),
  );
}

/**
 * Estimates how far the step from `topology` to `next` moved the surface. Movement within the surface is
 * ignored.
 */
function movementOf(topology: Topology, next: PolygonMesh): number {
  const { mesh, edge, edgeSharpness } = topology;
  let maximum = 0;
  for (let face = 0; face + 1 < mesh.starts.length; face++) {
    const outline = outlineOf(mesh, face);
    const normal = normalize(polygonNormal(outline), [0, 0, 0]);
    const middle = scale(outline.reduce(add), 1 / outline.length);
    outline.forEach((position, index) => {
      const corner = mesh.starts[face] + index;
      const along = normalize(subtract(outline[(index + 1) % outline.length], position));
      const heightOf = (point: Vec3) => Math.abs(dot(subtract(point, middle), normal));
      for (const vertex of [mesh.corners[corner], mesh.values.length / 3 + edge[corner]]) {
        const moved = readVec3(next.values, 3 * vertex);
        const sideways =
          edgeSharpness[edge[corner]] > 0 ? length(cross(subtract(moved, position), along)) : 0;
        maximum = Math.max(maximum, heightOf(moved) + heightOf(position) / TOTAL_MOVEMENT_FACTOR, sideways);
      }
    });
  }
  return maximum;
}

/** Triangulates a level. Corners share a vertex unless a sharp edge or a uv seam separates them. */
function* triangulateLevel({ topology, uvs, origins }: Level, isDivided: boolean): Coroutine<Tessellation> {
  const { mesh } = topology;
  const builder = new MeshBuilder();
  const vertices = new Int32Array(mesh.corners.length).fill(NONE);
  for (let corner = 0; corner < vertices.length; corner++) {
    if (corner % 4096 === 0) yield corner / vertices.length;
    if (vertices[corner] !== NONE) continue;
    const { fan, isRing } = topology.fanAround(corner);
    const [position, normal] = [
      readVec3(mesh.values, 3 * mesh.corners[corner]),
      normalOfFan(topology, fan, isRing),
    ];
    for (const member of fan) {
      const uv = uvs?.corners[member] ?? 0;
      const same = fan.find((other) => vertices[other] !== NONE && (uvs?.corners[other] ?? 0) === uv);
      vertices[member] =
        same === undefined
          ? builder.vertex(position, normal, uvs && [uvs.values[2 * uv], uvs.values[2 * uv + 1]])
          : vertices[same];
    }
  }
  origins.forEach((origin, face) => {
    const own = vertices.subarray(mesh.starts[face], mesh.starts[face + 1]);
    // Only a control face can be concave, so a subdivided quad is simply cut along a diagonal.
    const triangles = isDivided && own.length === 4 ? [0, 1, 2, 0, 2, 3] : triangulate(outlineOf(mesh, face));
    for (let at = 0; at < triangles.length; at += 3)
      builder.triangle(own[triangles[at]], own[triangles[at + 1]], own[triangles[at + 2]], origin);
  });
  return builder.finish();
}

/** Returns the triangles that a surface will have, or 0 if a tolerance decides that. It throws if they are too many. */
export function plannedTriangles({ faces = [], levels, scheme }: Subdivision): number {
  if (!levels) return 0;
  let afterOneStep = 0;
  for (const face of faces) {
    const corners = face.filter((vertex, corner) => vertex !== face.at(corner - 1)).length;
    if (corners >= 3) afterOneStep += scheme === 'butterfly' ? 4 * (corners - 2) : 2 * corners;
  }
  const count = afterOneStep * 4 ** (levels - 1);
  checkTriangleCount(count);
  return count;
}

export function* tessellateSubdivision(object: Subdivision): Coroutine<Tessellation> {
  const { levels, scheme } = object;
  const step = scheme === 'butterfly' ? butterfly : catmullClark;
  // The number of triangles per corner after one step.
  const growth = scheme === 'butterfly' ? 4 / 3 : 2;
  let level = controlLevel(object);
  const control = level.topology.mesh;
  const tolerance = toleranceFor(
    object.tolerance,
    sizeOfPoints(Array.from(control.corners, (vertex) => readVec3(control.values, 3 * vertex))),
  );

  for (let done = 0; done !== levels; done++) {
    yield 0;
    const { topology, uvs, origins } = level;
    const next = step(topology);
    if (levels === undefined && TOTAL_MOVEMENT_FACTOR * movementOf(topology, next) <= tolerance) break;
    checkTriangleCount(growth * topology.mesh.corners.length);
    yield 0;
    level = {
      topology: new Topology(next),
      uvs: uvs && step(new Topology(uvs)),
      origins: Int32Array.from(
        { length: next.starts.length - 1 },
        (_, face) => origins[scheme === 'butterfly' ? face >> 2 : topology.face[face]],
      ),
    };
  }
  return yield* triangulateLevel(level, level.topology.mesh !== control);
}
