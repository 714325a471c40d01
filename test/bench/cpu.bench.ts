// Compares the nearest hits of each acceleration structure with those of three-mesh-bvh, on one CPU thread.
import { test } from 'vitest';
import { DRAGONS, nearestHitsOf, openDragon, speedCells } from './dragons.js';
import { tracerFor } from './library.js';
import { printColumns } from './measure.js';
import { buildMeshBvh, meshBvhOnCpu } from './three-mesh-bvh.js';

test.each(DRAGONS)('dragon %s on the CPU', async (name) => {
  const { mesh, scene, raysFor, entries } = await openDragon(name);
  const [bvh, runs, columns] = [buildMeshBvh(mesh), [], {}];
  for (const { options } of entries)
    runs.push(nearestHitsOf(await tracerFor(scene, { ...options, backend: 'cpu', threads: 0 })));
  for (const [kind, rays] of Object.entries(raysFor(384)))
    columns[kind] = await speedCells(rays, (given) => meshBvhOnCpu(bvh, given), runs);
  const labels = ['three-mesh-bvh', ...entries.map(({ label }) => label)];
  printColumns(`Dragon ${name} on one CPU thread`, labels, columns);
});
