// The script of every worker. The build bundles it into a string.
import { CellwalkError, messageOf } from '../core/errors.js';
import { Task } from '../core/task.js';
import { readVec3, type Vec3 } from '../math/vec3.js';
import { Jobs, startJob } from './jobs.js';
import type { Reply, Request } from './messages.js';

declare const self: {
  onmessage: (event: { data: Request }) => void;
  postMessage(reply: Reply, transfer?: ArrayBuffer[]): void;
};

const jobs = new Jobs();
const running = new Map<number, AbortController>();

/** A result's arrays are its own, so they can be handed over instead of copied. */
function buffersOf(output: unknown): ArrayBuffer[] {
  const views = Object.values(output ?? {}).filter((value) => ArrayBuffer.isView(value));
  return [...new Set(views.map((view) => view.buffer as ArrayBuffer))];
}

/** A posted list holds boxed numbers. One such vector would make V8 box them in all vectors, and quadruple a render's time. */
function unboxVectors(holder: unknown): void {
  if (typeof holder !== 'object' || holder === null || ArrayBuffer.isView(holder)) return;
  for (const [key, value] of Object.entries(holder as Record<string, unknown>)) {
    if (isVector(value)) Object.assign(holder, { [key]: readVec3(Float64Array.from(value), 0) });
    else unboxVectors(value);
  }
}

const isVector = (value: unknown): value is Vec3 =>
  Array.isArray(value) && value.length === 3 && value.every((entry) => typeof entry === 'number');

async function run({ id, name, input }: Extract<Request, { kind: 'start' }>): Promise<void> {
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const task = new Task('build', {
      signal: controller.signal,
      onProgress: ({ fraction }) => self.postMessage({ kind: 'progress', id, fraction }),
    });
    unboxVectors(input);
    const output = await task.run(startJob(jobs, name, input));
    self.postMessage({ kind: 'done', id, output }, buffersOf(output));
  } catch (error) {
    const code = error instanceof CellwalkError ? error.code : 'worker-failed';
    self.postMessage({ kind: 'failed', id, code, message: messageOf(error) });
  } finally {
    running.delete(id);
  }
}

self.onmessage = ({ data }) => {
  if (data.kind === 'start') void run(data);
  else running.get(data.id)?.abort();
};
self.postMessage({ kind: 'ready' });
