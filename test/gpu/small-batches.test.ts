// Under `backend: 'auto'`, a small batch is answered on the CPU.
import { expect, test } from 'vitest';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { randomRays } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';
import { countTraffic } from '../support/traffic.js';

const SCENE = sceneOf(bumpyBall(10));
const raysIn = (count) => randomRays({ min: [0, 0, 0], max: [0.1, 0.1, 0.1] }, count);

/** Whether the call waited for the GPU. */
async function usesGpu(traffic, call) {
  traffic.reset();
  await call();
  return traffic.maps > 0;
}

test('a small batch makes no round trip to the GPU, and sees every update', async () => {
  const tracer = await tracerFor(SCENE, { backend: 'auto' });
  const traffic = countTraffic();
  expect(tracer.stats.backend).toBe('gpu');
  expect(await usesGpu(traffic, () => tracer.intersect(raysIn(1024)))).toBe(false);
  expect(await usesGpu(traffic, () => tracer.occluded(raysIn(1)))).toBe(false);
  expect(await usesGpu(traffic, () => tracer.contains(new Float32Array(3)))).toBe(false);
  expect(await usesGpu(traffic, () => tracer.intersect(raysIn(1025)))).toBe(true);
  expect(await usesGpu(traffic, () => tracer.intersect(raysIn(1), { timing: true }))).toBe(true);

  const before = tracer.occluded(raysIn(1));
  void tracer.update([{ object: 0, visible: false }]);
  expect([(await tracer.occluded(raysIn(1)))[0], (await before)[0]]).toEqual([0, 1]);
});

test('the batch stays on the GPU if that was asked for, or if brute force would be slow', async () => {
  const [named, bruteForce] = [
    await tracerFor(SCENE),
    await tracerFor(SCENE, { backend: 'auto', accelerator: 'none' }),
  ];
  const traffic = countTraffic();
  expect(await usesGpu(traffic, () => named.intersect(raysIn(1)))).toBe(true);
  expect(await usesGpu(traffic, () => bruteForce.intersect(raysIn(1)))).toBe(false);
  expect(await usesGpu(traffic, () => bruteForce.intersect(raysIn(500)))).toBe(true);
});
