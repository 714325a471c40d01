// Tests a triangle against eight cells at once. It uses the separating axes of triangle-cell.ts, in the form of
// Schwarz and Seidel, "Fast Parallel Surface and Solid Voxelization on GPUs" (2010): the cells share the work on
// each axis, and no result is decided by a branch.

/**
 * A block of 2 × 2 × 2 cells is seven numbers: the point where the cells meet, the size of one cell from
 * `BLOCK_CELL_SIZE`, and at `BLOCK_PADDING` a distance by which each cell is grown. Its cells are
 * called octants, and are numbered x + 2y + 4z.
 */
export type Block = Float64Array;
export const BLOCK_CELL_SIZE = 3;
export const BLOCK_PADDING = 6;
export const createBlock = (): Block => new Float64Array(7);

/** Half a cell, widened just enough that f64 rounding cannot separate the cell from a triangle that touches it. */
const GROWN_HALF = 0.5 + 1e-9;

/** Entry 16 × axis + q has the octants that lie over the quadrants in the mask q, seen along that axis. */
const OCTANTS_OVER = Uint8Array.from({ length: 48 }, (_, entry) => {
  const axis = entry >> 4;
  let octants = 0;
  for (let octant = 0; octant < 8; octant++) {
    const quadrant = ((octant >> ((axis + 1) % 3)) & 1) + 2 * ((octant >> ((axis + 2) % 3)) & 1);
    octants |= ((entry >> quadrant) & 1) << octant;
  }
  return octants;
});

/** Returns which of the `candidates` the triangle touches. They must be octants that its box touches. */
export function triangleOctants(
  geometry: Float32Array,
  at: number,
  block: Block,
  candidates: number,
): number {
  let octants = candidates;
  // These build up the test of the triangle's plane, one component of its normal at a time.
  let distance = 0;
  let radius = 0;
  let stepX = 0;
  let stepY = 0;
  let stepZ = 0;
  const padding = block[BLOCK_PADDING];
  for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++) {
    const au = geometry[at + u] - block[u];
    const av = geometry[at + v] - block[v];
    const bu = geometry[at + 4 + u] - block[u];
    const bv = geometry[at + 4 + v] - block[v];
    const cu = geometry[at + 8 + u] - block[u];
    const cv = geometry[at + 8 + v] - block[v];
    const normal = (bu - au) * (cv - av) - (bv - av) * (cu - au);
    distance += normal * (block[axis] - geometry[at + axis]);
    radius += Math.abs(normal) * (GROWN_HALF * block[BLOCK_CELL_SIZE + axis] + padding);
    stepX = stepY;
    stepY = stepZ;
    stepZ = 0.5 * normal * block[BLOCK_CELL_SIZE + axis];

    // Seen along the axis, a quadrant must reach the inner side of each edge.
    const halfU = 0.5 * block[BLOCK_CELL_SIZE + u];
    const halfV = 0.5 * block[BLOCK_CELL_SIZE + v];
    const reachU = GROWN_HALF * block[BLOCK_CELL_SIZE + u] + padding;
    const reachV = GROWN_HALF * block[BLOCK_CELL_SIZE + v] + padding;
    const inward = 1 - 2 * +(normal < 0);
    let quadrants = 15;
    for (let edge = 0, fromU = cu, fromV = cv, toU = au, toV = av, nextU = bu, nextV = bv; edge < 3; edge++) {
      const normalU = inward * (fromV - toV);
      const normalV = inward * (toU - fromU);
      const slack = Math.abs(normalU) * reachU + Math.abs(normalV) * reachV - normalU * toU - normalV * toV;
      const rising = normalU * halfU + normalV * halfV;
      const falling = normalU * halfU - normalV * halfV;
      quadrants &=
        +(slack >= rising) |
        (+(slack >= -falling) << 1) |
        (+(slack >= falling) << 2) |
        (+(slack >= -rising) << 3);
      fromU = toU;
      fromV = toV;
      toU = nextU;
      toV = nextV;
      nextU = cu;
      nextV = cv;
    }
    octants &= OCTANTS_OVER[16 * axis + quadrants];
  }

  // A cell's centre must be within `radius` of the plane.
  const low = distance - stepZ;
  const high = distance + stepZ;
  const rising = stepX + stepY;
  const falling = stepX - stepY;
  return (
    octants &
    (+(Math.abs(low - rising) <= radius) |
      (+(Math.abs(low + falling) <= radius) << 1) |
      (+(Math.abs(low - falling) <= radius) << 2) |
      (+(Math.abs(low + rising) <= radius) << 3) |
      (+(Math.abs(high - rising) <= radius) << 4) |
      (+(Math.abs(high + falling) <= radius) << 5) |
      (+(Math.abs(high - falling) <= radius) << 6) |
      (+(Math.abs(high + rising) <= radius) << 7))
  );
}
