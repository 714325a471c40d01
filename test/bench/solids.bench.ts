// Compares exact shapes with their triangles in three-mesh-bvh, and measures how CSG objects and blobs scale.
import { expect, test } from 'vitest';
import { trianglesOf } from '../../src/compile/triangles.js';
import { formatBytes, formatCount } from '../../src/core/format.js';
import { transformPoint } from '../../src/core/math/affine.js';
import { randomStream } from '../../src/core/math/random.js';
import { readVec3 } from '../../src/core/math/vec3.js';
import { Task } from '../../src/core/task.js';
import { requireData, sharedPath } from '../support/data.js';
import { cameraRays } from '../support/rays.js';
import { sharedDevice } from '../support/setting.js';
import { cloud, drilledPlate } from '../support/solids.js';
import { createTracer, loadScene, tracerFor } from './library.js';
import { FEW_REPEATS, interleave, printTable, unlessTiny, withSpread } from './measure.js';
import { buildMeshBvh, meshBvhOnCpu, meshBvhOnGpu } from './three-mesh-bvh.js';

/** The camera rays form a square with this many rays per side. */
const SIDE = unlessTiny(256, 32);
/** With this many segments per circle, a sphere has 120 triangles and is off by up to 7% of its radius. */
const CIRCLE_SEGMENTS = 12;

/** Tessellates a scene into a single mesh in world space. */
async function asOneMesh(scene) {
  const { meshes } = await new Task('build').run(
    trianglesOf(scene, { sides: CIRCLE_SEGMENTS, resolution: 2 }),
  );
  const [positions, indices] = [[], []];
  for (const { mesh } of meshes) {
    for (const index of mesh.indices) indices.push(positions.length / 3 + index);
    for (let at = 0; at < mesh.positions.length; at += 3)
      positions.push(...transformPoint(mesh.placement, readVec3(mesh.positions, at)));
  }
  return { positions: Float32Array.from(positions), indices: Uint32Array.from(indices) };
}

test.for(['balls', 'rings'])("the SPD's %s, as exact shapes and as triangles", async (name, { skip }) => {
  requireData(skip);
  const scene = await loadScene(sharedPath(name));
  const mesh = await asOneMesh(scene);
  const rays = cameraRays(null, SIDE, scene.camera);
  const builds = await interleave(
    [
      () => buildMeshBvh(mesh),
      async () => (await createTracer(scene, { backend: 'cpu', threads: 0 })).dispose(),
    ],
    FEW_REPEATS,
  );
  const bvh = builds[0].output;
  const baseline = await meshBvhOnGpu(bvh, await sharedDevice(), SIDE ** 2);
  const [onGpu, onCpu] = [await tracerFor(scene), await tracerFor(scene, { backend: 'cpu', threads: 0 })];
  const runs = await interleave([
    () => baseline.intersect(rays),
    () => onGpu.intersect(rays),
    () => meshBvhOnCpu(bvh, rays),
    () => onCpu.intersect(rays),
  ]);
  // The triangles lie inside the exact shapes, so hardly any ray may hit them earlier.
  expect(runs[0].output.filter((t, at) => t < 0.999 * runs[1].output.t[at]).length).toBeLessThan(
    1e-3 * SIDE ** 2,
  );

  const rate = (run) => withSpread(SIDE ** 2 / run.ms / 1000, run, ' M/s');
  const speedup = (other, run) => withSpread(other.ms / run.ms, run, '×');
  printTable(`SPD ${name} on ${onGpu.stats.adapter.name}`, [
    ['', 'primitives', 'memory', 'build', 'rays per second, GPU', 'rays per second, one CPU thread'],
    [
      'three-mesh-bvh',
      formatCount(mesh.indices.length / 3),
      formatBytes(baseline.bytes),
      withSpread(builds[0].ms, builds[0], ' ms'),
      rate(runs[0]),
      rate(runs[2]),
    ],
    [
      'cellwalk',
      formatCount(onGpu.stats.primitives),
      formatBytes(onGpu.stats.bytes),
      withSpread(builds[1].ms, builds[1], ' ms'),
      speedup(runs[0], runs[1]),
      speedup(runs[2], runs[3]),
    ],
  ]);
  baseline.dispose();
});

test.each([
  ['holes in a plate', drilledPlate],
  ['points in a blob', (count) => cloud(count, randomStream(1))],
])('10 and 1,000 %s', async (what, make) => {
  const rays = cameraRays(null, SIDE, { position: [1, 3, 2], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 30 });
  const rows = [['', '10', '1,000: time per ray', '1,000: build']];
  for (const backend of ['gpu', 'cpu']) {
    const tracers = [];
    for (const count of [10, 1000])
      tracers.push(await tracerFor({ objects: [make(count)] }, { backend, threads: 0 }));
    const [few, many] = await interleave(tracers.map((tracer) => () => tracer.intersect(rays)));
    expect(many.output.t.filter(Number.isFinite).length).toBeGreaterThan(SIDE ** 2 / 3);
    rows.push([
      backend,
      withSpread(SIDE ** 2 / few.ms / 1000, few, ' M/s'),
      withSpread(many.ms / few.ms, many, '×'),
      `${formatCount(tracers[1].stats.buildMs)} ms`,
    ]);
  }
  printTable(`10 and 1,000 ${what}`, rows);
});
