import { CellwalkError } from '../../core/errors.js';
import { platform, type WorkerHandle } from '../../core/platform.js';
import type { Task } from '../../core/task.js';
import type { Executor } from './executor.js';
import type { JobInput, JobName, JobOutput, Shared } from './jobs.js';
import type { Reply, Request } from './messages.js';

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
