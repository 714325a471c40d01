// Compares the build time of each acceleration structure with that of three-mesh-bvh, with and without workers.
import { test } from 'vitest';
import { buildCells, DRAGONS, openDragon, timeBuilds } from './dragons.js';
import { printColumns } from './measure.js';

test.each(DRAGONS)('builds of dragon %s', async (name) => {
  const dragon = await openDragon(name);
  const { entries } = dragon;
  const [baseline, ...ours] = await timeBuilds(
    dragon,
    [0, undefined].flatMap((threads) => entries.map(({ options }) => ({ ...options, threads }))),
  );
  printColumns(
    `Dragon ${name}: the time of a build`,
    ['three-mesh-bvh', ...entries.map(({ label }) => label)],
    {
      'one thread': buildCells([baseline, ...ours.slice(0, entries.length)]),
      [`${navigator.hardwareConcurrency} workers`]: buildCells([baseline, ...ours.slice(entries.length)]),
    },
  );
});
