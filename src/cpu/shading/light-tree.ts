// Chooses a light by walking down the light tree, which src/compile/appearance/light-tree.ts builds.
import { LIGHT_NODE, type Appearance } from '../../compile/appearance/layout.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import type { Sampler } from '../../film/sampler.js';
import { LIGHT_SAMPLING } from '../../film/light-sampling.js';
import { SHADING } from '../../film/settings.js';
import { BELOW_ONE } from '../../geometry/shapes/placed.js';

const { abs, sqrt } = Math;
const { MIN_LIGHT_COSINE } = LIGHT_SAMPLING;
const { MIN_LIGHT_DISTANCE_SQUARED } = SHADING;

/** The point for which a light is chosen. */
export class LightSampleContext {
  readonly position = new Vector();
  /** The shading normal, or zero for a surface that takes light from both sides. */
  readonly normal = new Vector();
}

const [offset, halfExtents, axis] = [new Vector(), new Vector(), new Vector()];

/** Returns how much brighter a node of spots is than lights that shine everywhere, or 0 if none of them can reach the point. */
function coneGain(table: Words, at: number, position: Vector): number {
  const cosCone = LIGHT_NODE.cosCone(table, at);
  LIGHT_NODE.center(table, at, offset).subtract(position);
  LIGHT_NODE.halfExtents(table, at, halfExtents);
  // Seen from the point, the lights fill a cone of their own, which widens the one in which they shine.
  const squaredDistance = offset.dot(offset);
  const squaredSine = halfExtents.dot(halfExtents) / squaredDistance;
  if (!(squaredSine < 1)) return 1;
  const cosine = Math.sqrt(1 - squaredSine);
  if (cosine <= -cosCone) return 1;
  const cosWidened = cosCone * cosine - Math.sqrt((1 - cosCone * cosCone) * squaredSine);
  const isLit = -offset.dot(LIGHT_NODE.axis(table, at, axis)) >= cosWidened * Math.sqrt(squaredDistance);
  return isLit ? 2 / (1 - cosWidened) : 0;
}

const [CENTER, VARIANCE, HALF_EXTENTS, POWER, COS_CONE] = (
  ['center', 'variance', 'halfExtents', 'power', 'cosCone'] as const
).map((name) => LIGHT_NODE.fields[name].offset);

/**
 * Estimates the irradiance that a node's lights give the point, up to a factor that all nodes share. It runs twice per
 * level, so it reads the numbers without vectors, which keeps it small enough for V8 to inline.
 */
function importanceOf(table: Words, at: number, { position, normal }: LightSampleContext): number {
  const { f32 } = table;
  const x = f32[at + CENTER] - position.x;
  const y = f32[at + CENTER + 1] - position.y;
  const z = f32[at + CENTER + 2] - position.z;
  const inverseSquare = 1 / (x * x + y * y + z * z + f32[at + VARIANCE] + MIN_LIGHT_DISTANCE_SQUARED);
  // This is the height above the point's horizon of the highest corner of the lights' box.
  const height =
    normal.x * x +
    normal.y * y +
    normal.z * z +
    abs(normal.x) * f32[at + HALF_EXTENTS] +
    abs(normal.y) * f32[at + HALF_EXTENTS + 1] +
    abs(normal.z) * f32[at + HALF_EXTENTS + 2];
  const cosine = height * sqrt(inverseSquare);
  const importance =
    f32[at + POWER] *
    inverseSquare *
    (cosine > 1 ? 1 : cosine > MIN_LIGHT_COSINE ? cosine : MIN_LIGHT_COSINE);
  return f32[at + COS_CONE] > -1 ? importance * coneGain(table, at, position) : importance;
}

/** Returns the probability of going on to the first child of the node at `at`. */
function firstChildProbability(table: Words, at: number, secondAt: number, from: LightSampleContext): number {
  const first = importanceOf(table, at + LIGHT_NODE.words, from);
  const second = importanceOf(table, secondAt, from);
  if (first === 0 || second === 0) return +(second === 0);
  return clamp(
    first / (first + second),
    LIGHT_SAMPLING.MIN_BRANCH_PROBABILITY,
    1 - LIGHT_SAMPLING.MIN_BRANCH_PROBABILITY,
  );
}

class LightChoice {
  /** The offset of an emitter or an analytic light. */
  at = 0;
  pmf = 0.5;
  /** What is left of the random number. It is uniform in [0, 1) and can be used again. */
  remapped = 0.5;
}

const choice = new LightChoice();

/** The next call overwrites the result. */
export function sampleLightTree(
  { table, lightTreeAt }: Appearance,
  from: LightSampleContext,
  random: number,
  sampler: Sampler,
): LightChoice {
  let at = lightTreeAt;
  let rest = random;
  let pmf = 1;
  let renewalPmf: number = LIGHT_SAMPLING.RANDOM_RENEWAL_PMF;
  for (let secondAt; (secondAt = LIGHT_NODE.secondChildAt(table, at));) {
    const first = firstChildProbability(table, at, secondAt, from);
    const isFirst = rest < first;
    const probability = isFirst ? first : 1 - first;
    rest = Math.min((isFirst ? rest : rest - first) / probability, BELOW_ONE);
    at = isFirst ? at + LIGHT_NODE.words : secondAt;
    pmf *= probability;
    if (pmf >= renewalPmf) continue;
    rest = sampler.next();
    renewalPmf = pmf * LIGHT_SAMPLING.RANDOM_RENEWAL_PMF;
  }
  choice.at = LIGHT_NODE.lightAt(table, at);
  choice.pmf = pmf;
  choice.remapped = rest;
  return choice;
}

/** Returns the probability of `sampleLightTree` ending at a leaf. */
export function lightTreePmf(
  { table, lightTreeAt }: Appearance,
  from: LightSampleContext,
  leafAt: number,
): number {
  let pmf = 1;
  for (let at = lightTreeAt; at !== leafAt;) {
    const secondAt = LIGHT_NODE.secondChildAt(table, at);
    const first = firstChildProbability(table, at, secondAt, from);
    pmf *= leafAt < secondAt ? first : 1 - first;
    at = leafAt < secondAt ? at + LIGHT_NODE.words : secondAt;
  }
  return pmf;
}
