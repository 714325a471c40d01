// The worker's side of `runOnWorker`.
import { Task } from '../../core/task.js';
import { errorOf, failureOf, type FromWorker, type ReadReference, type ToWorker } from './messages.js';

declare const self: {
  onmessage: (event: { data: ToWorker<never> }) => void;
  postMessage(reply: FromWorker<unknown>, transfer?: ArrayBuffer[]): void;
};

function buffersIn(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) found.add(value.buffer as ArrayBuffer);
  else if (typeof value === 'object' && value !== null)
    for (const member of Object.values(value)) buffersIn(member, found);
  return found;
}

/** Makes this worker run `job` on its request. The typed arrays in the output are moved, and not copied. */
export function serve(job: (request: never, task: Task, read: ReadReference) => unknown): void {
  let reading: { resolve(bytes: Uint8Array): void; reject(error: Error): void } | undefined;
  const read: ReadReference = (reference) =>
    new Promise((resolve, reject) => {
      reading = { resolve, reject };
      self.postMessage({ kind: 'read', reference });
    });
  const task = new Task('load', {
    onProgress: ({ fraction }) => self.postMessage({ kind: 'progress', fraction }),
  });
  self.onmessage = ({ data }) => {
    if (data.kind === 'bytes') reading?.resolve(data.bytes);
    else if (data.kind === 'failed') reading?.reject(errorOf(data));
    else
      new Promise((resolve) => resolve(job(data.request, task, read)))
        .then((output) => self.postMessage({ kind: 'done', output }, [...buffersIn(output)]))
        .catch((error: unknown) => self.postMessage(failureOf(error)));
  };
}
