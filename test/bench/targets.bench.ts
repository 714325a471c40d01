// Prints the headline figures of the CPU in one table, as ratios within this run.
import { afterAll, expect, test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { buildCells, DRAGONS, nearestHitsOf, openDragon, speedCells, timeBuilds } from './dragons.js';
import { FIRST_HIT, inFreshPage } from './first-hit.js';
import { tracerFor } from './library.js';
import { FEW_REPEATS, interleave, printColumns, summaryOf, withSpread } from './measure.js';
import { buildMeshBvh, meshBvhOnCpu } from './three-mesh-bvh.js';

const STRUCTURES = ['bvh4', 'bvh', 'kdtree', 'octree', 'grid'];
/** The builds that are also timed on two workers: the quickest and the slowest. */
const SHARED_BUILDS = ['bvh4', 'kdtree'];

const [labels, columns] = [new Set(), {}];
afterAll(() => printColumns('The CPU beside three-mesh-bvh', [...labels], columns));

const gain = (one, two) => withSpread(one.ms / two.ms, two, '×');

async function firstHitRows({ mesh, raysFor }, bvh) {
  const programs = Object.keys(FIRST_HIT);
  const { camera } = raysFor(32);
  const index = meshBvhOnCpu(bvh, camera).findIndex(Number.isFinite);
  const ray = camera.slice(8 * index, 8 * index + 8);

  const warm = await interleave(
    programs.map((program) => () => FIRST_HIT[program](mesh, ray)),
    FEW_REPEATS,
  );
  expect(warm[1].output / warm[0].output).toBeCloseTo(1, 4);
  const times = programs.map(() => []);
  for (let round = 0; round < FEW_REPEATS; round++)
    for (const [at, program] of programs.entries()) {
      const { distance, ms } = await inFreshPage(program, mesh, ray);
      expect(distance).toBe(warm[at].output);
      times[at].push(ms);
    }
  const [[center, ours], [freshCenter, fresh]] = [warm, times.map(summaryOf)].map(buildCells);
  return {
    'CENTER build and first hit of three-mesh-bvh': center,
    '- time of `createTracer` and the first hit': ours,
    'The same in a fresh page': freshCenter,
    '- time of `createTracer` and the first hit there': fresh,
  };
}

async function queryRows({ mesh, scene, raysFor }, bvh) {
  const [one, two] = [
    await tracerFor(scene, { backend: 'cpu', threads: 0 }),
    await tracerFor(scene, { backend: 'cpu', threads: 2 }),
  ];
  const rows = {};
  for (const [kind, rays] of Object.entries(raysFor(384))) {
    const runs = [nearestHitsOf(one), (given) => one.occluded(given)];
    const cells = await speedCells(rays, (given) => meshBvhOnCpu(bvh, given), runs, FEW_REPEATS);
    [
      `raycastFirst of its SAH tree, ${kind} rays`,
      `- speed of \`intersect\`, ${kind}`,
      `- speed of \`occluded\`, ${kind}`,
    ].forEach((label, at) => (rows[label] = cells[at]));
  }
  const { random } = raysFor(1024);
  for (const query of ['intersect', 'occluded']) {
    const runs = [one, two].map((tracer) => () => tracer[query](random));
    rows[`Speed of two threads beside one, \`${query}\``] = gain(...(await interleave(runs, FEW_REPEATS)));
  }
  two.dispose();
  return { ...rows, 'Bytes per triangle': formatFigure((3 * one.stats.bytes) / mesh.indices.length) };
}

async function buildRows(dragon) {
  const [baseline, ...ours] = await timeBuilds(dragon, [
    ...STRUCTURES.map((accelerator) => ({ accelerator, threads: 0 })),
    ...SHARED_BUILDS.map((accelerator) => ({ accelerator, threads: 2 })),
    // Each tracer starts its own workers, whose code is not optimised yet, as the calling thread's is by now.
    { accelerator: 'kdtree', threads: 1 },
  ]);
  const [sah, ...cells] = buildCells([baseline, ...ours]);
  return Object.fromEntries([
    ['SAH build of three-mesh-bvh', sah],
    ...STRUCTURES.map((name, at) => [`- time to build ${name}`, cells[at]]),
    ...SHARED_BUILDS.map((name, at) => [
      `Speed of two threads beside one, building ${name}`,
      gain(ours[STRUCTURES.indexOf(name)], ours[STRUCTURES.length + at]),
    ]),
    ['Speed of two new workers beside one, building kdtree', gain(ours.at(-1), ours.at(-2))],
  ]);
}

test.each(DRAGONS)('the targets on dragon %s', async (name) => {
  const dragon = await openDragon(name);
  const bvh = buildMeshBvh(dragon.mesh);
  const rows = {
    ...(await firstHitRows(dragon, bvh)),
    ...(await queryRows(dragon, bvh)),
    ...(await buildRows(dragon)),
  };
  for (const label of Object.keys(rows)) labels.add(label);
  columns[name] = Object.values(rows);
});
