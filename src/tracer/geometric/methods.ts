// The tracer's methods for geometric queries. Every program loads this file, so it does no more than fetch the others.
import * as z from 'zod/mini';
import { onDemand } from '../../core/on-demand.js';
import type { Task, TaskOptions } from '../../core/task.js';
import { isRecord, taskOptionFields } from '../../core/validation.js';
import type { Pool } from '../../cpu/workers/pool.js';
import type { HitField } from '../../geometry/hits.js';
import type { Points, Rays } from '../../geometry/rays.js';
import type { Input } from '../../scene/types/input.js';
import type { Backend } from '../backend.js';
import type { Compiled } from '../compiled.js';
import type * as geometric from '../types/geometric.js';
import type { BatchRunner, GeometricHost } from './runner.js';

const loadBatches = onDemand(() => import('./batches.js'));
const loadObjectQueries = onDemand(() => import('./object-queries.js'));

export abstract class GeometricMethods implements GeometricHost {
  abstract readonly compiled: Compiled;
  abstract readonly backend: Backend;
  abstract readonly pool: Pool;
  protected batchRunner?: BatchRunner;

  abstract onBackend<Result>(work: (backend: Backend) => Promise<Result>): Promise<Result>;
  abstract withReadLock<Result>(
    stage: 'trace',
    options: TaskOptions,
    work: (task: Task) => Promise<Result>,
  ): Promise<Result>;

  intersectAll<Type extends Rays, Field extends HitField>(
    rays: Type,
    options: geometric.AllHitsOptions<Field> = {},
  ) {
    const hits: unknown = this.batch(options, (queries, ...call) =>
      queries.intersectAll(...call, rays, this.masked(options)),
    );
    return hits as Promise<geometric.ChosenAllHits<Field, geometric.ArrayOf<Type>>>;
  }

  closest<Type extends Points>(points: Type, options: geometric.ClosestOptions = {}) {
    const found = this.batch(options, (queries, ...call) =>
      queries.closest(...call, points, this.masked(options)),
    );
    return found as Promise<geometric.ClosestPoints<geometric.ArrayOf<Type>>>;
  }

  windingNumber(points: Points, options: geometric.GeometricOptions = {}): Promise<Float32Array> {
    return this.batch(options, (queries, ...call) =>
      queries.windingNumber(...call, points, this.masked(options)),
    );
  }

  distanceField(options: Input<geometric.DistanceFieldOptions>): Promise<geometric.DistanceField> {
    return this.batch(options, (queries, ...call) => queries.distanceField(...call, this.masked(options)));
  }

  sweep<Type extends Rays>(rays: Type, options: geometric.SweepOptions) {
    const hits = this.batch(options, (queries, ...call) =>
      queries.sweep(...call, rays, this.masked(options)),
    );
    return hits as Promise<geometric.SweepHits<geometric.ArrayOf<Type>>>;
  }

  visibility(points: Points, options: Input<geometric.VisibilityOptions> = {}): Promise<Float32Array> {
    return this.batch(options, (queries, ...call) =>
      queries.visibility(...call, points, this.masked(options)),
    );
  }

  thickness<Type extends Points>(
    points: Type,
    normals: ArrayLike<number>,
    options: geometric.ThicknessOptions = {},
  ) {
    const walls = this.batch(options, (queries, ...call) =>
      queries.thickness(...call, points, normals, this.masked(options)),
    );
    return walls as Promise<geometric.ArrayOf<Type>>;
  }

  distance(
    a: geometric.PartKey,
    b: geometric.PartKey,
    options: geometric.DistanceOptions = {},
  ): Promise<geometric.Gap> {
    return this.geometric(loadObjectQueries, options, (queries, task) =>
      queries.distance(this.compiled, task, a, b, this.masked(options)),
    );
  }

  clashes(options: geometric.ClashOptions = {}): Promise<geometric.Clash[]> {
    return this.geometric(loadObjectQueries, options, (queries, task) =>
      queries.clashes(this.compiled, task, this.masked(options)),
    );
  }

  timeOfImpact(
    object: geometric.ObjectKey,
    options: Input<geometric.ImpactOptions>,
  ): Promise<geometric.Impact | null> {
    return this.geometric(loadObjectQueries, options, (queries, task) =>
      queries.timeOfImpact(this.compiled, task, object, this.masked(options)),
    );
  }

  measure(object?: geometric.PartKey, options: geometric.GeometricOptions = {}): Promise<geometric.Measures> {
    return this.geometric(loadObjectQueries, options, (queries, task) =>
      queries.measure(this.compiled, task, object, this.masked(options)),
    );
  }

  section(
    plane: Input<geometric.SectionOptions>,
    more?: geometric.GeometricOptions,
  ): Promise<geometric.Section> {
    const options = more ? { ...plane, ...more } : plane;
    return this.geometric(loadObjectQueries, options, (queries, task) =>
      queries.section(this.compiled, task, this.masked(options)),
    );
  }

  /** Gives a query's options the scene's `queryMask`, unless they have a mask of their own. */
  protected masked<Options>(options: Options): Options {
    const mask = this.compiled.scene.queryMask;
    return mask !== undefined && isRecord(options) ? { ...options, mask: options.mask ?? mask } : options;
  }

  /** Runs a geometric query, whose code may still be loading. That code validates the rest of its options. */
  private async geometric<Module, Result>(
    load: () => Promise<Module>,
    options: unknown,
    work: (module: Module, task: Task) => Promise<Result>,
  ): Promise<Result> {
    const steering = z.object(taskOptionFields).safeParse(options).data ?? {};
    return this.withReadLock('trace', steering, async (task) => work(await load(), task));
  }

  protected batch<Result>(
    options: unknown,
    work: (
      module: Awaited<ReturnType<typeof loadBatches>>,
      runner: BatchRunner,
      task: Task,
    ) => Promise<Result>,
  ): Promise<Result> {
    return this.geometric(loadBatches, options, (module, task) =>
      work(module, (this.batchRunner ??= new module.BatchRunner(this)), task),
    );
  }
}
