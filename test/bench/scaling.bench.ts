// Measures how the cost of each acceleration structure grows from 100,000 to 1,000,000 primitives.
import { expect, test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { cameraRays } from '../support/rays.js';
import { loadScene, tracerFor } from './library.js';
import { ENTRIES, FEW_REPEATS, interleave, printTable, unlessTiny } from './measure.js';

/** The camera rays form a square with this many rays per side. */
const SIDE = unlessTiny(256, 32);

test.each([
  { generator: 'terrain', camera: { position: [0, 2, 1.2], fov: 35 } },
  { generator: 'poisson-spheres', camera: { position: [1, 1.3, 4], fov: 22 } },
])('$generator with ten times the primitives', async ({ generator, camera }) => {
  const scenes = await Promise.all(
    unlessTiny([1e5, 1e6], [1e4, 2e4]).map((count) =>
      loadScene({ camera, objects: [{ type: 'generator', generator, count }] }),
    ),
  );
  const rays = cameraRays(null, SIDE, scenes[0].camera);
  const growth = ([small, large]) => `${formatFigure(large / small)}×`;
  const rows = [['', 'build time', 'memory', 'time per ray', 'steps and tests per ray']];

  for (const { label, options } of ENTRIES) {
    const open = (scene) => tracerFor(scene, { ...options, threads: 0 });
    // The first build warms the code up. The others take seconds, so each is timed once.
    (await open(scenes[0])).dispose();
    const tracers = [await open(scenes[0]), await open(scenes[1])];
    const runs = await interleave(
      tracers.map((tracer) => () => tracer.intersect(rays)),
      FEW_REPEATS,
    );
    for (const { output } of runs)
      expect(output.object.filter((object) => object === 0).length).toBeGreaterThan(0.7 * SIDE ** 2);
    const work = [];
    for (const tracer of tracers) work.push((await tracer.intersect(rays, { counters: true })).counters);
    rows.push([
      label,
      growth(tracers.map(({ stats }) => stats.buildMs)),
      growth(tracers.map(({ stats }) => stats.bytes)),
      growth(runs.map(({ ms }) => ms)),
      growth(work.map(({ steps, tests }) => steps + tests)),
    ]);
    for (const tracer of tracers) tracer.dispose();
  }
  printTable(`From 100,000 to 1,000,000 primitives of ${generator}`, rows);
});
