// Works out the moments that layout.ts describes, from the leaves of a tree up to its root.
import {
  determinant,
  normalMap,
  transformPoint,
  transformVector,
  type Affine,
} from '../../core/math/affine.js';
import { centerOf, emptyBox, includeAround } from '../../core/math/box.js';
import { add, addScaled, cross, length, scale, splat, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { Words } from '../../core/words.js';
import {
  LINK_COUNT,
  MOMENT_CENTER,
  MOMENT_DIPOLE,
  MOMENT_REACH,
  MOMENT_SPREAD,
  NODE_LINKS,
} from './layout.js';
import { wordOfLink } from './tree-search.js';

/** The moments of a set of triangles, which lie within `radius` of `center`. */
export interface Moments {
  center: Vec3;
  radius: number;
  area: number;
  dipole: Vec3;
  /** Entry i is the sum of area × normal[i] × (centroid - center). */
  spread: Vec3[];
}

/**
 * From a distance d, the terms that the series leaves out come to about area × radius² / d⁴ of solid angle. Moments are
 * used where that is below this. The errors of many clusters mostly cancel, so their sum is not much larger.
 */
const MAX_ERROR = 0.01;
/** The series converges slowly near the triangles, however small their area. */
const MIN_REACH = 2;

const ZERO = splat(0);

const noMoments = (center: Vec3): Moments => ({
  center,
  radius: 0,
  area: 0,
  dipole: ZERO,
  spread: [ZERO, ZERO, ZERO],
});

export function momentsOfTriangle(a: Vec3, b: Vec3, c: Vec3): Moments {
  const center = scale(add(add(a, b), c), 1 / 3);
  const dipole = scale(cross(subtract(b, a), subtract(c, a)), 0.5);
  const radius = Math.max(...[a, b, c].map((corner) => length(subtract(corner, center))));
  return { ...noMoments(center), radius, area: length(dipole), dipole };
}

/** `stretch` is the most that the placement lengthens any vector. A mirror keeps the outside outside. */
export function placeMoments(moments: Moments, placement: Affine, stretch: number): Moments {
  const normals = normalMap(placement);
  const volume = Math.abs(determinant(placement));
  const [x, y, z] = moments.spread.map((row) => scale(transformVector(placement, row), volume));
  return {
    center: transformPoint(placement, moments.center),
    radius: moments.radius * stretch,
    area: moments.area * stretch * stretch,
    dipole: scale(transformVector(normals, moments.dipole), volume),
    spread: [0, 1, 2].map((i) =>
      addScaled(addScaled(scale(x, normals.x[i]), y, normals.y[i]), z, normals.z[i]),
    ),
  };
}

function sumOfMoments(all: Moments[]): Moments {
  const parts = all.filter(({ area }) => area > 0);
  if (parts.length <= 1) return parts.at(0) ?? noMoments(ZERO);
  const box = emptyBox();
  for (const { center, radius } of parts) includeAround(box, center, splat(radius));
  const sum = noMoments(centerOf(box));
  for (const { center, radius, area, dipole, spread } of parts) {
    const offset = subtract(center, sum.center);
    sum.radius = Math.max(sum.radius, length(offset) + radius);
    sum.area += area;
    sum.dipole = add(sum.dipole, dipole);
    sum.spread = sum.spread.map((row, i) => addScaled(add(row, spread[i]), offset, dipole[i]));
  }
  return sum;
}

/** Writes the moments of every child in the tree, and returns those of the whole. */
export function* addMoments(
  tree: Words,
  root: number,
  ofLeaf: (first: number, count: number) => Moments[],
): Coroutine<Moments> {
  const { u32, f32 } = tree;
  const node = wordOfLink(root);
  const children: Moments[] = [];
  for (let at = node; at < node + 4 && u32[at + 4 * NODE_LINKS] !== 0; at++) {
    const link = u32[at + 4 * NODE_LINKS];
    const moments =
      link & LINK_COUNT
        ? sumOfMoments(ofLeaf(wordOfLink(link), link & LINK_COUNT))
        : yield* addMoments(tree, link, ofLeaf);
    const { center, radius, area, dipole, spread } = moments;
    const write = (row: number, values: number[]) =>
      values.forEach((value, step) => (f32[at + 4 * (row + step)] = value));
    write(MOMENT_CENTER, center);
    write(MOMENT_REACH, [Math.max(MIN_REACH * radius, ((area * radius * radius) / MAX_ERROR) ** 0.25)]);
    write(MOMENT_DIPOLE, dipole);
    write(MOMENT_SPREAD, spread.flat());
    children.push(moments);
  }
  if (node % 64 === 0) yield 1;
  return sumOfMoments(children);
}
