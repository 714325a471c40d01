import * as z from 'zod/mini';
import { CellwalkError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { Task, type Progress, type TaskOptions } from '../core/task.js';
import { parseOptions, strictObject, taskOptionFields } from '../core/validation.js';
import { allocateHits, type Blocked, type Hits } from '../cpu/hits.js';
import { cellsAt, type CellList } from '../cpu/cells.js';
import type { WalkStep } from '../cpu/inspect.js';
import type { Points, Rays } from '../cpu/rays.js';
import type { GpuScene } from '../gpu/interop.js';
import { noCounters, type RenderedImage } from '../shading/settings.js';
import type { Pool } from '../work/pool.js';
import type { Backend } from './backend.js';
import type { Change } from './changes.js';
import type { Compiled } from './compiled.js';
import { GpuBackend } from './gpu-backend.js';
import {
  countPoints,
  countRays,
  intersectOptionsSchema,
  occludedOptionsSchema,
  type IntersectOptions,
  type QueryOptions,
} from './options.js';
import type { RenderOptions } from './render-settings.js';
import { statsOf, type TracerFacts, type TracerStats } from './stats.js';
import { Turns } from './turns.js';
import type { UpdateReport } from './update.js';

/** A scene that is ready for rays. Calls may overlap; arrays that a call was given must not change until it ends. */
export interface Tracer {
  readonly stats: TracerStats;
  /** The nearest hit of each ray. */
  intersect(rays: Float32Array, options?: IntersectOptions): Promise<Hits<Float32Array>>;
  intersect(rays: Float64Array, options?: IntersectOptions): Promise<Hits<Float64Array>>;
  intersect(rays: Rays, options?: IntersectOptions): Promise<Hits>;
  /** 1 for each ray that hits anything. */
  occluded(rays: Rays, options?: QueryOptions): Promise<Blocked>;
  /** 1 for each point, of three numbers, that is inside a solid or a closed mesh. */
  contains(points: Float32Array | Float64Array, options?: TaskOptions): Promise<Uint8Array>;
  render(options?: RenderOptions): Promise<RenderedImage>;
  /** Moves objects or deforms meshes. If it fails, the tracer stays as it was. */
  update(changes: readonly Change[], options?: TaskOptions): Promise<UpdateReport>;
  /** The scene on its device, for WebGPU code of the caller's own. */
  gpu(): Promise<GpuScene>;
  /** The boxes of the structure's cells at one depth, for drawing. */
  cells(depth: number, limit?: number): CellList;
  /** The cells that one ray goes through, in order, with the primitives tested in each. */
  walk(ray: Rays): Promise<WalkStep[]>;
  /** Rejects with `invalid-structure` unless every structure is well formed and holds each primitive wherever it is. */
  validate(options?: TaskOptions): Promise<void>;
  /** Frees GPU memory and workers. Calls that are under way reject. */
  dispose(): void;
}

const loadRender = onDemand(() => import('./render.js'));
const loadUpdate = onDemand(() => import('./update.js'));
const loadInterop = onDemand(() => import('../gpu/interop.js'));
const loadValidation = onDemand(() => import('../cpu/validate.js'));
const loadWalk = onDemand(() => import('../cpu/inspect.js'));

const taskOptionsSchema = strictObject(taskOptionFields);

export class SceneTracer implements Tracer {
  private readonly turns = new Turns();
  private cachedStats?: TracerStats;
  private disposed = false;

  constructor(
    private compiled: Compiled,
    private readonly facts: TracerFacts,
    private readonly backend: Backend,
    private readonly pool: Pool,
  ) {}

  get stats(): TracerStats {
    // Walking a large structure takes a while, and most programs never ask.
    return (this.cachedStats ??= statsOf(this.compiled, this.facts));
  }

  intersect(rays: Float32Array, options?: IntersectOptions): Promise<Hits<Float32Array>>;
  intersect(rays: Float64Array, options?: IntersectOptions): Promise<Hits<Float64Array>>;
  intersect(rays: Rays, options?: IntersectOptions): Promise<Hits>;
  async intersect(rays: Rays, options: IntersectOptions = {}): Promise<Hits> {
    const { positions } = parseOptions(intersectOptionsSchema, options, 'intersect');
    return this.query(rays, allocateHits(rays, countRays(rays, 'intersect'), positions), options);
  }

  async occluded(rays: Rays, options: QueryOptions = {}): Promise<Blocked> {
    parseOptions(occludedOptionsSchema, options, 'occluded');
    return this.query<Blocked>(rays, new Uint8Array(countRays(rays, 'occluded')), options);
  }

  async contains(points: Points, options: TaskOptions = {}): Promise<Uint8Array> {
    parseOptions(taskOptionsSchema, options, 'contains');
    const inside = new Uint8Array(countPoints(points, 'contains'));
    await this.inTurn('trace', options, (task) => this.backend.contains(points, inside, task));
    return inside;
  }

  render(options: RenderOptions = {}): Promise<RenderedImage> {
    return this.withScene(options, async (compiled, backend, task) =>
      (await loadRender()).renderImage(compiled, backend, options, {}, task),
    );
  }

  /** Takes a render's turn. The command steers its renders through this. */
  async withScene<Result>(
    options: TaskOptions,
    work: (compiled: Compiled, backend: Backend, task: Task) => Promise<Result>,
  ): Promise<Result> {
    return this.inTurn('render', options, (task) => work(this.compiled, this.backend, task));
  }

  async update(changes: readonly Change[], options: TaskOptions = {}): Promise<UpdateReport> {
    parseOptions(taskOptionsSchema, options, 'update');
    const task = this.taskOf('build', options);
    return this.turns.write(async () => {
      const { recompile } = await loadUpdate();
      const started = performance.now();
      const recipe = { name: this.facts.accelerator, options: this.facts.build };
      const { compiled, work } = await recompile(this.compiled, changes, recipe, this.pool, task);
      task.report(1);
      const uploadedBytes = await this.backend.setWorld(compiled.world);
      this.compiled = compiled;
      this.cachedStats = undefined;
      return { ...work, uploadedBytes, ms: performance.now() - started };
    });
  }

  async gpu(): Promise<GpuScene> {
    return this.inTurn('trace', {}, async (task) => {
      if (this.backend instanceof GpuBackend)
        return this.backend.withResident((await loadInterop()).gpuSceneOf, task);
      throw new CellwalkError('gpu-unavailable', 'This tracer runs on the CPU; make it with backend "gpu".');
    });
  }

  cells(depth: number, limit = 100_000): CellList {
    parseOptions(
      z.object({ depth: z.int().check(z.gte(0)), limit: z.number().check(z.gte(0)) }),
      { depth, limit },
      'cells',
    );
    return cellsAt(this.compiled.world, depth, limit);
  }

  async walk(ray: Rays): Promise<WalkStep[]> {
    if (countRays(ray, 'walk') !== 1)
      throw new CellwalkError('invalid-option', 'walk: expected one ray of 8 numbers');
    return this.inTurn('trace', {}, async () => (await loadWalk()).walkOf(this.compiled.world, ray));
  }

  async validate(options: TaskOptions = {}): Promise<void> {
    parseOptions(taskOptionsSchema, options, 'validate');
    return this.inTurn('build', options, async (task) =>
      (await loadValidation()).validateWorld(this.compiled.world, task),
    );
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.backend.dispose();
    this.pool.stop();
  }

  private async query<Out extends Hits | Blocked>(rays: Rays, out: Out, options: QueryOptions): Promise<Out> {
    const counters = options.counters ? noCounters() : undefined;
    const meter = { counters, kernelMs: options.timing ? 0 : undefined };
    await this.inTurn('trace', options, async (task) => {
      const started = performance.now();
      await this.backend.query(rays, out, meter, task);
      if (!options.timing) return;
      out.timing = meter.kernelMs
        ? { ms: meter.kernelMs, clock: 'gpu' }
        : { ms: performance.now() - started, clock: 'wall' };
    });
    if (counters) out.counters = { steps: counters.steps, tests: counters.tests };
    return out;
  }

  private taskOf(stage: Progress['stage'], options: TaskOptions): Task {
    return new Task(stage, options, () => {
      if (this.disposed) throw new CellwalkError('disposed', 'The tracer has been disposed of.');
    });
  }

  private inTurn<Result>(
    stage: Progress['stage'],
    options: TaskOptions,
    work: (task: Task) => Promise<Result>,
  ): Promise<Result> {
    const task = this.taskOf(stage, options);
    const turn = this.turns.read(async () => {
      task.check();
      const result = await work(task);
      task.report(1);
      return result;
    });
    // An abort need not wait for an update that is ahead in the queue.
    return task.wait(turn);
  }
}
