// The pictures of docs/shapes.md.
import { examplesOf } from '../examples.js';
import { tiles } from '../tiles.js';

const { PI, sin, cos } = Math;
const list = (count, at) => Array.from({ length: count }, (_, index) => at(index));
const glossy = (color) => ({ type: 'pbr', color, metallic: 0, roughness: 0.3 });
const painted = (color, objects) =>
  Object.fromEntries(
    Object.entries(objects).map(([name, own]) => [name, { ...own, material: glossy(color) }]),
  );

const CUBE = { min: [-1, -1, -1], max: [1, 1, 1] };

/** A vase: each row is a circle of nine weighted points. */
const VASE = [0.45, 1.35, 0.9, 0.1, 0.7].map((radius, row) =>
  list(9, (at) => {
    const reach = radius * (at % 2 ? Math.SQRT2 : 1);
    return [reach * cos((at * PI) / 4), 0.55 * row - 1.1, reach * sin((at * PI) / 4)];
  }),
);

const CORNERS = list(8, (bits) => [1, 2, 4].map((axis) => (bits & axis ? 1.3 : -1.3)));

const TRACED = {
  torus: { type: 'torus', majorRadius: 0.9, minorRadius: 0.35, transform: { rotate: [35, 0, 15] } },
  csg: { ...JSON.parse(examplesOf('shapes', 'json')[0]), transform: { scale: 0.9 } },
  implicit: {
    type: 'implicit',
    expression:
      'max(abs(sin(5*x)*cos(5*y) + sin(5*y)*cos(5*z) + sin(5*z)*cos(5*x)) - 0.35, length(x, y, z) - 1.2)',
    bounds: { min: CUBE.min.map((side) => 1.25 * side), max: CUBE.max.map((side) => 1.25 * side) },
  },
  blob: {
    type: 'blob',
    threshold: 0.4,
    points: [
      { center: [-0.55, -0.4, 0.3], b: 2.6 },
      { center: [0.75, -0.5, -0.2], b: 4 },
      { center: [0.05, 0.75, 0], b: 4.5 },
    ],
  },
};

const TESSELLATED = {
  patch: {
    type: 'patch',
    transform: { scale: 0.78 },
    points: list(4, (u) =>
      list(4, (v) => [0.7 * u - 1.05, [0.3, 1.6, -1.2, 0.2][u] + 0.6 - 0.55 * v, 0.7 * v - 1.05]),
    ),
  },
  nurbs: {
    type: 'nurbs',
    points: VASE,
    weights: VASE.map((row) => row.map((_, at) => (at % 2 ? Math.SQRT1_2 : 1))),
    vDegree: 2,
    vKnots: [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4],
  },
  curve: {
    type: 'curve',
    basis: 'bspline',
    closed: true,
    radius: 0.2,
    points: list(24, (at) => {
      const angle = (at * PI) / 12;
      const [x, y] = [sin(angle) + 2 * sin(2 * angle), cos(angle) - 2 * cos(2 * angle)];
      return [0.4 * x, 0.4 * y, -0.4 * sin(3 * angle)];
    }),
  },
  subdivision: {
    type: 'subdivision',
    positions: CORNERS.flat(),
    faces: ['0231', '4576', '0154', '2673', '0462', '1375'].map((face) => [...face].map(Number)),
    creases: [{ vertices: [2, 6, 7, 3, 2], sharpness: 10 }],
    transform: { scale: 0.85, translate: [0, -0.2, 0] },
  },
};

export default tiles(
  'shapes',
  { position: [2.6, 3.2, 6], lookAt: [0, -0.05, 0], fov: 26 },
  { ...painted('#d9622b', TRACED), ...painted('#2f7fd0', TESSELLATED) },
);
