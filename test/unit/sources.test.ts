// Tests the forms in which a program may hand over a scene: bytes, typed arrays, and a loaded scene that it has changed.
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { compare, createTracer, loadScene, packRays } from '../../src/index.js';
import { failureOf, loadText } from '../support/files.js';
import { pixelOf } from '../support/images.js';
import { serve, temporaryFolder } from '../support/machine.js';
import { binaryPly, binaryStl, MODEL_TEXTS } from '../support/models.js';
import { tracerFor } from '../support/setting.js';

const BALL = { objects: [{ type: 'sphere', radius: 1 }] };
const FILES = {
  ...MODEL_TEXTS,
  'binary.ply': binaryPly(),
  'binary.stl': binaryStl('solid, although it is binary'),
  'a.json': JSON.stringify(BALL),
};

describe('bytes', () => {
  const FORMS = {
    ArrayBuffer: (bytes) => bytes.slice().buffer,
    'a view of a larger buffer': (bytes) => Uint8Array.of(7, ...bytes, 7).subarray(1, -1),
    DataView: (bytes) => new DataView(bytes.slice().buffer),
    Blob: (bytes) => new Blob([bytes]),
    Response: (bytes) => new Response(bytes),
    'a gzipped Buffer': (bytes) => gzipSync(bytes),
  };

  test.for(Object.entries(FILES))(
    'of %s load as the file does, in every form and with no name',
    async ([name, content]) => {
      const bytes = new Uint8Array(await new Blob([content]).arrayBuffer());
      const { objects } = await loadText(name, content);
      const shapesOf = (list) =>
        list.map(({ type, positions, indices, radius }) => ({ type, positions, indices, radius }));
      for (const [form, make] of Object.entries(FORMS))
        expect(shapesOf((await loadScene(make(bytes))).objects), form).toEqual(shapesOf(objects));
    },
  );

  test("refer to files beside their base, or beside a response's URL", async () => {
    const text = JSON.stringify({ objects: [{ type: 'mesh', url: 'a.stl' }] });
    const folder = temporaryFolder({ 'scene.json': text, 'a.stl': MODEL_TEXTS['a.stl'] });
    const { url, close } = await serve({ '/': folder });
    onTestFinished(close);
    const data = Buffer.from(text);
    for (const source of [
      { data, base: `${folder}/` },
      { data, base: `${url}/scene.json` },
      await fetch(`${url}/scene.json`),
    ])
      expect((await tracerFor(source)).stats.triangles).toBe(1);
    expect(await failureOf(loadScene(data))).toMatchObject({
      name: 'CellwalkError',
      message: expect.stringContaining('base'),
    });
    expect((await failureOf(loadScene(await fetch(`${url}/absent.obj`)))).message).toContain('404');
  });

  test('name the place where a missing file was looked for', async () => {
    const folder = temporaryFolder({});
    const { url, close } = await serve({ '/': folder });
    onTestFinished(close);
    const data = Buffer.from(JSON.stringify({ objects: [{ type: 'mesh', url: 'a b.stl' }] }));
    for (const [base, tried] of [
      [`${folder}/models`, `${folder}/a b.stl`],
      [`${folder}/models/`, `${folder}/models/a b.stl`],
      [`${url}/models/`, `${url}/models/a%20b.stl`],
    ])
      expect((await failureOf(loadScene({ data, base }))).message).toContain(`(tried ${tried})`);
  });

  test('that are no model are refused with the cause', async () => {
    const used = new Response('{}');
    await used.text();
    for (const [source, message] of [
      [new ArrayBuffer(0), 'the file is empty'],
      [Buffer.from('Dear reader'), 'unknown format'],
      [{ data: Buffer.from('v 0 0 0\nf 1 2 3\n'), name: 'broken.obj' }, 'broken.obj:2'],
      [{ data: 'text' }, 'data: expected an ArrayBuffer'],
      [used, 'has been read already'],
      [Promise.resolve(BALL), 'await it first'],
    ])
      expect(await failureOf(createTracer(source))).toMatchObject({
        name: 'CellwalkError',
        message: expect.stringContaining(message),
      });
  });
});

test('vectors, colours and matrices may be typed arrays, in a scene, an update and a camera', async () => {
  const moved = (z) => Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, z, 1);
  const tracer = await tracerFor({
    objects: [
      {
        type: 'sphere',
        center: Float64Array.of(0, 0, 1),
        radius: 1,
        transform: { matrix: moved(2) },
        material: { type: 'emissive', color: Float32Array.of(0.5, 0.25, 1) },
      },
    ],
  });
  const distance = async () => (await tracer.intersect(packRays([0, 0, 10], [0, 0, -1]))).t[0];
  expect(await distance()).toBe(6);
  await tracer.update([{ object: 0, transform: { matrix: moved(-2) } }]);
  expect(await distance()).toBe(10);
  const image = await tracer.render({
    width: 1,
    height: 1,
    samples: 1,
    camera: { position: Int16Array.of(0, 0, 9) },
  });
  expect(pixelOf(image, 0, 0)).toEqual([0.5, 0.25, 1, 1]);
  expect(
    (await failureOf(loadScene({ objects: [{ ...BALL.objects[0], center: new Float32Array(2) }] }))).message,
  ).toContain('objects[0].center');
});

describe('a loaded scene', () => {
  const PICTURE = { width: 8, height: 8 };

  test('may get a material, a light and an object, as if its file had them', async () => {
    const additions = {
      material: { type: 'phong', color: '#ff8000' },
      light: { type: 'point', position: [0, 5, 5], intensity: 40 },
      object: { type: 'box', min: [1, 0, 0], max: [2, 1, 1] },
    };
    const scene = await loadScene(BALL);
    scene.objects[0].material = additions.material;
    scene.lights.push(additions.light);
    scene.objects.push(additions.object);
    const written = {
      lights: [additions.light],
      objects: [{ ...BALL.objects[0], material: additions.material }, additions.object],
    };
    const [image, expected] = [
      await (await tracerFor(scene)).render(PICTURE),
      await (await tracerFor(written)).render(PICTURE),
    ];
    expect(image.data).toEqual(expected.data);
    expect(image.data.some((value, at) => at % 4 === 0 && value > 0.1)).toBe(true);
  });

  test.for([
    [(scene) => scene.lights.push({ type: 'point' }), 'lights[3].position'],
    [(scene) => (scene.objects[0].material = 'absent'), 'objects[0].material: unknown material'],
    [(scene) => (scene.objects[0].positions[0] = NaN), 'objects[0].positions[0]'],
    [(scene) => (scene.objects[0].indices[0] = 99), 'objects[0].indices[0]'],
    [(scene) => scene.objects.push(null), 'objects[1]'],
    [(scene) => (scene.render.samples = 0), 'render.samples'],
    [(scene) => (scene.materials = 3), 'materials'],
  ])('is validated again at every way in (%#)', async ([spoil, place]) => {
    const scene = await loadText('a.obj', MODEL_TEXTS['a.obj']);
    spoil(scene);
    for (const enter of [loadScene, createTracer, compare])
      expect(await failureOf(enter(scene))).toMatchObject({
        code: 'invalid-scene',
        message: expect.stringContaining(place),
      });
  });

  test('may be changed after a tracer was made of it, and the tracer does not notice', async () => {
    const scene = await loadScene({
      objects: [{ type: 'mesh', positions: Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0) }],
    });
    const [tracer, untouched] = [await tracerFor(scene), await tracerFor(structuredClone(scene))];
    scene.objects[0].positions.fill(NaN);
    scene.objects[0].material = { type: 'nonsense' };
    scene.lights.push(7);
    for (const each of [tracer, untouched]) await each.update([{ object: 0, transform: { scale: 2 } }]);
    expect((await tracer.render(PICTURE)).data).toEqual((await untouched.render(PICTURE)).data);
  });
});
