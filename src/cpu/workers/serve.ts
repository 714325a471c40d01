// What every worker does: it takes jobs from messages, and posts their results.
import { CellwalkError, messageOf } from '../../core/errors.js';
import { readVec3, type Vec3 } from '../../core/math/vec3.js';
import { Task } from '../../core/task.js';
import { registerAllShapes } from '../../geometry/shapes/all-shapes.js';
import type { BackendQuery } from '../query.js';
import { Jobs, startJob } from './jobs.js';
import type { Reply, Request } from './messages.js';

declare const self: {
  onmessage: (event: { data: Request }) => void;
  postMessage(reply: Reply, transfer?: ArrayBuffer[]): void;
};

const running = new Map<number, AbortController>();

/** Lists the buffers in a result. The worker has no more use for them, so they are transferred instead of copied. */
function buffersOf(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(buffersOf) : [];
}

/**
 * An array that was posted to a worker holds boxed numbers. A single such vector would make V8 box the numbers of all
 * vectors, and a render would take four times as long. So this rebuilds each posted vector.
 */
function unboxVectors(holder: unknown): void {
  if (typeof holder !== 'object' || holder === null || ArrayBuffer.isView(holder)) return;
  for (const [key, value] of Object.entries(holder as Record<string, unknown>)) {
    if (isVector(value)) Object.assign(holder, { [key]: readVec3(Float64Array.from(value), 0) });
    else unboxVectors(value);
  }
}

const isVector = (value: unknown): value is Vec3 =>
  Array.isArray(value) && value.length === 3 && value.every((entry) => typeof entry === 'number');

async function run(jobs: Jobs, { id, name, input }: Extract<Request, { kind: 'start' }>): Promise<void> {
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const task = new Task('build', {
      signal: controller.signal,
      onProgress: ({ fraction }) => self.postMessage({ kind: 'progress', id, fraction }),
    });
    unboxVectors(input);
    const output = await task.run(startJob(jobs, name, input));
    self.postMessage({ kind: 'done', id, output }, [...new Set(buffersOf(output))]);
  } catch (error) {
    const code = error instanceof CellwalkError ? error.code : 'worker-failed';
    self.postMessage({ kind: 'failed', id, code, message: messageOf(error) });
  } finally {
    running.delete(id);
  }
}

/** Starts to take jobs. `queries` lists those that the worker can answer. */
export function serve(queries: BackendQuery[]): void {
  registerAllShapes();
  const jobs = new Jobs(queries);
  self.onmessage = ({ data }) => {
    if (data.kind === 'start') void run(jobs, data);
    else running.get(data.id)?.abort();
  };
  self.postMessage({ kind: 'ready' });
}
