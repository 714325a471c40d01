// Generates the models that the pictures of docs/recipes.md show.
import { readFileSync } from 'node:fs';

const { PI, sin, cos, exp, max, min, ceil, hypot } = Math;

/** Returns an OBJ file of several grids, each given as its columns, its rows, and a function of (u, v) from 0 to 1. */
function objOf(grids) {
  const lines = [];
  let first = 1;
  for (const [columns, rows, pointAt] of grids) {
    for (let row = 0; row <= rows; row++)
      for (let column = 0; column <= columns; column++) {
        const point = pointAt(column / columns, row / rows);
        lines.push(`v ${point.map((value) => Number(value.toFixed(6))).join(' ')}`);
        const at = first++;
        if (row > 0 && column > 0) lines.push(`f ${at - columns - 2} ${at - columns - 1} ${at} ${at - 1}`);
      }
  }
  return lines.join('\n');
}

/** The flange of the gallery, with the quarter that is cut out of it there put back. */
export function flange() {
  const { materials, definitions, objects } = JSON.parse(readFileSync('scenes/flange.json', 'utf8'));
  const { children, ...part } = objects.find(({ name }) => name === 'flange');
  const whole = { ...part, transform: undefined, children: children.slice(0, -1) };
  return { materials, definitions, objects: [whole] };
}

/** Moves the vertices of an OBJ file as if the part had warped and been dented. */
export const warped = (obj) =>
  obj.replace(/^v (.*)/gm, (_, numbers) => {
    const [x, y, z] = numbers.split(' ').map(Number);
    const dent = 0.035 * exp(-(hypot(x - 0.45, y - 1.1, z - 0.8) ** 2) / 0.07);
    return `v ${x * (1 - dent)} ${y + 0.008 * (x * x - z * z)} ${z * (1 - dent)}`;
  });

/** A moulded bowl in millimetres, whose core was off centre, and whose ribs thicken its wall. */
export function bowl() {
  const pointAt = (u, v) => {
    const angle = -2 * PI * u;
    // The profile runs up the outside, over the rim, and down the inside.
    const rise = min(v, 1 - v, 0.46) / 0.46;
    const turn = PI * min(max((v - 0.46) / 0.08, 0), 1);
    const slope = 0.47 * PI * rise;
    const ribs = 1.3 * max(cos(12 * angle), 0) ** 2 * sin(PI * rise) ** 2;
    const half = (2.6 + 1.5 * sin(slope) * cos(angle + 2.6) + ribs) / 2;
    const [radius, along] = [40 + half * cos(turn), half * sin(turn)];
    const out = radius * sin(slope) + along * cos(slope);
    return [out * cos(angle), 42 - radius * cos(slope) + along * sin(slope), out * sin(angle)];
  };
  return objOf([[240, 200, pointAt]]);
}

/** Pipes under a steel frame, in metres. One runs through a beam, and two are too close to each other. */
export function plant() {
  const box = (name, from, to) => ({ type: 'box', name, min: from, max: to });
  const pipe = (name, from, to, radius) => ({ type: 'cylinder', name, from, to, radius });
  const frames = [-2, 0, 2].flatMap((x, at) => [
    box(`beam ${at + 1}`, [x - 0.1, at === 1 ? 1.55 : 1.8, -1.3], [x + 0.1, 2, 1.3]),
    ...[-1.2, 1.2].map((z) => box('column', [x - 0.08, 0, z - 0.08], [x + 0.08, 1.9, z + 0.08])),
  ]);
  const objects = [0, 3, 6].map((at) => ({
    type: 'group',
    name: `frame ${at / 3 + 1}`,
    children: frames.slice(at, at + 3),
  }));
  objects.push(
    pipe('steam', [-3, 1.5, 0.7], [3, 1.5, 0.7], 0.15),
    pipe('water', [-3, 0.6, 0.5], [3, 0.6, 0.5], 0.12),
    pipe('gas', [-3, 1.1, -0.6], [3, 1.1, -0.6], 0.09),
    pipe('drain', [1.1, 0.36, -2], [1.1, 0.36, 2.1], 0.1),
  );
  return { objects };
}

/** A few houses on level ground, in metres, with a vertex every half metre. */
export function site() {
  const face = (origin, across, along) => [
    ceil(2 * hypot(...across)),
    ceil(2 * hypot(...along)),
    (u, v) => origin.map((value, axis) => value + u * across[axis] + v * along[axis]),
  ];
  const house = ([x, z, width, depth, height]) => [
    face([x, height, z + depth], [width, 0, 0], [0, 0, -depth]),
    face([x, 0, z + depth], [width, 0, 0], [0, height, 0]),
    face([x + width, 0, z], [-width, 0, 0], [0, height, 0]),
    face([x + width, 0, z + depth], [0, 0, -depth], [0, height, 0]),
    face([x, 0, z], [0, 0, depth], [0, height, 0]),
  ];
  const houses = [
    [-30, -24, 26, 9, 12],
    [-30, -15, 9, 20, 9],
    [4, -22, 11, 11, 26],
    [22, -14, 10, 22, 8],
    [-10, 6, 9, 9, 15],
    [8, 15, 14, 8, 6],
  ];
  return objOf([face([-40, 0, 30], [80, 0, 0], [0, 0, -62]), ...houses.flatMap(house)]);
}
