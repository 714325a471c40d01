// On a device with the default limits.
import { expect, test } from 'vitest';
import { pixelOf } from '../support/images.js';
import { sharedDevice, sized, tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';

const WALL = { objects: [{ type: 'plane', normal: [0, 0, 1] }] };

test('the tests run at the default limits', async () => {
  expect((await sharedDevice()).limits).toMatchObject({
    maxStorageBufferBindingSize: 2 ** 27,
    maxStorageBuffersPerShaderStage: 8,
  });
});

test('10 million rays go through one call, in many dispatches', async () => {
  const count = 10_000_000;
  const rays = new Float32Array(8 * count);
  for (let index = 0; index < count; index++) {
    rays[8 * index + 2] = index + 1;
    rays[8 * index + 6] = -1;
    rays[8 * index + 7] = Infinity;
  }
  const dispatches = intercept(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', (dispatch, ...size) =>
    dispatch(...size),
  );
  const { t } = await (await tracerFor(WALL)).intersect(rays);
  expect(t).toHaveLength(count);
  expect(t.findIndex((distance, index) => !(Math.abs(distance / (index + 1) - 1) < 1e-6))).toBe(-1);
  expect(dispatches.mock.calls.length).toBeGreaterThan(19);
});

// Even the smaller one is larger than any buffer.
const SIDE = sized(4100, 8192);

test(`an image of ${SIDE} × ${SIDE} is whole`, async () => {
  const tracer = await tracerFor({ ...WALL, camera: { position: [0, 0, 1], fov: 90 } });
  const image = await tracer.render({ width: SIDE, height: SIDE, integrator: 'depth' });
  let covered = 0;
  for (let at = 3; at < image.data.length; at += 4) covered += image.data[at];
  expect(covered).toBe(SIDE * SIDE);
  for (let y = 0; y < SIDE; y += 31) {
    const x = (y * 97) % SIDE;
    expect(pixelOf(image, x, y)[0]).toBeCloseTo(
      Math.hypot((2 * x + 1) / SIDE - 1, (2 * y + 1) / SIDE - 1, 1),
      5,
    );
  }
});

test('a scene too large for the device is refused before any upload', async () => {
  const uploads = intercept(GPUDevice.prototype, 'createBuffer', (create, descriptor) => create(descriptor));
  const indices = new Uint32Array(3 * 3_000_000).map((_, corner) => corner % 3);
  await expect(
    tracerFor({ objects: [{ type: 'mesh', positions: [0, 0, 0, 1, 0, 0, 0, 1, 0], indices }] }),
  ).rejects.toMatchObject({
    code: 'scene-too-large',
    message: expect.stringMatching(
      /137\.3 MiB, and this device binds at most 128\.0 MiB\. Try instances.*backend "cpu"/,
    ),
  });
  expect(uploads).not.toHaveBeenCalled();
});
