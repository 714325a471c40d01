// Runs one comparison: builds each acceleration structure for a scene, and times them all on the same rays.
import { CellwalkError, type ErrorCode } from '../../core/errors.js';
import { formatFigure } from '../../core/format.js';
import { Task } from '../../core/task.js';
import { asScene, type SceneSource } from '../../io/load-scene.js';
import type { Scene } from '../../scene/schema.js';
import { createSceneTracer } from '../create-tracer.js';
import type { TracerOptions } from '../options.js';
import type { SceneTracer } from '../tracer.js';
import { BenchmarkCase, byKind, traceRays, type ResultsByKind } from './benchmark-case.js';
import { explain } from './explanation.js';
import { heatMapOf, MAX_MAP_SIZE, pictureOf } from './maps.js';
import { parseCompareOptions, type CompareOptions } from './options.js';
import { MIN_RUNS } from './order.js';
import { RAY_KINDS, REPORT_VERSION, type Report, type ReportImage } from './report.js';
import { timeInTurn, type Deadlines } from './rounds.js';
import { rankEntries } from './verdict.js';
import { cameraFor, makeWorkload } from './workload.js';

/** Compiles nothing during the build, so that the build and the compilation are timed apart. */
const createTimedTracer = (scene: Scene, options: TracerOptions) =>
  createSceneTracer(scene, options, () => undefined);

/** The default number of camera rays. A hardware GPU needs many to stay busy for a measurable time. */
const DEFAULT_RAYS = { hardware: 2 ** 20, otherwise: 2 ** 15 };
/** The suite uses fewer on a hardware GPU, because a phone's CPU would take too long to make them. */
const SUITE_RAYS = { ...DEFAULT_RAYS, hardware: 2 ** 19 };
/** These errors fail one candidate, and the comparison continues without it. */
const CANDIDATE_ERRORS: ErrorCode[] = ['scene-too-large', 'out-of-memory', 'limit-exceeded'];
/** The untimed runs that share the budget with the repeats: probing, counting and the warm-up. */
const EXTRA_RUNS = 3;
/** A slow structure traces so few rays that it has time for this many runs, in case the first ones are noisy. */
const PLANNED_RUNS = 2 * MIN_RUNS;
/** A shorter run would mostly time the start of a dispatch. */
const MIN_RUN_MS = 60;

/** A build quicker than this mostly measures the JavaScript engine warming up, so it is repeated. */
const WARM_BUILD_MS = 500;

export const TIME_WAS_UP = 'not measured: the time was up';

export interface Plan {
  /** Whether to leave out the heat maps and the picture. */
  withoutImages?: boolean;
  /** The number of scenes in a sweep, which share the time for settling the order. */
  scenes?: number;
  deadlines?: Deadlines;
}

export async function runComparison(
  source: SceneSource,
  given: CompareOptions,
  { withoutImages, scenes = 1, deadlines }: Plan = {},
): Promise<Report> {
  const options = parseCompareOptions(given);
  // The default is no workers, so that the timings do not include starting a worker or copying the scene to it.
  const { signal, repeats, timeBudgetMs, candidates, device, threads = 0 } = options;
  const scene = await asScene(source, given);
  const task = new Task('compare', given);
  const tracers: SceneTracer[] = [];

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
    const { backend, adapter, primitives, bounds } = reference.stats;
    const count =
      options.rays ??
      (deadlines ? SUITE_RAYS : DEFAULT_RAYS)[adapter?.software === false ? 'hardware' : 'otherwise'];
    const camera = cameraFor(scene, bounds, options.camera);
    const workload = await makeWorkload(scene, reference, bounds, count, camera, options.seed, given);
    const expected: ResultsByKind = byKind(() => new Float32Array());
    for (const kind of RAY_KINDS)
      expected[kind] = (await traceRays(reference, kind, workload[kind], { signal })).results;

    // Build and prepare each candidate. Before a deadline, half of the time is set aside for builds and kernels.
    const runs = (repeats ?? PLANNED_RUNS) + EXTRA_RUNS;
    const runMs = deadlines
      ? Math.max((deadlines.scene - performance.now()) / 2 / candidates.length / runs, MIN_RUN_MS)
      : timeBudgetMs / runs;
    const benchmarkCases: BenchmarkCase[] = [];
    const failures: Report['failures'] = [];
    for (const [index, { label, ...candidate }] of candidates.entries()) {
      task.report((0.4 * index) / candidates.length);
      const buildMs = Math.min(timeBudgetMs, (deadlines?.suite ?? Infinity) - performance.now());
      const tracer =
        buildMs > 0
          ? await buildInTime(scene, { ...candidate, backend, device, threads }, buildMs, task)
          : TIME_WAS_UP;
      if (typeof tracer === 'string') {
        failures.push({ label, reason: tracer });
        continue;
      }
      tracers.push(tracer);
      const benchmarkCase = new BenchmarkCase(label, tracer, workload, signal);
      await benchmarkCase.prepare(runMs, expected, deadlines !== undefined);
      benchmarkCases.push(benchmarkCase);
    }

    // The images come before the timed runs, so that those can go on right up to a deadline.
    const mapSize = withoutImages ? 0 : Math.min(MAX_MAP_SIZE, Math.round(Math.sqrt(count)));
    const picture = mapSize > 0 ? await pictureOf(reference, camera, mapSize, signal) : undefined;
    const heatMaps: (ReportImage | undefined)[] = [];
    for (const { tracer, workPerCameraRay } of benchmarkCases)
      heatMaps.push(
        await task.part(0.4, 0.4).run(heatMapOf(tracer.compiled, camera, mapSize, workPerCameraRay)),
      );

    await timeInTurn(
      benchmarkCases,
      { repeats, budgetMs: timeBudgetMs, settlingMs: timeBudgetMs / scenes, deadlines },
      task.part(0.4, 1),
    );
    task.report(1);
    const entries = benchmarkCases.map((each, index) => ({
      ...each.entry(),
      ...(heatMaps[index] && { heatMap: heatMaps[index] }),
    }));
    const report: Report = {
      version: REPORT_VERSION,
      scene: scene.name ?? 'scene',
      primitives,
      backend,
      adapter,
      clock: benchmarkCases.at(0)?.clock ?? 'wall',
      repeats: Math.max(repeats ?? 0, ...entries.map((entry) => entry.repeats ?? 0)),
      ...rankEntries(entries),
      failures,
      warnings: [...new Set(tracers.flatMap(({ stats }) => stats.warnings))],
      ...(options.sweep && { parameter: options.sweep.parameter }),
    };
    return { ...report, explanation: explain(report), ...(picture && { picture }) };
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
): Promise<SceneTracer | string> {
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
