// Measures the geometric queries beside three-mesh-bvh's.
import { DoubleSide, Matrix4, Ray, Vector3 } from 'three';
import { afterAll, expect, test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { requireData, sharedScene } from '../support/data.js';
import { queryJson, worstError } from '../support/geometry.js';
import { boundsOfMesh, bumpyBall, scatteredSpheres } from '../support/meshes.js';
import { makeRays, randomRays, ray } from '../support/rays.js';
import { sharedDevice } from '../support/setting.js';
import { openDragon } from './dragons.js';
import { tracerFor } from './library.js';
import { FEW_REPEATS, interleave, printTable, unlessTiny, withSpread } from './measure.js';
import { buildMeshBvh, meshBvhOnGpu } from './three-mesh-bvh.js';

const ONE_THREAD = { backend: 'cpu', threads: 0 };
const rows = [['Query', 'Compared with', 'Its speed', "cellwalk's speed"]];
afterAll(() => printTable('Geometric queries', rows));

function addRow(query, rival, count, theirs, ours) {
  const perSecond = withSpread((1000 * count) / theirs.ms, theirs, '/s');
  rows.push([query, rival, perSecond, withSpread(theirs.ms / ours.ms, ours, '×')]);
}

/** Returns points all over the dragon's box, and points within a hundredth of its size of its vertices, as in a scan. */
function pointSets(mesh, count) {
  const bounds = boundsOfMesh(mesh);
  const inBox = randomRays(bounds, count).filter((_, at) => at % 8 < 3);
  const stride = 3 * Math.floor(mesh.positions.length / 3 / count || 1);
  const near = inBox.map((value, at) => {
    const vertex = (stride * Math.floor(at / 3)) % mesh.positions.length;
    return mesh.positions[vertex + (at % 3)] + (value - (bounds.min[at % 3] + bounds.max[at % 3]) / 2) / 50;
  });
  return { 'in the box': inBox, 'near the surface': near };
}

test('closest points on the CPU', async () => {
  const { mesh, scene } = await openDragon('202k');
  const [bvh, tracer, count] = [
    buildMeshBvh(mesh),
    await tracerFor(scene, ONE_THREAD),
    unlessTiny(32_768, 64),
  ];
  const [point, found] = [new Vector3(), {}];
  for (const [where, points] of Object.entries(pointSets(mesh, count))) {
    const [theirs, unsigned, signed] = await interleave([
      () =>
        new Float32Array(count).map(
          (_, at) => bvh.closestPointToPoint(point.fromArray(points, 3 * at), found).distance,
        ),
      async () => (await tracer.closest(points)).distance,
      async () => (await tracer.closest(points, { signed: true })).distance,
    ]);
    expect(worstError(unsigned.output, theirs.output)).toBeLessThan(1e-6);
    addRow(`\`closest\`, ${where}`, 'closestPointToPoint', count, theirs, unsigned);
    addRow(`Signed, ${where}`, 'Unsigned', count, unsigned, signed);
  }
});

test('closest points on the GPU', async () => {
  const { mesh, scene } = await openDragon('202k');
  const count = unlessTiny(8192, 64);
  const [rival, tracer] = [
    await meshBvhOnGpu(buildMeshBvh(mesh), await sharedDevice(), count),
    await tracerFor(scene),
  ];
  for (const [where, points] of Object.entries(pointSets(mesh, count))) {
    const padded = makeRays(count, (at) => ray(points.subarray(3 * at, 3 * at + 3), [0, 0, 0]));
    const [theirs, unsigned, signed] = await interleave([
      () => rival.closest(padded),
      async () => (await tracer.closest(points)).distance,
      async () => (await tracer.closest(points, { signed: true })).distance,
    ]);
    expect(worstError(unsigned.output, theirs.output)).toBeLessThan(1e-5);
    addRow(`\`closest\` on WebGPU, ${where}`, 'Its WebGPU closest point', count, theirs, unsigned);
    addRow(`Signed on WebGPU, ${where}`, 'Unsigned', count, unsigned, signed);
  }
  rival.dispose();
});

test('all hits', async () => {
  const { mesh, scene, raysFor } = await openDragon('202k');
  const [bvh, tracer, one] = [buildMeshBvh(mesh), await tracerFor(scene, ONE_THREAD), new Ray()];
  for (const [kind, rays] of Object.entries(raysFor(256))) {
    const count = rays.length / 8;
    const theirHits = () => {
      let hits = 0;
      for (let at = 0; at < rays.length; at += 8) {
        one.origin.fromArray(rays, at);
        one.direction.fromArray(rays, at + 4);
        hits += bvh.raycast(one, DoubleSide).length;
      }
      return hits;
    };
    const [theirs, ours] = await interleave([
      theirHits,
      async () => (await tracer.intersectAll(rays)).t.length,
    ]);
    expect(ours.output / theirs.output).toBeCloseTo(1, 2);
    addRow(`\`intersectAll\`, ${kind} rays`, 'raycast', count, theirs, ours);
  }
});

test('the distance between two meshes', async ({ skip }) => {
  requireData(skip);
  const poses = (await queryJson('gaps')).slice(0, unlessTiny(64, 2));
  const meshes = await Promise.all(
    ['spot_triangulated', 'fandisk'].map(async (name) => {
      const { positions, indices } = (await sharedScene(name)).objects[0];
      return { positions: Float32Array.from(positions), indices };
    }),
  );
  const [spot, fandisk] = meshes.map(buildMeshBvh);
  spot.geometry.boundsTree = spot;
  const definitions = { spot: { type: 'mesh', ...meshes[0] } };
  const objects = [
    ...poses.map(({ matrix }) => ({ type: 'instance', of: 'spot', transform: { matrix } })),
    { type: 'mesh', ...meshes[1] },
  ];
  const tracer = await tracerFor({ definitions, objects }, ONE_THREAD);
  const [theirs, ours] = await interleave(
    [
      () =>
        poses.map(
          ({ matrix }) =>
            fandisk.closestPointToGeometry(spot.geometry, new Matrix4().fromArray(matrix), {}, {}).distance,
        ),
      () => Promise.all(poses.map(async (_, index) => (await tracer.distance(index, poses.length)).distance)),
    ],
    FEW_REPEATS,
  );
  expect(
    worstError(
      ours.output,
      poses.map(({ distance }) => distance),
    ),
  ).toBeLessThan(1e-4);
  addRow('`distance`, Spot beside the fandisk', 'closestPointToGeometry', poses.length, theirs, ours);
});

test('clashes among ten times the parts', async () => {
  const sizes = [unlessTiny(1000, 20), unlessTiny(10_000, 200)];
  const tracers = [];
  for (const count of sizes) {
    const side = 3 * Math.cbrt(count);
    const objects = scatteredSpheres(count, 1, [side, side, side]).map(({ center }) => ({
      type: 'instance',
      of: 'part',
      transform: { translate: center, rotate: center.map((value) => 100 * value) },
    }));
    tracers.push(
      await tracerFor({ definitions: { part: { type: 'mesh', ...bumpyBall(8) } }, objects }, ONE_THREAD),
    );
  }
  const results = await interleave(
    tracers.map((tracer) => () => tracer.clashes({ clearance: 0.1 })),
    FEW_REPEATS,
  );
  printTable('Clashes among parts of 224 triangles', [
    ['Parts', 'Clashes', 'Time', 'Per part'],
    ...results.map((result, at) => [
      sizes[at],
      result.output.length,
      withSpread(result.ms, result, ' ms'),
      `${formatFigure((1000 * result.ms) / sizes[at])} µs`,
    ]),
  ]);
});
