// When the CPU back end gives a query to workers. The workers and the calling thread are modelled, on a virtual clock.
import { expect, onTestFinished, test } from 'vitest';
import { LocalExecutor } from '../../src/cpu/workers/executor.js';
import { Pool } from '../../src/cpu/workers/pool.js';
import { Task } from '../../src/core/task.js';
import { createTracer } from '../../src/index.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { virtualClock } from '../support/modelled-gpu.js';
import { intercept, replacePlatform } from '../support/spies.js';

/** Each thread traces this many rays per millisecond. */
const SPEED = 1000;
const MESSAGE_MS = 1;
/** Every ray is occluded on the calling thread if it gives 1, and on a worker if it gives 2. */
const [LOCAL, WORKER] = [1, 2];

async function setUp({ startMs = 40 } = {}) {
  const tracer = await createTracer(sceneOf(bumpyBall(4)), { backend: 'cpu', threads: 2 });
  onTestFinished(() => tracer.dispose());
  const [clock, workers] = [virtualClock(), []];
  replacePlatform('startWorker', (_, __, { onMessage, onError }) => {
    const worker = { freeAt: 0, scenes: 0, onError };
    workers.push(worker);
    clock.after(startMs).then(() => onMessage({ kind: 'ready' }));
    function post({ kind, id, input }) {
      if (kind !== 'start') return;
      if (input.world.value) worker.scenes++;
      worker.freeAt = Math.max(worker.freeAt, clock.now + MESSAGE_MS) + input.count / SPEED;
      input.output.isHit.fill(WORKER);
      clock.at(worker.freeAt + MESSAGE_MS).then(() => onMessage({ kind: 'done', id, output: input }));
    }
    return { post, stop() {} };
  });
  // This loads the workers' script, which takes real time that the virtual clock would not wait for.
  await clock.run(new Pool(1, undefined).withExecutors(1, new Task('build'), async () => {}));
  workers.length = 0;
  intercept(LocalExecutor.prototype, 'run', async (_, __, { count, output }) => {
    await clock.after(count / SPEED);
    output.isHit.fill(LOCAL);
    return { output };
  });

  /** Traces rays that take one thread `ms`. Returns the speed-up, and the share of the rays that workers traced. */
  async function trace(ms, options) {
    const started = clock.now;
    const flags = await clock.run(tracer.occluded(new Float32Array(8 * SPEED * ms), options));
    expect(flags.includes(0)).toBe(false);
    const byWorkers = flags.filter((flag) => flag === WORKER).length / flags.length;
    return { speedup: ms / (clock.now - started), byWorkers };
  }
  return { trace, workers };
}

test('a modest batch starts no worker, but a run of them does', async () => {
  const { trace, workers } = await setUp();
  await trace(300);
  expect(workers).toEqual([]);
  for (let batch = 0; batch < 12; batch++) await trace(40);
  expect((await trace(40)).speedup).toBeGreaterThan(1.7);
  expect(workers.map(({ scenes }) => scenes)).toEqual([1, 1]);
  // The messages would take longer than these rays.
  expect((await trace(1)).byWorkers).toBe(0);
});

test('a large batch never waits for workers to start', async () => {
  const { trace, workers } = await setUp({ startMs: 10_000 });
  expect(await trace(800)).toEqual({ speedup: expect.closeTo(1), byWorkers: 0 });
  expect(workers).toHaveLength(2);
});

test('two workers that are running never wait for their next chunk', async () => {
  const { trace } = await setUp();
  expect((await trace(800)).byWorkers).toBeGreaterThan(0.8);
  expect((await trace(300)).speedup).toBeGreaterThan(1.9);
});

test('a worker that dies fails its call, and the next call gets a new one', async () => {
  const { trace, workers } = await setUp();
  const onProgress = ({ fraction }) => fraction > 0.5 && workers[0].onError('out of memory');
  await expect(trace(800, { onProgress })).rejects.toMatchObject({ code: 'worker-failed' });
  expect((await trace(300)).byWorkers).toBeGreaterThan(0.8);
  expect(workers).toHaveLength(3);
});
