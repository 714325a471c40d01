// The ready experiments, and the scenes of the suite. The scenes are generated, so nothing has to be fetched. Reports
// from different devices are compared with each other, so a change to a scene needs a new `SUITE_VERSION`.
import type { Vec3 } from '../../core/math/vec3.js';
import type { ObjectDescription } from '../../scene/types/objects.js';
import type { SceneDescription } from '../../scene/types/scene.js';

export const SUITE_VERSION = 1;

const clay = (color: string) => ({ type: 'phong', color }) as const;

const EVEN_SPHERES: SceneDescription = {
  name: 'Even spheres',
  camera: { position: [1.7, 1.4, 3], fov: 40 },
  objects: [{ type: 'generator', generator: 'poisson-spheres', count: 5000, material: clay('#8fb4d9') }],
};

/** Turns a profile of [radius, height] pairs, the control points of Bézier pieces, around the y axis. */
function turned(profile: [number, number][], tolerance: number, color: string): ObjectDescription {
  // Four Bézier pieces make a circle if their inner points lie this far along the tangents.
  const k = 0.5523;
  const circle = [0, 1, 2, 3].flatMap((quarter) => {
    const [c, s] = [
      Math.round(Math.cos((quarter * Math.PI) / 2)),
      Math.round(Math.sin((quarter * Math.PI) / 2)),
    ];
    return [
      [c, s],
      [c - k * s, s + k * c],
      [k * c - s, k * s + c],
    ];
  });
  const points = profile.map(([radius, y]) =>
    [...circle, circle[0]].map(([x, z]): Vec3 => [radius * x, y, radius * z]),
  );
  return { type: 'patch', points, tolerance, material: clay(color) };
}

const GLAZE = '#d9763f';
const TEAPOT_TOLERANCE = 0.0025;

const tube = (radius: number, ...path: [number, number][]): ObjectDescription => ({
  type: 'curve',
  points: path.map(([x, y]): Vec3 => [x, y, 0]),
  radius,
  tolerance: TEAPOT_TOLERANCE,
  material: clay(GLAZE),
});

/** A ring of seats around the pitch, as one step of the stands. */
function tier(index: number): ObjectDescription {
  const sides = 24;
  const [inner, outer, low, high] = [60 + 8 * index, 68 + 8 * index, 3 * index, 3 * index + 3];
  const at = (side: number, radius: number, y: number) => {
    const angle = (2 * Math.PI * (side % sides)) / sides;
    return [Math.round(radius * Math.cos(angle)), y, Math.round(radius * Math.sin(angle))];
  };
  const strip = (side: number, from: [number, number], to: [number, number]) => [
    ...[at(side, ...from), at(side + 1, ...from), at(side, ...to)],
    ...[at(side, ...to), at(side + 1, ...from), at(side + 1, ...to)],
  ];
  const positions = Array.from({ length: sides }, (_, side) => [
    ...strip(side, [inner, low], [inner, high]),
    ...strip(side, [inner, high], [outer, high]),
  ]).flat(2);
  return { type: 'mesh', positions, material: clay(index % 2 ? '#c9ced6' : '#5d7fb0') };
}

// prettier-ignore
const TEAPOT_IN_A_STADIUM: SceneDescription = {
  name: 'Teapot in a stadium',
  camera: { position: [0.9, 1.5, 5], lookAt: [0.1, 0.75, 0], fov: 40 },
  background: '#bcd4ee',
  objects: [
    {
      type: 'group',
      name: 'teapot',
      children: [
        turned([[0.6, 0], [1.15, 0.25], [1.1, 0.8], [0.66, 1.15]], TEAPOT_TOLERANCE, GLAZE),
        turned([[0.66, 1.15], [0.6, 1.32], [0.1, 1.28], [0.07, 1.4], [0.2, 1.5], [0.15, 1.6], [0, 1.6]], TEAPOT_TOLERANCE, GLAZE),
        tube(0.12, [0.85, 0.45], [1.45, 0.45], [1.2, 1], [1.65, 1.2]),
        tube(0.07, [-0.75, 1], [-1.75, 1.25], [-1.6, 0.4], [-0.88, 0.35]),
      ],
    },
    {
      type: 'group',
      name: 'stadium',
      children: [
        { type: 'mesh', positions: [-62, 0, -62, -62, 0, 62, 62, 0, 62, 62, 0, -62], indices: [0, 1, 2, 0, 2, 3], material: clay('#5f9a58') },
        ...[0, 1, 2, 3, 4].map(tier),
      ],
    },
  ],
};

const TERRAIN: SceneDescription = {
  name: 'Terrain',
  camera: { position: [0.4, 1.1, 1.7], lookAt: [0, 0, 0.1], fov: 40 },
  objects: [{ type: 'generator', generator: 'terrain', count: 50_000 }],
};

export const SUITE_SCENES = [EVEN_SPHERES, TEAPOT_IN_A_STADIUM, TERRAIN];

export interface Experiment {
  title: string;
  /** What the experiment asks. The report gives the answer, whatever it turns out to be. */
  question: string;
  /** Without a scene, the experiment is the sweep `GROWTH`. */
  scene?: SceneDescription;
}

export const GROWTH = { generator: 'poisson-spheres', sizes: [100, 1000, 10_000, 100_000] } as const;

export const EXPERIMENTS: Record<'spheres' | 'stadium' | 'growth', Experiment> = {
  spheres: {
    title: 'Even spheres',
    question: 'Equal spheres, spread evenly: the best case for a grid of equal cells. Can a tree keep up?',
    scene: EVEN_SPHERES,
  },
  stadium: {
    title: 'Teapot in a stadium',
    question: 'All the detail in one small spot of a huge scene. What becomes of equal cells?',
    scene: TEAPOT_IN_A_STADIUM,
  },
  growth: {
    title: 'Growth with size',
    question: 'From 100 spheres to 100,000. Does a ray do a thousand times the work?',
  },
};
