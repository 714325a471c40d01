// Traversals of any of the trees that layout.ts describes. `at` is the word where a child's lane of a node starts.
import type { Words } from '../../core/words.js';
import {
  LINK_COUNT,
  LINK_SHIFT,
  MOMENT_CENTER,
  MOMENT_DIPOLE,
  MOMENT_REACH,
  MOMENT_SPREAD,
  NODE_LINKS,
} from './layout.js';

/** A search for the primitive with the least of some value, such as its distance. */
export interface TreeSearch {
  /** The least value so far. */
  readonly best: number;
  /** Returns a lower bound on the values within a child. */
  bound(at: number): number;
  /** Tests the primitives of a leaf, which starts at this word. */
  visit(first: number, count: number): void;
}

/** A search within a leaf of another search goes on top of the same stack. */
const links = new Uint32Array(1024);
const bounds = new Float64Array(links.length);
let top = 0;

export const wordOfLink = (link: number): number => (link >>> LINK_SHIFT) * 4;

/** Visits the leaves that could beat `search.best`, the most promising first. */
export function searchTree(u32: Uint32Array, root: number, search: TreeSearch): void {
  const bottom = top;
  try {
    for (let link = root; ; link = links[top]) {
      const first = wordOfLink(link);
      if (link & LINK_COUNT) search.visit(first, link & LINK_COUNT);
      else pushChildren(u32, first, search);
      do if (top-- === bottom) return;
      while (!(bounds[top] < search.best));
    }
  } finally {
    top = bottom;
  }
}

function pushChildren(u32: Uint32Array, node: number, search: TreeSearch): void {
  const start = top;
  for (let at = node; at < node + 4 && u32[at + 4 * NODE_LINKS] !== 0; at++) {
    const bound = search.bound(at);
    if (!(bound < search.best)) continue;
    let place = top++;
    for (; place > start && bounds[place - 1] < bound; place--) {
      links[place] = links[place - 1];
      bounds[place] = bounds[place - 1];
    }
    links[place] = u32[at + 4 * NODE_LINKS];
    bounds[place] = bound;
  }
}

/** Visits every leaf whose ancestors all pass `opens`. */
export function visitTree(
  u32: Uint32Array,
  link: number,
  opens: (at: number) => boolean,
  visit: (first: number, count: number) => void,
): void {
  const first = wordOfLink(link);
  if (link & LINK_COUNT) visit(first, link & LINK_COUNT);
  else
    for (let at = first; at < first + 4 && u32[at + 4 * NODE_LINKS] !== 0; at++)
      if (opens(at)) visitTree(u32, u32[at + 4 * NODE_LINKS], opens, visit);
}

/** Returns how far a coordinate lies outside a child's box on one axis. */
export function gapToBox(f32: Float32Array, at: number, axis: number, coordinate: number): number {
  return Math.max(f32[at + 8 * axis] - coordinate, coordinate - f32[at + 8 * axis + 4], 0);
}

/**
 * Returns the t, from 0 on, at which a ray enters a child's box once that has grown by `reach` on each axis, or Infinity.
 * The three vectors start at the given offsets in `numbers`.
 */
export function entryIntoBox(
  f32: Float32Array,
  at: number,
  numbers: Float64Array,
  origin: number,
  direction: number,
  reach: number,
): number {
  let entry = 0;
  let exit = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const low = f32[at + 8 * axis] - numbers[reach + axis] - numbers[origin + axis];
    const high = f32[at + 8 * axis + 4] + numbers[reach + axis] - numbers[origin + axis];
    const slope = numbers[direction + axis];
    if (slope === 0 && (low > 0 || high < 0)) return Infinity;
    if (slope === 0) continue;
    entry = Math.max(entry, (slope > 0 ? low : high) / slope);
    exit = Math.min(exit, (slope > 0 ? high : low) / slope);
  }
  return entry <= exit ? entry : Infinity;
}

const [toCenter, placed, pulledBack] = [0, 1, 2].map(() => new Float64Array(3));

/**
 * Returns the solid angle of a child's triangles, from the first two terms of its Taylor series, or NaN if the point is too
 * near for that. Angles are measured after the matrix `linear`, and the caller must multiply by its determinant.
 */
export function farSolidAngle(
  { f32 }: Words,
  at: number,
  point: Float64Array,
  linear: Float64Array,
  unevenness: number,
): number {
  for (let axis = 0; axis < 3; axis++) toCenter[axis] = f32[at + 4 * (MOMENT_CENTER + axis)] - point[axis];
  const [x, y, z] = [toCenter[0], toCenter[1], toCenter[2]];
  if (x * x + y * y + z * z <= (f32[at + 4 * MOMENT_REACH] * unevenness) ** 2) return NaN;
  for (let row = 0; row < 3; row++) placed[row] = linear[row] * x + linear[3 + row] * y + linear[6 + row] * z;
  const squared = placed[0] ** 2 + placed[1] ** 2 + placed[2] ** 2;
  for (let column = 0; column < 9; column += 3)
    pulledBack[column / 3] =
      (linear[column] * placed[0] + linear[column + 1] * placed[1] + linear[column + 2] * placed[2]) /
      squared;
  let sum = 0;
  for (let i = 0; i < 3; i++) {
    sum += f32[at + 4 * (MOMENT_DIPOLE + i)] * toCenter[i];
    for (let j = 0; j < 3; j++)
      sum += f32[at + 4 * (MOMENT_SPREAD + 3 * i + j)] * (+(i === j) - 3 * toCenter[i] * pulledBack[j]);
  }
  return sum / (squared * Math.sqrt(squared));
}
