// Samples emissive primitives as area lights.
//
// A triangle is sampled by area, and a sphere over the cone that it subtends. Any other shape is sampled over the
// visible faces of its bounding box, so the shape needs nothing but its intersection test. From inside a sphere or a
// box the pdf is 0, and only BSDF sampling finds the emitter.
import { EMITTER, EMITTER_KIND, MATERIAL, type Appearance } from '../../compile/appearance/layout.js';
import { sampleUniformCone, type Vec2 } from '../../core/math/directions.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { LightSample } from './lights.js';
import type { SurfaceInteraction } from './material.js';

/**
 * An emitter with the shaded point as the origin. It is divided by `size`, so that no product of its lengths leaves the
 * range of f32.
 */
class LocalEmitter {
  kind = 0;
  size = 0.5;
  readonly origin = new Vector();
  readonly x = new Vector();
  readonly y = new Vector();
  readonly z = new Vector();

  /** Sets `out` to the point that has the coordinates (a, b, c) along the emitter's axes. */
  pointAt(a: number, b: number, c: number, out: Vector): Vector {
    return out.copyScaled(this.x, a).addScaled(this.y, b).addScaled(this.z, c).add(this.origin);
  }
}

const local = new LocalEmitter();

/** The next call overwrites the result. */
function localEmitter({ table }: Appearance, at: number, point: Vector): LocalEmitter {
  const origin = EMITTER.origin(table, at, local.origin).subtract(point);
  const x = EMITTER.x(table, at, local.x);
  const y = EMITTER.y(table, at, local.y);
  const z = EMITTER.z(table, at, local.z);
  local.kind = EMITTER.kind(table, at);
  local.size = Math.max(origin.magnitude(), x.magnitude(), y.magnitude(), z.magnitude(), 1e-30);
  const inverse = 1 / local.size;
  origin.scale(inverse);
  x.scale(inverse);
  y.scale(inverse);
  z.scale(inverse);
  return local;
}

/** Returns 1 - cos(half-angle) of the cone that a sphere subtends, or 0 for a point inside it or very near it. */
function sphereOneMinusCosMax({ origin, x }: LocalEmitter): number {
  const squaredSine = x.dot(x) / Math.max(origin.dot(origin), 1e-30);
  return squaredSine < 0.999 ? Math.max(squaredSine / (1 + Math.sqrt(1 - squaredSine)), 1e-20) : 0;
}

const normal = new Vector();

const tripleProduct = (a: Vector, b: Vector, c: Vector) => a.dot(normal.copy(b).cross(c));

/** Returns `sign` times a vector in a box's coordinates. They are scaled by the box's signed volume. */
const inBox = ({ x, y, z }: LocalEmitter, vector: Vector, sign: number): Vec3 => [
  sign * tripleProduct(vector, y, z),
  sign * tripleProduct(vector, z, x),
  sign * tripleProduct(vector, x, y),
];

const faceWeight = (coordinate: number, halfExtent: number) =>
  Math.abs(coordinate) > 1.001 * halfExtent ? Math.abs(coordinate) - halfExtent : 0;

/**
 * Describes a box from the shaded point. `position` is the point in the box's coordinates, in which the box runs from
 * -halfExtent to halfExtent. `faceWeights` has, for each axis, a quarter of the visible face's area times the point's
 * height above it, or 0 if neither face is visible.
 */
function boxView(emitter: LocalEmitter) {
  const volume = tripleProduct(emitter.x, emitter.y, emitter.z);
  const halfExtent = Math.abs(volume);
  const position = inBox(emitter, emitter.origin, -Math.sign(volume));
  const faceWeights = [
    faceWeight(position[0], halfExtent),
    faceWeight(position[1], halfExtent),
    faceWeight(position[2], halfExtent),
  ];
  return { halfExtent, position, faceWeights, total: faceWeights[0] + faceWeights[1] + faceWeights[2] };
}

/**
 * Returns the solid-angle pdf of a point at the given distance on a flat figure that is sampled by area. `volume` is
 * the figure's area times the height of the shaded point above its plane.
 */
function planarPdf(distance: number, volume: number): number {
  const capped = Math.min(distance, 8);
  return volume > 1e-20 ? (capped * capped * capped) / volume : 0;
}

function boxPdf(emitter: LocalEmitter, direction: Vector): number {
  const { halfExtent, position, faceWeights, total } = boxView(emitter);
  const boxDirection = inBox(emitter, direction, 1);
  // The ray enters the box where it enters the last of the three slabs.
  let face = 0;
  let entry = -Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const slabEntry = (Math.abs(position[axis]) - halfExtent) / Math.max(Math.abs(boxDirection[axis]), 1e-30);
    if (slabEntry > entry) face = axis;
    entry = Math.max(entry, slabEntry);
  }
  return faceWeights[face] > 0 ? planarPdf(entry, 4 * total) : 0;
}

function localEmitterPdf(emitter: LocalEmitter, direction: Vector): number {
  if (emitter.kind === EMITTER_KIND.BOX) return boxPdf(emitter, direction);
  if (emitter.kind === EMITTER_KIND.SPHERE) {
    const oneMinusCosMax = sphereOneMinusCosMax(emitter);
    return oneMinusCosMax && 1 / (2 * Math.PI * oneMinusCosMax);
  }
  normal.copy(emitter.x).cross(emitter.y);
  const height = Math.abs(normal.dot(emitter.origin));
  return planarPdf(height / Math.max(Math.abs(normal.dot(direction)), 1e-30), height / 2);
}

/**
 * Returns the solid-angle pdf of `sampleEmitter` choosing `direction` from `point`. The direction must hit the emitter.
 */
export const emitterPdf = (appearance: Appearance, at: number, point: Vector, direction: Vector): number =>
  localEmitterPdf(localEmitter(appearance, at, point), direction);

function sampleSphere(emitter: LocalEmitter, random: Vec2, out: Vector): void {
  const axis = out.copy(emitter.origin).normalize();
  sampleUniformCone(axis, sphereOneMinusCosMax(emitter), random, out).scale(emitter.origin.length());
}

/** Heitz's map from the square to the triangle (2019) has low distortion, so it keeps the samples stratified. */
function sampleTriangle(emitter: LocalEmitter, random: Vec2, out: Vector): void {
  const u = random[0];
  const v = random[1];
  const half = Math.min(u, v) / 2;
  emitter.pointAt(u - half, v - half, 0, out);
}

/** Chooses a visible face by its weight, and then a uniform point on it. */
function sampleBox(emitter: LocalEmitter, random: Vec2, out: Vector): void {
  const { position, faceWeights, total } = boxView(emitter);
  const pick = random[0] * total;
  const face = pick < faceWeights[0] ? 0 : pick < faceWeights[0] + faceWeights[1] ? 1 : 2;
  const within = pick - (face > 0 ? faceWeights[0] : 0) - (face > 1 ? faceWeights[1] : 0);
  const side = Math.sign(position[face]);
  const u = (2 * within) / Math.max(faceWeights[face], 1e-30) - 1;
  const v = 2 * random[1] - 1;
  if (face === 0) emitter.pointAt(side, u, v, out);
  else if (face === 1) emitter.pointAt(v, side, u, out);
  else emitter.pointAt(u, v, side, out);
}

const target = new Vector();

export function sampleEmitter(
  appearance: Appearance,
  at: number,
  point: Vector,
  random: Vec2,
  out: LightSample,
): void {
  const { table } = appearance;
  const emitter = localEmitter(appearance, at, point);
  if (emitter.kind === EMITTER_KIND.SPHERE) sampleSphere(emitter, random, target);
  else if (emitter.kind === EMITTER_KIND.TRIANGLE) sampleTriangle(emitter, random, target);
  else sampleBox(emitter, random, target);
  out.direction.copy(target).normalize();
  out.distance = target.length() * emitter.size;
  out.pdf = localEmitterPdf(emitter, out.direction);
  out.emitter = EMITTER.emissionFromHit(table, at) ? at : 0;
  if (!(out.pdf > 0)) out.radiance.splat(0);
  else if (out.emitter) out.radiance.splat(1);
  else MATERIAL.emission(table, EMITTER.material(table, at) * MATERIAL.words, out.radiance);
}

export const isHitOnEmitter = (
  { table }: Appearance,
  at: number,
  { instance, reference }: SurfaceInteraction,
): boolean =>
  instance === EMITTER.instance(table, at) &&
  reference >= EMITTER.firstReference(table, at) &&
  reference < EMITTER.endReference(table, at);

/**
 * Returns the index of the last emitter that does not sort after the hit, by binary search. `isHitOnEmitter` tells
 * whether it is the one that was hit.
 */
export function findEmitter(
  { table, emittersAt, emitterCount }: Appearance,
  { instance, reference }: SurfaceInteraction,
): number {
  let index = 0;
  for (let end = emitterCount; end - index > 1;) {
    const middle = (index + end) >> 1;
    const at = emittersAt + middle * EMITTER.words;
    if ((EMITTER.instance(table, at) - instance || EMITTER.firstReference(table, at) - reference) <= 0)
      index = middle;
    else end = middle;
  }
  return index;
}
