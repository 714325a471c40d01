// A model file's normals are made only when a picture or a program needs them, and nobody can tell that they were late.
import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { failureOf } from '../support/files.js';
import { cornersOf, joined, near } from '../support/models.js';
import { ray } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';

/** A roof along y, whose two slopes meet at 20° above x = 0, and a wall that meets one slope at a crease. */
const H = Math.tan(Math.PI / 18);
const POINTS = [
  [9, 9, 9],
  [1, 0, -1],
  [1, 0, 0],
  [0, 1, H],
  [0, 0, H],
  [-1, 0, 0],
  [1, 1, 0],
];
const TRIANGLES = [
  [5, 4, 3],
  [4, 2, 3],
  [2, 6, 3],
  [2, 1, 6],
];
const OBJ = [
  ...POINTS.map((point) => `v ${point.join(' ')}`),
  ...TRIANGLES.map((corners) => `f ${corners.map((vertex) => vertex + 1).join(' ')}`),
].join('\n');
const PLY = joined(
  'ply\nformat binary_little_endian 1.0\nelement vertex 7\nproperty float x\nproperty float y\nproperty float z\n',
  'element face 4\nproperty list uchar uchar vertex_indices\nend_header\n',
  new Uint8Array(Float32Array.from(POINTS.flat()).buffer),
  Uint8Array.from(TRIANGLES.flatMap((corners) => [3, ...corners])),
);
const FILES = [new File([OBJ], 'roof.obj'), new File([PLY], 'roof.ply')];
/** The vertices in the order of their first use, and then the two that the crease splits. */
const VERTICES = [5, 4, 3, 2, 6, 1, 2, 6].flatMap((vertex) => POINTS[vertex]);
/** The bytes of three indices per triangle and one normal per vertex. */
const NORMAL_BYTES = 4 * (12 + 3 * 8);

const sceneWith = (file, scene) => loadScene([new File([JSON.stringify(scene)], 'a.json'), file]);

/** Returns the x of the shading normal just left of the ridge's end, where it is 0 if smooth and -sin 10° if flat. */
async function tiltAtRidge(tracer, x = 0, options = {}) {
  const camera = { position: [x - 1e-4, 1e-3, 9], lookAt: [x - 1e-4, 1e-3, 0], fov: 1e-4 };
  const { data } = await tracer.render({ width: 1, height: 1, integrator: 'normals', camera, ...options });
  return 2 * data[0] - 1;
}
const [SMOOTH, FLAT] = [near(0, 3), near(-Math.sin(Math.PI / 18), 3)];

describe.each(FILES)('$name', (file) => {
  test('takes no bytes for normals through queries and moves, and gets them for its first picture', async () => {
    const plain = await tracerFor({
      objects: [{ type: 'mesh', positions: POINTS.flat(), indices: TRIANGLES.flat() }],
    });
    const tracer = await tracerFor(file);
    expect((await tracer.intersect(Float32Array.from(ray([0.9, 0.9, 5], [0, 0, -1])))).primitive[0]).toBe(2);
    await tracer.update([{ object: 0, transform: { translate: [4, 0, 0] } }]);
    expect(tracer.stats.bytes).toBe(plain.stats.bytes);
    expect(await Promise.all([tiltAtRidge(tracer, 4), tiltAtRidge(tracer, 4)])).toEqual([SMOOTH, SMOOTH]);
    expect(tracer.stats.bytes).toBe(plain.stats.bytes + NORMAL_BYTES);
    await tracer.update([{ object: 0, transform: { translate: [8, 0, 0] } }]);
    expect(tracer.stats.bytes).toBe(plain.stats.bytes + NORMAL_BYTES);
    expect(await tiltAtRidge(tracer, 8)).toEqual(SMOOTH);
  });

  test('shows its arrays with the creases split, also in a copy', async () => {
    const [mesh] = structuredClone((await loadScene(file)).objects);
    expect(mesh.positions).toBeInstanceOf(Float64Array);
    expect([...mesh.positions]).toEqual(near(VERTICES));
    expect([...mesh.faceIds]).toEqual([0, 1, 2, 3]);
    expect(cornersOf(mesh, 'normals').slice(9)).toEqual(
      near([
        [1, 0, 0],
        [1, 0, 0],
        [1, 0, 0],
      ]),
    );
  });

  test('is deformed through those vertices, although nobody has read them', async () => {
    const tracer = await tracerFor(file);
    await tracer.update([
      { object: 0, positions: VERTICES.map((value, at) => (at % 3 ? value : value + 4)) },
    ]);
    expect(await tiltAtRidge(tracer, 4)).toEqual(SMOOTH);
  });
});

test.each([
  ['deletes the normals', (mesh) => delete mesh.normals, FLAT],
  ['unsets the normals', (mesh) => (mesh.normals = undefined), FLAT],
  ['overwrites the normals', (mesh) => mesh.normals.fill(1), near(Math.sqrt(1 / 3), 3)],
  ['freezes the mesh', (mesh) => Object.freeze(mesh).positions, SMOOTH],
])('a program that %s changes later tracers, and no earlier one', async (_what, change, tilt) => {
  const scene = await loadScene(FILES[0]);
  const earlier = await tracerFor(scene);
  change(scene.objects[0]);
  expect([await tiltAtRidge(earlier), await tiltAtRidge(await tracerFor(scene))]).toEqual([SMOOTH, tilt]);
});

test('normals are smoothed across the materials of an instanced file', async () => {
  const file = new File([OBJ.replace('f 5 3', 'usemtl other\nf 5 3') + '\nf 1 2 3'.repeat(9)], 'roof.obj');
  const scene = await sceneWith(file, {
    definitions: { roof: { type: 'mesh', url: file.name } },
    objects: [0, 40].map((x) => ({ type: 'instance', of: 'roof', transform: { translate: [x, 0, 0] } })),
  });
  expect(scene.definitions.roof.children).toHaveLength(2);
  const tracer = await tracerFor(scene);
  expect([tracer.stats.instances, await tiltAtRidge(tracer, 40)]).toEqual([2, SMOOTH]);
});

test('a render that is aborted before it has its normals leaves them to the next', async () => {
  const [tracer, controller] = [await tracerFor(FILES[1]), new AbortController()];
  const aborted = failureOf(tiltAtRidge(tracer, 0, { signal: controller.signal }));
  const next = tiltAtRidge(tracer);
  controller.abort();
  expect([(await aborted).code, await next]).toEqual(['aborted', SMOOTH]);
});

test('an array that a program adds to a mesh is used, although it has read none', async () => {
  const scene = await loadScene(FILES[0]);
  scene.objects[0].uvs = new Float32Array(16).fill(7);
  const { uv } = await (await tracerFor(scene)).intersect(Float32Array.from(ray([0.9, 0.9, 5], [0, 0, -1])));
  expect([...uv]).toEqual(near([7, 7]));
});
