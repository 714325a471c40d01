import { expect, test } from 'vitest';
import { WorkerExecutor } from '../../src/cpu/workers/worker-executor.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { randomPoints } from '../support/points.js';
import { randomRays } from '../support/rays.js';
import { cube, SHOWCASE } from '../support/samples.js';
import { FAST_STRUCTURES, structuresFor, tracerFor } from '../support/setting.js';
import { countWorkers, intercept, replacePlatform } from '../support/spies.js';
import { STUDIO } from '../support/studio.js';

/** This mesh is large enough for three threads to build its tree together. */
const LARGE = sceneOf(bumpyBall(175, 0.005));
const rays = randomRays(cube(1.2), 10_000);

test.each(structuresFor({ gpu: ['bvh'], cpu: ['grid', 'octree', 'kdtree'] }, FAST_STRUCTURES))(
  '$label is the same whether workers or the calling thread build it',
  async ({ options }) => {
    const workers = countWorkers();
    const alone = await tracerFor(LARGE, { ...options, threads: 0 });
    expect(workers.started).toBe(0);
    const shared = await tracerFor(LARGE, { ...options, threads: 3 });
    expect(workers.started).toBe(3);
    expect(shared.stats.warnings).toEqual([]);
    expect(shared.stats.nodes).toBe(alone.stats.nodes);

    const hits = await shared.intersect(rays, { counters: true });
    expect(hits).toEqual(await alone.intersect(rays, { counters: true }));
    expect(hits.t.filter(Number.isFinite).length).toBeGreaterThan(3000);
    shared.dispose();
    expect(workers.running).toBe(0);
  },
);

test('the CPU back end returns the same picture and hits in workers', async () => {
  const workers = countWorkers();
  const [alone, shared] = [
    await tracerFor(SHOWCASE, { backend: 'cpu', threads: 0 }),
    await tracerFor(SHOWCASE, { backend: 'cpu', threads: 2 }),
  ];
  const picture = { width: 100, height: 70, samples: 3, counters: true };
  expect(await shared.render(picture)).toEqual(await alone.render(picture));
  // Only slow queries go to workers, so this clock makes every chunk seem slow.
  let addedMs = 0;
  intercept(performance, 'now', (now) => now() + (addedMs += 1));
  const jobs = intercept(WorkerExecutor.prototype, 'run', (run, ...args) => run(...args));
  /** Repeats a query until workers have answered some of it. Only such jobs transfer their arrays. */
  async function onWorkers(query) {
    for (jobs.mockClear(); ;) {
      const result = await query();
      if (jobs.mock.calls.some(([, , , , transfer]) => transfer)) return result;
    }
  }
  const many = randomRays(cube(4), 30_000);
  const [found, expected] = [await onWorkers(() => shared.intersect(many)), await alone.intersect(many)];
  expect(
    Object.keys(expected).filter((key) => expected[key].some((value, at) => value !== found[key][at])),
  ).toEqual([]);
  const points = randomPoints(cube(4), 30_000);
  const [inside, expectedInside] = [
    await onWorkers(() => shared.contains(points)),
    await alone.contains(points),
  ];
  expect(expectedInside.includes(1) && inside.every((bit, at) => bit === expectedInside[at])).toBe(true);
  expect(workers.started).toBe(2);
});

test('a worker path-traces and denoises a scene with every material as the calling thread does', async () => {
  const workers = countWorkers();
  const picture = { width: 128, height: 80, samples: 1, maxDepth: 3, denoise: true };
  const imageOn = async (threads) => (await tracerFor(STUDIO, { backend: 'cpu', threads })).render(picture);
  const [alone, shared] = [await imageOn(0), await imageOn(1)];
  expect(shared.data.findIndex((value, at) => value !== alone.data[at])).toBe(-1);
  expect(workers.started).toBe(1);
});

test('where workers are forbidden, work runs on the calling thread, with a warning', async () => {
  replacePlatform('startWorker', () => {
    throw new Error('not allowed here');
  });
  const tracer = await tracerFor(sceneOf(bumpyBall(60)), { accelerator: 'bvh', threads: 2 });
  expect(tracer.stats.warnings).toEqual([expect.stringMatching(/^Workers cannot start.*not allowed here/)]);
  expect(new Set(await tracer.occluded(randomRays(cube(0.3), 100)))).toEqual(new Set([1]));
});
