/**
 * Writes to `weights` the barycentrics of the triangle's point that is nearest to the origin, and returns its squared
 * distance. The vertices are the nine numbers of `corners`. The triangle may have no area.
 */
export function closestOnTriangle(corners: Float64Array, weights: Float64Array): number {
  const ax = corners[0];
  const ay = corners[1];
  const az = corners[2];
  const ux = corners[3] - ax;
  const uy = corners[4] - ay;
  const uz = corners[5] - az;
  const vx = corners[6] - ax;
  const vy = corners[7] - ay;
  const vz = corners[8] - az;
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const mx = ay * nz - az * ny;
  const my = az * nx - ax * nz;
  const mz = ax * ny - ay * nx;
  const squared = nx * nx + ny * ny + nz * nz;
  const b = (vx * mx + vy * my + vz * mz) / squared;
  const c = -(ux * mx + uy * my + uz * mz) / squared;
  let best = Infinity;
  if (b >= 0 && c >= 0 && b + c <= 1) {
    weights[0] = 1 - b - c;
    weights[1] = b;
    weights[2] = c;
    best = (ax + b * ux + c * vx) ** 2 + (ay + b * uy + c * vy) ** 2 + (az + b * uz + c * vz) ** 2;
    // The weights of a sliver are mostly rounding error, so its edges must be tried too.
    if (squared > 1e-12 * (ux * ux + uy * uy + uz * uz) * (vx * vx + vy * vy + vz * vz)) return best;
  }
  for (let from = 0; from < 3; from++) {
    const to = (from + 1) % 3;
    const x = corners[3 * from];
    const y = corners[3 * from + 1];
    const z = corners[3 * from + 2];
    const ex = corners[3 * to] - x;
    const ey = corners[3 * to + 1] - y;
    const ez = corners[3 * to + 2] - z;
    const along = -(x * ex + y * ey + z * ez) / (ex * ex + ey * ey + ez * ez);
    const fraction = along > 0 ? Math.min(along, 1) : 0;
    const gap = (x + fraction * ex) ** 2 + (y + fraction * ey) ** 2 + (z + fraction * ez) ** 2;
    if (!(gap < best)) continue;
    best = gap;
    weights[from] = 1 - fraction;
    weights[to] = fraction;
    weights[3 - from - to] = 0;
  }
  return best;
}
