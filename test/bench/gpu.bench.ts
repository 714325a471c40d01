// Compares each acceleration structure with three-mesh-bvh on WebGPU: ray queries, work per ray and memory.
import { test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { ACCELERATORS } from '../../src/geometry/accel/registry.js';
import { sharedDevice } from '../support/setting.js';
import { DRAGONS, nearestHitsOf, openDragon, speedCells } from './dragons.js';
import { tracerFor } from './library.js';
import { printColumns } from './measure.js';
import { buildMeshBvh, meshBvhOnGpu } from './three-mesh-bvh.js';

/** The bytes that one intersection test reads: a reference and a triangle's record. */
const TEST_BYTES = 4 + 48;

test.each(DRAGONS)('dragon %s on the GPU', async (name) => {
  const { mesh, scene, raysFor, entries } = await openDragon(name);
  const tracers = [];
  for (const { options } of entries) tracers.push(await tracerFor(scene, options));
  const { name: adapter, software } = tracers[0].stats.adapter;
  // A real GPU needs more rays to be kept busy.
  const raySets = raysFor(software ? 256 : 1024);
  const count = raySets.camera.length / 8;
  const baseline = await meshBvhOnGpu(buildMeshBvh(mesh), await sharedDevice(), count);

  const columns = {};
  for (const [kind, rays] of Object.entries(raySets)) {
    columns[kind] = await speedCells(rays, baseline.intersect, tracers.map(nearestHitsOf));
    columns[`${kind}, any-hit`] = await speedCells(
      rays,
      baseline.occluded,
      tracers.map((tracer) => (given) => tracer.occluded(given)),
    );
    const work = (columns[`${kind}: steps, tests, bytes`] = ['']);
    for (const tracer of tracers) {
      const { steps, tests } = (await tracer.intersect(rays, { counters: true })).counters;
      const bytes = steps * ACCELERATORS[tracer.stats.accelerator].stepBytes + tests * TEST_BYTES;
      work.push([steps, tests, bytes].map((total) => formatFigure(total / count)).join(', '));
    }
  }
  columns['bytes per triangle'] = [baseline, ...tracers.map(({ stats }) => stats)].map(({ bytes }) =>
    formatFigure((3 * bytes) / mesh.indices.length),
  );
  const labels = ['three-mesh-bvh', ...entries.map(({ label }) => label)];
  printColumns(`Dragon ${name} on ${adapter}${software ? ' (a software adapter)' : ''}`, labels, columns);
  baseline.dispose();
});
