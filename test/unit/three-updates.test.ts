// Tests `fromThree` together with `update`, and the errors for values that are passed without converting them.
import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { cameraOf, cameraRays, createTracer } from '../../src/index.js';
import { fromThree } from '../../src/three/index.js';
import { failureOf } from '../support/files.js';
import { tracerFor } from '../support/setting.js';

const box = (material = new THREE.MeshStandardMaterial()) =>
  new THREE.Mesh(new THREE.BoxGeometry(), material);
const boxes = (size, count) =>
  new THREE.InstancedMesh(new THREE.BoxGeometry(size, size, size), new THREE.MeshStandardMaterial(), count);
const additionsOf = ({ objects }) => objects.map((add) => ({ add }));
const distanceAt = async (tracer, x) => (await tracer.cpu()).raycast([x, 0.1, 10], [0, 0, -1])?.t;

async function colorAt(tracer, x, options = {}) {
  const camera = { position: [x, 0, 2], lookAt: [x, 0, 0], fov: 5 };
  return [...(await tracer.render({ width: 1, height: 1, camera, ...options })).data.subarray(0, 3)];
}

describe('an object that is converted later', () => {
  test('has its own shape, and is refused without its materials and definitions', async () => {
    const tracer = await tracerFor(fromThree(boxes(2, 2)));
    const later = fromThree(boxes(6, 2).translateX(20));
    const { materials, definitions } = later;
    for (const tables of [[], [{ materials }], [{ definitions }]])
      await expect(tracer.update([...tables, ...additionsOf(later)])).rejects.toThrow(
        'put the change { materials, definitions } before it',
      );
    expect((await tracer.update([{ materials, definitions }, ...additionsOf(later)])).added).toEqual([2, 3]);
    expect([await distanceAt(tracer, 0), await distanceAt(tracer, 20)]).toEqual([9, 7]);
  });

  test.for(['', 'paint'])('has its own material, and leaves the earlier one named %j', async (name) => {
    const material = new THREE.MeshBasicMaterial({ name, color: 'red' });
    const tracer = await tracerFor(fromThree(box(material)));
    material.color.set('blue');
    const later = fromThree(box(material).translateX(3));
    await tracer.update([{ materials: later.materials }, ...additionsOf(later)]);
    expect([await colorAt(tracer, 0), await colorAt(tracer, 3)]).toEqual([
      [1, 0, 0],
      [0, 0, 1],
    ]);
  });
});

test.for([
  ['a scale of zero', new THREE.Matrix4().makeScale(0, 0, 0), 0],
  ['a line', new THREE.Matrix4().makeScale(1, 0, 0), 0],
  ['all zeros', new THREE.Matrix4().multiplyScalar(0), 0],
  ['NaN', new THREE.Matrix4().makeScale(NaN, 1, 1), 1],
])('an instance whose matrix is %s is hidden, and can be shown', async ([, matrix, warnings]) => {
  const mesh = boxes(2, 3);
  for (const id of [0, 2]) mesh.setMatrixAt(id, new THREE.Matrix4().makeTranslation(5 + 5 * id, 0, 0));
  mesh.setMatrixAt(1, matrix);
  const scene = fromThree(mesh);
  expect(scene.sources.map(({ instanceId }) => instanceId)).toEqual([0, 1, 2]);
  expect(scene.warnings).toHaveLength(warnings);
  const tracer = await tracerFor(scene);
  expect(await distanceAt(tracer, 0)).toBeUndefined();
  await tracer.update([{ object: 1, visible: true, transform: { scale: 2 } }]);
  expect(await distanceAt(tracer, 0)).toBe(8);
});

test('a mesh that is scaled flat stays visible, as in three.js', async () => {
  const mesh = boxes(2, 1);
  mesh.setMatrixAt(0, new THREE.Matrix4().makeScale(1, 1, 0));
  expect(await distanceAt(await tracerFor(fromThree(mesh)), 0)).toBe(10);
});

test.for(['whitted', 'path'])('invisible lights leave a scene dark under %s', async (integrator) => {
  const scene = new THREE.Scene().add(box());
  const color = async () => colorAt(await tracerFor(fromThree(scene)), 0, { integrator });
  expect((await color())[0]).toBeGreaterThan(0.01);
  scene.add(Object.assign(new THREE.DirectionalLight(), { visible: false }));
  expect(await color()).toEqual([0, 0, 0]);
  scene.background = new THREE.Color('white');
  expect(await color()).toEqual([0, 0, 0]);
});

test('a camera converted by itself gives the rays that it gives with its scene', () => {
  const camera = new THREE.PerspectiveCamera().translateZ(9).rotateY(0.3);
  const [alone, together] = [fromThree(camera), fromThree(box().translateZ(4), { camera })].map((scene) => [
    ...cameraRays(scene.camera, { width: 2, height: 2 }),
  ]);
  expect(alone).toEqual(together.map((value) => expect.closeTo(value, 12)));
});

describe('a value of the wrong kind gives one short error', () => {
  const [mesh, camera] = [box(), new THREE.PerspectiveCamera()];
  const change = (fields) => (tracer) => tracer.update([{ object: 0, ...fields }]);
  const CONVERT = 'expected an object, found a three.js object; use fromThree';
  test.for([
    ['a scene', () => createTracer(new THREE.Scene().add(box())), CONVERT],
    ['a mesh in a scene', () => createTracer({ objects: [mesh] }), `objects[0]: ${CONVERT}`],
    ['a camera for options', async () => fromThree(mesh, camera), 'fromThree(scene, { camera'],
    ['a camera for render', (tracer) => tracer.render({ camera }), `render: camera: ${CONVERT}`],
    ['a camera for rays', async () => cameraRays(camera, { width: 1, height: 1 }), `camera: ${CONVERT}`],
    ['an added mesh', (tracer) => tracer.update([{ add: mesh }]), `[0].add: ${CONVERT}`],
    ['a light', (tracer) => tracer.update([{ lights: [new THREE.PointLight()] }]), `lights[0]: ${CONVERT}`],
    ['a material', change({ material: mesh.material }), `[0].material: ${CONVERT}`],
    ['a matrix', change({ transform: { matrix: mesh.matrixWorld } }), '.elements'],
    ['a matrix for a transform', change({ transform: mesh.matrixWorld }), '.elements'],
    [
      'a typed array',
      change({ transform: new Float32Array(16) }),
      'found a typed array (Float32Array) of 16',
    ],
    [
      'a promise',
      change({ transform: Promise.resolve({}) }),
      'transform: expected an object, found a promise',
    ],
    ['a promised object', (tracer) => tracer.update([{ add: Promise.resolve({}) }]), 'await it first'],
    ['promised options', (tracer) => tracer.render(Promise.resolve({})), 'await it first'],
    [
      'side for render',
      (tracer) => tracer.render({ side: 'front' }),
      'side: this option is only for ray queries',
    ],
    ['side for cameraOf', (tracer) => cameraOf(tracer, { side: 'front' }), 'only for ray queries'],
  ])('%s', async ([, call, text]) => {
    const { name, message } = await failureOf(call(await tracerFor(fromThree(box()))));
    expect([name, ...message.split('\n')]).toEqual(['CellwalkError', expect.stringContaining(text)]);
  });
});
