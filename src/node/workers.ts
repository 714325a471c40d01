import { Worker } from 'node:worker_threads';
import { messageOf } from '../core/errors.js';
import type { WorkerHandle, WorkerListener } from '../core/platform.js';

export function startWorker(script: string, listener: WorkerListener): WorkerHandle {
  // `execArgv` is empty because inherited flags, such as --input-type=module, would change how the script is
  // read.
  const worker = new Worker(`const self = require('node:worker_threads').parentPort;\n${script}`, {
    eval: true,
    execArgv: [],
  });
  worker.on('message', (message) => listener.onMessage(message));
  worker.on('error', (error) => listener.onError(messageOf(error)));
  worker.on('exit', (status) => listener.onError(`it exited with status ${status}`));
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    keepAlive: (busy) => (busy ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}
