// Decides how many workers answer the queries of one scene, and gets them ready while the calling thread traces.
import { Task } from '../../core/task.js';
import type { World } from '../../geometry/world.js';
import type { QueryRequest } from './jobs.js';
import type { Executor } from './executor.js';
import { IDLE_MS, type Pool } from './pool.js';

/** The time that a worker takes to start and to optimise its code, without the copy of the scene. */
const START_MS = 300;
/** The time for which starting one worker keeps the calling thread busy. */
const LAUNCH_MS = 3;
/** The speed at which a scene is copied to a worker. */
const COPIED_BYTES_PER_MS = 500_000;

export class QueryCrew {
  /** The workers that have the scene. */
  private members: Executor[] = [];
  private readonly arrivals = new WeakMap<Executor, Promise<unknown>>();
  private knownCopyMs?: number;
  /** The time that the latest run of queries has taken, and when it ended. */
  private busyMs = 0;
  private busyUntil = 0;

  constructor(
    readonly pool: Pool,
    readonly world: World,
    /** Throws if the tracer has been disposed of. */
    private readonly checkOwner: () => void,
  ) {}

  /** Only a long query needs this, and a scene that changes gets a new crew at each update. */
  private get copyMs(): number {
    if (this.knownCopyMs !== undefined) return this.knownCopyMs;
    const { world } = this;
    const arrays = [world.tlas, ...world.blases].flatMap(({ geometry, surfaces, bounded, accel }) => [
      ...[geometry.u32, surfaces.u32, bounded],
      ...[accel.structure.nodes, accel.structure.references],
    ]);
    return (this.knownCopyMs =
      arrays.reduce((sum, array) => sum + array.byteLength, 0) / COPIED_BYTES_PER_MS);
  }

  /** The workers that could take a chunk at once. */
  get ready(): readonly Executor[] {
    return (this.members = this.members.filter(({ stopped }) => !stopped));
  }

  /** Notes the time of a chunk. Many modest batches in a row repay workers as well as one large batch does. */
  noteWork(ms: number): void {
    const now = performance.now();
    this.busyMs = ms + (now - this.busyUntil < IDLE_MS ? this.busyMs : 0);
    this.busyUntil = now;
  }

  /** Returns the number of workers that are worth having, if one thread would need `aheadMs` for the present batch. */
  sizeFor(aheadMs: number): number {
    const workMs = this.busyMs + aheadMs;
    if (workMs < 2 * (START_MS + this.copyMs)) return this.ready.length;
    // The calling thread starts the workers one after another. So n of them take n × cost + work / n, which is least here.
    const best = Math.round(Math.sqrt(workMs / (LAUNCH_MS + this.copyMs)));
    return Math.min(Math.max(best, 2, this.ready.length), this.pool.size);
  }

  /**
   * Calls `use` with each of `size` workers as soon as it is ready. A new worker is slow at first, so it gets the scene
   * with `rehearsal`, whose results are dropped. Nobody need wait for this: late workers serve the next batch.
   */
  async muster(
    size: number,
    slot: string,
    rehearsal: Omit<QueryRequest, 'world'>,
    use: (worker: Executor) => Promise<unknown>,
  ): Promise<void> {
    const task = new Task('trace', {}, this.checkOwner);
    const prepare = async (worker: Executor) => {
      await worker.run(
        'query',
        { ...rehearsal, world: worker.share(slot, this.world) },
        task,
        () => undefined,
      );
      this.members.push(worker);
    };
    const enlist = async (worker: Executor) => {
      if (worker === this.pool.local) return;
      if (!this.arrivals.has(worker)) this.arrivals.set(worker, prepare(worker));
      await this.arrivals.get(worker);
      await use(worker);
    };
    // A worker that cannot take the scene, as when memory is short, leaves the work to the others.
    await this.pool
      .withExecutors(size, task, (workers) => Promise.allSettled(workers.map(enlist)))
      .catch(() => undefined);
  }
}
