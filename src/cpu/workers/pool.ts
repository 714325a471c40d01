import { CellwalkError, messageOf } from '../../core/errors.js';
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import { LocalExecutor, type Executor } from './executor.js';
import type { WorkerExecutor } from './worker-executor.js';

const loadWorkers = onDemand(() => import('./worker-executor.js'));
const loadUsualScript = onDemand(() => import('./worker.js?script'));

/** Each worker holds a copy of the scene, so workers are stopped after being idle for this long. */
export const IDLE_MS = 5000;

/** The workers of one tracer. They start when they are first needed. */
export class Pool {
  readonly local: Executor = new LocalExecutor();
  private workers: WorkerExecutor[] = [];
  private users = 0;
  private idleTimer?: ReturnType<typeof setTimeout>;

  constructor(
    /** The maximum number of workers. With 0, all work runs on the calling thread. */
    public size: number,
    readonly warn: (message: string) => void,
    private readonly loadScript = loadUsualScript,
  ) {}

  /** Calls `use` with up to `wanted` workers. If that comes to none, `use` gets the calling thread instead. */
  async withExecutors<Result>(
    wanted: number,
    task: Task,
    use: (executors: Executor[]) => Promise<Result>,
  ): Promise<Result> {
    if (Math.min(wanted, this.size) < 1) return use([this.local]);
    this.users++;
    clearTimeout(this.idleTimer);
    try {
      return await use(await task.wait(this.start(Math.min(Math.floor(wanted), this.size), task)));
    } finally {
      if (--this.users === 0 && this.workers.length > 0) {
        this.idleTimer = setTimeout(() => this.stop(), IDLE_MS);
        // In Node, a pending timer would keep the program from exiting.
        (this.idleTimer as { unref?: () => void }).unref?.();
      }
    }
  }

  stop(): void {
    clearTimeout(this.idleTimer);
    for (const worker of this.workers.splice(0))
      worker.stop(new CellwalkError('disposed', 'The tracer has been disposed of.'));
  }

  private async start(count: number, task: Task): Promise<Executor[]> {
    const [{ WorkerExecutor }, { default: script }] = await Promise.all([loadWorkers(), this.loadScript()]);
    task.check();
    this.workers = this.workers.filter((worker) => !worker.stopped);
    while (this.workers.length < count) this.workers.push(new WorkerExecutor(script));
    const executors = this.workers.slice(0, count);
    try {
      await Promise.all(executors.map((executor) => executor.ready));
      return executors;
    } catch (error) {
      task.check();
      this.size = 0;
      this.stop();
      this.warn(`Workers cannot start, so work runs on the calling thread. ${messageOf(error)}`);
      return [this.local];
    }
  }
}

export type ItemJob = (
  executor: Executor,
  item: number,
  onProgress: (fraction: number) => void,
) => Promise<void>;

/**
 * Runs `count` work items. Each executor takes the next item until none is left, and the first failure stops them all.
 */
export async function parallelFor(
  executors: Executor[],
  count: number,
  task: Task,
  work: ItemJob,
): Promise<void> {
  let [next, done] = [0, 0];
  let failure: { error: unknown } | undefined;
  const runExecutor = async (executor: Executor) => {
    while (next < count && !failure) {
      let reported = 0;
      const onProgress = (fraction: number) => {
        if (failure) throw failure.error;
        done += Math.max(fraction - reported, 0);
        reported = Math.max(fraction, reported);
        task.report(Math.min(done / count, 1));
      };
      await work(executor, next++, onProgress);
      onProgress(1);
    }
  };
  await Promise.all(
    executors.map((executor) => runExecutor(executor).catch((error: unknown) => (failure ??= { error }))),
  );
  if (failure) throw failure.error;
}
