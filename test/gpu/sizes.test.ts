// Calls and scenes that are too large for one buffer or one dispatch, on a device with the default limits.
import { expect, test } from 'vitest';
import { WORKGROUP_SIZE } from '../../src/gpu/layout.js';
import { pixelOf } from '../support/images.js';
import { sharedDevice, sized, tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';
import { lowerFilmLimits } from '../support/traffic.js';

const WALL = { objects: [{ type: 'plane', normal: [0, 0, 1] }] };

test('the tests run at the default limits', async () => {
  expect((await sharedDevice()).limits).toMatchObject({
    maxStorageBufferBindingSize: 2 ** 27,
    maxStorageBuffersPerShaderStage: 8,
  });
});

/** Returns a function that reports the size of the largest buffer created during the rest of the test. */
function watchLargestBuffer() {
  const spy = intercept(GPUDevice.prototype, 'createBuffer', (create, descriptor) => create(descriptor));
  return () => Math.max(...spy.mock.calls.map(([{ size }]) => size));
}

// In the sweep the rays and the image are larger than any buffer can be. In `npm test` they still take three chunks.
const RAYS = sized(1_200_000, 10_000_000);
const SIDE = sized(1200, 8192);

test(`${RAYS} rays go through one call, in chunks`, async () => {
  const rays = new Float32Array(8 * RAYS);
  for (let index = 0; index < RAYS; index++) {
    rays[8 * index + 2] = index + 1;
    rays[8 * index + 6] = -1;
    rays[8 * index + 7] = Infinity;
  }
  const dispatches = intercept(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', (dispatch, ...size) =>
    dispatch(...size),
  );
  const largestBuffer = watchLargestBuffer();

  const { t } = await (await tracerFor(WALL)).intersect(rays);
  expect(t).toHaveLength(RAYS);
  expect(t.findIndex((distance, index) => !(Math.abs(distance / (index + 1) - 1) < 1e-6))).toBe(-1);
  expect(largestBuffer()).toBeLessThan(rays.byteLength / 2);

  // The dispatches cover the rays once.
  const workgroups = dispatches.mock.calls.reduce((sum, [count]) => sum + count, 0);
  expect(workgroups * WORKGROUP_SIZE).toBe(RAYS);
});

test(`an image of ${SIDE} × ${SIDE} is complete, and passes through the device in bands if it cannot stay there`, async () => {
  lowerFilmLimits(sized({ pixels: 2 ** 20, bandBytes: 2 ** 25 }, {}));
  const largestBuffer = watchLargestBuffer();
  const tracer = await tracerFor({ ...WALL, camera: { position: [0, 0, 1], fov: 90 } });
  const image = await tracer.render({ width: SIDE, height: SIDE, integrator: 'depth' });
  expect(largestBuffer()).toBeLessThan(image.data.byteLength / 2);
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
  const indices = new Uint32Array(3 * 5_600_000).map((_, corner) => corner % 3);
  await expect(
    tracerFor({ objects: [{ type: 'mesh', positions: [0, 0, 0, 1, 0, 0, 0, 1, 0], indices }] }),
  ).rejects.toMatchObject({
    code: 'scene-too-large',
    message: expect.stringMatching(
      /256\.3 MiB, and this device has room for at most 256\.0 MiB\. Try instances.*backend "cpu"/,
    ),
  });
  expect(uploads).not.toHaveBeenCalled();
});
