import { expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { failureOf, loadText } from '../support/files.js';
import { buildGltf, near } from '../support/models.js';
import { ray, raysOf } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';

const down = (...places) => raysOf(places.map(([x, y]) => ray([x, y, 5], [0, 0, -1])));
const BEND = [0, 0, 0, 2, 0, 0, 2, 2, 0];

test('points are spheres that report their index, also in an instance', async () => {
  const positions = Array.from({ length: 12 }, (_, x) => [x, 0, 0]).flat();
  const points = { type: 'points', positions, radius: 0.25 };
  const instance = { type: 'instance', of: 'points', transform: { translate: [0, 2, 1] } };
  for (const objects of [[points], [points, instance]]) {
    const tracer = await tracerFor({ definitions: { points }, objects });
    const { t, primitive } = await tracer.intersect(
      down([0, 0], [7, 0.15], [0.5, 0], [11, 2 * objects.length - 2]),
    );
    expect([...t]).toEqual([...near([4.75, 4.8], 4), Infinity, near(5.75 - objects.length, 4)]);
    expect([...primitive]).toEqual([0, 7, -1, 11]);
    expect(tracer.parts).toHaveLength(objects.length);
  }
});

test('lines are capsules that report their segment', async () => {
  const tracer = await tracerFor({
    objects: [{ type: 'lines', positions: BEND, indices: [0, 1, 1, 2, 2, 2], radius: 0.5 }],
  });
  const { t, primitive } = await tracer.intersect(down([1, 0.3], [-0.3, 0], [2.4, 1], [2, 2.4], [1, 1]));
  expect([...t]).toEqual([...near([4.6, 4.6, 4.7, 4.7], 4), Infinity]);
  expect([...primitive]).toEqual([0, 0, 1, 1, -1]);
  expect([...(await tracer.contains(Float64Array.of(1, 0, 0, 1.9, 0.1, 0, -0.4, 0, 0, 1, 1, 0)))]).toEqual([
    1, 1, 1, 0,
  ]);
  const nearest = await tracer.closest(Float64Array.of(1, -2, 0, 3, 1, 0));
  expect([...nearest.distance, ...nearest.primitive]).toEqual(near([1.5, 0.5, 0, 1], 4));
});

test('points and lines show their colours', async () => {
  const tracer = await tracerFor({
    objects: [
      { type: 'points', positions: [-1, 1, 0, 1, 1, 0], radius: 0.9, colors: [1, 0, 0, 0, 0.5, 0] },
      { type: 'lines', positions: [-3, -1, 0, 3, -1, 0], radius: 0.9, colors: [0, 0, 1, 1, 0, 1, 1, 1] },
    ],
  });
  const camera = { type: 'orthographic', position: [0, 0, 5], lookAt: [0, 0, 0], height: 4 };
  const { layers } = await tracer.render({ width: 8, height: 8, samples: 4, camera, layers: ['albedo'] });
  const data = layers.albedo.data ?? layers.albedo;
  const at = (x, y) => [...data.subarray((data.length / 64) * (8 * y + x)).subarray(0, 3)];
  const colors = [
    [1, 0, 0],
    [0, 0.5, 0],
    [0, 0.5, 1],
  ];
  expect([at(2, 2), at(5, 2), at(4, 5)]).toEqual(near(colors, 2));
});

test.each([
  [{ type: 'points', positions: BEND, colors: [1, 1, 1] }, 'colors: expected 9 numbers'],
  [{ type: 'lines', positions: BEND }, 'expected two vertices per segment'],
  [{ type: 'lines', positions: BEND, indices: [0, 3] }, 'indices[1]: index 3 is out of range'],
  [{ type: 'points', positions: new Float32Array(6_000_003) }, 'over the limit of 2,000,000'],
])('bad points or lines are refused (%#)', async (object, message) => {
  expect((await failureOf(tracerFor({ objects: [object] }))).message).toContain(message);
});

const VERTICES = 'v 0 0 0\nv 2 0 0\nv 2 2 0\n';
const ply = (header, body) =>
  'ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n' +
  `property uchar red\nproperty uchar green\nproperty uchar blue\n${header}end_header\n` +
  `0 0 0 255 0 0\n2 0 0 0 255 0\n2 2 0 0 0 255\n${body}`;
const EDGES = 'element edge 2\nproperty int vertex1\nproperty int vertex2\n';
const RGB = [1, 0, 0, 0, 1, 0, 0, 0, 1];

test.each([
  ['a.obj', VERTICES, [['points', BEND]], ['read as points']],
  [
    'a.obj',
    `${VERTICES}l 1 2/1 -1\np 3`,
    [
      ['points', [2, 2, 0]],
      ['lines', BEND, [0, 1, 1, 2]],
    ],
    [],
  ],
  ['a.obj', `${VERTICES}l 1 2 9`, [['lines', BEND, [0, 1]]], ['index 9']],
  [
    'a.obj',
    `${VERTICES}l 1 2\nf 1 2 3`,
    [
      ['mesh', BEND, [0, 1, 2]],
      ['lines', BEND, [0, 1]],
    ],
    [],
  ],
  ['a.ply', ply('', ''), [['points', BEND, undefined, RGB]], []],
  [
    'a.ply',
    ply('', '').replace('2 0 0 0', 'nan 0 0 0'),
    [['points', [0, 0, 0, 2, 2, 0], undefined, [1, 0, 0, 0, 0, 1]]],
    ['nan'],
  ],
  ['a.ply', ply(EDGES, '0 1\n1 3\n'), [['lines', BEND, [0, 1], RGB]], ['edge 1']],
])('%s gives its points and lines (%#)', async (name, text, expected, words) => {
  const { objects, warnings } = await loadText(name, text);
  const lists = objects.map(({ type, positions, indices, colors }) => [
    type,
    ...[positions, indices, colors].map((list) => list && [...list]),
  ]);
  expect(lists).toEqual(
    expected.map(([type, positions, indices, colors]) => [type, positions, indices, colors]),
  );
  expect(warnings).toEqual(words.map((word) => expect.stringContaining(word)));
});

test('a scene can place a cloud, whose points get a hundredth of its diagonal as their radius', async () => {
  const scene = JSON.stringify({
    objects: [{ type: 'mesh', url: 'a.ply', transform: { translate: [0, 0, 1] } }],
  });
  const tracer = await tracerFor(
    await loadScene([new File([scene], 'a.json'), new File([ply('', '')], 'a.ply')]),
  );
  expect((await tracer.intersect(down([2, 2]))).t[0]).toBeCloseTo(4 - Math.sqrt(8) / 100, 4);
});

const SQUARE = [0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0];
const gltfInMode = (mode, node = {}) =>
  buildGltf((add) => ({
    meshes: [{ primitives: [{ attributes: { POSITION: add('VEC3', SQUARE) }, mode }] }],
    nodes: [{ mesh: 0, ...node }],
  }));

test.each([
  ['POINTS', 0, 'points', undefined],
  ['LINES', 1, 'lines', [0, 1, 2, 3]],
  ['LINE_LOOP', 2, 'lines', [0, 1, 1, 2, 2, 3, 3, 0]],
  ['LINE_STRIP', 3, 'lines', [0, 1, 1, 2, 2, 3]],
])("glTF's %s are read", async (_, mode, type, indices) => {
  const { objects, queryMask, warnings } = await loadText('a.gltf', gltfInMode(mode));
  expect(objects.map((own) => [own.type, [...own.positions], own.indices && [...own.indices]])).toEqual([
    [type, SQUARE, indices],
  ]);
  expect([queryMask, warnings]).toEqual([undefined, []]);
});

test("glTF's lines have 1/500 of the placed model's diagonal as their radius", async () => {
  const tracer = await tracerFor(await loadText('a.gltf', gltfInMode(2, { scale: [50, 50, 50] })));
  const { t, primitive } = await tracer.intersect(down([100, 50]));
  expect([t[0], primitive[0]]).toEqual([expect.closeTo(5 - Math.hypot(100, 100) / 500, 3), 1]);
});

// A line runs along x at y = 0.25, one unit above a triangle.
const LINE = [-1, 0.25, 1, 1, 0.25, 1];
const MIXED_OBJ = 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv -1 0.25 1\nv 1 0.25 1\nl 4 5\nf 1 2 3\n';
const MIXED_GLTF = buildGltf((add) => ({
  meshes: [
    {
      primitives: [{ attributes: { POSITION: add('VEC3', LINE) }, mode: 1 }, { attributes: { POSITION: 0 } }],
    },
  ],
}));
const inScene = (object, name, text) =>
  loadScene([new File([JSON.stringify({ objects: [object] })], 'scene.json'), new File([text], name)]);

test.each([
  ['an OBJ file', () => loadText('a.obj', MIXED_OBJ), ['mesh', 'lines']],
  ['a glTF file', () => loadText('a.gltf', MIXED_GLTF), ['mesh', 'lines']],
  ['a mesh', () => inScene({ type: 'mesh', url: 'a.obj' }, 'a.obj', MIXED_OBJ), ['mesh', 'group']],
  ['a glTF mesh', () => inScene({ type: 'mesh', url: 'a.gltf' }, 'a.gltf', MIXED_GLTF), ['group']],
  [
    'a mesh in a group',
    () => inScene({ type: 'group', children: [{ type: 'mesh', url: 'a.obj' }] }, 'a.obj', MIXED_OBJ),
    ['group'],
  ],
])('a line beside the surface of %s shows in pictures, and in queries on request', async (_, load, types) => {
  const scene = await load();
  expect([scene.objects.map(({ type }) => type), scene.warnings]).toEqual([types, []]);
  const tracer = await tracerFor(scene);
  const [rays, onLine, cpu] = [down([0.25, 0.25]), [0.25, 0.25, 1], await tracer.cpu()];
  const answers = async (options) => [
    (await tracer.intersect(rays, options)).t[0],
    cpu.raycast([0.25, 0.25, 5], [0, 0, -1], options).t,
    (await tracer.intersectAll(rays, options)).t[0],
    (await tracer.closest(Float64Array.from(onLine), options)).distance[0],
    cpu.closest(onLine, options).distance,
    (await tracer.contains(Float64Array.from(onLine), options))[0],
    Number(cpu.contains(onLine, options)),
    (await tracer.occluded(down([-0.5, 0.25]), options))[0],
  ];
  expect(await answers(undefined)).toEqual(near([5, 5, 5, 1, 1, 0, 0, 0]));
  expect(await answers({ mask: 0xffffffff })).toEqual(near([4, 4, 4, 0, 0, 1, 1, 1], 1));
  expect((await tracer.measure()).area).toBeCloseTo(0.5, 6);
  expect((await tracer.intersect(rays)).object[0]).toBe(0);

  const camera = { type: 'orthographic', position: [0.25, 0.25, 5], lookAt: [0.25, 0.25, 0], height: 0.002 };
  const { layers } = await tracer.render({ width: 1, height: 1, samples: 1, camera, layers: ['depth'] });
  expect(layers.depth[0]).toBeCloseTo(4, 1);
});

test('a file with too many segments beside its surfaces opens without them', async () => {
  const { objects, warnings } = await loadText('a.obj', `${MIXED_OBJ}l${' 4 5'.repeat(500_000)}\n`);
  expect(objects.map(({ type }) => type)).toEqual(['mesh']);
  expect(warnings).toEqual([
    expect.stringContaining('points and lines are left out: they need 1,000,005 spheres and cylinders'),
  ]);
});
