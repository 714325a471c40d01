// Slow and plain answers to geometric queries, which share no code with the ones under test.
import { randomStream } from '../../src/core/math/random.js';
import { loadScene } from '../../src/index.js';
import { dataPath, readBytes, sharedScene } from './data.js';

export const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const plus = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
export const norm = (a) => Math.hypot(...a);
export const vectorAt = (array, index) => [...array.subarray(3 * index, 3 * index + 3)];

export function randomPoints(count, half, seed = 1, center = [0, 0, 0]) {
  const random = randomStream(seed);
  return Float64Array.from({ length: 3 * count }, (_, at) => center[at % 3] + half * (2 * random() - 1));
}

/** Applies a transform of `scale`, `rotate` and `translate`. */
export function moved(point, { scale = 1, rotate = [0, 0, 0], translate = [0, 0, 0] } = {}) {
  const result = point.map((value, axis) => value * (scale[axis] ?? scale));
  rotate.forEach((degrees, axis) => {
    const [i, j, angle] = [(axis + 1) % 3, (axis + 2) % 3, (degrees * Math.PI) / 180];
    [result[i], result[j]] = [
      result[i] * Math.cos(angle) - result[j] * Math.sin(angle),
      result[i] * Math.sin(angle) + result[j] * Math.cos(angle),
    ];
  });
  return plus(result, translate);
}

/** Lists a mesh's triangles. A mirroring transform keeps the outside outside. */
export function trianglesOf({ positions, indices }, transform) {
  const isMirror = [transform?.scale ?? 1].flat().reduce((product, factor) => product * factor) < 0;
  return Array.from({ length: (indices ?? { length: positions.length / 3 }).length / 3 }, (_, triangle) =>
    (isMirror ? [0, 2, 1] : [0, 1, 2]).map((corner) => {
      const at = 3 * (indices?.[3 * triangle + corner] ?? 3 * triangle + corner);
      return moved([positions[at], positions[at + 1], positions[at + 2]], transform);
    }),
  );
}

function distanceToSegment(point, a, b) {
  const edge = minus(b, a);
  return norm(
    minus(point, plus(a, edge, Math.min(Math.max(dot(minus(point, a), edge) / dot(edge, edge) || 0, 0), 1))),
  );
}

function distanceToTriangle(point, corners) {
  const normal = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
  const edges = corners.map((corner, at) => [corner, corners[(at + 1) % 3]]);
  if (edges.every(([a, b]) => dot(cross(minus(b, a), minus(point, a)), normal) > 0))
    return Math.abs(dot(minus(point, corners[0]), normal)) / norm(normal);
  return Math.min(...edges.map(([a, b]) => distanceToSegment(point, a, b)));
}

export function rayToTriangle(origin, direction, corners) {
  const normal = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
  const t = dot(minus(corners[0], origin), normal) / dot(direction, normal);
  const point = plus(origin, direction, t);
  const isInside = corners.every(
    (a, at) => dot(cross(minus(corners[(at + 1) % 3], a), minus(point, a)), normal) >= 0,
  );
  return t > 0 && isInside ? t : Infinity;
}

export const distanceToTriangles = (point, triangles) =>
  triangles.reduce((least, corners) => Math.min(least, distanceToTriangle(point, corners)), Infinity);

/** Sums the triangles' spherical excesses, by L'Huilier's theorem. */
export function windingOf(point, triangles) {
  let sum = 0;
  for (const corners of triangles) {
    const [a, b, c] = corners.map((corner) => minus(corner, point));
    const sides = [
      [a, b],
      [b, c],
      [c, a],
    ].map(([u, v]) => Math.atan2(norm(cross(u, v)), dot(u, v)));
    const half = (sides[0] + sides[1] + sides[2]) / 2;
    const product = sides.reduce((all, side) => all * Math.tan((half - side) / 2), Math.tan(half / 2));
    sum += Math.sign(dot(a, cross(b, c))) * 4 * Math.atan(Math.sqrt(Math.max(product, 0)));
  }
  return sum / (4 * Math.PI);
}

const toPolyline = (x, y, points) =>
  Math.min(
    ...points.slice(1).map((end, at) => distanceToSegment([x, y, 0], [...points[at], 0], [...end, 0])),
  );

/** The signed distance to a shape without a transform. An open one has no inside. */
export function signedDistance(shape, point) {
  if (shape.type === 'plane')
    return Math.abs(dot(minus(point, shape.point), shape.normal)) / norm(shape.normal);
  if (shape.type === 'box') {
    const beyond = point.map((value, axis) => Math.max(shape.min[axis] - value, value - shape.max[axis]));
    return norm(beyond.map((value) => Math.max(value, 0))) + Math.min(Math.max(...beyond), 0);
  }
  const offset = minus(point, shape.center ?? shape.from ?? [0, 0, 0]);
  if (shape.type === 'sphere') return norm(offset) - shape.radius;
  if (shape.type === 'torus')
    return Math.hypot(Math.hypot(offset[0], offset[2]) - shape.majorRadius, offset[1]) - shape.minorRadius;
  const axis = shape.normal ?? minus(shape.to, shape.from);
  const [x, y, height] = [norm(cross(offset, axis)) / norm(axis), dot(offset, axis) / norm(axis), norm(axis)];
  if (shape.type === 'disk')
    return toPolyline(x, y, [
      [0, 0],
      [shape.radius, 0],
    ]);
  const top = shape.type === 'cone' ? (shape.topRadius ?? 0) : shape.radius;
  const side = [
    [shape.radius, 0],
    [top, height],
  ];
  if (shape.capped === false) return toPolyline(x, y, side);
  const isInside = y > 0 && y < height && x < shape.radius + ((top - shape.radius) * y) / height;
  return (isInside ? -1 : 1) * toPolyline(x, y, [[0, 0], ...side, [0, height]]);
}

/** Moves a ball in safe steps. Returns Infinity for a miss, and NaN where it comes too near to grazing to tell. */
export function marchBall(distanceAt, origin, direction, radius, far) {
  const gapAt = (t) => Math.abs(distanceAt(plus(origin, direction, t))) - radius;
  let least = Infinity;
  for (let t = 0, steps = 0; t < far; steps++) {
    const gap = gapAt(t);
    if (steps > 400 || (gap > least && least < 1e-3) || Math.abs(gapAt(0)) < 1e-4) return NaN;
    if (gap < 1e-9) return t;
    least = Math.min(least, gap);
    t += gap;
  }
  return Infinity;
}

/** A closed box of twelve triangles. `without` lists faces to leave out: -x, +x, -y, +y, -z and +z are 0 to 5. */
export function boxMesh(min, max, without = []) {
  const quads = [
    [0, 4, 6, 2],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 2, 3, 1],
    [4, 5, 7, 6],
  ];
  return {
    type: 'mesh',
    positions: Array.from(
      { length: 24 },
      (_, at) => ((Math.floor(at / 3) >> (at % 3)) & 1 ? max : min)[at % 3],
    ),
    indices: quads.flatMap(([a, b, c, d], face) => (without.includes(face) ? [] : [a, b, c, a, c, d])),
  };
}

export const insideOut = (mesh) => ({ ...mesh, indices: [...mesh.indices].reverse() });

export const QUERY_MODELS = ['stanford-bunny', 'fandisk', 'spot_triangulated', 'damaged'];

export const queryModel = (name) =>
  name === 'damaged' ? loadScene(dataPath('queries/damaged.obj')) : sharedScene(name);

export const queryJson = async (name) =>
  JSON.parse(new TextDecoder().decode(await readBytes(dataPath(`queries/${name}.json`))));

/** Returns the largest difference between two lists, leaving out the places where the second is NaN. */
export function worstError(actual, expected) {
  if (actual.length !== expected.length)
    throw new Error(`${actual.length} values stand against ${expected.length}.`);
  let worst = 0;
  for (let at = 0; at < expected.length; at++)
    if (!Number.isNaN(expected[at]) && actual[at] !== expected[at])
      worst = Math.max(worst, Math.abs(actual[at] - expected[at]));
  return worst;
}

export const mapPoints = (points, value) =>
  Array.from({ length: points.length / 3 }, (_, index) => value(vectorAt(points, index), index));
