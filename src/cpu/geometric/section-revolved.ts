// Cuts a sphere, torus, cone, cylinder or disk with a plane.
//
// The section is symmetric about the line in which the plane meets the half-plane through the axis and its normal. A point of
// that line, at the parameter w, has the height z and the distance u from the axis. If the shape has the radius ρ at that
// height, the section reaches to √(ρ² - u²) on each side of the line. A torus has an inner radius too, which cuts holes.
import { halfHeightOf, type Profile } from '../../compile/proximity/profile.js';
import { transformVector, type Affine } from '../../core/math/affine.js';
import type { NumberRange } from '../../core/math/interval.js';
import { clamp, mix } from '../../core/math/scalar.js';
import { cross, dot, length, normalize, subtract, type Vec3 } from '../../core/math/vec3.js';

/** The points x of local space with `normal` · x = `offset`. A height within `rounding` of it counts as in the plane. */
export interface LocalPlane {
  normal: Vec3;
  offset: number;
  rounding: number;
}

/** The segments on each side of the line. A circle gets twice as many, and strays by 2e-5 of its radius between them. */
const STEPS = 256;
const FLAT = 1e-12;

/** Returns where a function that rises and then falls is greatest. */
function peakOf(value: (w: number) => number, [low, high]: NumberRange): number {
  for (let step = 0; step < 90; step++) {
    const [left, right] = [mix(low, high, 1 / 3), mix(low, high, 2 / 3)];
    if (value(left) < value(right)) low = left;
    else high = right;
  }
  return (low + high) / 2;
}

/** Returns the ranges in which a function is positive. It must be monotonic between the breakpoints. */
function positiveRanges(value: (w: number) => number, breakpoints: number[]): NumberRange[] {
  const ranges: NumberRange[] = [];
  for (let at = 1; at < breakpoints.length; at++) {
    const range: NumberRange = [breakpoints[at - 1], breakpoints[at]];
    const inner = value(range[0]) > value(range[1]) ? 0 : 1;
    if (!(value(range[inner]) > FLAT)) continue;
    let [inside, outside] = [range[inner], range[1 - inner]];
    if (value(outside) < 0) {
      for (let step = 0; step < 60; step++) {
        const middle = (inside + outside) / 2;
        if (value(middle) >= 0) inside = middle;
        else outside = middle;
      }
      range[1 - inner] = inside;
    }
    const last = ranges.at(-1);
    if (last?.[1] === range[0]) last[1] = range[1];
    else ranges.push(range);
  }
  return ranges;
}

/**
 * Emits the section's segments in local space. Returns by how much their length and their area in world space fall short of
 * the true curves', which comes from comparing them with half as many segments (Richardson extrapolation).
 */
export function cutRevolved(
  profile: Profile,
  plane: LocalPlane,
  placement: Affine,
  emit: (from: Vec3, to: Vec3) => void,
): { length: number; area: number } {
  const shortfall = { length: 0, area: 0 };
  const [nx, ny, nz] = normalize(plane.normal);
  const offset = plane.offset / length(plane.normal);
  const half = halfHeightOf(profile);
  const tilt = Math.hypot(nx, ny) < FLAT ? 0 : Math.hypot(nx, ny);
  const [ex, ey] = tilt > 0 ? [nx / tilt, ny / tilt] : [1, 0];
  const slack = (FLAT + plane.rounding / length(plane.normal)) * (profile.type === 'arc' ? -1 : 1);
  if (tilt === 0 && Math.abs(offset) > half + slack) return shortfall;

  // The line leaves the shape's range of heights at these parameters.
  const [top, bottom] =
    tilt > 0 ? [(offset * nz - half) / tilt, (offset * nz + half) / tilt] : [-Infinity, Infinity];
  const whole: NumberRange = [Math.max(top, -2), Math.min(bottom, 2)];
  if (whole[0] > whole[1]) return shortfall;
  const heightAt = (w: number) =>
    w === top ? half : w === bottom ? -half : clamp(offset * nz - w * tilt, -half, half);
  const outwardAt = (w: number) => offset * tilt + w * nz;
  const radiusAt = (w: number, side: number) => {
    const z = heightAt(w);
    if (profile.type === 'arc') return profile.center + side * Math.sqrt((half - z) * (half + z));
    return half === 0 ? 1 : mix(profile.bottom, profile.top, (z + half) / (2 * half));
  };
  const worldNormal = cross(
    transformVector(placement, [nz * ex, nz * ey, -tilt]),
    transformVector(placement, [-ey, ex, 0]),
  );
  const hasCaps = profile.type === 'arc' || profile.capped;

  /** `side` is 1 for the outline, and -1 for a hole. */
  const trace = ([low, high]: NumberRange, side: number) => {
    const directed = (from: Vec3, to: Vec3) => (side > 0 ? emit(from, to) : emit(to, from));
    const isCut = (w: number) => w === top || w === bottom;
    const pointAt = (w: number, sign: number): Vec3 => {
      const u = outwardAt(w);
      const isTip = (w === low || w === high) && !isCut(w);
      const v = isTip ? 0 : sign * Math.sqrt(Math.max(radiusAt(w, side) ** 2 - u * u, 0));
      return [u * ex - v * ey, u * ey + v * ex, heightAt(w)];
    };
    if (low === high) {
      if (half === 0) emit(pointAt(low, -1), pointAt(low, 1));
      return;
    }
    for (const [from, to, sign] of [
      [low, high, -1],
      [high, low, 1],
    ]) {
      // The curve turns fastest at the ends of the range, so the steps crowd there.
      const points = Array.from({ length: STEPS + 1 }, (_, step) =>
        pointAt(step === STEPS ? to : mix(from, to, (1 - Math.cos((Math.PI * step) / STEPS)) / 2), sign),
      );
      for (let step = 1; step <= STEPS; step++) directed(points[step - 1], points[step]);
      if (hasCaps) directed(points[STEPS], pointAt(to, -sign));
      for (let step = 1; step < STEPS; step += 2) {
        const [before, after] = [-1, 1].map((way) =>
          transformVector(placement, subtract(points[step + way], points[step])),
        );
        shortfall.length += (length(before) + length(after) - length(subtract(after, before))) / 3;
        if (hasCaps || !(isCut(low) || isCut(high)))
          shortfall.area += (side * dot(normalize(worldNormal), cross(after, before))) / 6;
      }
    }
  };

  const spare = (side: number) => (w: number) => radiusAt(w, side) - Math.abs(outwardAt(w));
  // The outer radius is concave, so the section has one outline.
  for (const range of positiveRanges(spare(1), [
    whole[0],
    clamp(peakOf(spare(1), whole), ...whole),
    whole[1],
  ]))
    trace(range, 1);
  if (profile.type !== 'arc' || profile.center === 0) return shortfall;
  // The inner radius is convex, on each side of where the line passes the axis.
  const middle = nz === 0 ? whole[0] : clamp((-offset * tilt) / nz, ...whole);
  const troughOf = (range: NumberRange) => peakOf((w) => -spare(-1)(w), range);
  const breakpoints = [
    whole[0],
    troughOf([whole[0], middle]),
    middle,
    troughOf([middle, whole[1]]),
    whole[1],
  ];
  for (const range of positiveRanges(spare(-1), breakpoints)) trace(range, -1);
  return shortfall;
}
