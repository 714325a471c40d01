import type { Task } from '../../core/task.js';
import { Jobs, startJob, type JobInput, type JobName, type JobOutput, type Shared } from './jobs.js';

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
