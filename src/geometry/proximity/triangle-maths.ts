// The tests of single triangles that the TypeScript and the WebAssembly share. This file must be valid in both languages.
// Vertices are given relative to the query's point, or to the origin of its ray.

/**
 * Returns the side of the edge from a to b on which the origin lies, as 1 or -1, given `area` = a × b. An origin on the
 * edge counts as moved by a tiny step along x, and a far tinier one along y. So it is in exactly one of two triangles
 * that share an edge.
 */
export function sideOfEdge(area: number, ax: number, ay: number, bx: number, by: number): number {
  if (area !== 0) return area > 0 ? 1 : -1;
  if (ay !== by) return ay > by ? 1 : -1;
  return bx === ax ? 0 : bx > ax ? 1 : -1;
}

/**
 * Returns 1 if a ray from the origin along +z leaves through the triangle, -1 if it enters, and otherwise 0. The x and y
 * must lie on a mesh's grid, which makes their products exact.
 */
export function crossingOf(
  ax: number,
  ay: number,
  az: number,
  bx: number,
  by: number,
  bz: number,
  cx: number,
  cy: number,
  cz: number,
): number {
  const oppositeA = bx * cy - by * cx;
  const oppositeB = cx * ay - cy * ax;
  const oppositeC = ax * by - ay * bx;
  const side = sideOfEdge(oppositeA, bx, by, cx, cy);
  if (side !== sideOfEdge(oppositeB, cx, cy, ax, ay) || side !== sideOfEdge(oppositeC, ax, ay, bx, by))
    return 0;
  return oppositeA * az + oppositeB * bz + oppositeC * cz > 0 === side > 0 ? side : 0;
}

/**
 * Returns the triangle's solid angle over 4π (Van Oosterom and Strackee, 1983). `volume` is the triple product of its
 * vertices. A point in the triangle's plane counts as in front of it, as it does in `crossingOf`.
 */
export function windingOfTriangle(
  volume: number,
  ax: number,
  ay: number,
  az: number,
  bx: number,
  by: number,
  bz: number,
  cx: number,
  cy: number,
  cz: number,
): number {
  const a = Math.sqrt(ax * ax + ay * ay + az * az);
  const b = Math.sqrt(bx * bx + by * by + bz * bz);
  const c = Math.sqrt(cx * cx + cy * cy + cz * cz);
  const ab = ax * bx + ay * by + az * bz;
  const bc = bx * cx + by * cy + bz * cz;
  const ca = cx * ax + cy * ay + cz * az;
  const turns = Math.atan2(Math.abs(volume), a * b * c + ab * c + bc * a + ca * b) / (2 * Math.PI);
  return volume > 0 ? turns : -turns;
}

/**
 * Returns the t at which a ball that starts at the origin and moves along the unit vector d first touches the segment from
 * a to a + e, or its end a. Infinity stands for never.
 */
function sweepEdge(
  ax: number,
  ay: number,
  az: number,
  ex: number,
  ey: number,
  ez: number,
  dx: number,
  dy: number,
  dz: number,
  radius: number,
): number {
  // Work from the ray's closest approach to a, so that nothing cancels however far away the ball starts.
  const closest = ax * dx + ay * dy + az * dz;
  const x = ax - closest * dx;
  const y = ay - closest * dy;
  const z = az - closest * dz;
  const spare = radius * radius - (x * x + y * y + z * z);
  const atEnd = spare >= 0 && closest > 0 ? Math.max(closest - Math.sqrt(spare), 0) : Infinity;

  // Seen along the ray, the edge is the line through (x, y, z) with the direction (ux, uy, uz).
  const along = ex * dx + ey * dy + ez * dz;
  const ux = ex - along * dx;
  const uy = ey - along * dy;
  const uz = ez - along * dz;
  const across = ux * ux + uy * uy + uz * uz;
  const nearest = -(x * ux + y * uy + z * uz) / across;
  const gapX = x + nearest * ux;
  const gapY = y + nearest * uy;
  const gapZ = z + nearest * uz;
  const room = radius * radius - (gapX * gapX + gapY * gapY + gapZ * gapZ);
  const middle = closest + nearest * along;
  if (!(room >= 0 && middle > 0)) return atEnd;
  const squared = across + along * along;
  const early = Math.min(Math.sqrt((room * squared) / across), middle);
  const fraction = nearest - (early * along) / squared;
  return fraction >= 0 && fraction <= 1 ? Math.min(middle - early, atEnd) : atEnd;
}

/**
 * Returns the t at which a ball that starts at the origin and moves along the unit vector d first touches the triangle, or
 * Infinity. The ball should not overlap the triangle at the start. If it does and moves closer, the result is 0.
 */
export function sweepTriangle(
  ax: number,
  ay: number,
  az: number,
  bx: number,
  by: number,
  bz: number,
  cx: number,
  cy: number,
  cz: number,
  dx: number,
  dy: number,
  dz: number,
  radius: number,
): number {
  const ux = bx - ax;
  const uy = by - ay;
  const uz = bz - az;
  const vx = cx - ax;
  const vy = cy - ay;
  const vz = cz - az;
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const squared = nx * nx + ny * ny + nz * nz;
  // The height of the plane over the ball's centre, and the rate at which that falls.
  const height = ax * nx + ay * ny + az * nz;
  const rate = dx * nx + dy * ny + dz * nz;
  const reach = radius * Math.sqrt(squared);
  if (height * rate > 0) {
    const t = Math.max(Math.abs(height) - reach, 0) / Math.abs(rate);
    const x = t * dx - ax;
    const y = t * dy - ay;
    const z = t * dz - az;
    const b = (y * vz - z * vy) * nx + (z * vx - x * vz) * ny + (x * vy - y * vx) * nz;
    const c = (uy * z - uz * y) * nx + (uz * x - ux * z) * ny + (ux * y - uy * x) * nz;
    if (b >= 0 && c >= 0 && b + c <= squared) return t;
  } else if (Math.abs(height) > reach) return Infinity;
  return Math.min(
    Math.min(
      sweepEdge(ax, ay, az, ux, uy, uz, dx, dy, dz, radius),
      sweepEdge(bx, by, bz, vx - ux, vy - uy, vz - uz, dx, dy, dz, radius),
    ),
    sweepEdge(cx, cy, cz, -vx, -vy, -vz, dx, dy, dz, radius),
  );
}
