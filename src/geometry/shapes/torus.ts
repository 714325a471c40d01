// A torus about the local y axis, whose two radii add up to 1. The WGSL twin explains the intersection test.
import { IDENTITY } from '../../core/math/affine.js';
import { farthestOn, includeAround, nearestOn } from '../../core/math/box.js';
import { maxAbs, minAbs } from '../../core/math/interval.js';
import { hypot } from '../../core/math/scalar.js';
import { addScaled, cross, normalize, scale } from '../../core/math/vec3.js';
import { X_AXIS } from '../../core/math/vector.js';
import type { LocalRay } from './local-ray.js';
import { distanceRange, nextCrossing } from './next-crossing.js';
import {
  membersFromInterior,
  parameterAt,
  placedGradients,
  placedShape,
  placeSurface,
  placementOf,
} from './placed.js';
import type { OperandShape, StandaloneShape } from './shape.js';
import { normalizedAngleGradient, normalizedAngle } from './uv.js';

/** The record's parameters: the radius of the ring, and that of its tube. */
const [MAJOR, MINOR] = [0, 1];

/** The steps that divide the ray into four segments, each with at most one crossing. */
const breakpoints = new Float64Array(5);

/**
 * Sets `breakpoints` to the turning points of the torus's quartic, between two ends that lie outside the torus. The ray
 * must be at its closest approach. The quartic then has no cubic term, and it turns where s³ + p s + q = 0.
 */
function findBreakpoints({ x, y, z, dx, dy, dz }: LocalRay, major: number, minor: number): void {
  const squared = dx * dx + dy * dy + dz * dz;
  const weight = (2 * major * major) / (squared * squared);
  const p = (x * x + y * y + z * z + major * major - minor * minor) / squared - weight * (dx * dx + dz * dz);
  const q = -weight * (x * dx + z * dz);
  // The root furthest from zero is always simple, and Newton's method converges straight to it from further out.
  const size = Math.abs(q);
  let root = Math.max(Math.sqrt(2 * Math.max(-p, 0)), Math.cbrt(2 * size));
  for (let iteration = 0; iteration < 6; iteration++)
    root -= (root * (root * root + p) - size) / Math.max(3 * root * root + p, 1e-30);
  const outer = q > 0 ? -root : root;
  // Dividing out that root leaves a quadratic. If it has no roots, all three turning points are the same.
  const discriminant = -3 * root * root - 4 * p;
  const half = Math.sqrt(Math.max(discriminant, 0)) / 2;
  const middle = discriminant > 0 ? -outer / 2 : outer;
  breakpoints[0] = -2;
  breakpoints[1] = Math.min(outer, middle - half);
  breakpoints[2] = outer > 0 ? middle + half : middle - half;
  breakpoints[3] = Math.max(outer, middle + half);
  breakpoints[4] = 2;
}

/** Returns the signed distance from the surface at `step`, and leaves its gradient in `nextCrossing.normal`. */
function torusSignedDistance(local: LocalRay, step: number, major: number, minor: number): number {
  const x = local.x + step * local.dx;
  const y = local.y + step * local.dy;
  const z = local.z + step * local.dz;
  const radius = Math.max(Math.sqrt(x * x + z * z), 1e-30);
  const out = radius - major;
  const distance = Math.max(Math.sqrt(out * out + y * y), 1e-30);
  nextCrossing.setNormal((x / radius) * (out / distance), y / distance, (z / radius) * (out / distance));
  return distance - minor;
}

/** Finds the crossing in a segment by Newton's method, and bisects whenever a step would leave the bracket. */
function findRoot(local: LocalRay, segment: number, inside: boolean, major: number, minor: number): number {
  const { normal } = nextCrossing;
  let low = breakpoints[segment];
  let high = breakpoints[segment + 1];
  let step = (low + high) / 2;
  for (let iteration = 0; iteration < 48; iteration++) {
    const signedDistance = torusSignedDistance(local, step, major, minor);
    if (Math.abs(signedDistance) < 1e-14) break;
    if (signedDistance < 0 === inside) low = step;
    else high = step;
    const next = step - signedDistance / (normal[0] * local.dx + normal[1] * local.dy + normal[2] * local.dz);
    step = next > low && next < high ? next : (low + high) / 2;
  }
  return step;
}

export const torus: StandaloneShape & OperandShape = {
  name: 'torus',

  ...placedShape(({ x, y, z, origin }, [major, minor], box) => {
    const half = (axis: number) =>
      major * Math.hypot(x[axis], z[axis]) + minor * Math.hypot(x[axis], y[axis], z[axis]);
    includeAround(box, origin, [half(0), half(1), half(2)]);
    return true;
  }),

  ...membersFromInterior({
    testCost: () => 3,

    valueRange([major, minor], box) {
      const [near, far] = distanceRange(box, [0, 2]);
      return [
        Math.hypot(minAbs(near - major, far - major), nearestOn(box, 1)) - minor,
        Math.hypot(maxAbs(near - major, far - major), farthestOn(box, 1)) - minor,
      ];
    },

    nextCrossing(geometry, at, local, after) {
      const { x, y, z } = local.toClosestApproach();
      // The torus lies within the unit sphere.
      if (x * x + y * y + z * z > 1.01) return nextCrossing.setNone(false);
      const major = geometry[parameterAt(at, MAJOR)];
      const minor = geometry[parameterAt(at, MINOR)];
      findBreakpoints(local, major, minor);
      // A segment has a crossing if the signed distance has different signs at its ends.
      let inside = false;
      for (let segment = 0; segment < 4; segment++) {
        const end = breakpoints[segment + 1];
        if (torusSignedDistance(local, end, major, minor) < 0 === inside) continue;
        if (local.tAt(end) > after) {
          const step = findRoot(local, segment, inside, major, minor);
          if (local.tAt(step) > after) return nextCrossing.setCrossing(inside, local, step);
        }
        inside = !inside;
      }
      return nextCrossing.setNone(false);
    },
  }),

  hull(geometry, at) {
    const placement = placementOf(geometry, at);
    return { ...placement, y: scale(placement.y, geometry[parameterAt(at, MINOR)]) };
  },

  uvGradients(geometry, at, local) {
    const around = normalize([local[0], 0, local[2]]);
    const inTube = addScaled(local, around, -geometry[parameterAt(at, MAJOR)]);
    return placedGradients(geometry, at, [
      normalizedAngleGradient(IDENTITY.y, local),
      normalizedAngleGradient(cross(around, IDENTITY.y), inTube),
    ]);
  },

  surface(geometry, at, local, out) {
    const { x, y, z } = local;
    const major = geometry[parameterAt(at, MAJOR)];
    const minor = geometry[parameterAt(at, MINOR)];
    const around = out.position.set(x, 0, z).normalize();
    const { x: outward, y: up } = out.normal.set(hypot(x, z) - major, y, 0).normalize(X_AXIS);
    out.normal.set(around.x * outward, up, around.z * outward);
    out.position.scale(major).addScaled(out.normal, minor);
    if (out.needsUv) out.setUv([normalizedAngle(z, x), normalizedAngle(outward, up)]);
    out.error.splat(1);
    placeSurface(geometry, at, out);
  },
};
