// The batches that send rays out from points on surfaces: visibility and thickness. They trace the tracer's own scene.
import * as z from 'zod/mini';
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Task } from '../../core/task.js';
import { describeValue, parseOptions, strictObject } from '../../core/validation.js';
import visibilityQuery, { VISIBILITY_RECORD } from '../../cpu/queries/geometric/visibility.js';
import hitFields, { switchesFor } from '../../cpu/queries/hit-fields.js';
import { rayFilterOf } from '../../geometry/ray-filter.js';
import { RAY_WORDS, type Points } from '../../geometry/rays.js';
import { countRecords } from '../queries.js';
import { isNumberList } from '../rays/options.js';
import { limitField, maskFields } from './options.js';
import type { BatchRunner } from './runner.js';

/** Records are made for this many points at a time, since they take more memory than the caller's arrays. */
const SLAB_POINTS = 2 ** 19;
const DEFAULT_SAMPLES = 256;
/** A ray that measures a wall ignores what lies within this many roundings of its start. */
const OWN_SURFACE = 64 * F32_EPSILON;

function checkList(
  list: unknown,
  length: number,
  place: string,
  each: string,
): asserts list is ArrayLike<number> {
  if (isNumberList(list) && list.length === length) return;
  throw new CellwalkError(
    'invalid-option',
    `${place}: expected ${formatCount(length)} ${length === 1 ? 'number' : 'numbers'}, ${each}, found ${describeValue(list)}`,
  );
}

function checkNormals(normals: unknown, points: Points, owner: string): asserts normals is ArrayLike<number> {
  if (!isNumberList(normals) || normals.length !== 3)
    checkList(normals, points.length, `${owner}: normals`, 'three per point');
}

/** Reads a vector and scales it to a length of 1. Returns false if it has no direction. */
function readUnit(list: ArrayLike<number>, index: number, out: Vector): boolean {
  const size = out.set(list[3 * index], list[3 * index + 1], list[3 * index + 2]).magnitude();
  out.normalize();
  return size > 0 && size < Infinity;
}

/** How far a point can have moved when it was stored in its array. */
const roundingOf = (points: Points, point: Vector) =>
  (points.BYTES_PER_ELEMENT === 4 ? 2 * F32_EPSILON : 2 * Number.EPSILON) * point.magnitude();

const list = z.optional(z.custom<ArrayLike<number>>(isNumberList, 'expected a list of numbers'));
const visibilitySchema = strictObject({
  normals: list,
  directions: list,
  weights: list,
  samples: z.optional(z.int().check(z.gte(1), z.lte(LIMITS.visibilityRays))),
  maxDistance: limitField,
  ...maskFields,
});

/** Returns the parameters that the query describes. */
function parametersOf({
  directions,
  weights,
  samples,
  maxDistance = Infinity,
}: z.output<typeof visibilitySchema>): Float64Array {
  const refuse = (message: string) => new CellwalkError('invalid-option', `visibility: ${message}`);
  if (!directions && weights) throw refuse('weights: this option needs "directions"');
  if (!directions) return Float64Array.of(maxDistance, samples ?? DEFAULT_SAMPLES);
  if (samples !== undefined)
    throw refuse('samples: this option cannot stand beside "directions", which are the samples');
  const count = directions.length / 3;
  if (!Number.isInteger(count) || count > LIMITS.visibilityRays)
    throw refuse(
      `directions: expected 3 numbers for each of at most ${formatCount(LIMITS.visibilityRays)} directions, found ${formatCount(directions.length)} in all`,
    );
  if (weights) checkList(weights, count, 'visibility: weights', 'one per direction');
  const parameters = new Float64Array(2 + 4 * count);
  parameters.set([maxDistance, count]);
  for (let index = 0, direction = new Vector(); index < count; index++) {
    if (!readUnit(directions, index, direction))
      throw refuse(`directions: direction ${index} is zero or not finite`);
    direction.write(parameters, 2 + 4 * index);
    parameters[5 + 4 * index] = weights ? weights[index] : 1 / count;
    if (!(Math.abs(parameters[5 + 4 * index]) < 1e30))
      throw refuse(`weights[${index}]: expected a finite number below 1e30`);
  }
  return parameters;
}

export async function visibility(
  runner: BatchRunner,
  task: Task,
  points: Points,
  given: unknown,
): Promise<Float32Array> {
  const options = parseOptions(visibilitySchema, given, 'visibility');
  const count = countRecords(points, 'point', 'visibility');
  const { normals } = options;
  if (normals) checkNormals(normals, points, 'visibility');
  const parameters = parametersOf(options);
  const visible = new Float32Array(count);
  const vector = new Vector();
  // With no directions at all, as in a polar night, nothing is seen.
  for (let first = 0; first < count && parameters[1] > 0; first += SLAB_POINTS) {
    const end = Math.min(first + SLAB_POINTS, count);
    const input = new Float64Array(VISIBILITY_RECORD * (end - first));
    for (let index = first, at = 0; index < end; index++, at += VISIBILITY_RECORD) {
      vector.read(points, 3 * index).write(input, at);
      input[at + 3] = roundingOf(points, vector);
      if (normals && readUnit(normals, index % (normals.length / 3), vector)) vector.write(input, at + 4);
      else if (normals) input[at] = NaN;
    }
    const batch = {
      query: visibilityQuery,
      input,
      parameters,
      filter: rayFilterOf(options),
      cost: parameters[1],
    };
    visible.set((await runner.run(batch, task.part(first / count, end / count))).visible, first);
  }
  return visible;
}

const thicknessSchema = strictObject({ maxDistance: limitField, ...maskFields });

/** A ray that enters a wall meets the front of its own face. So it looks only for a back, and needs no offset. */
export async function thickness(
  runner: BatchRunner,
  task: Task,
  points: Points,
  normals: unknown,
  given: unknown,
): Promise<Points> {
  const { maxDistance = Infinity, mask } = parseOptions(thicknessSchema, given, 'thickness');
  const count = countRecords(points, 'point', 'thickness');
  checkNormals(normals, points, 'thickness');
  const { origin, scale } = runner.host.compiled.world.tlas.renderSpace;
  const distance = new (points.BYTES_PER_ELEMENT === 4 ? Float32Array : Float64Array)(count);
  const [vector, center] = [new Vector(), new Vector().fromVec3(origin)];
  for (let first = 0; first < count; first += SLAB_POINTS) {
    const end = Math.min(first + SLAB_POINTS, count);
    const input = new Float64Array(RAY_WORDS * (end - first));
    for (let index = first, at = 0; index < end; index++, at += RAY_WORDS) {
      vector.read(points, 3 * index).write(input, at);
      // A face that meets the point's own at an edge, or that touches it from outside, can show its back at once.
      input[at + 3] =
        roundingOf(points, vector) +
        OWN_SURFACE * Math.max(vector.subtract(center).magnitude(), 1 / (16 * scale));
      if (readUnit(normals, index % (normals.length / 3), vector)) vector.scale(-1).write(input, at + 4);
      input[at + 7] = maxDistance;
    }
    const batch = {
      query: hitFields,
      input,
      switches: { ...switchesFor([], false), counters: false },
      filter: rayFilterOf({ mask, side: 'back' }),
      cost: 1,
    };
    distance.set((await runner.run(batch, task.part(first / count, end / count))).t, first);
    // Infinity would pass a check for thin walls, so a wall that could not be measured is NaN.
    for (let index = first, at = 0; index < end; index++, at += RAY_WORDS)
      if (!(vector.read(input, at + 4).length() > 0 && Number.isFinite(input[at + 3]))) distance[index] = NaN;
  }
  return distance;
}
