import { expect, test } from 'vitest';
import { GpuFilm } from '../../src/gpu/render/film.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';

test('a part of a render that changes its structure halfway has the same sums', async () => {
  const scene = sceneOf(bumpyBall(6, 0.2));
  const sumsOn = (tracer) =>
    tracer.withRender(
      { width: 32, height: 32, samples: 256, integrator: 'ao' },
      { rows: [8, 24] },
      async (render) => {
        const { film } = await render.sums();
        return film.sums;
      },
    );
  const expected = await sumsOn(await tracerFor(scene, { accelerator: 'bvh4' }));
  expect(new Set(expected).size).toBeGreaterThan(20);

  // Each sample moves the clock on so far that the real times decide nothing.
  const [sampleMs, traced] = [
    { bvh4: 2000, kdtree: 1000 },
    { bvh4: 0, kdtree: 0 },
  ];
  let addedMs = 0;
  intercept(performance, 'now', (now) => now() + addedMs);
  intercept(GpuFilm.prototype, 'addSamples', async function (addSamples, endSample, task) {
    const [{ name }, samples] = [this.scene.world.tlas.accel, this.pixels * (endSample - this.samples)];
    await addSamples(endSample, task);
    await this.finish(task);
    traced[name] += samples;
    addedMs += sampleMs[name] * samples;
  });
  const tracer = await tracerFor(scene);
  // The search for the width would need a longer render, and each other candidate would need a kernel.
  intercept(tracer.backend, 'hold', (hold, held) => ({ ...hold(held), isFindingWidth: undefined }));
  tracer.auto.retryMs = { bvh: Infinity, grid: Infinity, octree: Infinity };
  expect(await sumsOn(tracer)).toEqual(expected);
  expect(tracer.stats.accelerator).toBe('kdtree');
  expect(traced.kdtree).toBeGreaterThan(32 * 16 * 200);
});
