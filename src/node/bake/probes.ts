// Chooses the points and normals at which a surface is queried, and turns their answers into one value per vertex.
//
// A vertex on a sharp edge has no single normal: the mean at the corner of a plate would measure its thickness along a
// diagonal. So each smooth side of a vertex gets a probe of its own. That probe lies a little way into the side, since a
// ray from the edge itself would graze the neighbouring face.
import {
  add,
  addScaled,
  cross,
  dot,
  length,
  normalize,
  readVec3,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import { inBatches, progressRange, type Coroutine } from '../../core/task.js';
import { weld, withNormals } from '../../io/meshes/normals.js';
import type { Surface } from './surfaces.js';

/** A probe whose corners add up to less than this angle lies on a sharp edge or on a border. */
const WHOLE_TURN = 1.75 * Math.PI;
/** Such a probe is moved by this fraction of the surface's size, but at most by `MAX_INSET` of its triangle's shorter edge. */
const [INSET, MAX_INSET] = [1e-4, 0.25];

export interface Probes {
  points: Float64Array;
  normals: Float64Array;
  /**
   * Combines the answers at the probes: by their least, or by their mean weighted by angle. A vertex that no triangle
   * touches gets NaN.
   */
  valuesAtVertices(answers: ArrayLike<number>, rule: 'least' | 'mean'): Float64Array;
}

/** Returns the two edges that leave a corner. */
function edgesAt({ positions, indices }: Surface, corner: number): Vec3[] {
  const [own, ...others] = [0, 1, 2].map((step) =>
    readVec3(positions, 3 * indices[corner - (corner % 3) + ((corner + step) % 3)]),
  );
  return others.map((point) => subtract(point, own));
}

function sizeOf({ positions, indices }: Surface): number {
  const sides = [0, 1, 2].map((axis) => {
    let [min, max] = [Infinity, -Infinity];
    for (const vertex of indices) {
      min = Math.min(min, positions[3 * vertex + axis]);
      max = Math.max(max, positions[3 * vertex + axis]);
    }
    return max - min;
  });
  return Math.hypot(...sides);
}

export function* probesOf(surface: Surface): Coroutine<Probes> {
  const { positions, indices } = surface;
  // Find the sides. A mesh is welded first, so that it is smooth across the seams of its uvs and materials.
  const welded = yield* progressRange(0, 0.1, weld(positions));
  const sides = surface.normals
    ? surface
    : yield* progressRange(
        0.1,
        0.5,
        withNormals({ positions, indices: indices.map((vertex) => welded[vertex]) }),
      );
  const sideCount = sides.positions.length / 3;

  // Measure the corners, and find the widest one of each side. A triangle without an area counts for nothing.
  const angles = new Float32Array(indices.length);
  const [turns, widest] = [new Float32Array(sideCount), new Int32Array(sideCount).fill(-1)];
  yield* progressRange(
    0.5,
    0.9,
    inBatches(indices.length, (start, end) => {
      for (let corner = start; corner < end; corner++) {
        const [[one, other], side] = [edgesAt(surface, corner), sides.indices[corner]];
        const sine = length(cross(one, other));
        if (!(sine > 1e-12 * length(one) * length(other))) continue;
        turns[side] += angles[corner] = Math.atan2(sine, dot(one, other));
        if (widest[side] < 0 || angles[corner] > angles[widest[side]]) widest[side] = corner;
      }
    }),
  );

  // Place a probe on each side that is in use.
  let count = 0;
  const probeOfSide = widest.map((corner) => (corner < 0 ? -1 : count++));
  const [points, normals] = [new Float64Array(3 * count), new Float64Array(3 * count)];
  const inset = INSET * sizeOf(surface);
  yield* progressRange(
    0.9,
    1,
    inBatches(sideCount, (start, end) => {
      for (let side = start; side < end; side++) {
        if (widest[side] < 0) continue;
        const normal = normalize(readVec3(sides.normals ?? [], 3 * side));
        let point = readVec3(sides.positions, 3 * side);
        if (turns[side] < WHOLE_TURN) {
          const [one, other] = edgesAt(surface, widest[side]);
          const bisector = normalize(add(normalize(one), normalize(other)));
          // An exact shape follows its tangent plane more closely than it follows the triangle.
          const inwards = surface.normals ? addScaled(bisector, normal, -dot(bisector, normal)) : bisector;
          point = addScaled(
            point,
            inwards,
            Math.min(inset, MAX_INSET * Math.min(length(one), length(other))),
          );
        }
        points.set(point, 3 * probeOfSide[side]);
        normals.set(normal, 3 * probeOfSide[side]);
      }
    }),
  );

  const valuesAtVertices: Probes['valuesAtVertices'] = (answers, rule) => {
    const combine = (targetOf: (vertex: number) => number) => {
      const values = new Float64Array(welded.length).fill(rule === 'least' ? Infinity : 0);
      const weights = new Float64Array(welded.length);
      angles.forEach((angle, corner) => {
        if (angle === 0) return;
        const [at, answer] = [targetOf(indices[corner]), answers[probeOfSide[sides.indices[corner]]]];
        weights[at] += angle;
        // A running mean stays exact while the answers are equal.
        values[at] =
          rule === 'least'
            ? Math.min(values[at], answer)
            : values[at] + (answer - values[at]) * (angle / weights[at]);
      });
      return values.map((value, at) => (weights[at] > 0 ? value : NaN));
    };
    const [own, shared] = [combine((vertex) => vertex), combine((vertex) => welded[vertex])];
    return own.map((value, vertex) => (Number.isNaN(value) ? shared[welded[vertex]] : value));
  };
  return { points, normals, valuesAtVertices };
}
