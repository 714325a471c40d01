import * as z from 'zod/mini';
import { lacksNormals } from '../compile/pack-scene.js';
import { CellwalkError, hasCode } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { ReadWriteLock } from '../core/read-write-lock.js';
import { Task, type Progress, type TaskOptions } from '../core/task.js';
import { parseOptions, strictObject, taskOptionFields } from '../core/validation.js';
import { cellsAt, type CellList } from '../cpu/inspect/cells.js';
import type { WalkStep } from '../cpu/inspect/walk.js';
import intersectQuery from '../cpu/queries/intersect.js';
import occludedQuery from '../cpu/queries/occluded.js';
import type { Query } from '../cpu/query.js';
import type { Pool } from '../cpu/workers/pool.js';
import type { RenderedImage } from '../film/settings.js';
import type { Blocked, Hits } from '../geometry/hits.js';
import type { InputArray } from '../geometry/query.js';
import type { Points, Rays } from '../geometry/rays.js';
import { GpuBackend } from '../gpu/backend.js';
import type { GpuScene } from '../gpu/interop.js';
import type { AutoState, Contender, TrialHost } from './auto/host.js';
import type { Backend, HeldScene } from './backend.js';
import type { Change } from './changes.js';
import type { Compiled } from './compiled.js';
import type { IntersectOptions, QueryOptions } from './options.js';
import { countRecords, prepareQuery } from './queries.js';
import type { RenderOptions } from './render-settings.js';
import type { Render, RenderControl } from './render.js';
import { statsOf, type TracerFacts, type TracerStats } from './stats.js';
import type { CanvasView, ViewOptions } from './types/view.js';
import type { UpdateReport } from './update.js';
import type { ViewHost } from './view/view.js';

/**
 * A scene that is ready for tracing. Calls may overlap, and take effect in the order in which they were made. Do not
 * change an array that was passed to a call until that call has finished.
 */
export interface Tracer {
  /** What the tracer was built with, and the size of its scene and acceleration structures. */
  readonly stats: TracerStats;
  /** Finds the nearest hit of each ray. A ray is eight numbers: `ox oy oz tMin dx dy dz tMax`. */
  intersect(rays: Float32Array, options?: IntersectOptions): Promise<Hits<Float32Array>>;
  /** With a Float64Array, which suits map coordinates, `t` is a Float64Array too. */
  intersect(rays: Float64Array, options?: IntersectOptions): Promise<Hits<Float64Array>>;
  /** The same call, for rays of either type. */
  intersect(rays: Rays, options?: IntersectOptions): Promise<Hits>;
  /** Returns 1 for each ray that hits anything, and 0 for the others. It is faster than `intersect`. */
  occluded(rays: Rays, options?: QueryOptions): Promise<Blocked>;
  /**
   * Returns 1 for each point that is inside a solid or a closed mesh, and 0 for the others. A point is three numbers.
   */
  contains(points: Float32Array | Float64Array, options?: TaskOptions): Promise<Uint8Array>;
  /**
   * Renders an image in linear colours, which `toPixels` converts for display. It shows the scene as it is at the time
   * of the call. Later queries and updates do not wait for it.
   */
  render(options?: RenderOptions): Promise<RenderedImage>;
  /** Draws the scene on a canvas, and keeps refining the picture as the camera, the canvas or the scene changes. */
  attach(canvas: HTMLCanvasElement | OffscreenCanvas, options?: ViewOptions): Promise<CanvasView>;
  /** Moves objects or deforms meshes. If the update fails, the tracer stays as it was. */
  update(changes: readonly Change[], options?: TaskOptions): Promise<UpdateReport>;
  /** Returns the scene on its GPU device, for use in the caller's own WebGPU code. */
  gpu(): Promise<GpuScene>;
  /**
   * Returns the boxes of the acceleration structure's cells at one depth, for drawing. It lists at most `limit` boxes
   * (100,000 by default).
   */
  cells(depth: number, limit?: number): CellList;
  /** Returns the cells that one ray goes through, in order, with the primitives that were tested in each. */
  walk(ray: Rays): Promise<WalkStep[]>;
  /**
   * Rejects with `invalid-structure` unless every acceleration structure is well formed and lists each primitive in
   * every cell that it touches.
   */
  validate(options?: TaskOptions): Promise<void>;
  /** Frees the GPU memory and the workers. Calls that are still running reject. */
  dispose(): void;
}

const loadContains = onDemand(async () => (await import('../cpu/queries/contains.js')).default);
const loadRender = onDemand(() => import('./render.js'));
const loadView = onDemand(() => import('./view/view.js'));
const loadUpdate = onDemand(() => import('./update.js'));
const loadInterop = onDemand(() => import('../gpu/interop.js'));
const loadValidation = onDemand(() => import('../cpu/inspect/validate.js'));
const loadWalk = onDemand(() => import('../cpu/inspect/walk.js'));

const taskOptionsSchema = strictObject(taskOptionFields);

export class SceneTracer implements Tracer, ViewHost, TrialHost {
  readonly views: ViewHost['views'] = new Set();
  auto?: AutoState;
  private readonly lock = new ReadWriteLock();
  private cachedStats?: TracerStats;
  private pendingUpdates = 0;
  private disposed = false;
  /** Holds the buffers that `gpu` has handed out, which stay valid until the next update. */
  private handedOut?: HeldScene;

  constructor(
    public compiled: Compiled,
    private readonly facts: TracerFacts,
    public backend: Backend,
    readonly pool: Pool,
    /** Opens the back end to move to if a lost device cannot be replaced. */
    private readonly openFallback?: () => Promise<Backend>,
  ) {
    if (facts.reason && facts.accelerator !== 'none') this.auto = { first: { ...facts }, retryMs: {} };
  }

  get stats(): TracerStats {
    const adapter = this.backend instanceof GpuBackend ? this.backend.context.adapter : null;
    // Visiting every cell of a large structure takes a while, and most programs never ask for the statistics.
    if (this.cachedStats?.adapter !== adapter)
      this.cachedStats = statsOf(this.compiled, { ...this.facts, adapter, backend: adapter ? 'gpu' : 'cpu' });
    return this.cachedStats;
  }

  intersect(rays: Float32Array, options?: IntersectOptions): Promise<Hits<Float32Array>>;
  intersect(rays: Float64Array, options?: IntersectOptions): Promise<Hits<Float64Array>>;
  intersect(rays: Rays, options?: IntersectOptions): Promise<Hits>;
  intersect(rays: Rays, options: IntersectOptions = {}): Promise<Hits> {
    return this.query(intersectQuery, rays, options);
  }

  occluded(rays: Rays, options: QueryOptions = {}): Promise<Blocked> {
    return this.query(occludedQuery, rays, options);
  }

  contains(points: Points, options: TaskOptions = {}): Promise<Uint8Array> {
    return this.query(loadContains(), points, options);
  }

  render(options: RenderOptions = {}): Promise<RenderedImage> {
    return this.withRender(options, {}, (render) => render.image());
  }

  /** Opens a render and runs `work` on it. The command uses this to render parts and checkpoints. */
  async withRender<Result>(
    options: RenderOptions,
    control: RenderControl,
    work: (render: Render) => Promise<Result>,
  ): Promise<Result> {
    const task = this.taskOf('render', options);
    const open = async (compiled: Compiled, _: Backend, held: HeldScene) =>
      (await loadRender()).Render.open(this, { compiled, held }, options, control, task);
    return runTask(task, () =>
      this.withHeldScene(task, open, (render) => work(render).finally(() => render.close())),
    );
  }

  async attach(canvas: HTMLCanvasElement | OffscreenCanvas, options: ViewOptions = {}): Promise<CanvasView> {
    return (await loadView()).attach(this, canvas, options);
  }

  withHeldScene<Prepared, Result>(
    task: Task,
    prepare: (compiled: Compiled, backend: Backend, held: HeldScene) => Promise<Prepared>,
    work: (prepared: Prepared) => Promise<Result>,
  ): Promise<Result> {
    const normals = lacksNormals(this.compiled.packed) && this.lock.write(() => this.addNormals(task));
    const attempt = async () => {
      let held: HeldScene | undefined;
      try {
        const prepared = await this.lock.read(async () => {
          await normals;
          task.check();
          return prepare(this.compiled, this.backend, (held = this.backend.hold()));
        });
        return await work(prepared);
      } finally {
        held?.release();
      }
    };
    // An abort need not wait for an update that is ahead in the queue.
    return task.wait(this.onBackend(attempt));
  }

  async update(changes: readonly Change[], options: TaskOptions = {}): Promise<UpdateReport> {
    parseOptions(taskOptionsSchema, options, 'update');
    const task = this.taskOf('build', options);
    this.pendingUpdates++;
    const updated = this.lock.write(async () => {
      const { recompile } = await loadUpdate();
      const started = performance.now();
      // A scene that changes would pay for a slower build again and again, so `auto` goes back to its first structure.
      const first = this.auto?.first ?? this.facts;
      const spec = { name: first.accelerator, options: first.build };
      const { compiled, work } = await recompile(this.compiled, changes, spec, this.pool, task);
      task.report(1);
      this.handedOut?.release();
      this.handedOut = undefined;
      const uploadedBytes = await this.onBackend((backend) => backend.setWorld(compiled.world)).finally(() =>
        this.views.forEach((view) => view.restart()),
      );
      this.compiled = compiled;
      if (first.accelerator !== this.facts.accelerator) Object.assign(this.facts, first);
      this.cachedStats = undefined;
      return { ...work, uploadedBytes, ms: performance.now() - started };
    });
    return updated.finally(() => this.pendingUpdates--);
  }

  adopt(from: Compiled, facts: Partial<TracerFacts>, winner?: Contender): void {
    if (!this.auto || this.compiled !== from || this.pendingUpdates > 0 || this.views.size > 0) return;
    winner?.held.makePresent();
    this.compiled = winner?.compiled ?? from;
    Object.assign(this.facts, facts);
    this.cachedStats = undefined;
  }

  async gpu(): Promise<GpuScene> {
    // The caller's own kernels will be made for the present structure.
    if (this.backend instanceof GpuBackend) this.auto = undefined;
    return this.withReadLock('trace', {}, async (task) => {
      if (!(this.backend instanceof GpuBackend))
        throw new CellwalkError(
          'gpu-unavailable',
          'This tracer runs on the CPU. Create it with backend "gpu".',
        );
      if (lacksNormals(this.compiled.packed)) this.handedOut ??= this.backend.hold();
      const { gpuSceneOf } = await loadInterop();
      const queries = { intersect: intersectQuery, occluded: occludedQuery };
      return this.backend.withSceneBuffers((sceneBuffers) => gpuSceneOf(sceneBuffers, queries), task);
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
    if (countRecords(ray, 'ray', 'walk') !== 1)
      throw new CellwalkError('invalid-option', 'walk: expected one ray of 8 numbers');
    return this.withReadLock('trace', {}, async () => (await loadWalk()).walkOf(this.compiled.world, ray));
  }

  async validate(options: TaskOptions = {}): Promise<void> {
    parseOptions(taskOptionsSchema, options, 'validate');
    return this.withReadLock('build', options, async (task) =>
      (await loadValidation()).validateWorld(this.compiled.world, task),
    );
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.views.forEach((view) => view.dispose());
    this.backend.dispose();
    this.pool.stop();
  }

  /** Makes the normals that the first picture needs. The caller holds the write lock. */
  private async addNormals(task: Task): Promise<void> {
    if (!lacksNormals(this.compiled.packed)) return;
    const compiled = await (await loadRender()).withNormals(this.compiled, task.part(0, 0));
    await this.onBackend((backend) => backend.setWorld(compiled.world));
    this.compiled = compiled;
    this.cachedStats = undefined;
  }

  /** Runs a query, whose code may still be loading. */
  private async query<Result extends object>(
    pending: Query<object, Result> | Promise<Query<object, Result>>,
    input: InputArray,
    options: TaskOptions,
  ): Promise<Result> {
    const prepare = (query: Query<object, Result>) => ({
      run: prepareQuery(query, input, options),
      task: this.taskOf('trace', options),
    });
    const prepared = pending instanceof Promise ? pending.then(prepare) : prepare(pending);
    // The call takes its place in the queue now, so that a later update cannot overtake it while it loads.
    const result = this.lock.read(async () => {
      const { run, task } = await prepared;
      const answer = (backend: Backend) => {
        const held = backend.hold();
        return run(held, task).finally(() => held.release());
      };
      return runTask(task, () => this.onBackend(answer));
    });
    // An abort or a bad argument need not wait for an update that is ahead in the queue.
    return (await prepared).task.wait(result);
  }

  /** Runs `work`. If the GPU has gone for good and the tracer may use the CPU, it moves there and runs `work` again. */
  private async onBackend<Result>(work: (backend: Backend) => Promise<Result>): Promise<Result> {
    const { backend } = this;
    try {
      return await work(backend);
    } catch (error) {
      const isGone = hasCode(error, 'gpu-unavailable');
      const fallback = isGone && (await this.openFallback?.());
      if (fallback && this.backend === backend && !this.disposed) {
        this.facts.warnings.push(`${error.message} Tracing on the CPU instead.`);
        this.backend = fallback;
        // Trials that are still running belong to the old back end, and must not be adopted.
        this.compiled = { ...this.compiled };
        backend.dispose();
        await fallback.setWorld(this.compiled.world);
      }
      if (this.backend === backend) throw error;
      return work(this.backend);
    }
  }

  taskOf(stage: Progress['stage'], options: TaskOptions): Task {
    return new Task(stage, options, () => {
      if (this.disposed) throw new CellwalkError('disposed', 'The tracer has been disposed of.');
    });
  }

  private withReadLock<Result>(
    stage: Progress['stage'],
    options: TaskOptions,
    work: (task: Task) => Promise<Result>,
  ): Promise<Result> {
    const task = this.taskOf(stage, options);
    // An abort need not wait for an update that is ahead in the queue.
    return task.wait(this.lock.read(() => runTask(task, work)));
  }
}

async function runTask<Result>(task: Task, work: (task: Task) => Promise<Result>): Promise<Result> {
  task.check();
  const result = await work(task);
  task.report(1);
  return result;
}
