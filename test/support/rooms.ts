// Rooms whose only light comes through openings.
import { boxBetween } from './solids.js';

export const PANE = { type: 'pbr', metallic: 0, roughness: 0, transmission: 1 };

/**
 * Returns the boxes of a wall that runs from -2 to 2 along both other axes, and has rectangular holes. `side` is 1 or -1.
 * A hole is its two ranges along the axes that follow `axis`. Holes must be in order along the first of those.
 */
function wall(axis, side, holes, material) {
  const thickness = side > 0 ? [2, 2.01] : [-2.01, -2];
  const slab = (first, second) => {
    const ranges = [0, 1, 2].map((index) => [thickness, first, second][(index - axis + 3) % 3]);
    return boxBetween(...[0, 1].map((end) => ranges.map((range) => range[end])), { material });
  };
  const edges = [-2.01, ...holes.flatMap(([first]) => first), 2.01];
  return [
    ...Array.from({ length: holes.length + 1 }, (_, gap) =>
      slab(edges.slice(2 * gap, 2 * gap + 2), [-2.01, 2.01]),
    ),
    ...holes.flatMap(([first, [low, high]]) => [slab(first, [-2.01, low]), slab(first, [high, 2.01])]),
  ];
}

/** Returns the walls of the cube from -2 to 2. The keys of `holes` name walls, such as "+x". */
export const roomWith = (holes, albedo = 0.6) =>
  [0, 1, 2].flatMap((axis) =>
    [1, -1].flatMap((side) =>
      wall(axis, side, holes[(side > 0 ? '+' : '-') + 'xyz'[axis]] ?? [], {
        type: 'diffuse',
        color: [albedo, albedo, albedo],
      }),
    ),
  );

/** A hole of 1 × 1 in the middle of a wall. */
export const WINDOW = [
  [-0.5, 0.5],
  [-0.5, 0.5],
];

export const INDOORS = { position: [-1.5, 0, 1.5], lookAt: [1, -1, -1], fov: 60 };
