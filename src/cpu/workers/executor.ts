import { CellwalkError } from '../../core/errors.js';
import { platform, type WorkerHandle } from '../../core/platform.js';
import type { Task } from '../../core/task.js';
import { Jobs, startJob, type JobInput, type JobName, type JobOutput, type Shared } from './jobs.js';
import type { Reply, Request } from './messages.js';

/** A thread that runs jobs. Jobs that overlap on one executor are interleaved. */
export interface Executor {
  /** Whether it has ended, and takes no more jobs. */
  readonly stopped?: boolean;
  /** Wraps a value for a job that is started right away. A worker is sent the value only if `slot` holds another. */
  share<Value>(slot: string, value: Value): Shared<Value>;
  /** Runs a job. `onProgress` may throw to end it. A worker takes over the buffers in `transfer`. */
  run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    task: Task,
    onProgress: (fraction: number) => void,
    transfer?: ArrayBuffer[],
  ): Promise<JobOutput<Name>>;
}

/** Runs jobs on the calling thread, in short slices. */
export class LocalExecutor implements Executor {
  private readonly jobs = new Jobs();

  share<Value>(_slot: string, value: Value): Shared<Value> {
    return { value };
  }

  run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    task: Task,
    onProgress: (fraction: number) => void,
  ) {
    return task.run(startJob(this.jobs, name, input), onProgress);
  }
}

interface Pending {
  resolve(output: unknown): void;
  reject(error: unknown): void;
  onProgress(fraction: number): void;
}

/** Runs jobs on a worker. */
export class WorkerExecutor implements Executor {
  /** Resolves when the worker has started, and rejects if it cannot start. */
  readonly ready: Promise<void>;
  private failure?: CellwalkError;
  private handle?: WorkerHandle;
  private readonly pending = new Map<number, Pending>();
  private readonly slots = new Map<string, unknown>();
  private nextId = 1;

  constructor(script: string) {
    this.ready = new Promise((resolve, reject) => {
      this.pending.set(0, { resolve: () => resolve(), reject, onProgress: () => undefined });
      this.handle = platform.startWorker(script, {
        onMessage: (message) => this.receive(message as Reply),
        onError: (reason) => this.stop(new CellwalkError('worker-failed', `A worker failed: ${reason}.`)),
      });
    });
  }

  get stopped(): boolean {
    return this.failure !== undefined;
  }

  share<Value>(slot: string, value: Value): Shared<Value> {
    const isSent = this.slots.get(slot) === value;
    this.slots.set(slot, value);
    return isSent ? { slot } : { slot, value };
  }

  async run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    task: Task,
    onProgress: (fraction: number) => void,
    transfer?: ArrayBuffer[],
  ) {
    if (this.failure) throw this.failure;
    const id = this.nextId++;
    try {
      const output = new Promise((resolve, reject) => {
        this.pending.set(id, { resolve, reject, onProgress });
        this.post({ kind: 'start', id, name, input }, transfer);
      });
      return (await task.wait(output)) as JobOutput<Name>;
    } catch (error) {
      this.post({ kind: 'cancel', id });
      throw error;
    } finally {
      this.forget(id);
    }
  }

  stop(reason: CellwalkError): void {
    this.failure ??= reason;
    this.handle?.stop();
    this.handle = undefined;
    for (const job of this.pending.values()) job.reject(reason);
  }

  private post(request: Request, transfer?: ArrayBuffer[]): void {
    this.handle?.keepAlive?.(true);
    this.handle?.post(request, transfer);
  }

  private forget(id: number): void {
    this.pending.delete(id);
    this.handle?.keepAlive?.(this.pending.size > 0);
  }

  private receive(reply: Reply): void {
    const job = this.pending.get(reply.kind === 'ready' ? 0 : reply.id);
    try {
      if (reply.kind === 'progress') job?.onProgress(reply.fraction);
      else if (reply.kind === 'failed') job?.reject(new CellwalkError(reply.code, reply.message));
      else job?.resolve(reply.kind === 'done' ? reply.output : undefined);
    } catch (error) {
      job?.reject(error);
    }
    if (reply.kind === 'ready') this.forget(0);
  }
}
