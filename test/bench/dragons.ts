// The three scenes on which cellwalk is compared with three-mesh-bvh, and the measurements that several sections share.
import { expect } from 'vitest';
import { readDragon } from '../support/dragon.js';
import { boundsOfMesh, inRoom, sceneOf } from '../support/meshes.js';
import { cameraRays, randomRays } from '../support/rays.js';
import { createTracer, loadScene } from './library.js';
import { disagreements, ENTRIES, FEW_REPEATS, interleave, unlessTiny, withSpread } from './measure.js';
import { buildMeshBvh } from './three-mesh-bvh.js';

export const DRAGONS = ['202k', 'room', '871k'];
/** The maximum fraction of rays that may differ. three-mesh-bvh is not watertight, so it loses a few at edges. */
const MAX_DISAGREEING = 1e-4;

/** Returns a scene's mesh, the scene itself, its rays by kind for a square of some side, and its structures. */
export async function openDragon(name) {
  const dragon = await readDragon(unlessTiny(name === 'room' ? '202k' : name, '11k'));
  const [mesh, bounds] = [name === 'room' ? inRoom(dragon, 40) : dragon, boundsOfMesh(dragon)];
  return {
    mesh,
    scene: await loadScene(sceneOf(mesh)),
    raysFor(wanted) {
      const side = unlessTiny(wanted, 32);
      return { camera: cameraRays(bounds, side), random: randomRays(bounds, side * side) };
    },
    // The plain grid would take minutes in the room.
    entries: ENTRIES.filter(({ label }) => !(name === 'room' && label === 'plain grid')),
  };
}

export const nearestHitsOf = (tracer) => async (rays) => (await tracer.intersect(rays)).t;

/** Returns the speed of three-mesh-bvh, and then that of each of `runs` as a multiple of it. */
export async function speedCells(rays, baselineRun, runs, repeats) {
  const count = rays.length / 8;
  const [baseline, ...ours] = await interleave(
    [baselineRun, ...runs].map((run) => () => run(rays)),
    repeats,
  );
  for (const { output } of ours) {
    // On the CPU, three-mesh-bvh has only nearest hits to compare an any-hit query with.
    const needsFlags = output instanceof Uint8Array && baseline.output.some((t) => t !== 0 && t !== 1);
    const expected = needsFlags ? baseline.output.map(Number.isFinite) : baseline.output;
    expect(disagreements(rays, output, expected) / count).toBeLessThan(MAX_DISAGREEING);
  }
  return [
    withSpread(count / baseline.ms / 1000, baseline, ' M/s'),
    ...ours.map((result) => withSpread(baseline.ms / result.ms, result, '×')),
  ];
}

/** Times the SAH build of three-mesh-bvh, and then `createTracer` with each set of options. */
export async function timeBuilds({ mesh, scene }, optionSets) {
  const runsFor = (sceneMesh, source) => [
    () => expect(buildMeshBvh(sceneMesh).geometry.index.count).toBe(sceneMesh.indices.length),
    ...optionSets.map(
      (options) => async () => (await createTracer(source, { ...options, backend: 'cpu' })).dispose(),
    ),
  ];
  // A smaller dragon warms the code up in a fraction of the time.
  const small = await readDragon(unlessTiny('48k', '11k'));
  for (const run of runsFor(small, sceneOf(small))) await run();
  return interleave(runsFor(mesh, scene), FEW_REPEATS, true);
}

/** Returns the build time of three-mesh-bvh, and then each other time as a multiple of it. */
export const buildCells = ([baseline, ...ours]) => [
  withSpread(baseline.ms, baseline, ' ms'),
  ...ours.map((result) => withSpread(result.ms / baseline.ms, result, '×')),
];
