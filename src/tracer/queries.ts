// What every query does before and after a back end runs it.
import { CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import type { Task } from '../core/task.js';
import { describeValue, parseOptions, taskOptionFields } from '../core/validation.js';
import type { Query } from '../cpu/query.js';
import { zeroCounters, type Instruments } from '../geometry/counters.js';
import type { Measurements } from '../geometry/hits.js';
import { allocateOutput, INPUT_RECORDS, type InputArray, type QuerySwitches } from '../geometry/query.js';
import { rayFilterOf, type RayFilter } from '../geometry/ray-filter.js';
import { COMPOUND_KIND } from '../geometry/shapes/registry.js';
import type { World } from '../geometry/world.js';
import type { HeldScene } from './backend.js';

/** Checks the caller's rays or points, and counts them. `owner` is the name of the call, for the error message. */
export function countRecords(input: unknown, kind: keyof typeof INPUT_RECORDS, owner: string): number {
  // Unlike instanceof, the tag also recognises an array from another iframe.
  if (!/^\[object Float(32|64)Array\]$/.test(Object.prototype.toString.call(input))) {
    throw new CellwalkError(
      'invalid-option',
      `${owner}: expected ${kind}s in a Float32Array or a Float64Array, found ${describeValue(input)}`,
    );
  }
  const { length } = input as InputArray;
  const { width, layout } = INPUT_RECORDS[kind];
  if (length % width === 0) return length / width;
  throw new CellwalkError(
    'invalid-option',
    `${owner}: expected ${width} numbers per ${kind} (${layout}), found ${formatCount(length)} in all`,
  );
}

/** One thread traces about this many rays through a tree in the millisecond that a round trip to a GPU takes at best. */
export const SMALL_BATCH = 1024;
/** A ray costs about as much in a tree as this many tests do by brute force, and this much more among compounds. */
const TESTS_PER_RAY = 16;

/**
 * Whether the CPU would answer a valid call before a GPU could. No clock has a say, so the same call always goes the same
 * way. A call that measures itself is about the GPU, and stays there.
 */
export function isSoonerOnCpu(
  query: Query,
  input: InputArray,
  options: object,
  { tlas, blases }: World,
): boolean {
  const { counters, timing } = options as { counters?: boolean; timing?: boolean };
  const count = input.length / INPUT_RECORDS[query.input].width;
  if (counters === true || timing === true || count > SMALL_BATCH) return false;
  const tests = tlas.unbounded.length + (tlas.accel.name === 'none' ? tlas.primitives : 0);
  const hasCompounds = [tlas, ...blases].some(
    (level) => (level.boundedKinds | level.unboundedKinds) & (1 << COMPOUND_KIND),
  );
  return count * Math.max(tests / TESTS_PER_RAY, 1) * (hasCompounds ? TESTS_PER_RAY : 1) <= SMALL_BATCH;
}

/** Checks the arguments of a query and allocates its results. Returns the function that runs it. */
export function prepareQuery<Result extends object>(
  query: Query<object, Result>,
  input: InputArray,
  options: unknown,
): (scene: HeldScene, task: Task) => Promise<Result & Measurements> {
  const { method = query.name } = query;
  const { timing, mask, side, ...parsed } = parseOptions(query.options, options, method);
  const filter = rayFilterOf({ mask, side } as Partial<RayFilter>);
  const switches = Object.fromEntries(
    Object.entries(parsed).filter(([name, value]) => value !== undefined && !(name in taskOptionFields)),
  ) as QuerySwitches;
  const count = countRecords(input, query.input, method);
  const output = allocateOutput(query, switches, input);

  return async (scene, task) => {
    const instruments: Instruments = {
      counters: switches.counters ? zeroCounters() : undefined,
      kernelTime: timing ? {} : undefined,
    };
    const started = performance.now();
    await scene.query({ query, switches, filter, count, input, output, instruments }, task);
    const result: Result & Measurements = query.result(output);
    const { counters, kernelTime } = instruments;
    if (kernelTime)
      result.timing =
        kernelTime.ms === undefined
          ? { ms: performance.now() - started, clock: 'wall' }
          : { ms: kernelTime.ms, clock: 'gpu' };
    if (counters) result.counters = { steps: counters.steps, tests: counters.tests };
    return result;
  };
}
