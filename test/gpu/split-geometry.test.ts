// Geometry that is too large for one binding is read through two.
import { expect, inject, test } from 'vitest';
import { dropPoints } from '../../docs/examples/own-kernel.js';
import { readBuffer, storageBuffer } from '../support/buffers.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { randomRays } from '../support/rays.js';
import { newDevice, once, tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';

const SMALL_LIMIT = 2 ** 16;
const CPU = { backend: 'cpu', device: undefined };
const rays = randomRays({ min: [-1, -1, -1], max: [1, 1, 1] }, 2000);

/** A device that claims to bind little. The claim is no multiple of the alignment of offsets. */
const smallDevice = once(async () =>
  Object.defineProperty(await newDevice(), 'limits', {
    value: {
      maxStorageBufferBindingSize: SMALL_LIMIT + 4,
      maxBufferSize: 2 ** 28,
      minStorageBufferOffsetAlignment: 256,
      maxBindGroups: 4,
    },
  }),
);

const ball = (rings) => sceneOf(bumpyBall(rings, 0));
const primitivesHit = async (tracer) => (await tracer.intersect(rays)).primitive;

test('only a mesh that needs a second binding gets one, and it can still be deformed', async () => {
  const device = await smallDevice();
  const sizes = [];
  intercept(device, 'createBindGroup', (create, descriptor) => {
    if (descriptor.label === 'cellwalk scene')
      sizes.push(
        descriptor.entries.map(({ resource: { buffer, offset, size } }) => size ?? buffer.size - offset),
      );
    return create(descriptor);
  });
  await tracerFor(ball(8), { device });
  // A ball of 25 rings has 2,400 triangles, and one of them lies across the two bindings.
  const tracer = await tracerFor(ball(25), { device });
  const rough = bumpyBall(25, 0.2);
  await tracer.update([{ object: 0, positions: rough.positions }]);
  expect(await primitivesHit(tracer)).toEqual(await primitivesHit(await tracerFor(sceneOf(rough), CPU)));
  expect(sizes.map(({ length }) => length)).toEqual([5, 6, 6]);
  expect(Math.max(...sizes.flat())).toBe(SMALL_LIMIT);
  await expect(tracerFor(ball(27), { device })).rejects.toMatchObject({ code: 'scene-too-large' });
});

// These kernels would take long to compile on SwiftShader.
if (inject('sweep') || inject('stack'))
  test("instances, `contains` and a user's own kernel read both bindings", async () => {
    const scene = {
      definitions: { ball: ball(25).objects[0] },
      objects: [{ type: 'instance', of: 'ball' }],
    };
    const tracer = await tracerFor(scene, { device: await smallDevice() });
    const cpu = await tracerFor(scene, CPU);
    expect(await primitivesHit(tracer)).toEqual(await primitivesHit(cpu));
    const points = rays.filter((_, index) => index % 8 < 3);
    expect(await tracer.contains(points)).toEqual(await cpu.contains(points));

    // A point at the centre drops onto the ball's south pole, whose triangles come last.
    const gpu = await tracer.gpu();
    const point = storageBuffer(gpu.device, new Float32Array(4));
    await dropPoints(gpu, point);
    expect(new Float32Array(await readBuffer(gpu.device, point))[1]).toBeCloseTo(-1, 5);
  });

if (inject('sweep'))
  test('5 million triangles are traced and rendered within the default limits', async () => {
    const scene = { ...ball(1119), camera: { position: [0, 0, 4], lookAt: [0, 0, 0] } };
    const [gpu, cpu] = [await tracerFor(scene), await tracerFor(scene, CPU)];
    expect(gpu.stats.triangles).toBeGreaterThan(5_000_000);
    const [{ t }, expected] = [await gpu.intersect(rays), await cpu.intersect(rays)];
    expect(expected.primitive.filter((primitive) => primitive > 2 ** 27 / 48).length).toBeGreaterThan(300);
    expect([...t]).toEqual([...expected.t].map((distance) => expect.closeTo(distance, 3)));

    // With counters, a render binds as many storage buffers as it ever does.
    const options = { width: 32, height: 32, samples: 1, integrator: 'whitted', counters: true };
    const [image, expectedImage] = [await gpu.render(options), await cpu.render(options)];
    expect(new Set(expectedImage.data).size).toBeGreaterThan(100);
    expect([...image.data]).toEqual([...expectedImage.data].map((value) => expect.closeTo(value, 1)));
  });
