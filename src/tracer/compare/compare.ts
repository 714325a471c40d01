// Runs one comparison: builds each acceleration structure for a scene, and times them all on the same rays.
import { CellwalkError, type ErrorCode } from '../../core/errors.js';
import { formatFigure } from '../../core/format.js';
import { Task } from '../../core/task.js';
import { parseOptions } from '../../core/validation.js';
import { asScene, type SceneSource } from '../../io/load-scene.js';
import type { Scene } from '../../scene/schema.js';
import { createSceneTracer } from '../create-tracer.js';
import type { TracerOptions } from '../options.js';
import type { Tracer } from '../types/tracer.js';
import { BenchmarkCase, byKind, traceRays, type ResultsByKind } from './benchmark-case.js';
import { candidatesOf, compareOptionsSchema, type CompareOptions } from './options.js';
import { RAY_KINDS, REPORT_VERSION, type Report } from './report.js';
import { rankEntries } from './verdict.js';
import { makeWorkload } from './workload.js';

/** Compiles nothing during the build, so that the build and the compilation are timed apart. */
const createTimedTracer = (scene: Scene, options: TracerOptions) =>
  createSceneTracer(scene, options, () => undefined);

/** The default number of camera rays. A hardware GPU needs many to stay busy for a measurable time. */
const DEFAULT_RAYS = { hardware: 2 ** 20, otherwise: 2 ** 15 };
/** These errors fail one candidate, and the comparison continues without it. */
const CANDIDATE_ERRORS: ErrorCode[] = ['scene-too-large', 'out-of-memory', 'limit-exceeded'];
/** The untimed runs that share the budget with the repeats: probing, counting and the warm-up. */
const EXTRA_RUNS = 3;

/** A build quicker than this mostly measures the JavaScript engine warming up, so it is repeated. */
const WARM_BUILD_MS = 500;

export async function runComparison(source: SceneSource, given: CompareOptions): Promise<Report> {
  const options = parseOptions(compareOptionsSchema, given, 'compare');
  // The default is no workers, so that the timings do not include starting a worker or copying the scene to it.
  const { signal, repeats, timeBudgetMs, device, threads = 0 } = options;
  const candidates = candidatesOf(options);
  const scene = await asScene(source, given);
  const task = new Task('compare', given);
  const tracers: Tracer[] = [];

  try {
    // Make the rays and the results that every structure must match. A BVH does this, because it copes with any scene.
    const reference = await createTimedTracer(scene, {
      accelerator: 'bvh',
      backend: options.backend,
      device,
      threads,
      signal,
    });
    tracers.push(reference);
    const { backend, adapter, primitives, warnings } = reference.stats;
    const count =
      options.rays ?? (adapter && !adapter.software ? DEFAULT_RAYS.hardware : DEFAULT_RAYS.otherwise);
    const workload = await makeWorkload(
      scene,
      reference,
      reference.stats.bounds,
      count,
      options.camera,
      options.seed,
      given,
    );
    const expected: ResultsByKind = byKind(() => new Float32Array());
    for (const kind of RAY_KINDS)
      expected[kind] = (await traceRays(reference, kind, workload[kind], { signal })).results;

    // Build and prepare each candidate.
    const benchmarkCases: BenchmarkCase[] = [];
    const failures: Report['failures'] = [];
    for (const [index, { label, ...candidate }] of candidates.entries()) {
      task.report((0.6 * index) / candidates.length);
      const tracer = await buildInTime(scene, { ...candidate, backend, device, threads }, timeBudgetMs, task);
      if (typeof tracer === 'string') {
        failures.push({ label, reason: tracer });
        continue;
      }
      tracers.push(tracer);
      const benchmarkCase = new BenchmarkCase(label, tracer, workload, signal);
      await benchmarkCase.prepare(timeBudgetMs / (repeats + EXTRA_RUNS), expected);
      benchmarkCases.push(benchmarkCase);
    }

    // Time the candidates in turn, so that any drift in the machine's speed affects them equally.
    for (let round = 0; round < repeats; round++) {
      task.report(0.6 + (0.4 * round) / repeats);
      for (const kind of RAY_KINDS)
        for (const benchmarkCase of benchmarkCases) await benchmarkCase.timeOnce(kind);
    }
    task.report(1);
    return {
      version: REPORT_VERSION,
      scene: scene.name ?? 'scene',
      primitives,
      backend,
      adapter,
      clock: benchmarkCases.at(0)?.clock ?? 'wall',
      repeats,
      ...rankEntries(benchmarkCases.map((benchmarkCase) => benchmarkCase.entry())),
      failures,
      warnings,
      ...(options.sweep && { parameter: options.sweep.parameter }),
    };
  } finally {
    for (const tracer of tracers) tracer.dispose();
  }
}

/** Returns a tracer, or the reason why none could be built within the budget. */
async function buildInTime(
  scene: Scene,
  options: TracerOptions,
  budgetMs: number,
  task: Task,
): Promise<Tracer | string> {
  const deadline = AbortSignal.timeout(Math.ceil(budgetMs));
  try {
    const first = await createTimedTracer(scene, {
      ...options,
      signal: task.signal ? AbortSignal.any([task.signal, deadline]) : deadline,
    });
    if (first.stats.buildMs > WARM_BUILD_MS) return first;
    first.dispose();
    return await createTimedTracer(scene, { ...options, signal: task.signal });
  } catch (error) {
    task.check();
    if (!(error instanceof CellwalkError)) throw error;
    if (error.code === 'aborted')
      return `cut off: the build took more than ${formatFigure(budgetMs / 1000)} s`;
    if (CANDIDATE_ERRORS.includes(error.code)) return error.message;
    throw error;
  }
}
