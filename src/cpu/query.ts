import type { ZodMiniType } from 'zod/mini';
import type { Coroutine } from '../core/task.js';
import { ANY_HIT, NEAREST_HIT } from '../geometry/accel/bvh4/memory-layout.js';
import type { SimdTraverser } from '../geometry/accel/bvh4/simd-traverser.js';
import type { WalkCounters } from '../geometry/counters.js';
import {
  FIELD_TYPES,
  type INPUT_RECORDS,
  type InputArray,
  type QueryCall,
  type QueryDescription,
} from '../geometry/query.js';
import { SEE_ALL, type RayFilter } from '../geometry/ray-filter.js';
import type { Ray } from '../geometry/shapes/ray.js';
import type { SceneTraverser } from './scene-traverser.js';

/** A query as the back ends run it. Each file in queries/ exports one as its default. */
export interface BackendQuery<Output extends object = object> extends QueryDescription<Output> {
  /** Loads what `cpu` needs. */
  prepare?(): Promise<unknown>;
  /** Returns a function that answers the query for one input record. The output starts out filled with miss values. */
  cpu(
    traverser: SceneTraverser,
    input: InputArray,
    output: Output,
    filter: RayFilter,
    call?: Pick<QueryCall, 'switches' | 'parameters'>,
  ): (index: number) => void;
  /** A query of rays may also let WebAssembly trace whole batches, which saves the cost of a call per ray. */
  simd?: {
    anyHit: boolean;
    /** Writes the results of the `count` rays that have just been traced, from record `first` on. */
    store(simd: SimdTraverser, traverser: SceneTraverser, output: Output, first: number, count: number): void;
  };
}

/** A query whose public method does no more than check its arguments, and hand its results on. */
export interface Query<
  Output extends object = object,
  Result extends object = object,
> extends BackendQuery<Output> {
  /** The name of its public method, for error messages, if that differs. */
  method?: string;
  input: keyof typeof INPUT_RECORDS;
  /** The schema of the public method's options. */
  options: ZodMiniType<Record<string, unknown>>;
  /** Turns the output arrays into what the public method returns. */
  result(output: Output): Result;
}

/** A query can pause after this many records, or after this many steps and tests if that comes sooner. */
const RECORDS_PER_SLICE = 64;
const WORK_PER_SLICE = 50_000;

/** Answers every record of a call on the current thread. Other calls may use the traverser while this one is paused. */
export function* answerOnCpu(
  traverser: SceneTraverser,
  {
    query,
    switches,
    parameters,
    filter = SEE_ALL,
    count,
    input,
    output,
  }: Omit<QueryCall<BackendQuery>, 'instruments'>,
): Coroutine<WalkCounters> {
  for (const [name, type] of Object.entries(query.output(switches)))
    if (FIELD_TYPES[type].miss !== 0) output[name].fill(FIELD_TYPES[type].miss);
  if (query.prepare) yield query.prepare();
  const answer = query.cpu(traverser, input, output, filter, { switches, parameters });
  const { ray, simd, world } = traverser;
  /** Returns the number of records that it answered. Only the TypeScript tests unbounded shapes. */
  const answerBatch = (first: number) => {
    if (!simd || !query.simd || world.tlas.unbounded.length > 0 || !traverser.setFilter(filter)) return 0;
    const traced = simd.traceBatch(
      input,
      first,
      query.simd.anyHit ? ANY_HIT : NEAREST_HIT,
      WORK_PER_SLICE,
      ray,
    );
    query.simd.store(simd, traverser, output, first, traced);
    return traced;
  };
  const counters = { steps: 0, tests: 0 };
  for (let next = 0; next < count;) {
    ray.steps = ray.tests = 0;
    const traced = answerBatch(next);
    next =
      traced > 0 ? next + traced : answerSlice(answer, ray, next, Math.min(next + RECORDS_PER_SLICE, count));
    counters.steps += ray.steps;
    counters.tests += ray.tests;
    yield next / count;
  }
  return counters;
}

/** Returns the first record that is still unanswered. V8 optimises this loop better outside the generator. */
function answerSlice(answer: (index: number) => void, ray: Ray, first: number, end: number): number {
  let index = first;
  while (index < end && ray.steps + ray.tests < WORK_PER_SLICE) answer(index++);
  return index;
}
