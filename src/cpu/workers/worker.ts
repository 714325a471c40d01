// The script that every worker runs. The build bundles it into a string.
import { CellwalkError, messageOf } from '../../core/errors.js';
import { readVec3, type Vec3 } from '../../core/math/vec3.js';
import { Task } from '../../core/task.js';
import { registerAllShapes } from '../../geometry/shapes/all-shapes.js';
import type { Query } from '../query.js';
import { Jobs, startJob } from './jobs.js';
import type { Reply, Request } from './messages.js';

declare const self: {
  onmessage: (event: { data: Request }) => void;
  postMessage(reply: Reply, transfer?: ArrayBuffer[]): void;
};

registerAllShapes();

// Every file in queries/ is found here, so a new query needs no registration.
const jobs = new Jobs(
  Object.values(import.meta.glob<Query>('../queries/*.ts', { import: 'default', eager: true })),
);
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
    self.postMessage({ kind: 'done', id, output }, [...new Set(buffersOf(output))]);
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
