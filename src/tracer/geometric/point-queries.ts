// The batches that search the proximity scene: closest points, winding numbers, sweeps and distance fields.
import * as z from 'zod/mini';
import { allocate, CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { boundsOf, boxOf, grownBox, sidesOf } from '../../core/math/box.js';
import { mix } from '../../core/math/scalar.js';
import { length, splat, type Vec3 } from '../../core/math/vec3.js';
import { nextTurn, type Task } from '../../core/task.js';
import { parseOptions, strictObject } from '../../core/validation.js';
import closestQuery from '../../cpu/queries/geometric/closest.js';
import sweepQuery from '../../cpu/queries/geometric/sweep.js';
import windingQuery from '../../cpu/queries/geometric/winding-number.js';
import type { OutputArrays } from '../../geometry/query.js';
import { rayFilterOf } from '../../geometry/ray-filter.js';
import type { Points, Rays } from '../../geometry/rays.js';
import { bounds as boundsField, numbers } from '../../scene/values.js';
import type { Compiled } from '../compiled.js';
import { countRecords } from '../queries.js';
import type { ClosestPoints, DistanceField, SweepHits } from '../types/geometric.js';
import { closestFields, geometricFields, geometricSchema, sizeField } from './options.js';
import type { Batch, BatchRunner } from './runner.js';
import { reordered, spatialOrder } from './spatial-order.js';
import { ProximityStore } from './store.js';

/** A search by distance costs about as much as this many rays. */
const SEARCH_COST = 4;
/** The fraction of a call's progress that building its trees takes, if they are not ready. */
const BUILD_PROGRESS = 0.2;
/** A smaller batch is too sparse to gain from a spatial order. */
const MIN_SORTED = 4096;
/** A distance field's points are made in slabs of about this many. */
const SLAB_POINTS = 2 ** 20;

/** The latest build of each store. Builds take turns, or calls that overlap would each build the same trees. */
const builds = new WeakMap<ProximityStore, Promise<unknown>>();

/** Gets the proximity scene ready. Returns it, and the part of the task that is left. */
export async function prepareProximity(
  compiled: Compiled,
  options: { mask?: number; tolerance?: number },
  withCaps: boolean,
  task: Task,
) {
  const store = await ProximityStore.open(compiled);
  const filter = rayFilterOf(options);
  const request = { withCaps, tolerance: options.tolerance, mask: filter.mask };
  const ready = store.ready(compiled, request);
  if (ready) return { ...ready, filter, task };
  const building = Promise.allSettled([builds.get(store)]).then(() =>
    task.part(0, BUILD_PROGRESS).run(store.proximity(compiled, request)),
  );
  builds.set(store, building);
  return { ...(await building), filter, task: task.part(BUILD_PROGRESS, 1) };
}

async function search<Output extends object>(
  runner: BatchRunner,
  batch: Pick<Batch<Output>, 'query' | 'input' | 'switches' | 'parameters'>,
  options: { mask?: number; tolerance?: number },
  withCaps: boolean,
  whole: Task,
): Promise<Output & { tolerance: number }> {
  const { world, filter, tolerance, task } = await prepareProximity(
    runner.host.compiled,
    options,
    withCaps,
    whole,
  );
  const run = (input: Points) => runner.run({ ...batch, input, world, filter, cost: SEARCH_COST }, task);
  const { bounds } = world.tlas;
  const count = batch.input.length / 3;
  // On a GPU, the host would take longer to sort the points than the kernel would gain.
  if (batch.query !== closestQuery || count < MIN_SORTED || !bounds || runner.usesGpu(count))
    return { ...(await run(batch.input)), tolerance };
  const order = spatialOrder(batch.input, bounds);
  const output = (await run(reordered(batch.input, order, false))) as OutputArrays;
  for (const name of Object.keys(output)) {
    output[name] = reordered(output[name], order, true);
    if (count > SLAB_POINTS) await task.wait(nextTurn());
  }
  return { ...(output as Output), tolerance };
}

const closestSchema = strictObject({ ...closestFields, ...geometricFields });

export async function closest(
  runner: BatchRunner,
  task: Task,
  input: Points,
  given: unknown,
): Promise<ClosestPoints> {
  const {
    maxDistance = Infinity,
    signed = false,
    ...options
  } = parseOptions(closestSchema, given, 'closest');
  countRecords(input, 'point', 'closest');
  const batch = {
    query: closestQuery,
    input,
    switches: { contacts: true, isSigned: signed },
    parameters: Float64Array.of(maxDistance),
  };
  return (await search(runner, batch, options, signed, task)) as ClosestPoints;
}

export async function windingNumber(
  runner: BatchRunner,
  task: Task,
  input: Points,
  given: unknown,
): Promise<Float32Array> {
  const options = parseOptions(geometricSchema, given, 'windingNumber');
  countRecords(input, 'point', 'windingNumber');
  return (await search(runner, { query: windingQuery, input }, options, true, task)).winding;
}

const containsSchema = strictObject({ rule: z.string(), ...geometricFields });

export async function containsByWinding(
  runner: BatchRunner,
  task: Task,
  input: Points,
  given: unknown,
): Promise<Uint8Array> {
  const options = parseOptions(containsSchema, given, 'contains');
  countRecords(input, 'point', 'contains');
  const { winding } = await search(runner, { query: windingQuery, input }, options, true, task);
  return new Uint8Array(winding.length).map((_, index) => Number(winding[index] > 0.5));
}

const sweepSchema = strictObject({ radius: sizeField, ...geometricFields });

export async function sweep(
  runner: BatchRunner,
  task: Task,
  input: Rays,
  given: unknown,
): Promise<SweepHits> {
  const { radius, ...options } = parseOptions(sweepSchema, given, 'sweep');
  countRecords(input, 'ray', 'sweep');
  return search(
    runner,
    { query: sweepQuery, input, parameters: Float64Array.of(radius) },
    options,
    false,
    task,
  );
}

const samples = z.int().check(z.gte(2));
const fieldSchema = strictObject({
  size: z.union([samples, numbers(z.tuple([samples, samples, samples]), 3)], {
    error: 'a whole number or three of them',
  }),
  bounds: z.optional(
    boundsField.check(
      z.refine(
        ({ min, max }) => min.every((low, axis) => low < max[axis]),
        'expected min to be below max on every axis',
      ),
    ),
  ),
  ...geometricFields,
});

export async function distanceField(
  runner: BatchRunner,
  whole: Task,
  given: unknown,
): Promise<DistanceField> {
  const options = parseOptions(fieldSchema, given, 'distanceField');
  const size: Vec3 = typeof options.size === 'number' ? splat(options.size) : options.size;
  const count = size[0] * size[1] * size[2];
  if (count > LIMITS.fieldSamples)
    throw new CellwalkError(
      'limit-exceeded',
      `distanceField: size: ${formatCount(count)} samples are over the limit of ${formatCount(LIMITS.fieldSamples)}`,
    );
  const ofScene = runner.host.compiled.world.tlas.bounds;
  const bounds =
    options.bounds ??
    (ofScene && boundsOf(grownBox(boxOf(ofScene), splat(length(sidesOf(boxOf(ofScene))) / 20))));
  if (!bounds)
    throw new CellwalkError(
      'invalid-option',
      'distanceField: bounds: the scene has none of its own, so this option is needed',
    );
  const values = allocate(`a field of ${formatCount(count)} samples`, () => new Float32Array(count));
  const { world, filter, task } = await prepareProximity(runner.host.compiled, options, true, whole);
  const [xs, ys, zs] = size.map((steps, axis) =>
    new Float64Array(steps).map((_, step) => mix(bounds.min[axis], bounds.max[axis], step / (steps - 1))),
  );
  for (let first = 0; first < count; first += SLAB_POINTS) {
    const end = Math.min(first + SLAB_POINTS, count);
    const input = new Float64Array(3 * (end - first));
    for (let index = first, at = 0; index < end; index++) {
      const row = Math.floor(index / size[0]);
      input[at++] = xs[index % size[0]];
      input[at++] = ys[row % size[1]];
      input[at++] = zs[Math.floor(row / size[1])];
    }
    const batch = {
      query: closestQuery,
      input,
      world,
      filter,
      switches: { contacts: false, isSigned: true },
      cost: SEARCH_COST,
    };
    values.set((await runner.run(batch, task.part(first / count, end / count))).distance, first);
  }
  return { size, bounds, values };
}
