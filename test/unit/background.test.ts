// Large glTF files and images are read on workers, with the same results and errors as on the calling thread.
import { encode } from 'fast-png';
import { expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { failureOf } from '../support/files.js';
import { gltfOf, TRIANGLE } from '../support/models.js';
import { countWorkers, replacePlatform } from '../support/spies.js';

/** Returns a live list of the ways in which workers end their jobs. A crash adds nothing. */
function workerOutcomes() {
  const outcomes = [];
  replacePlatform('startWorker', (start, script, listener) =>
    start(script, {
      ...listener,
      onMessage(message) {
        if (['done', 'failed'].includes(message.kind)) outcomes.push(message.kind);
        listener.onMessage(message);
      },
    }),
  );
  return outcomes;
}

const VERTICES = 150_000;
const BUFFER = new File([new Float32Array(3 * VERTICES).map((_, at) => TRIANGLE[at % 9])], 'a.bin');
const GLTF = new File(
  [
    JSON.stringify(
      gltfOf({
        accessors: [{ bufferView: 0, componentType: 5126, count: VERTICES, type: 'VEC3' }],
        bufferViews: [{ buffer: 0, byteLength: BUFFER.size }],
        buffers: [{ byteLength: BUFFER.size, uri: BUFFER.name }],
      }),
    ),
  ],
  'a.gltf',
);

async function expectTriangles(loading) {
  const [{ positions, indices }] = (await loading).objects;
  expect([indices.length, ...positions.subarray(-9)]).toEqual([VERTICES, ...TRIANGLE]);
}

test('a glTF with much geometry in another file is parsed on a worker, and a small one is not', async () => {
  const outcomes = workerOutcomes();
  await loadScene(new File([JSON.stringify(gltfOf())], 'small.gltf'));
  await expectTriangles(loadScene([GLTF, BUFFER]));
  expect(await failureOf(loadScene(GLTF))).toMatchObject({
    code: 'read-failed',
    problems: [{ file: 'a.gltf', line: 1, path: 'buffers[0].uri' }],
  });
  expect(outcomes).toEqual(['done', 'failed']);
});

test('an abort ends the worker', async () => {
  const [workers, controller] = [countWorkers(), new AbortController()];
  const aborting = Object.assign(new File([], BUFFER.name), {
    arrayBuffer: () => (controller.abort(), BUFFER.arrayBuffer()),
  });
  expect((await failureOf(loadScene([GLTF, aborting], { signal: controller.signal }))).code).toBe('aborted');
  expect(workers).toEqual({ started: 1, running: 0 });
});

test('where workers are forbidden, the calling thread parses the glTF', async () => {
  const start = replacePlatform('startWorker', () => {
    throw new Error('forbidden');
  });
  await expectTriangles(loadScene([GLTF, BUFFER]));
  expect(start).toHaveBeenCalledOnce();
});

test('a large image is decoded on a worker, and its damage is reported as that of a small one', async () => {
  const outcomes = workerOutcomes();
  const png = encode({
    width: 2048,
    height: 1024,
    channels: 1,
    depth: 1,
    data: new Uint8Array(2 ** 18).fill(1),
  });
  const scene = { objects: [], materials: { a: { type: 'diffuse', texture: 'a.png' } } };
  const load = (bytes) =>
    loadScene([new File([JSON.stringify(scene)], 'a.json'), new File([bytes], 'a.png')]);
  const { data } = (await load(png)).materials.a.texture;
  expect([data.length, ...data.subarray(-8)]).toEqual([2 ** 23, 0, 0, 0, 255, 255, 255, 255, 255]);
  expect((await load(png.subarray(0, -20))).warnings).toEqual([
    expect.stringContaining('this PNG file is damaged'),
  ]);
  expect(outcomes).toEqual(['done', 'failed']);
});
