import { median } from '../../core/math/scalar.js';
import type { WalkCounters } from '../../geometry/counters.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import type { QueryOptions } from '../options.js';
import type { Tracer } from '../types/tracer.js';
import { RAY_KINDS, type RayFigures, type RayKind, type ReportEntry } from './report.js';
import { sampleTiles, TILE_RAYS, type Workload } from './workload.js';

/** Chrome rounds timestamps to this step, so no time is known more precisely. */
const CLOCK_STEP_MS = 0.1;
/** A sample that takes this long is large enough to predict the time of the whole workload. */
const PROBE_MS = 100;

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

/** One acceleration structure in a comparison, with its measurements. */
export class BenchmarkCase {
  clock: 'gpu' | 'wall' = 'wall';
  private rays: Workload;
  /** One tile of rays in this many is traced. Above 1, the case counts as cut off. */
  private stride = 1;
  private compileMs = 0;
  private mismatches = 0;
  private readonly times = byKind((): number[] => []);
  private readonly counters = byKind((): WalkCounters | undefined => undefined);

  constructor(
    readonly label: string,
    readonly tracer: Tracer,
    private readonly workload: Workload,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.rays = workload;
  }

  /** Gets ready for timed runs of about `runMs` each, and compares the structure's results with `expected`. */
  async prepare(runMs: number, expected: ResultsByKind): Promise<void> {
    const { tracer, workload, signal } = this;
    const started = performance.now();
    // Compile the kernels with a ray of zero length, which traverses nothing.
    for (const kind of ['camera', 'shadow'] as const)
      await traceRays(tracer, kind, new Float32Array(RAY_WORDS), { signal });
    this.compileMs = tracer.stats.backend === 'gpu' ? performance.now() - started : 0;

    // Estimate the time for the whole workload from ever larger samples, and keep as many rays as fit in `runMs`.
    let estimatedMs = 0;
    for (
      let stride = workload.camera.length / RAY_WORDS / TILE_RAYS, ms = 0;
      stride >= 1 && ms < PROBE_MS;
      stride /= 4
    ) {
      const probeStart = performance.now();
      for (const kind of RAY_KINDS)
        await traceRays(tracer, kind, sampleTiles(workload[kind], RAY_WORDS, stride), { signal });
      ms = performance.now() - probeStart;
      estimatedMs = ms * stride;
    }
    this.stride = Math.max(estimatedMs / runMs, 1);
    this.rays = byKind((kind) => sampleTiles(workload[kind], RAY_WORDS, this.stride));

    // Count steps and tests. Then trace without counters, which checks the results and serves as the warm-up.
    for (const kind of RAY_KINDS) {
      this.counters[kind] = (
        await traceRays(tracer, kind, this.rays[kind], { signal, counters: true })
      ).counters;
      const { results } = await traceRays(tracer, kind, this.rays[kind], { signal });
      sampleTiles(expected[kind], 1, this.stride).forEach((value, ray) => {
        if (
          results[ray] !== value &&
          !(Math.abs(results[ray] - value) <= 1e-4 * Math.min(results[ray], value))
        )
          this.mismatches++;
      });
    }
  }

  async timeOnce(kind: RayKind): Promise<void> {
    if (this.rays[kind].length === 0) return;
    const { timing } = await traceRays(this.tracer, kind, this.rays[kind], {
      signal: this.signal,
      timing: true,
    });
    if (!timing) return;
    this.clock = timing.clock;
    this.times[kind].push(Math.max(timing.ms, CLOCK_STEP_MS / 2));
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
    const rays = byKind((kind) => this.figures(kind));
    // Combine the ray kinds, each weighted by its part of the whole workload.
    let [count, seconds, spreadSeconds] = [0, 0, 0];
    for (const kind of RAY_KINDS) {
      const figures = rays[kind];
      if (!figures) continue;
      const weight = this.workload[kind].length;
      count += weight;
      seconds += weight / figures.raysPerSecond;
      spreadSeconds += (figures.spread * weight) / figures.raysPerSecond;
    }
    return {
      ...{ label: this.label, accelerator, build, buildMs, uploadMs, compileMs: this.compileMs },
      ...{ bytes, structureBytes, nodes, depth, referencesPerPrimitive, emptyCells, expectedCost },
      rays,
      raysPerSecond: count / seconds,
      spread: spreadSeconds / seconds,
      cutOff: this.stride > 1,
      mismatches: this.mismatches,
      paysOffAfterRays: null,
    };
  }

  private figures(kind: RayKind): RayFigures | null {
    const [times, counters] = [this.times[kind], this.counters[kind]];
    if (times.length === 0 || !counters) return null;
    const rays = this.rays[kind].length / RAY_WORDS;
    const ms = median(times);
    const range = Math.max(Math.max(...times) - Math.min(...times), CLOCK_STEP_MS);
    return {
      rays,
      raysPerSecond: (1000 * rays) / ms,
      spread: range / 2 / ms,
      stepsPerRay: counters.steps / rays,
      testsPerRay: counters.tests / rays,
    };
  }
}
