import * as z from 'zod/mini';
import { lacksNormals } from '../compile/pack-scene.js';
import { CellwalkError, hasCode } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { ReadWriteLock } from '../core/read-write-lock.js';
import { Task, type Progress, type TaskOptions } from '../core/task.js';
import { isRecord, parseOptions, strictObject, taskOptionFields } from '../core/validation.js';
import { cellsAt, type CellList } from '../cpu/inspect/cells.js';
import type { WalkStep } from '../cpu/inspect/walk.js';
import intersectQuery from '../cpu/queries/intersect.js';
import occludedQuery from '../cpu/queries/occluded.js';
import type { Query } from '../cpu/query.js';
import type { Pool } from '../cpu/workers/pool.js';
import type { CameraImage } from '../film/settings.js';
import type { Blocked, ChosenHits, HitField, Hits } from '../geometry/hits.js';
import { rayFilterFields, type InputArray } from '../geometry/query.js';
import { rayFilterOf } from '../geometry/ray-filter.js';
import type { Points, Rays } from '../geometry/rays.js';
import { GpuBackend } from '../gpu/backend.js';
import type { GpuScene, GpuSceneOptions } from '../gpu/interop.js';
import type { UploadedScene } from '../gpu/uploaded-scene.js';
import { listParts, type ScenePart } from '../scene/parts.js';
import type { AutoState, Contender, TrialHost } from './auto/host.js';
import type { Backend, HeldScene } from './backend.js';
import type { Compiled } from './compiled.js';
import type { SingleQueries } from './cpu-tracer.js';
import { GeometricMethods } from './geometric/methods.js';
import { countRecords, isSoonerOnCpu, prepareQuery } from './queries.js';
import type { RenderOptions } from './render-settings.js';
import type { Render, RenderControl } from './render.js';
import { statsOf, type TracerFacts, type TracerStats } from './stats.js';
import type { ContainsOptions } from './types/geometric.js';
import type { CpuOptions, CpuTracer } from './types/cpu-tracer.js';
import type { FieldOptions, IntersectOptions, QueryOptions } from './types/options.js';
import type { Tracer } from './types/tracer.js';
import type { CanvasView, ViewOptions } from './types/view.js';
import type { NextPose } from './update/next-pose.js';
import type { UpdateReport } from './update/update.js';
import type { ViewHost } from './view/view.js';

const loadContains = onDemand(async () => (await import('../cpu/queries/contains.js')).default);
const loadGeometricInterop = onDemand(() => import('./geometric/interop.js'));
const loadFields = onDemand(() => import('./hit-fields.js'));
const loadSingleQueries = onDemand(() => import('./cpu-tracer.js'));
const loadRender = onDemand(() => import('./render.js'));
const loadView = onDemand(() => import('./view/view.js'));
const loadUpdate = onDemand(() => import('./update/update.js'));
const loadInterop = onDemand(() => import('../gpu/interop.js'));
const loadValidation = onDemand(() => import('../cpu/inspect/validate.js'));
const loadWalk = onDemand(() => import('../cpu/inspect/walk.js'));

const taskOptionsSchema = strictObject(taskOptionFields);

export class SceneTracer extends GeometricMethods implements Tracer, ViewHost, TrialHost {
  readonly views: ViewHost['views'] = new Set();
  auto?: AutoState;
  private readonly lock = new ReadWriteLock();
  private cachedStats?: TracerStats;
  private cachedParts?: readonly ScenePart[];
  private singleQueries?: SingleQueries;
  private pendingUpdates = 0;
  private disposed = false;
  /** Holds the buffers that `gpu` has handed out, which stay valid until the next update. */
  private handedOut?: HeldScene;
  /** The same for `gpu({ geometric: true })`, which has a scene of its own. */
  private handedOutGeometric?: { scene: UploadedScene; held: HeldScene };

  constructor(
    public compiled: Compiled,
    private readonly facts: TracerFacts,
    public backend: Backend,
    readonly pool: Pool,
    /** Under `backend: 'auto'`, opens the CPU back end, for small batches or if a lost device cannot be replaced. */
    readonly openCpu?: () => Promise<Backend>,
  ) {
    super();
    this.startAuto();
  }

  get stats(): TracerStats {
    const adapter = this.backend instanceof GpuBackend ? this.backend.context.adapter : null;
    // Visiting every cell of a large structure takes a while, and most programs never ask for the statistics.
    if (this.cachedStats?.adapter !== adapter)
      this.cachedStats = statsOf(this.compiled, { ...this.facts, adapter, backend: adapter ? 'gpu' : 'cpu' });
    return this.cachedStats;
  }

  get parts(): readonly ScenePart[] {
    return (this.cachedParts ??= listParts(this.compiled.scene));
  }

  intersect<Field extends HitField>(
    rays: Float32Array,
    options: FieldOptions<Field>,
  ): Promise<ChosenHits<Field, Float32Array>>;
  intersect<Field extends HitField>(
    rays: Float64Array,
    options: FieldOptions<Field>,
  ): Promise<ChosenHits<Field, Float64Array>>;
  intersect<Field extends HitField>(rays: Rays, options: FieldOptions<Field>): Promise<ChosenHits<Field>>;
  intersect(rays: Float32Array, options?: IntersectOptions): Promise<Hits<Float32Array>>;
  intersect(rays: Float64Array, options?: IntersectOptions): Promise<Hits<Float64Array>>;
  intersect(rays: Rays, options?: IntersectOptions): Promise<Hits>;
  intersect(rays: Rays, options: IntersectOptions | FieldOptions = {}): Promise<Partial<Hits>> {
    if (!isRecord(options) || options.fields === undefined) return this.query(intersectQuery, rays, options);
    const { fields, positions } = options;
    const wanted: unknown = Array.isArray(fields) ? fields.slice() : fields;
    return this.query(
      loadFields().then(({ queryFor }) => queryFor(wanted, positions, () => this.compiled)),
      rays,
      options,
    );
  }

  occluded(rays: Rays, options: QueryOptions = {}): Promise<Blocked> {
    return this.query(occludedQuery, rays, options);
  }

  contains(points: Points, options: ContainsOptions = {}): Promise<Uint8Array> {
    return isRecord(options) && options.rule === 'winding'
      ? this.batch(options, (queries, ...call) =>
          queries.containsByWinding(...call, points, this.masked(options)),
        )
      : this.query(loadContains(), points, options);
  }

  render(options: RenderOptions = {}): Promise<CameraImage> {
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

  async update(
    changes: Parameters<Tracer['update']>[0] | NextPose,
    options: TaskOptions = {},
  ): Promise<UpdateReport> {
    parseOptions(taskOptionsSchema, options, 'update');
    const task = this.taskOf('build', options);
    this.pendingUpdates++;
    const updated = this.lock.write(async () => {
      const { recompile } = await loadUpdate();
      const started = performance.now();
      const { accelerator, build, reason } = this.facts;
      const choices = { present: { accelerator, build, reason }, first: this.auto?.first };
      const { compiled, choice, changesParts, work } = await recompile(
        this.compiled,
        changes,
        choices,
        this.pool,
        task,
      );
      const follow = await this.singleQueries?.prepare(compiled);
      task.report(1);
      this.handedOut?.release();
      this.handedOutGeometric?.held.release();
      this.handedOut = this.handedOutGeometric = undefined;
      const uploadedBytes = await this.onBackend((backend) => backend.setWorld(compiled.world)).finally(() =>
        this.views.forEach((view) => view.restart()),
      );
      this.compiled = compiled;
      follow?.();
      if (changesParts) this.cachedParts = undefined;
      if (choice.accelerator !== accelerator) Object.assign(this.facts, choice);
      if (accelerator === 'none') this.startAuto();
      const { warnings } = this.facts;
      warnings.push(...work.warnings.filter((warning) => !warnings.includes(warning)));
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

  async cpu(options: CpuOptions = {}): Promise<CpuTracer> {
    return this.withReadLock('trace', {}, async (task) => {
      const opened =
        this.singleQueries ?? (await (await loadSingleQueries()).SingleQueries.open(this.compiled));
      task.check();
      return (this.singleQueries ??= opened).methodsFor(options);
    });
  }

  async gpu(given: GpuSceneOptions = {}): Promise<GpuScene> {
    // The caller's own kernels will be made for the present structure.
    if (this.backend instanceof GpuBackend) this.auto = undefined;
    return this.withReadLock('trace', {}, async (task) => {
      const { backend } = this;
      if (!(backend instanceof GpuBackend))
        throw new CellwalkError(
          'gpu-unavailable',
          'This tracer runs on the CPU. Create it with backend "gpu".',
        );
      if (lacksNormals(this.compiled.packed)) this.handedOut ??= backend.hold();
      const { gpuSceneOf, parseGpuOptions } = await loadInterop();
      const options = parseGpuOptions(given);
      const more = options.geometric
        ? await (await loadGeometricInterop()).geometricInterop(this.compiled, task)
        : undefined;
      const own = more && { world: more.world, holds: 0 };
      const scene = own && (this.handedOutGeometric ??= { scene: own, held: backend.hold(own) }).scene;
      const queries = { intersect: intersectQuery, occluded: occludedQuery };
      return backend.withSceneBuffers(
        (sceneBuffers) => gpuSceneOf(sceneBuffers, queries, this.masked(options), more?.library),
        task,
        scene,
      );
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

  async walk(ray: Rays, options: Pick<QueryOptions, 'mask' | 'side'> = {}): Promise<WalkStep[]> {
    const filter = rayFilterOf(parseOptions(strictObject(rayFilterFields), this.masked(options), 'walk'));
    if (countRecords(ray, 'ray', 'walk') !== 1)
      throw new CellwalkError('invalid-option', 'walk: expected one ray of 8 numbers');
    return this.withReadLock('trace', {}, async () =>
      (await loadWalk()).walkOf(this.compiled.world, ray, filter),
    );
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
    this.singleQueries?.dispose();
    this.batchRunner?.dispose();
    this.backend.dispose();
    this.pool.stop();
  }

  /** `auto` has nothing to try while a scene is so small that it uses brute force. */
  private startAuto(): void {
    const { facts } = this;
    if (facts.reason && facts.accelerator !== 'none') this.auto = { first: { ...facts }, retryMs: {} };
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
      query,
      run: prepareQuery(query, input, this.masked(options)),
      task: this.taskOf('trace', options),
    });
    const prepared = pending instanceof Promise ? pending.then(prepare) : prepare(pending);
    // The call takes its place in the queue now, so that a later update cannot overtake it while it loads.
    const result = this.lock.read(async () => {
      const { query, run, task } = await prepared;
      const answer = (backend: Backend) => {
        const held = backend.hold();
        return run(held, task).finally(() => held.release());
      };
      const { world } = this.compiled;
      const isSmall = this.backend instanceof GpuBackend && isSoonerOnCpu(query, input, options, world);
      // If the CPU's code cannot be loaded, the GPU answers after all.
      const cpu = isSmall ? await this.openCpu?.().catch(() => undefined) : undefined;
      await cpu?.setWorld(world);
      return runTask(task, () => (cpu ? answer(cpu) : this.onBackend(answer)));
    });
    // An abort or a bad argument need not wait for an update that is ahead in the queue.
    return (await prepared).task.wait(result);
  }

  /** Runs `work`. If the GPU has gone for good and the tracer may use the CPU, it moves there and runs `work` again. */
  async onBackend<Result>(work: (backend: Backend) => Promise<Result>): Promise<Result> {
    const { backend } = this;
    try {
      return await work(backend);
    } catch (error) {
      const isGone = hasCode(error, 'gpu-unavailable');
      const fallback = isGone && (await this.openCpu?.());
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

  withReadLock<Result>(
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
