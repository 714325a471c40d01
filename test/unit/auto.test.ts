// The decisions of `auto`, on a modelled device whose speed depends on the structure. See modelled-gpu.ts for the model.
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { Jobs } from '../../src/cpu/workers/jobs.js';
import { ACCELERATORS } from '../../src/geometry/accel/registry.js';
import { GpuSceneBuffers } from '../../src/gpu/scene-buffers.js';
import { createTracer } from '../../src/index.js';
import { bumpyBall, scatteredSpheres, sceneOf } from '../support/meshes.js';
import { modelledGpu, virtualClock } from '../support/modelled-gpu.js';
import { ray, raysOf } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';
import { intercept, replacePlatform } from '../support/spies.js';

const BALL = sceneOf(bumpyBall(4));
const ONE_RAY = raysOf([ray([0, 0, 3], [0, 0, -1])]);
/** With bvh4, the device traces 128,000 rays or samples per second. */
const [WIDTH, WAVE_MS] = [16, 8];
const raysFor = (seconds) => 128_000 * seconds;
/** A picture that takes bvh4 this long. */
const pictureOf = (seconds) => ({ width: 160, height: 160, samples: 5 * seconds });

/**
 * `times` has each structure's time per ray, as a multiple of bvh4's or as a function that returns one. It is 1.5 by
 * default. `onBuild` is called at the start of each build.
 */
function setUp({ times = {}, buildMs = {}, words = {}, onBuild, waveMs = WAVE_MS, ...model } = {}) {
  const clock = virtualClock();
  const newGpu = () => modelledGpu(clock, { width: WIDTH, compileMs: 200, ...model });
  const [gpu, built] = [newGpu(), []];
  intercept(GpuSceneBuffers.prototype, 'kernel', async function (compile, spec) {
    const [{ pacer, pipeline }, name] = [await compile(spec), this.traits.accelerator];
    const time = times[name] ?? (name === 'bvh4' ? 1 : 1.5);
    gpu.word = words[name] ?? 1;
    return { pacer, pipeline: { ...pipeline, name, cost: waveMs * (time.call ? time() : time) } };
  });
  for (const [name, accelerator] of Object.entries(ACCELERATORS))
    intercept(accelerator, 'builder', async (load) => {
      const build = await load();
      return function* (...args) {
        built.push(name);
        onBuild?.(name);
        for (let step = 0; step < 20; step++) {
          yield clock.after((buildMs[name] ?? (name === 'bvh4' ? 100 : 600)) / 20);
          yield step / 20;
        }
        return yield* build(...args);
      };
    });
  const start = (options) =>
    createTracer(BALL, { backend: 'gpu', device: gpu.device, threads: 0, ...options });
  const create = (options) => clock.run(start(options));
  /** Returns the structure on which a query runs. */
  const structureOf = async (tracer) => {
    await clock.run(tracer.intersect(ONE_RAY));
    return gpu.dispatches.at(-1).pipeline.name;
  };
  const scenesOnDevice = () => [...gpu.live].filter(({ label }) => label === 'cellwalk nodes').length;
  return { clock, gpu, newGpu, built, start, create, structureOf, scenesOnDevice };
}

test('auto starts with bvh4, or with brute force for a handful of primitives, and says why', async () => {
  const statsFor = async (count, options) =>
    (await tracerFor({ objects: scatteredSpheres(count, 0.01) }, options)).stats;
  expect(await statsFor(8)).toMatchObject({ accelerator: 'none', reason: expect.stringContaining('only 8') });
  expect(await statsFor(9)).toMatchObject({
    accelerator: 'bvh4',
    reason: expect.stringContaining('soonest'),
  });
  expect((await statsFor(9, { accelerator: 'grid' })).reason).toBeNull();
});

describe('with expectedRays', () => {
  test.each([
    ['no number of rays', {}],
    ['few rays', { expectedRays: 100_000 }],
    ['a structure that the caller chose', { accelerator: 'bvh4', expectedRays: 1e12 }],
  ])('nothing is traced for %s', async (_, options) => {
    const { gpu, built, create } = setUp({ times: { kdtree: 0.5 } });
    await create(options);
    expect({ built, dispatches: gpu.dispatches }).toEqual({ built: ['bvh4'], dispatches: [] });
  });

  test.each(['kdtree', 'bvh', 'octree'])('%s is kept if it is the fastest on this device', async (name) => {
    const { create, structureOf, scenesOnDevice } = setUp({ times: { kdtree: 0.75, [name]: 0.5 } });
    const tracer = await create({ expectedRays: raysFor(200) });
    const { accelerator, build, reason } = tracer.stats;
    expect([accelerator, build]).toEqual([name, ACCELERATORS[name].options.parse({})]);
    const figureAfter = (words) => parseFloat(reason.split(words)[1]);
    expect(figureAfter('With about ') / 200).toBeCloseTo(0.9, 0.7);
    expect(figureAfter(`${name} took 600 ms to build, and traced `)).toBeCloseTo(
      name === 'kdtree' ? 2 : 1.5,
      0.7,
    );
    expect([await structureOf(tracer), scenesOnDevice()]).toEqual([name, 1]);
  });

  test('the same rays repay another build on a slow device, and not on a fast one', async () => {
    const { gpu, built, create } = setUp({ times: { kdtree: 0.5 }, waveMs: WAVE_MS / 30 });
    const { stats } = await create({ expectedRays: raysFor(200) });
    expect(built).toEqual(['bvh4']);
    expect(stats.reason).toContain('no other build was worth a trial');
    expect(gpu.dispatches.reduce((sum, { count }) => sum + 64 * count, 0)).toBeLessThan(raysFor(200) / 10);
  });

  test.each([
    ['slow builds', { buildMs: { kdtree: 60_000, bvh: 5000, grid: 2500, octree: 9000 } }],
    ['slow compiles', { compileMs: 1500 }],
    ['hopeless structures', { times: { kdtree: 30, bvh: 30, grid: 30, octree: 30 } }],
    ['near ties', { times: { kdtree: 0.95, bvh: 0.95, grid: 0.95, octree: 0.95 } }],
  ])('%s cost at most a tenth of the wait, and change nothing', async (_, model) => {
    const { clock, built, create, structureOf, scenesOnDevice } = setUp(model);
    const tracer = await create({ expectedRays: raysFor(40) });
    // The first build and the first kernel are needed anyway.
    expect(clock.now - 100 - (model.compileMs ?? 200)).toBeLessThan(4000);
    expect(built.length).toBeGreaterThan(1);
    expect([tracer.stats.accelerator, await structureOf(tracer), scenesOnDevice()]).toEqual([
      'bvh4',
      'bvh4',
      1,
    ]);
  });

  test('a build that would take too long is given up early, which leaves time for the next', async () => {
    const { create } = setUp({ buildMs: { kdtree: 10_000 }, times: { bvh: 0.5 } });
    const { stats } = await create({ expectedRays: raysFor(40) });
    expect(stats).toMatchObject({
      accelerator: 'bvh',
      reason: expect.stringContaining('kdtree ran out of time'),
    });
  });

  test('one slow round does not cost a faster structure its win', async () => {
    let probes = 0;
    const { create } = setUp({ times: { kdtree: () => (++probes === 4 ? 2 : 0.5) } });
    expect((await create({ expectedRays: raysFor(100) })).stats.accelerator).toBe('kdtree');
  });

  test('times that vary by a third cause no switch among equals', async () => {
    const random = randomStream(1);
    const noisy = () => 1 + (random() - 0.5) / 1.5;
    const { create, built } = setUp({
      times: { bvh4: noisy, kdtree: noisy, bvh: noisy, grid: noisy, octree: noisy },
    });
    for (let run = 0; run < 4; run++)
      expect((await create({ expectedRays: 1e9 })).stats.accelerator).toBe('bvh4');
    expect(built).toHaveLength(4 * 5);
  });

  test.each([
    ['rounds differently', { words: { kdtree: 2 } }, 'rounded its results differently'],
    ['fails to build', { onBuild: (name) => name === 'kdtree' && new ArrayBuffer(-1) }, 'kdtree failed'],
  ])('a faster structure is left out if it %s', async (_, model, reason) => {
    const { create, structureOf, scenesOnDevice } = setUp({ times: { kdtree: 0.5 }, ...model });
    const tracer = await create({ expectedRays: raysFor(100) });
    expect(tracer.stats.reason).toContain(reason);
    expect([await structureOf(tracer), scenesOnDevice()]).toEqual(['bvh4', 1]);
  });

  test("a candidate gets a memory budget that fits the device's buffers", async () => {
    const { gpu, create } = setUp({ times: { kdtree: 0.5 } });
    gpu.device.limits.maxStorageBufferBindingSize = 2 ** 20;
    const { stats } = await create({ expectedRays: raysFor(30) });
    expect(stats).toMatchObject({ accelerator: 'kdtree', build: { memoryBudget: 2 ** 20 } });
  });

  test('an abort during a trial rejects, and frees everything', async () => {
    const controller = new AbortController();
    const { gpu, create } = setUp({
      times: { kdtree: 0.5 },
      onBuild: (name) => name === 'bvh' && controller.abort(),
    });
    const created = create({ expectedRays: 1e9, signal: controller.signal });
    await expect(created).rejects.toMatchObject({ code: 'aborted' });
    expect(gpu.live.size).toBe(0);
  });

  test('an update goes back to the quickest build, unless gpu() has handed the structure out', async () => {
    const { clock, create, structureOf } = setUp({ times: { kdtree: 0.5 } });
    const [free, pinned] = [
      await create({ expectedRays: raysFor(30) }),
      await create({ expectedRays: raysFor(30) }),
    ];
    await clock.run(pinned.gpu());
    for (const [tracer, name] of [
      [free, 'bvh4'],
      [pinned, 'kdtree'],
    ]) {
      expect(tracer.stats.accelerator).toBe('kdtree');
      await clock.run(tracer.update([{ object: 0, positions: bumpyBall(4, 0.2).positions }]));
      expect([tracer.stats.accelerator, await structureOf(tracer)]).toEqual([name, name]);
    }
  });
});

test.each([
  ['runs, nothing is tried', false, 'bvh4'],
  ['is forbidden, the fastest structure is kept', true, 'kdtree'],
])('on the CPU, where WebAssembly %s', async (_, isForbidden, expected) => {
  const { clock, built, create } = setUp();
  if (isForbidden) intercept(WebAssembly, 'instantiate', () => Promise.reject(new Error('forbidden')));
  intercept(Jobs.prototype, 'query', (query, request) => {
    clock.now += request.count * (request.world.value.tlas.accel.name === 'kdtree' ? 0.02 : 0.04);
    return query(request);
  });
  const { stats } = await create({ backend: 'cpu', device: undefined, expectedRays: 1e7 });
  expect([stats.accelerator, built.length]).toEqual([expected, isForbidden ? 5 : 1]);
  expect(stats.reason.includes('needs no trial')).toBe(!isForbidden);
});

describe('a render', () => {
  const FASTER = { times: { kdtree: 0.5 } };
  const LONG = pictureOf(30);

  test.each([
    ['a number of samples', LONG, 20_000],
    ['a time limit', { ...LONG, samples: undefined, timeLimit: 30 }, 30_500],
  ])(
    'that is long by %s goes on with a faster structure, and so does the tracer',
    async (_, picture, limitMs) => {
      const { clock, gpu, create, structureOf, scenesOnDevice } = setUp(FASTER);
      const tracer = await create();
      const { samples } = await clock.run(tracer.render(picture));
      expect(clock.now).toBeLessThan(limitMs);
      expect(samples).toBeGreaterThanOrEqual(picture.samples ?? 1.5 * LONG.samples);
      expect(gpu.dispatches.at(-1)).toMatchObject({
        fields: { endSample: samples },
        pipeline: { name: 'kdtree' },
      });
      expect([tracer.stats.accelerator, await structureOf(tracer), scenesOnDevice()]).toEqual([
        'kdtree',
        'kdtree',
        1,
      ]);
    },
  );

  test.each([
    ['1 ms', {}, 60],
    ['100 ms', { latencyMs: 100, polls: true }, 240],
  ])('on a wide device that reports after %s finds the faster structure', async (_, host, seconds) => {
    const { clock, create } = setUp({ ...host, times: { kdtree: 0.6 }, width: 512, waveMs: 20 });
    const tracer = await create();
    await clock.run(tracer.render({ width: 512, height: 512, samples: 6.25 * seconds }));
    expect(tracer.stats.accelerator).toBe('kdtree');
    expect(clock.now).toBeLessThan(750 * seconds);
  });

  test.each([
    ['is short', pictureOf(5)],
    ['counts steps', { ...LONG, counters: true }],
    ['is a heat map', { ...LONG, integrator: 'cost' }],
  ])('that %s traces nothing but its own samples', async (_, picture) => {
    const { clock, gpu, built, create } = setUp(FASTER);
    await clock.run((await create()).render(picture));
    expect(built).toEqual(['bvh4']);
    const traced = gpu.dispatches.reduce((sum, { count, samples }) => sum + 64 * count * samples, 0);
    expect(traced).toBe(picture.width * picture.height * picture.samples);
  });

  test('holds no trials while a view is attached', async () => {
    const { clock, built, create } = setUp(FASTER);
    const tracer = await create();
    tracer.views.add({ restart() {}, dispose() {} });
    await clock.run(tracer.render(LONG));
    expect(built).toEqual(['bvh4']);
  });

  test('tries no structure that has already lost', async () => {
    const { clock, built, create } = setUp();
    const tracer = await create({ expectedRays: 1e9 });
    await clock.run(tracer.render(LONG));
    expect(built).toEqual(['bvh4', 'kdtree', 'bvh', 'grid', 'octree']);
  });

  /** Starts a long render, and calls `interrupt` when its first trial begins. */
  async function interrupted(interrupt, options) {
    const seen = {};
    const onBuild = (name) => name === 'kdtree' && (seen.interruption ??= interrupt(seen.tracer, model));
    const model = setUp({ ...FASTER, onBuild });
    seen.tracer = await model.create(options?.(model));
    // This loads the code of updates, which takes real time that the virtual clock would not wait for.
    await model.clock.run(seen.tracer.update([]));
    const rendered = model.clock.run(seen.tracer.render(LONG));
    return { ...model, rendered, seen, tracer: seen.tracer };
  }

  test('keeps no query or update waiting for its trials, and leaves an updated scene alone', async () => {
    const { gpu, rendered, seen, tracer, structureOf, scenesOnDevice } = await interrupted(
      async (running, { clock }) => {
        const started = clock.now;
        await running.update([{ object: 0, transform: { translate: [5, 0, 0] } }]);
        await running.intersect(ONE_RAY);
        return clock.now - started;
      },
    );
    await rendered;
    expect(await seen.interruption).toBeLessThan(600);
    expect(gpu.dispatches.at(-1).pipeline.name).toBe('kdtree');
    expect(tracer.stats.bounds.min[0]).toBeGreaterThan(3);
    expect([tracer.stats.accelerator, await structureOf(tracer), scenesOnDevice()]).toEqual([
      'bvh4',
      'bvh4',
      1,
    ]);
  });

  test('leaves the buffers that gpu() has handed out, even during its trials', async () => {
    const { gpu, rendered, seen, tracer } = await interrupted((running) => running.gpu());
    await rendered;
    const { entries } = (await seen.interruption).bindGroup;
    expect(entries.map(({ resource }) => gpu.live.has(resource.buffer))).toEqual(Array(5).fill(true));
    expect(tracer.stats.accelerator).toBe('bvh4');
  });

  test('leaves another render the scene that it holds', async () => {
    const { rendered, seen, tracer, clock, scenesOnDevice } = await interrupted((running) =>
      running.render({ ...pictureOf(1), onImage: () => clock.after(10_000) }),
    );
    await rendered;
    expect(tracer.stats.accelerator).toBe('kdtree');
    expect((await clock.run(seen.interruption)).samples).toBe(5);
    expect(scenesOnDevice()).toBe(1);
  });

  test('rejects if the tracer is disposed of during its trials, and frees everything', async () => {
    const { gpu, rendered } = await interrupted((running) => running.dispose());
    await expect(rendered).rejects.toMatchObject({ code: 'disposed' });
    expect(gpu.live.size).toBe(0);
  });

  test('outlives the loss of the device during its trials', async () => {
    const gpus = [];
    const { rendered, tracer } = await interrupted(
      () => (gpus[0].lose(), true),
      ({ newGpu }) => {
        const requestDevice = async () => gpus[gpus.push(newGpu()) - 1].device;
        replacePlatform('requestAdapter', async () => ({ limits: {}, features: new Set(), requestDevice }));
        return { device: undefined };
      },
    );
    expect((await rendered).samples).toBe(LONG.samples);
    expect(gpus[1].dispatches.at(-1).fields.endSample).toBe(LONG.samples);
    tracer.dispose();
    expect(gpus.map(({ live }) => live.size)).toEqual([0, 0]);
  });
});
