// Bounds the two parts into which a plane cuts a piece of a triangle, as in Stich, Friedrich and Dietrich, "Spatial
// Splits in Bounding Volume Hierarchies" (2009). It cuts the whole triangle, and keeps of each part's box what lies
// within the piece's. That is several times quicker than clipping a polygon, and nearly as tight unless the piece is
// a small part of the triangle.
import { F32_EPSILON } from '../../core/math/scalar.js';

// These choose by arithmetic, which is exact for finite numbers. A processor could not predict the branches.
const min = (a: number, b: number): number => a * +(a < b) + b * +(a >= b);
const max = (a: number, b: number): number => a * +(a > b) + b * +(a <= b);

/** For each mask of the vertices that are below the plane, the offset of the vertex that is alone on its side. */
const LONE_VERTEX = Uint8Array.of(0, 0, 4, 8, 8, 4, 0, 0);
/** A piece counts as small if the triangle's two cut edges together are this many times as long. */
const SMALL_PIECE = 8;

/**
 * Shrinks the boxes at `boxes[low]` and `boxes[high]`, which are the halves of the piece's box below and above a plane
 * across `axis`. The triangle must have a vertex strictly on each side. A box that holds nothing may turn inside out.
 * For a small piece it does nothing, and returns false.
 */
export function splitTriangle(
  geometry: Float32Array,
  at: number,
  axis: number,
  boxes: Float32Array,
  low: number,
  high: number,
): boolean {
  const plane = boxes[high + axis];
  const below =
    +(geometry[at + axis] < plane) |
    (+(geometry[at + 4 + axis] < plane) << 1) |
    (+(geometry[at + 8 + axis] < plane) << 2);
  const lone = LONE_VERTEX[below];
  const a = at + lone;
  const b = at + ((lone + 4) % 12);
  const c = at + ((lone + 8) % 12);
  const loneSide = high + (low - high) * ((below >> (lone >> 2)) & 1);
  const pairSide = low + high - loneSide;
  const toPlane = plane - geometry[a + axis];
  const toB = geometry[b + axis] - geometry[a + axis];
  const toC = geometry[c + axis] - geometry[a + axis];
  if (Math.abs(toB + toC) > SMALL_PIECE * (boxes[high + axis + 3] - boxes[low + axis])) return false;
  const alongB = toPlane / toB;
  const alongC = toPlane / toC;

  for (let turn = 1; turn < 3; turn++) {
    const u = (axis + turn) % 3;
    // Bound each side by its vertices and by the points where the edges cross the plane.
    const au = geometry[a + u];
    const bu = geometry[b + u];
    const cu = geometry[c + u];
    const crossingB = au + alongB * (bu - au);
    const crossingC = au + alongC * (cu - au);
    const first = downToF32(min(crossingB, crossingC));
    const last = -downToF32(-max(crossingB, crossingC));
    boxes[loneSide + u] = max(boxes[loneSide + u], min(first, au));
    boxes[loneSide + u + 3] = min(boxes[loneSide + u + 3], max(last, au));
    boxes[pairSide + u] = max(boxes[pairSide + u], min(first, min(bu, cu)));
    boxes[pairSide + u + 3] = min(boxes[pairSide + u + 3], max(last, max(bu, cu)));
  }
  return true;
}

/** Returns an f32 that is at most two steps below `value`, or `value` itself if it is one. */
function downToF32(value: number): number {
  const nearest = Math.fround(value);
  return nearest - +(nearest > value) * Math.abs(nearest) * F32_EPSILON;
}
