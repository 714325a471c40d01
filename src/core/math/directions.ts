// Directions on the unit sphere: sampling, reflection, refraction and Fresnel terms. A function that has an `out` writes
// its result there, and returns it.
import { clamp, signOf } from './scalar.js';
import type { Vector } from './vector.js';

export type Vec2 = [number, number];

/** The circle is tabulated at this many equal steps, which is a power of two. */
const STEPS = 256;
const STEP_ANGLE = (2 * Math.PI) / STEPS;
const COSINES = Float64Array.from({ length: STEPS }, (_, step) => Math.cos(step * STEP_ANGLE - Math.PI));
const SINES = Float64Array.from({ length: STEPS }, (_, step) => Math.sin(step * STEP_ANGLE - Math.PI));

/**
 * Returns the point at a fraction of a turn from -x. It is within 1e-15 of what Math.cos and Math.sin give, in a fraction
 * of their time: it turns the nearest point of a table by an angle so small that a few terms of Taylor's series suffice.
 */
export function unitCircle(turns: number): Vec2 {
  const step = Math.floor(turns * STEPS + 0.5);
  const angle = (turns * STEPS - step) * STEP_ANGLE;
  const square = angle * angle;
  const cosine = 1 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720)));
  const sine = angle * (1 - square * (1 / 6 - square * (1 / 120)));
  const x = COSINES[step & (STEPS - 1)];
  const y = SINES[step & (STEPS - 1)];
  return [x * cosine - y * sine, y * cosine + x * sine];
}

/** Mirrors `direction`, in place, in the plane with this unit normal. */
export const reflect = (direction: Vector, normal: Vector): Vector =>
  direction.addScaled(normal, -2 * direction.dot(normal));

/**
 * Normalises `direction` in place, and mirrors it if it is not on the side that the unit vector `hemisphere` points to.
 * A shading normal can send a ray to the wrong side of the true surface, and this brings it back.
 */
export const reflectIntoHemisphere = (direction: Vector, hemisphere: Vector): Vector =>
  (direction.dot(hemisphere) < 0 ? reflect(direction, hemisphere) : direction).normalize();

/**
 * Returns the direction with the given polar cosine and sine about the unit vector `axis`. The azimuth is `turns`, as a
 * fraction of a full turn. The basis is that of Duff and others (2017).
 */
export function sphericalDirection(
  axis: Vector,
  cosine: number,
  sine: number,
  turns: number,
  out: Vector,
): Vector {
  const { x, y, z } = axis;
  const sign = signOf(z);
  const azimuth = unitCircle(turns);
  const first = sine * azimuth[0];
  const second = sine * azimuth[1];
  const projection = first * x + second * y;
  const along = cosine - projection / (1 + Math.abs(z));
  return out.set(first + along * x, second + along * y, cosine * z - sign * projection);
}

/** The pdf is cos θ / π. */
export const sampleCosineHemisphere = (normal: Vector, random: Vec2, out: Vector): Vector =>
  sphericalDirection(normal, Math.sqrt(1 - random[0]), Math.sqrt(random[0]), random[1], out);

/**
 * `oneMinusCosMax` is 1 - cos(half-angle), which stays precise for a narrow cone. The pdf is 1 / (2π oneMinusCosMax).
 */
export function sampleUniformCone(axis: Vector, oneMinusCosMax: number, random: Vec2, out: Vector): Vector {
  const oneMinusCosine = random[0] * oneMinusCosMax;
  const sine = Math.sqrt(oneMinusCosine * (2 - oneMinusCosine));
  return sphericalDirection(axis, 1 - oneMinusCosine, sine, random[1], out);
}

/**
 * Returns the cosine of the refracted ray, or 0 for total internal reflection. `eta` is the index of refraction beyond
 * the surface, divided by the index on the incident side.
 */
export const refractedCosine = (cosine: number, eta: number): number =>
  Math.sqrt(Math.max(1 - (1 - cosine * cosine) / (eta * eta), 0));

/** Refracts `direction` in place. It points towards the surface, and `normal` against it. */
export function refractDirection(direction: Vector, normal: Vector, eta: number): Vector {
  const cosine = -direction.dot(normal);
  return direction.scale(1 / eta).addScaled(normal, cosine / eta - refractedCosine(cosine, eta));
}

/** Returns the fraction of unpolarised light that a dielectric reflects. */
export function fresnelDielectric(cosine: number, eta: number): number {
  const cosineT = refractedCosine(cosine, eta);
  if (cosineT === 0) return 1;
  const perpendicular = (cosine - eta * cosineT) / (cosine + eta * cosineT);
  const parallel = (eta * cosine - cosineT) / (eta * cosine + cosineT);
  return (perpendicular * perpendicular + parallel * parallel) / 2;
}

/** Returns (1 - cos θ)⁵, by which Schlick's approximation blends from f0 to f90. */
export function schlickWeight(cosine: number): number {
  const oneMinusCosine = clamp(1 - cosine, 0, 1);
  return oneMinusCosine * oneMinusCosine * oneMinusCosine * oneMinusCosine * oneMinusCosine;
}
