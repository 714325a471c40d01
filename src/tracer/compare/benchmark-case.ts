import { median } from '../../core/math/scalar.js';
import { Task } from '../../core/task.js';
import { visitCells } from '../../cpu/inspect/cells.js';
import { addCounters, type WalkCounters } from '../../geometry/counters.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import { allLevelsOf } from '../../geometry/world.js';
import type { QueryOptions } from '../options.js';
import type { SceneTracer } from '../tracer.js';
import type { Tracer } from '../types/tracer.js';
import { countWork } from './maps.js';
import { medianInterval, type Speed } from './order.js';
import { RAY_KINDS, type RayFigures, type RayKind, type ReportEntry } from './report.js';
import { sampleTiles, TILE_RAYS, type Workload } from './workload.js';

/** Chrome rounds timestamps to this step, so no time is known more precisely. */
const CLOCK_STEP_MS = 0.1;
/** A sample that takes this long is large enough to predict the time of the whole workload. */
const PROBE_MS = 100;
/** A fast GPU traces a batch in a few steps of the clock, so a run repeats it until it has taken this long, */
const MIN_RUN_MS = 4;
/** unless the transfers and the waits for the device have already taken this long. */
const MAX_REPEATING_MS = 80;
const MIN_TILES = 48;
const MAX_BATCHES = 16;
const MAX_RAYS_ON_CPU = 4096;

/** One number per ray: the hit distance, or for a shadow ray 1 if it is occluded and 0 if not. */
export type ResultsByKind = Record<RayKind, Rays>;

/** Traces rays with the query that suits their kind. */
export async function traceRays(tracer: Tracer, kind: RayKind, rays: Rays, options: QueryOptions) {
  const result =
    kind === 'shadow' ? await tracer.occluded(rays, options) : await tracer.intersect(rays, options);
  return {
    results: 't' in result ? result.t : Float32Array.from(result),
    counters: result.counters,
    timing: result.timing,
  };
}

export const byKind = <Value>(make: (kind: RayKind) => Value): Record<RayKind, Value> => ({
  camera: make('camera'),
  shadow: make('shadow'),
  bounce: make('bounce'),
});

const halfRange = (times: number[]) => Math.max(Math.max(...times) - Math.min(...times), CLOCK_STEP_MS) / 2;

/** Untimed work runs for all kinds at once, so that it waits for the device only once. */
const forEachKind = (work: (kind: RayKind) => Promise<unknown>) => Promise.all(RAY_KINDS.map(work));

/** One acceleration structure in a comparison, with its measurements. */
export class BenchmarkCase {
  clock: 'gpu' | 'wall' = 'wall';
  /** The time that the timed runs have taken, by the wall clock. */
  spentMs = 0;
  private rays: Workload;
  /** One tile of rays in this many is traced. Above 1, the case counts as cut off. */
  private stride = 1;
  private compileMs = 0;
  private mismatches = 0;
  private readonly times = byKind((): number[] => []);
  /** How far the clock's steps can put a time off. */
  private readonly resolutionMs = byKind(() => 0);
  /** The mean steps and tests per ray. */
  private readonly work = byKind((): WalkCounters | undefined => undefined);

  constructor(
    readonly label: string,
    readonly tracer: SceneTracer,
    private readonly workload: Workload,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.rays = workload;
  }

  /**
   * Gets ready for timed runs of about `runMs` each, and compares the structure's results with `expected`.
   * `countsOnCpu` spares a GPU the kernels that have counters, which take as long to compile as the others.
   */
  async prepare(runMs: number, expected: ResultsByKind, countsOnCpu: boolean): Promise<void> {
    const { tracer, workload, signal } = this;
    const started = performance.now();
    // Compile the kernels with a ray of zero length, which traverses nothing.
    const traceNothing = (kind: RayKind) => traceRays(tracer, kind, new Float32Array(RAY_WORDS), { signal });
    await Promise.all([traceNothing('camera'), traceNothing('shadow')]);
    const compiled = performance.now();
    this.compileMs = tracer.stats.backend === 'gpu' ? compiled - started : 0;
    // Firefox takes 100 ms to notice any result, which must not be mistaken for slow tracing.
    await traceNothing('camera');
    const delayMs = performance.now() - compiled;

    // Estimate the time for the whole workload from ever larger samples, and keep as many rays as fit in `runMs`.
    let estimatedMs = 0;
    for (
      let stride = workload.camera.length / RAY_WORDS / TILE_RAYS, ms = 0;
      stride >= 1 && ms < PROBE_MS + delayMs;
      stride /= 4
    ) {
      const probeStart = performance.now();
      await forEachKind((kind) =>
        traceRays(tracer, kind, this.sample(workload[kind], RAY_WORDS, stride), { signal }),
      );
      ms = Math.max(performance.now() - probeStart - delayMs, 0);
      estimatedMs = ms * stride;
    }
    this.stride = Math.max(estimatedMs / runMs, 1);
    this.rays = byKind((kind) => this.sample(workload[kind], RAY_WORDS, this.stride));

    // Count steps and tests. Then trace without counters, which checks the results and serves as the warm-up.
    await forEachKind(async (kind) => {
      this.work[kind] = await this.meanWork(kind, countsOnCpu);
      const { results } = await traceRays(tracer, kind, this.rays[kind], { signal });
      this.sample(expected[kind], 1, this.stride).forEach((value, ray) => {
        if (
          results[ray] !== value &&
          !(Math.abs(results[ray] - value) <= 1e-4 * Math.min(results[ray], value))
        )
          this.mismatches++;
      });
    });
  }

  get workPerCameraRay(): number {
    const { steps = 0, tests = 0 } = this.work.camera ?? {};
    return steps + tests;
  }

  /** Times one run. With `mayRepeat`, a batch that is too quick for the clock is traced several times. */
  async timeOnce(kind: RayKind, mayRepeat: boolean): Promise<void> {
    if (this.rays[kind].length === 0) return;
    const started = performance.now();
    let [batches, ms] = [0, 0];
    do {
      const { timing } = await traceRays(this.tracer, kind, this.rays[kind], {
        signal: this.signal,
        timing: true,
      });
      if (!timing) return;
      this.clock = timing.clock;
      ms += timing.ms;
      batches++;
    } while (
      mayRepeat &&
      ms < MIN_RUN_MS &&
      batches < MAX_BATCHES &&
      performance.now() - started < MAX_REPEATING_MS
    );
    this.spentMs += performance.now() - started;
    this.resolutionMs[kind] = CLOCK_STEP_MS / 2 / Math.sqrt(batches);
    this.times[kind].push(Math.max(ms, CLOCK_STEP_MS / 2) / batches);
  }

  /** Combines the ray kinds, each weighted by its part of the whole workload. */
  speed(): Required<Speed> {
    const kinds = RAY_KINDS.filter((kind) => this.times[kind].length > 0);
    const count = kinds.reduce((sum, kind) => sum + this.workload[kind].length / RAY_WORDS, 0);
    const weighted = (msOf: (kind: RayKind) => number) =>
      kinds.map((kind) => (msOf(kind) * this.workload[kind].length) / this.rays[kind].length);
    const total = (msOf: (kind: RayKind) => number) => weighted(msOf).reduce((sum, ms) => sum + ms, 0);
    const rounds = this.times.camera.map((_, round) => total((kind) => this.times[kind][round]));
    const ms = median(rounds);
    const [shortest, longest] = medianInterval(rounds);
    const blur = 1 + Math.hypot(...weighted((kind) => this.resolutionMs[kind])) / ms;
    const rate = (time: number) => (1000 * count) / time;
    return {
      raysPerSecond: rate(ms),
      spread: total((kind) => halfRange(this.times[kind])) / ms,
      interval: [rate(Math.max(longest, ms * blur)), rate(Math.min(shortest, ms / blur))],
    };
  }

  entry(): ReportEntry {
    const {
      accelerator,
      build,
      buildMs,
      uploadMs,
      bytes,
      structureBytes,
      nodes,
      depth,
      referencesPerPrimitive,
      emptyCells,
      expectedCost,
    } = this.tracer.stats;
    let fullestLeaf = 0;
    for (const level of allLevelsOf(this.tracer.compiled.world))
      visitCells(level, ({ count }) => (fullestLeaf = Math.max(fullestLeaf, count)));
    return {
      ...{ label: this.label, accelerator, build, buildMs, uploadMs, compileMs: this.compileMs },
      ...{ bytes, structureBytes, nodes, depth, referencesPerPrimitive, emptyCells, expectedCost },
      fullestLeaf,
      rays: byKind((kind) => this.figures(kind)),
      ...this.speed(),
      repeats: this.times.camera.length,
      cutOff: this.stride > 1,
      mismatches: this.mismatches,
      paysOffAfterRays: null,
    };
  }

  /** A few whole tiles could miss the costly part of the picture, or lie wholly in it, so a small sample is of single rays. */
  private sample(list: Rays, width: number, stride: number): Rays {
    const tiles = this.workload.camera.length / RAY_WORDS / TILE_RAYS / stride;
    return sampleTiles(list, width, stride, tiles < MIN_TILES ? 1 : TILE_RAYS);
  }

  private async meanWork(kind: RayKind, onCpu: boolean): Promise<WalkCounters> {
    const { tracer, signal } = this;
    const all = this.rays[kind];
    const rays = onCpu ? sampleTiles(all, RAY_WORDS, all.length / RAY_WORDS / MAX_RAYS_ON_CPU, 1) : all;
    const sum = { steps: 0, tests: 0 };
    if (onCpu)
      await new Task('compare', { signal }).run(
        countWork(tracer.compiled, rays, kind, ({ steps, tests }) => addCounters(sum, { steps, tests })),
      );
    else addCounters(sum, (await traceRays(tracer, kind, rays, { signal, counters: true })).counters);
    const count = rays.length / RAY_WORDS;
    return { steps: sum.steps / count, tests: sum.tests / count };
  }

  private figures(kind: RayKind): RayFigures | null {
    const [times, work] = [this.times[kind], this.work[kind]];
    if (times.length === 0 || !work) return null;
    const rays = this.rays[kind].length / RAY_WORDS;
    const ms = median(times);
    return {
      rays,
      raysPerSecond: (1000 * rays) / ms,
      spread: halfRange(times) / ms,
      stepsPerRay: work.steps,
      testsPerRay: work.tests,
    };
  }
}
