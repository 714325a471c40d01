// Cylinders and cones. In local space z runs from -1 to 1, and the radius is midRadius + slope × z.
import { farthestOn, includeAround, nearestOn, type Box } from '../../core/math/box.js';
import { clamp } from '../../core/math/scalar.js';
import { add, scale, subtract } from '../../core/math/vec3.js';
import { X_AXIS } from '../../core/math/vector.js';
import type { LocalRay } from './local-ray.js';
import { distanceRange, nextCrossing, type NextCrossing } from './next-crossing.js';
import {
  BELOW_ONE,
  cellInLocalSpace,
  circleHalfExtent,
  membersFromInterior,
  parameterAt,
  placedGradients,
  placedShape,
  placeSurface,
  placementOf,
  slabEntry,
} from './placed.js';
import { FAR } from './ray.js';
import type { OperandShape, StandaloneShape } from './shape.js';
import { normalizedAngleGradient, SQUARE_UV_GRADIENTS, squareUv, normalizedAngle } from './uv.js';

/** The record's parameters. `CAPPED` is 1 if disks close the two ends, and 0 otherwise. */
const [MID_RADIUS, SLOPE, CAPPED] = [0, 1, 2];
/**
 * A coefficient of the quadratic below this counts as zero, since dividing by it would give a root far out of range.
 */
const MIN_COEFFICIENT = 1e-18;

/**
 * Whether a plane separates the cell from a cylinder of `radius` about the local z axis. The plane tried is parallel to
 * that axis and faces the cell's centre.
 */
function isOutsideCylinder(
  geometry: Float32Array,
  at: number,
  cell: Box,
  local: Box,
  radius: number,
): boolean {
  const x = (local[0] + local[3]) / 2;
  const y = (local[1] + local[4]) / 2;
  let cellRadius = 0;
  for (let axis = 0; axis < 3; axis++) {
    cellRadius +=
      (Math.abs(x * geometry[at + 4 + axis] + y * geometry[at + 8 + axis]) * (cell[axis + 3] - cell[axis])) /
      2;
  }
  const squared = x * x + y * y;
  return squared - cellRadius > radius * Math.sqrt(squared);
}

const scratch: Box = new Float64Array(6);

/** Treats the cone as a stack of circles, narrows the range of z whose circles can touch the cell, and bounds those. */
function clip(geometry: Float32Array, at: number, cell: Box, out: Box): boolean {
  const midRadius = geometry[parameterAt(at, MID_RADIUS)];
  const slope = geometry[parameterAt(at, SLOPE)];
  const local = cellInLocalSpace(geometry, at, cell);
  let low = Math.max(local[2], -1);
  let high = Math.min(local[5], 1);
  if (low > high) return false;

  // On each axis, a circle's bounds must overlap the cell. They are linear in z, so each side limits z at one end.
  const placement = placementOf(geometry, at);
  const { origin, z } = placement;
  const halfExtent = circleHalfExtent(placement);
  // Narrows the range to where constant + factor × z ≥ 0.
  const requireNonNegative = (constant: number, factor: number) => {
    if (factor > 0) low = Math.max(low, -constant / factor);
    else if (factor < 0) high = Math.min(high, -constant / factor);
    else if (constant < 0) high = -Infinity;
  };
  for (let axis = 0; axis < 3; axis++) {
    requireNonNegative(
      origin[axis] + midRadius * halfExtent[axis] - cell[axis],
      z[axis] + slope * halfExtent[axis],
    );
    requireNonNegative(
      cell[axis + 3] - origin[axis] + midRadius * halfExtent[axis],
      slope * halfExtent[axis] - z[axis],
    );
  }
  if (low > high) return false;

  // Reject a cell that lies outside the widest circle, or inside the narrowest without touching a cap.
  const lowRadius = midRadius + slope * low;
  const highRadius = midRadius + slope * high;
  const widest = Math.max(lowRadius, highRadius);
  if (
    Math.hypot(nearestOn(local, 0), nearestOn(local, 1)) > widest ||
    isOutsideCylinder(geometry, at, cell, local, widest)
  )
    return false;
  const meetsCap = geometry[parameterAt(at, CAPPED)] !== 0 && farthestOn(local, 2) >= 1;
  if (!meetsCap && Math.hypot(farthestOn(local, 0), farthestOn(local, 1)) < Math.min(lowRadius, highRadius))
    return false;

  // Bound the circles at the two ends of the range.
  for (let axis = 0; axis < 3; axis++) {
    out[axis] =
      origin[axis] +
      Math.min(low * z[axis] - lowRadius * halfExtent[axis], high * z[axis] - highRadius * halfExtent[axis]);
    out[axis + 3] =
      origin[axis] +
      Math.max(low * z[axis] + lowRadius * halfExtent[axis], high * z[axis] + highRadius * halfExtent[axis]);
  }
  return true;
}

/**
 * Intersects the range of steps inside the infinite side surface with the range between the caps. Since the solid is
 * one range, no ray can slip through the rim where the side meets a cap.
 */
function coneNextCrossing(geometry: Float32Array, at: number, local: LocalRay, after: number): NextCrossing {
  // The ray is inside the side surface where a s² + 2 b s + c < 0, with s the step.
  const { x, y, z, dx, dy, dz } = local.toClosestApproach();
  const slope = geometry[parameterAt(at, SLOPE)];
  const radius = geometry[parameterAt(at, MID_RADIUS)] + slope * z;
  const growth = slope * dz;
  const a = dx * dx + dy * dy - growth * growth;
  const b = x * dx + y * dy - radius * growth;
  const c = x * x + y * y - radius * radius;
  // This is b² - a c, by Lagrange's identity. Its terms vanish at the apex, where the plain form is all rounding error.
  const discriminant =
    (dx * radius - growth * x) ** 2 + (dy * radius - growth * y) ** 2 - (x * dy - y * dx) ** 2;

  // Find the range inside the side surface.
  let sideEntry = -FAR;
  let sideExit = FAR;
  if (a > MIN_COEFFICIENT && discriminant < 0) return nextCrossing.setNone(false);
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(Math.max(discriminant, 0)));
  if (Math.abs(a) > MIN_COEFFICIENT) {
    const meanRoot = -b / a;
    const first = q / a;
    // c / q is the stable form of the smaller root, unless rounding has made it the larger.
    const second = q * q > Math.abs(a * c) ? c / q : 2 * meanRoot - first;
    // If a < 0, the ray crosses both halves of the double cone. The real half is where the radius is positive.
    if (a > 0 || growth > 0) sideEntry = a > 0 ? Math.min(first, second) : Math.max(first, second);
    if (a > 0 || growth < 0) sideExit = a > 0 ? Math.max(first, second) : Math.min(first, second);
  } else if (Math.abs(q) <= MIN_COEFFICIENT) {
    if (c > 0) return nextCrossing.setNone(false);
  } else if (q > 0) sideEntry = c / q;
  else sideExit = c / q;

  // Cut that range with the caps.
  const capEntry = slabEntry(z, dz);
  const capExit = -slabEntry(z, -dz);
  const entry = Math.max(sideEntry, capEntry);
  const exit = Math.min(sideExit, capExit);
  if (entry > exit) return nextCrossing.setNone(false);

  // Take the first end of the range that lies ahead and is on the surface. An open end is not on the surface.
  const capped = geometry[parameterAt(at, CAPPED)] !== 0;
  const entering = (capped || capEntry <= sideEntry) && local.tAt(entry) > after;
  const onCap = entering ? capEntry > sideEntry : capExit < sideExit;
  if (!entering && ((onCap && !capped) || local.tAt(exit) <= after)) return nextCrossing.setNone(false);
  const { point } = nextCrossing.setCrossing(!entering, local, entering ? entry : exit);
  // Only a point on a cap has z = ±1, which is how `surface` tells the two apart.
  point[2] = onCap ? Math.sign(point[2]) : clamp(point[2], -BELOW_ONE, BELOW_ONE);
  if (onCap) return nextCrossing.setNormal(0, 0, 1);
  return nextCrossing.setNormal(point[0], point[1], -slope * (radius + slope * (point[2] - z)));
}

export const cone: StandaloneShape & OperandShape = {
  name: 'cone',

  ...placedShape((placement, [midRadius, slope], box) => {
    const halfExtent = circleHalfExtent(placement);
    includeAround(box, subtract(placement.origin, placement.z), scale(halfExtent, midRadius - slope));
    includeAround(box, add(placement.origin, placement.z), scale(halfExtent, midRadius + slope));
    return true;
  }),

  ...membersFromInterior({
    nextCrossing: coneNextCrossing,
    valueRange([midRadius, slope], cell) {
      const [near, far] = distanceRange(cell, [0, 1]);
      const [first, last] = [midRadius + slope * cell[2], midRadius + slope * cell[5]];
      return [
        Math.max(near - Math.max(first, last), nearestOn(cell, 2) - 1),
        Math.max(far - Math.min(first, last), farthestOn(cell, 2) - 1),
      ];
    },
  }),

  clip,
  overlaps: (geometry, at, cell) => clip(geometry, at, cell, scratch),

  uvGradients: (geometry, at, local) =>
    placedGradients(
      geometry,
      at,
      Math.abs(local[2]) === 1
        ? SQUARE_UV_GRADIENTS
        : [normalizedAngleGradient([0, 0, 1], local), [0, 0, 0.5]],
    ),

  surface(geometry, at, local, out) {
    const { x, y, z } = local;
    if (Math.abs(z) === 1) {
      out.position.copy(local);
      out.normal.set(0, 0, z);
      out.setUv(squareUv(x, y));
    } else {
      const slope = geometry[parameterAt(at, SLOPE)];
      const radius = geometry[parameterAt(at, MID_RADIUS)] + slope * z;
      const outward = out.normal.set(x, y, 0).normalize(X_AXIS);
      out.position.set(outward.x * radius, outward.y * radius, z);
      out.normal.z = -slope;
      if (out.needsUv) out.setUv([normalizedAngle(x, y), 0.5 + 0.5 * z]);
    }
    out.error.splat(1);
    placeSurface(geometry, at, out);
  },
};
