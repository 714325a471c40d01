// Counts what the GPU back end asks of a modelled device. See modelled-gpu.ts for the model.
import { describe, expect, test, vi } from 'vitest';
import { CHUNK_ITEMS } from '../../src/gpu/query.js';
import { ACCELERATOR_NAMES } from '../../src/geometry/accel/registry.js';
import { createSceneTracer } from '../../src/tracer/create-tracer.js';
import { firstRender } from '../../src/tracer/first-render.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { modelledGpu, virtualClock } from '../support/modelled-gpu.js';
import { ray, raysOf } from '../support/rays.js';
import { intercept, replacePlatform } from '../support/spies.js';

const PROBE = raysOf([ray([0, 0, 3], [0, 0, -1])]);
const BALL = sceneOf(bumpyBall(8));

function setUp(model = {}) {
  const clock = virtualClock();
  const gpu = modelledGpu(clock, { width: 512, ...model });
  const create = (scene, options, firstKernel) =>
    clock.run(
      createSceneTracer(scene, { backend: 'gpu', device: gpu.device, threads: 0, ...options }, firstKernel),
    );
  return { clock, gpu, create };
}

test('the device traces one chunk of a query while the host copies others', async () => {
  // The host takes 18 ms to write and read a chunk, and the device takes 20 ms to trace it.
  const { clock, gpu, create } = setUp({ cost: 1.25, hostBytesPerMs: 2 ** 20, latencyMs: 5 });
  const tracer = await create(BALL);
  const chunks = 8;
  const rays = new Float32Array(8 * chunks * CHUNK_ITEMS);
  for (let warmUp = 0; warmUp < 9; warmUp++) await clock.run(tracer.occluded(rays));
  const [started, buffers] = [clock.now, gpu.buffers];
  await clock.run(tracer.occluded(rays));
  // One after another, the steps would take 43 ms per chunk.
  expect(clock.now - started).toBeLessThan(chunks * 27);
  expect(gpu.buffers).toBe(buffers);
});

describe('with several chunks in flight', () => {
  const CHUNKS = 5;
  const rays = new Float32Array(8 * CHUNKS * CHUNK_ITEMS);

  test('a lost device is replaced, and each chunk is counted once', async () => {
    const { clock, gpu, create } = setUp({ latencyMs: 100, cost: 0.5 });
    const gpus = [gpu, modelledGpu(clock, { width: 512 })];
    const unused = [...gpus];
    replacePlatform('requestAdapter', async () => ({
      limits: {},
      features: new Set(),
      requestDevice: async () => unused.shift().device,
    }));
    const tracer = await create(BALL, { device: undefined });
    const onProgress = ({ fraction }) => fraction > 0.7 && gpu.lose();
    const blocked = await clock.run(tracer.occluded(rays, { counters: true, onProgress }));
    tracer.dispose();
    expect(blocked.includes(0)).toBe(false);
    // Each chunk reads back a counter whose low and high words are both 1.
    expect(blocked.counters.steps).toBe(CHUNKS * (1 + 2 ** 32));
    const traced = gpus
      .flatMap(({ dispatches }) => dispatches)
      .reduce((sum, { count }) => sum + 64 * count, 0);
    expect(traced).toBeGreaterThanOrEqual((CHUNKS + 1) * CHUNK_ITEMS);
  });

  test('an abort does not wait for the device, and nothing is submitted after it', async () => {
    const { clock, gpu, create } = setUp({ latencyMs: 100, cost: 0.5 });
    const tracer = await create(BALL);
    const controller = new AbortController();
    const state = () => [clock.now, gpu.dispatches.length];
    let atAbort;
    const onProgress = ({ fraction }) => fraction > 0.5 && (controller.abort(), (atAbort ??= state()));
    await expect(
      clock.run(tracer.occluded(rays, { signal: controller.signal, onProgress })),
    ).rejects.toMatchObject({ code: 'aborted' });
    expect(state()).toEqual(atAbort);
    await clock.run(clock.after(1000));
    expect(gpu.dispatches).toHaveLength(atAbort[1]);
  });
});

test.each([
  [0, { ms: 0, clock: 'gpu' }],
  [0.5, { ms: 0.5, clock: 'gpu' }],
  [undefined, { ms: 2, clock: 'wall' }],
])('timestamps that are %s ms apart give the timing %o', async (timestampMs, timing) => {
  const { clock, create } = setUp({ timestampMs });
  const tracer = await create(BALL);
  expect((await clock.run(tracer.intersect(PROBE, { timing: true }))).timing).toEqual(timing);
});

describe.each(ACCELERATOR_NAMES)('with %s', (accelerator) => {
  test('a deforming mesh and another model compile nothing, and updates stop making buffers and waiting', async () => {
    const { clock, gpu, create } = setUp();
    const tracer = await create(sceneOf(bumpyBall(16)), { accelerator });
    const { pacers } = await clock.run(tracer.backend.withSceneBuffers((sceneBuffers) => sceneBuffers));
    await clock.run(tracer.intersect(PROBE));
    async function deform() {
      const { buffers } = gpu;
      let waitedMs = 0;
      for (let frame = 1; frame <= 6; frame++) {
        const before = clock.now;
        await clock.run(
          tracer.update([{ object: 0, positions: bumpyBall(16, 0.08 * frame, frame).positions }]),
        );
        waitedMs += clock.now - before;
        await clock.run(tracer.intersect(PROBE));
      }
      return { waitedMs, buffers: gpu.buffers - buffers };
    }
    await deform();
    expect(await deform()).toEqual({ waitedMs: 0, buffers: 0 });
    // The pacers also survive an update that must leave the old buffers to a render.
    const { release } = tracer.backend.hold();
    await deform();
    release();
    expect((await clock.run(tracer.backend.withSceneBuffers((sceneBuffers) => sceneBuffers))).pacers).toBe(
      pacers,
    );

    await clock.run((await create(sceneOf(bumpyBall(21, 0.3)), { accelerator })).intersect(PROBE));
    expect(gpu.shaders).toHaveLength(1);
    // An array of a fixed length in a buffer would tie the kernel to larger meshes' sizes.
    expect(gpu.shaders[0]).not.toMatch(/var<storage.*array<.*, *\d/);
  });
});

describe('while the structure builds', () => {
  /** Returns the number of kernels that had been begun when the scene was uploaded. */
  async function kernelsAtUpload({ gpu, create }, scene, firstKernel) {
    let count;
    intercept(
      gpu.device,
      'createBuffer',
      (make, descriptor) => ((count ??= gpu.shaders.length), make(descriptor)),
    );
    const tracer = await create(scene, { accelerator: 'kdtree' }, firstKernel);
    return { tracer, count };
  }

  test.each([
    ['a mesh', BALL],
    ['a plane, which needs no structure', { objects: [{ type: 'plane', normal: [0, 0, 1] }] }],
  ])('hardware compiles the kernel of intersect, for %s', async (_, scene) => {
    const setting = setUp();
    const { tracer, count } = await kernelsAtUpload(setting, scene);
    await setting.clock.run(tracer.intersect(PROBE));
    expect([count, setting.gpu.shaders.length]).toEqual([1, 1]);
  });

  test('the kernel of an announced render compiles, and the render uses it', async () => {
    const { clock, gpu, create } = setUp();
    const options = { width: 16, height: 16, integrator: 'path', samples: 2 };
    const tracer = await create(BALL, {}, firstRender(options));
    await vi.waitFor(() => expect(gpu.shaders).toHaveLength(1), 20_000);
    await clock.run(tracer.render(options));
    expect(gpu.shaders.map((code) => code.includes('fn advanceSample'))).toEqual([true]);
  });

  test('a software adapter compiles nothing on a guess', async () => {
    const setting = setUp();
    setting.gpu.device.adapterInfo = { isFallbackAdapter: true };
    await setting.create(BALL);
    expect(setting.gpu.shaders).toEqual([]);
  });
});
