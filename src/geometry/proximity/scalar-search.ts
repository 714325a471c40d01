// Searches one mesh in plain TypeScript. It is the reference for its twins in WebAssembly and WGSL, and runs where
// WebAssembly cannot.
import type { Words } from '../../core/words.js';
import { closestOnTriangle } from './closest-on-triangle.js';
import {
  BEST,
  DETERMINANT,
  DIRECTION,
  LINEAR,
  LOCAL_DIRECTION,
  POINT,
  RADIUS,
  UNEVENNESS,
  WEIGHTS,
} from './memory-layout.js';
import { entryIntoBox, farSolidAngle, gapToBox, searchTree, visitTree } from './tree-search.js';
import { crossingOf, sweepTriangle, windingOfTriangle } from './triangle-maths.js';

/** The numbers of a search in one placed mesh. memory-layout.ts lists them. */
export type MeshQuery = Float64Array;

/** The first two methods return the word at which the best triangle's lane starts, or 0 if none beats the query's best. */
export interface MeshSearch {
  nearest(tree: Words, query: MeshQuery): number;
  sweep(tree: Words, query: MeshQuery): number;
  /** Returns the part of a winding number that comes from a mesh tree or from a cap tree. */
  winding(tree: Words, query: MeshQuery, areCaps: boolean): number;
}

/** Writes a triangle's vertices to `out`, relative to the query's point and with the piece's matrix applied. */
export function placeCorners(f32: Float32Array, lane: number, query: MeshQuery, out: Float64Array): void {
  for (let at = 0; at < 9; at += 3) {
    const x = f32[lane + 4 * at] - query[POINT];
    const y = f32[lane + 4 * at + 4] - query[POINT + 1];
    const z = f32[lane + 4 * at + 8] - query[POINT + 2];
    out[at] = query[LINEAR] * x + query[LINEAR + 3] * y + query[LINEAR + 6] * z;
    out[at + 1] = query[LINEAR + 1] * x + query[LINEAR + 4] * y + query[LINEAR + 7] * z;
    out[at + 2] = query[LINEAR + 2] * x + query[LINEAR + 5] * y + query[LINEAR + 8] * z;
  }
}

type Corners = [number, number, number, number, number, number, number, number, number];

const corners = new Float64Array(9);
const weights = new Float64Array(3);
const listed = (values: Float64Array) => Array.from(values) as Corners;

function leastOf({ u32, f32 }: Words, query: MeshQuery, bound: (at: number) => number, value: () => number) {
  let found = 0;
  const search = {
    best: query[BEST],
    bound,
    visit(first: number, count: number) {
      for (let lane = first; lane < first + count; lane++) {
        placeCorners(f32, lane, query, corners);
        const candidate = value();
        if (candidate < search.best) [search.best, found] = [candidate, lane];
      }
    },
  };
  searchTree(u32, 0, search);
  query[BEST] = search.best;
  return found;
}

export const scalarSearch: MeshSearch = {
  nearest(tree, query) {
    const gap = (at: number, axis: number) =>
      query[WEIGHTS + axis] * gapToBox(tree.f32, at, axis, query[POINT + axis]) ** 2;
    const bound = (at: number) => gap(at, 0) + gap(at, 1) + gap(at, 2);
    return leastOf(tree, query, bound, () => closestOnTriangle(corners, weights));
  },

  sweep(tree, query) {
    const [dx, dy, dz] = query.subarray(DIRECTION);
    const bound = (at: number) => entryIntoBox(tree.f32, at, query, POINT, LOCAL_DIRECTION, WEIGHTS);
    return leastOf(tree, query, bound, () => sweepTriangle(...listed(corners), dx, dy, dz, query[RADIUS]));
  },

  // A mesh together with its caps is closed, so its winding number is the signed count of one ray's crossings. The mesh's
  // own number is that count less the solid angle of the caps. So the cost follows the holes, and not the whole mesh.
  winding(tree, query, areCaps) {
    const { f32 } = tree;
    const [point, linear] = [query.subarray(POINT), query.subarray(LINEAR)];
    let sum = 0;
    const opens = (at: number) => {
      const isAbove = gapToBox(f32, at, 0, point[0]) + gapToBox(f32, at, 1, point[1]) === 0;
      if (isAbove && f32[at + 20] >= point[2]) return true;
      const solidAngle = areCaps ? farSolidAngle(tree, at, point, linear, query[UNEVENNESS]) : 0;
      sum -= ((solidAngle || 0) * query[DETERMINANT]) / (4 * Math.PI);
      return Number.isNaN(solidAngle);
    };
    visitTree(tree.u32, 0, opens, (first, count) => {
      for (let lane = first; lane < first + count; lane++) {
        const local = listed(corners.map((_, at) => f32[lane + 4 * at] - point[at % 3]));
        sum += crossingOf(...local);
        if (!areCaps) continue;
        const [ax, ay, az, bx, by, bz, cx, cy, cz] = local;
        const volume = (bx * cy - by * cx) * az + (cx * ay - cy * ax) * bz + (ax * by - ay * bx) * cz;
        placeCorners(f32, lane, query, corners);
        sum -= windingOfTriangle(volume * query[DETERMINANT], ...listed(corners));
      }
    });
    return sum;
  },
};
