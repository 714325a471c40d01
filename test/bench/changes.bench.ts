// Measures what an app asks for between frames: small updates, and single rays.
import * as THREE from 'three';
import { acceleratedRaycast } from 'three-mesh-bvh';
import { afterAll, test } from 'vitest';
import { createRaycaster } from '../../dist/three.js';
import { formatFigure } from '../../src/core/format.js';
import { randomStream } from '../../src/core/math/random.js';
import { bumpyBall, scatteredSpheres } from '../support/meshes.js';
import { openDragon, speedCells } from './dragons.js';
import { tracerFor } from './library.js';
import { interleave, printColumns, unlessTiny, withSpread } from './measure.js';
import { buildMeshBvh, meshBvhOnCpu } from './three-mesh-bvh.js';

const [OBJECTS, UPDATES] = [unlessTiny(10_000, 100), unlessTiny(200, 2)];
const random = randomStream(1);
const somewhere = () => ({ translate: [random(), random(), random()], scale: 0.01 });
const anyObject = () => Math.floor(random() * OBJECTS);
const BALL = { type: 'mesh', ...bumpyBall(4) };

const MAKERS = {
  spheres: () => scatteredSpheres(1, 0.01, undefined, anyObject())[0],
  instances: () => ({ type: 'instance', of: 'ball', transform: somewhere() }),
  meshes: () => ({ ...BALL, transform: somewhere() }),
};
const CHANGES = {
  add: (make) => ({ add: make() }),
  hide: () => ({ object: anyObject(), visible: random() < 0.5 }),
  move: () => ({ object: anyObject(), transform: somewhere() }),
  material: () => ({ object: anyObject(), material: { type: 'metal', roughness: random() } }),
};

const [updates, singles] = [{}, {}];
afterAll(() => {
  printColumns(`One change among ${OBJECTS} objects`, ['full build', ...Object.keys(CHANGES)], updates);
  printColumns(
    'Single rays',
    [
      'raycastFirst',
      '- speed of `raycast`',
      'THREE.Raycaster with three-mesh-bvh',
      '- speed of `createRaycaster`',
    ],
    singles,
  );
});

test.for(['cpu', 'gpu'].flatMap((backend) => Object.keys(MAKERS).map((kind) => [kind, backend])))(
  'updates of %s on the %s',
  async ([kind, backend]) => {
    const scene = { definitions: { ball: BALL }, objects: Array.from({ length: OBJECTS }, MAKERS[kind]) };
    const tracer = await tracerFor(scene, { backend, threads: 0 });
    const [build, ...changes] = await interleave([
      async () => (await tracerFor(scene, { backend, threads: 0 })).dispose(),
      // The mean includes the updates that merge additions or pack the scene afresh.
      ...Object.values(CHANGES).map((changeOf) => async () => {
        for (let count = 0; count < UPDATES; count++) await tracer.update([changeOf(MAKERS[kind])]);
      }),
    ]);
    await tracer.validate();
    updates[`${kind}, ${backend.toUpperCase()}`] = [
      `${formatFigure(build.ms)} ms`,
      ...changes.map((change) => withSpread((100 * change.ms) / UPDATES / build.ms, change, '%')),
    ];
  },
);

test.for(['202k', '871k'])('single rays on dragon %s', async (name) => {
  const { mesh, scene, raysFor } = await openDragon(name);
  const bvh = buildMeshBvh(mesh);
  const cpu = await (await tracerFor(scene, { backend: 'cpu' })).cpu();
  const object = new THREE.Mesh(bvh.geometry, new THREE.MeshBasicMaterial({ side: THREE.DoubleSide }));
  const ours = Object.assign(await createRaycaster(object), { firstHitOnly: true });
  const accelerated = Object.assign(object.clone(), { raycast: acceleratedRaycast });
  bvh.geometry.boundsTree = bvh;
  const theirs = Object.assign(new THREE.Raycaster(), { firstHitOnly: true });

  const ray = new THREE.Ray();
  const oneByOne = (distanceOf) => (rays) => {
    const t = new Float32Array(rays.length / 8);
    for (let index = 0; index < t.length; index++) {
      ray.origin.fromArray(rays, 8 * index);
      ray.direction.fromArray(rays, 8 * index + 4);
      t[index] = distanceOf() ?? Infinity;
    }
    return t;
  };
  const picking = (raycaster, target) =>
    oneByOne(() => {
      raycaster.ray.copy(ray);
      return raycaster.intersectObject(target)[0]?.distance;
    });
  for (const [kind, rays] of Object.entries(raysFor(256))) {
    const cells = [
      ...(await speedCells(rays, (given) => meshBvhOnCpu(bvh, given), [
        oneByOne(() => cpu.raycast(ray.origin, ray.direction)?.t),
      ])),
      ...(await speedCells(rays, picking(theirs, accelerated), [picking(ours, object)])),
    ];
    singles[`${name} ${kind}`] = cells;
  }
});
