import { describe, expect, onTestFinished, test, vi } from 'vitest';
import sphereShader from '../../shaders/geometry/shapes/sphere.wgsl?raw';
import { createTracer } from '../../src/index.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { cube } from '../support/samples.js';
import { newDevice, sized, tracerFor } from '../support/setting.js';
import { countWorkers, intercept, liveBuffers } from '../support/spies.js';

const SPHERE = { objects: [{ type: 'sphere', radius: 1 }] };
const PROBE = raysOf([ray([0, 0, 3], [0, 0, -1])]);
const BALL = sceneOf(bumpyBall(20));
/** `tracer.gpu()` returns the same device, but it also compiles two kernels. */
const deviceOf = (tracer) => tracer.backend.context.device;
/** Under `auto`, so small a batch would go to the CPU, unless it is timed. */
const distanceIn = async (tracer) => (await tracer.intersect(PROBE, { timing: true })).t[0];

test('an error in WGSL rejects with its file and line, and the next call may succeed', async () => {
  const tracer = await tracerFor(SPHERE, { device: await newDevice() });
  const statement = 'let halfChord = sqrt(discriminant * invLengthSquared);';
  const spy = intercept(GPUDevice.prototype, 'createShaderModule', (create, { code }) =>
    create({ code: code.replace(statement, 'let halfChord = nonsense;') }),
  );
  const line = sphereShader.split('\n').findIndex((text) => text.includes(statement)) + 1;
  await expect(tracer.intersect(PROBE)).rejects.toMatchObject({
    code: 'shader-error',
    message: expect.stringMatching(`^shaders/geometry/shapes/sphere.wgsl:${line}:21: .*nonsense`),
  });
  spy.mockRestore();
  expect(await distanceIn(tracer)).toBe(2);
});

test('a validation error rejects, instead of returning zeros or a black image', async () => {
  const tracer = await tracerFor(SPHERE);
  const spy = intercept(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', (dispatch) =>
    dispatch(70_000),
  );
  for (const call of [
    () => tracer.intersect(PROBE),
    () => tracer.occluded(PROBE),
    () => tracer.render({ width: 8, height: 8, integrator: 'depth' }),
  ]) {
    await expect(call()).rejects.toMatchObject({
      code: 'gpu-error',
      message: expect.stringContaining('70000'),
    });
  }
  spy.mockRestore();
  expect(await distanceIn(tracer)).toBe(2);
});

test('running out of GPU memory rejects, in an upload and in a call, and frees what it allocated', async () => {
  const live = liveBuffers();
  const tracer = await tracerFor(SPHERE);
  const held = live.size;
  // No test can safely fill a real device, so this makes the error scope report that the memory ran out.
  const filters = [];
  intercept(GPUDevice.prototype, 'pushErrorScope', (push, filter) => (filters.push(filter), push(filter)));
  const spy = intercept(GPUDevice.prototype, 'popErrorScope', (pop) =>
    filters.pop() === 'out-of-memory' ? pop().then(() => new GPUOutOfMemoryError('full')) : pop(),
  );
  await expect(tracerFor(SPHERE)).rejects.toMatchObject({
    code: 'out-of-memory',
    message: expect.stringContaining('while uploading the scene'),
  });
  await expect(tracer.intersect(PROBE)).rejects.toMatchObject({ code: 'out-of-memory' });
  expect(live.size).toBe(held);
  spy.mockRestore();
  expect(await distanceIn(tracer)).toBe(2);
});

describe('a lost device', () => {
  const calls = {
    intersect: (tracer, options) =>
      tracer.intersect(randomRays(cube(1), 30_000), { counters: true, ...options }),
    render: (tracer, options) =>
      tracer.render({
        width: 128,
        height: 96,
        samples: 4,
        integrator: 'normals',
        counters: true,
        ...options,
      }),
  };

  test.each(Object.keys(calls))('is replaced, and %s ends with the same result', async (name) => {
    const tracer = await tracerFor(BALL, { device: undefined });
    const device = deviceOf(tracer);
    const interrupted = await calls[name](tracer, { onProgress: () => device.destroy() });
    expect((await tracer.gpu()).device).not.toBe(device);
    expect(interrupted).toEqual(await calls[name](await tracerFor(BALL)));
  });

  test('is replaced between calls, for every tracer that was on it', async () => {
    const tracers = [
      await tracerFor(SPHERE, { device: undefined }),
      await tracerFor(SPHERE, { device: undefined }),
    ];
    deviceOf(tracers[0]).destroy();
    expect(await Promise.all(tracers.map(distanceIn))).toEqual([2, 2]);
  });

  test('is reported when the work also brings down each replacement', async () => {
    const tracer = await tracerFor(SPHERE, { device: undefined });
    intercept(GPUAdapter.prototype, 'requestDevice', async (request, descriptor) => {
      const device = await request(descriptor);
      device.queue.submit = () => device.destroy();
      return device;
    });
    deviceOf(tracer).destroy();
    await expect(tracer.intersect(PROBE)).rejects.toMatchObject({
      code: 'device-lost',
      message: expect.stringContaining('3 times in a row'),
    });
  });

  test("rejects clearly when it is the caller's", async () => {
    const device = await newDevice();
    const tracer = await tracerFor(BALL, { device });
    const rejection = { code: 'device-lost', message: expect.stringContaining('It is your own device') };
    await expect(calls.render(tracer, { onProgress: () => device.destroy() })).rejects.toMatchObject(
      rejection,
    );
    await expect(tracer.intersect(PROBE)).rejects.toMatchObject(rejection);
  });
});

test("dispose leaves the caller's device alive", async () => {
  const device = await newDevice();
  (await tracerFor(SPHERE, { device })).dispose();
  expect(await distanceIn(await tracerFor(SPHERE, { device }))).toBe(2);
});

const ROUNDS = sized(60, 200);

test(`${ROUNDS} rounds of create and dispose leave no buffer, device or worker`, async () => {
  const [live, workers] = [liveBuffers(), countWorkers()];
  const devices = intercept(GPUAdapter.prototype, 'requestDevice', (request, descriptor) =>
    request(descriptor),
  );
  const large = sceneOf(bumpyBall(52));
  for (let round = 0; round < ROUNDS; round++) {
    const tracer = await createTracer(round % 20 === 0 ? large : BALL, {
      backend: 'gpu',
      accelerator: 'bvh',
    });
    const call = tracer.occluded(PROBE, { timing: true });
    // Every second tracer is disposed of in the middle of its call.
    if (round % 2 === 0) expect([...(await call)]).toEqual([1]);
    else await new Promise((resolve) => setTimeout(resolve));
    tracer.dispose();
    await call.catch((error) => expect(error.code).toBe('disposed'));
  }
  expect(live.size).toBe(0);
  expect(workers).toEqual({ started: ROUNDS / 20, running: 0 });
  expect(devices.mock.calls.length).toBeLessThanOrEqual(1);
});

test('with no adapter, auto falls back to the CPU and says why, and gpu rejects', async () => {
  const device = deviceOf(await tracerFor(SPHERE, { device: undefined }));
  device.destroy();
  await device.lost;
  intercept(GPU.prototype, 'requestAdapter', () => Promise.resolve(null));
  const tracer = await tracerFor(SPHERE, { backend: 'auto', device: undefined });
  expect(tracer.stats).toMatchObject({
    backend: 'cpu',
    warnings: ['WebGPU is not available: the browser offers no adapter. Tracing on the CPU instead.'],
  });
  expect(await distanceIn(tracer)).toBe(2);
  await expect(createTracer(SPHERE, { backend: 'gpu' })).rejects.toMatchObject({ code: 'gpu-unavailable' });
});

describe('a software adapter is slower than the CPU back end, so auto', () => {
  /** Makes every new adapter and device claim to be hardware, or software, under the name that `adapter` has then. */
  async function disguiseAdapters(adapter) {
    const device = deviceOf(await tracerFor(SPHERE, { device: undefined }));
    device.destroy();
    await device.lost;
    const info = () => ({ vendor: adapter.name, isFallbackAdapter: adapter.software });
    const spies = [
      vi.spyOn(GPUAdapter.prototype, 'info', 'get'),
      vi.spyOn(GPUDevice.prototype, 'adapterInfo', 'get'),
    ];
    for (const spy of spies) spy.mockImplementation(info);
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  }
  const WARNING = 'WebGPU is not available: there is only a software adapter. Tracing on the CPU instead.';
  const AUTO = { backend: 'auto', device: undefined, accelerator: 'none' };

  test('does not take one, even if another tracer has insisted on it', async () => {
    await disguiseAdapters({ name: 'emulator', software: true });
    expect((await tracerFor(SPHERE, AUTO)).stats).toMatchObject({ backend: 'cpu', warnings: [WARNING] });
    const insisting = await tracerFor(SPHERE, { device: undefined });
    expect((await tracerFor(SPHERE, AUTO)).stats).toMatchObject({ backend: 'cpu', warnings: [WARNING] });
    deviceOf(insisting).destroy();
  });

  test('moves to other hardware after a loss if there is any, and else to the CPU, and its stats say so', async () => {
    const adapter = { name: 'first', software: false };
    await disguiseAdapters(adapter);
    const tracer = await tracerFor(SPHERE, AUTO);
    expect(tracer.stats.adapter.name).toBe('first');
    adapter.name = 'second';
    deviceOf(tracer).destroy();
    expect(await distanceIn(tracer)).toBe(2);
    expect(tracer.stats).toMatchObject({ backend: 'gpu', adapter: { name: 'second' } });

    adapter.software = true;
    deviceOf(tracer).destroy();
    const depth = tracer.render({
      width: 1,
      height: 1,
      integrator: 'depth',
      camera: { position: [0, 0, 3] },
    });
    const update = tracer.update([{ object: 0, transform: { translate: [0, 0, 1] } }]);
    expect([await distanceIn(tracer), (await update).rebuilt]).toEqual([1, 1]);
    expect((await depth).data[3]).toBe(1);
    expect(tracer.stats).toMatchObject({ backend: 'cpu', adapter: null, warnings: [WARNING] });
  });
});
