// What implicit solids and blobs share. Each is the region where a scalar function, its field, is negative, so a ray
// crosses the surface where the field changes sign.
//
// The record is a placed record (see placed.ts), then one row with the centre and the half extent of the solid's
// region, then the shape's own data.
import type { Dual } from '../../core/math/dual.js';
import type { Interval, NumberRange } from '../../core/math/interval.js';
import { clamp, F32_EPSILON } from '../../core/math/scalar.js';
import {
  absolute,
  addScaled,
  length,
  normalize,
  readVec3,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import type { LocalRay } from './local-ray.js';
import { nextCrossing, type Interior } from './next-crossing.js';
import { PLACED_WORDS, placedGradients, placeSurface } from './placed.js';
import type { StandaloneShape } from './shape.js';
import { sphericalUv, sphericalUvGradients } from './uv.js';

/** The WGSL files that the shader of every field needs. */
export const FIELD_SHADERS = [
  'geometry/shapes/uv',
  'geometry/shapes/placed',
  'geometry/shapes/next-crossing',
  'core/math/dual',
];

/** The offset of the shape's own data within the record. */
export const FIELD_WORDS = PLACED_WORDS + 4;

export const MARCH = {
  /** After this many steps in one cell, the minimum step doubles every 64 steps, so that every search ends. */
  FIELD_STEP_BUDGET: 4096,
  /** The `tErrorScale` of a crossing. The search does not know the normal, so it assumes that the ray is oblique. */
  FIELD_T_ERROR_SCALE: 16,
  /** Rounding is assumed to move the surface by at most this fraction of the solid's half extent. */
  FIELD_MAX_ERROR: 2 ** -10,
} as const;

/** A function of local space that is negative inside the solid. Its data starts at word `at + FIELD_WORDS`. */
export interface Field {
  value(geometry: Float32Array, at: number, point: Float64Array): number;
  /** Bounds the field at start + s × delta for s from 0 to 1, and its derivative with respect to s. */
  interval(geometry: Float32Array, at: number, start: Float64Array, delta: Float64Array): Interval;
  /** Returns the value with its gradient and its error bound. */
  dual(geometry: Float32Array, at: number, point: Vec3): Dual;
}

const [point, delta] = [new Float64Array(3), new Float64Array(3)];

function pointAt(local: LocalRay, t: number): Float64Array {
  const step = t / local.tPerStep;
  point[0] = local.x + step * local.dx;
  point[1] = local.y + step * local.dy;
  point[2] = local.z + step * local.dz;
  return point;
}

/**
 * Whether a function that has the same sign at both ends of a segment is certain to keep that sign between them.
 * `first` and `last` are its values at the ends, and its derivative's bounds must have opposite signs.
 */
function keepsSign(
  { low, high, lowDerivative, highDerivative }: Interval,
  first: number,
  last: number,
): boolean {
  // There is no root if the bounds on the value exclude zero. Failing that, the function needs some distance to reach
  // zero from each end, even at its steepest, and there is no root if the two distances add up to more than the
  // segment. That inequality is multiplied through by `slopeProduct`.
  const slopeProduct = -lowDerivative * highDerivative;
  return first < 0
    ? high < 0 || first * lowDerivative - last * highDerivative > slopeProduct
    : low >= 0 || first * highDerivative - last * lowDerivative > slopeProduct;
}

/**
 * Narrows a bracket around a root to the width `resolution`, and returns the root. This is the Illinois form of false
 * position. If that has not converged after eight iterations, every other iteration bisects.
 */
export function refineRoot(
  valueAt: (t: number) => number,
  [low, high]: NumberRange,
  [atLow, atHigh]: NumberRange,
  resolution: number,
): number {
  let [lowWeight, highWeight, movedLow] = [1, 1, false];
  for (let iteration = 0; iteration < 64 && high - low > resolution; iteration++) {
    const weighted = Math.abs(atLow * lowWeight);
    const fraction =
      iteration >= 8 && iteration & 1 ? 0.5 : weighted / (weighted + Math.abs(atHigh * highWeight));
    const t = clamp(low + fraction * (high - low), low + resolution / 2, high - resolution / 2);
    const value = valueAt(t);
    const movesLow = value < 0 === atLow < 0;
    // An end that stays put twice in a row has its weight halved, so that the next guess lands beyond the root.
    const otherWeight = iteration > 0 && movesLow === movedLow ? (movesLow ? highWeight : lowWeight) / 2 : 1;
    if (movesLow) [low, atLow, lowWeight, highWeight] = [t, value, 1, otherWeight];
    else [high, atHigh, lowWeight, highWeight] = [t, value, otherWeight, 1];
    movedLow = movesLow;
  }
  return low + ((high - low) * atLow) / (atLow - atHigh);
}

/**
 * Makes the `nextCrossing` of a field. It finds the first change of sign by interval arithmetic on the field and its
 * derivative (Mitchell, "Robust Ray Intersection with Interval Arithmetic", 1990).
 *
 * The search steps along the ray, and accepts a segment only if it is proved to hold no root or is too short for f32 to
 * resolve. The sign is carried from one end point to the next, so rounding in the intervals cannot let a ray enter the
 * solid unnoticed.
 */
export function fieldNextCrossing(field: Field): Interior['nextCrossing'] {
  return (geometry, at, local, after, limit) => {
    const valueAt = (t: number) => field.value(geometry, at, pointAt(local, t));
    const originMagnitude =
      Math.max(Math.abs(local.x), Math.abs(local.y), Math.abs(local.z)) * local.tPerStep;
    const resolution = 4 * F32_EPSILON * (Math.max(Math.abs(after), Math.abs(limit)) + originMagnitude);
    let minLength = resolution;
    let t = after;
    let value = valueAt(t);
    const inside = value < 0;
    for (let iteration = 1, length = limit - after; t < limit; iteration++) {
      if (iteration > MARCH.FIELD_STEP_BUDGET && iteration % 64 === 0) minLength *= 2;

      // Evaluate the field at the end of the next segment, and bound it over the segment.
      const end = Math.min(t + length, limit);
      const atEnd = valueAt(end);
      const steps = (end - t) / local.tPerStep;
      delta[0] = steps * local.dx;
      delta[1] = steps * local.dy;
      delta[2] = steps * local.dz;
      const interval = field.interval(geometry, at, pointAt(local, t), delta);

      // If the field is monotonic, the signs at the ends tell whether there is a root. A segment of the minimum length
      // is treated as monotonic.
      const isMonotonic = interval.lowDerivative >= 0 || interval.highDerivative <= 0 || end - t <= minLength;
      const changesSign = atEnd < 0 !== inside;
      if (changesSign && isMonotonic) {
        const root = refineRoot(valueAt, [t, end], [value, atEnd], resolution);
        nextCrossing
          .setCrossing(inside, local, root / local.tPerStep)
          .setNormal(local.dx, local.dy, local.dz);
        nextCrossing.tErrorScale = MARCH.FIELD_T_ERROR_SCALE;
        return nextCrossing;
      }

      // Step over a segment with no root and double the length. Otherwise try again with half the length.
      if (!changesSign && (isMonotonic || keepsSign(interval, value, atEnd))) {
        length = 2 * (end - t);
        t = end;
        value = atEnd;
      } else length = (end - t) / 2;
    }

    // There is no crossing up to `limit`. The result says how far the search went.
    nextCrossing.setCrossing(inside, local, t / local.tPerStep).tErrorScale = 0;
    return nextCrossing;
  };
}

/** Makes the `surface` of a field. It moves the hit onto the surface by one Newton step. */
export function fieldSurface(field: Field): StandaloneShape['surface'] {
  return (geometry, at, hit, out) => {
    const local = hit.toVec3();
    const { value, gradient, errorBound } = field.dual(geometry, at, local);
    const maxError = MARCH.FIELD_MAX_ERROR * geometry[at + PLACED_WORDS + 3];
    const normal = normalize(gradient);
    // An error in the value moves the surface by that error over the gradient's length. The lower limit on the length
    // keeps both the step and the error within `maxError` where the gradient vanishes.
    const gradientLength = Math.max(
      length(gradient),
      (Math.abs(value) + F32_EPSILON * errorBound) / maxError,
      1e-30,
    );
    out.position.fromVec3(addScaled(local, normal, -value / gradientLength));
    out.normal.fromVec3(normal);
    out.setUv(sphericalUv(normalize(subtract(local, readVec3(geometry, at + PLACED_WORDS)))));
    out.error.fromVec3(addScaled(absolute(local), absolute(normal), errorBound / (8 * gradientLength)));
    placeSurface(geometry, at, out);
  };
}

export const fieldUvGradients: StandaloneShape['uvGradients'] = (geometry, at, local) =>
  placedGradients(geometry, at, sphericalUvGradients(subtract(local, readVec3(geometry, at + PLACED_WORDS))));
