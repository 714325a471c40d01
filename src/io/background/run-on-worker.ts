import { platform, type WorkerHandle } from '../../core/platform.js';
import type { Task } from '../../core/task.js';
import { errorOf, failureOf, type FromWorker, type ReadReference, type ToWorker } from './messages.js';

/** A file below this size is parsed in less time than a worker takes to start. */
export const MIN_WORKER_BYTES = 2 ** 20;

/**
 * Runs one job on a new worker, whose script calls `serve`. The worker ends with the job, which frees all the memory that
 * the job used. Resolves to undefined if the worker cannot start or crashes, and the caller then does the job itself.
 */
export async function runOnWorker<Output>(
  loadScript: () => Promise<{ default: string }>,
  request: unknown,
  task: Task,
  read?: ReadReference,
): Promise<Output | undefined> {
  const { default: script } = await loadScript();
  task.check();
  let worker: WorkerHandle | undefined;
  const post = (message: ToWorker<unknown>) => worker?.post(message);
  const result = new Promise<Output | undefined>((resolve, reject) => {
    const onMessage = (message: unknown) => {
      const reply = message as FromWorker<Output>;
      try {
        if (reply.kind === 'failed') throw errorOf(reply);
        if (reply.kind === 'done') resolve(reply.output);
        else if (reply.kind === 'progress') task.report(reply.fraction);
        else
          read?.(reply.reference)
            .then((bytes) => post({ kind: 'bytes', bytes }))
            .catch((error: unknown) => post(failureOf(error)));
      } catch (error) {
        reject(error instanceof Error ? error : new Error(String(error)));
      }
    };
    try {
      worker = platform.startWorker(script, { onMessage, onError: () => resolve(undefined) });
      post({ kind: 'start', request });
    } catch {
      resolve(undefined);
    }
  });
  return task.wait(result).finally(() => worker?.stop());
}
