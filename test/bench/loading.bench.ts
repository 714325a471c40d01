// Compares the time to load large models and images with that of three.js's loaders and the browser's decoder.
// scripts/measure-large-files.js measures peak memory, which a page cannot.
import { gunzipSync } from 'fflate';
import { Mesh } from 'three';
import { GLTFExporter } from 'three/addons/exporters/GLTFExporter.js';
import { PLYExporter } from 'three/addons/exporters/PLYExporter.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import { expect, test } from 'vitest';
import { readBytes } from '../support/data.js';
import { dragonPath } from '../support/dragon.js';
import { createTracer, loadScene } from './library.js';
import { interleave, printTable, withSpread } from './measure.js';

/** Returns the longest time, in milliseconds, for which `work` blocks the page's main thread. */
async function longestStall(work) {
  let [last, longest] = [performance.now(), 0];
  const tick = () => ([last, longest] = [performance.now(), Math.max(longest, performance.now() - last)]);
  const timer = setInterval(tick, 4);
  await work();
  tick();
  clearInterval(timer);
  return longest;
}

const stallOf = async (work) => `${Math.round(await longestStall(work))} ms`;

/** Returns the first result in milliseconds, and the others as multiples of it. */
const relativeCells = ([baseline, ...others]) => [
  withSpread(baseline.ms, baseline, ' ms'),
  ...others.map((result) => withSpread(result.ms / baseline.ms, result, '×')),
];

test("loading the 871k dragon, compared with three.js's loaders", async () => {
  const served = await readBytes(dragonPath('871k'));
  // The server may or may not have decompressed the file. 0x1f is the first byte of gzip.
  const text = (served[0] === 0x1f ? gunzipSync(served) : served).slice().buffer;
  const mesh = new Mesh(new PLYLoader().parse(text));
  const binary = new PLYExporter().parse(mesh, undefined, { binary: true, littleEndian: true });
  const glb = await new GLTFExporter().parseAsync(mesh, { binary: true });
  const parsePly = (bytes) => new PLYLoader().parse(bytes);
  const parseGlb = async (bytes) => (await new GLTFLoader().parseAsync(bytes, '')).scene.children[0].geometry;
  const rows = [
    ['', 'three.js', 'with computeVertexNormals', 'cellwalk', 'with normals', 'longest stall of the page'],
  ];
  for (const [name, file, parser] of [
    ['text PLY', new File([text], 'dragon.ply'), parsePly],
    ['binary PLY', new File([binary], 'dragon.ply'), parsePly],
    ['GLB', new File([glb], 'dragon.glb'), parseGlb],
  ]) {
    const parse = async () => parser(await file.arrayBuffer());
    const load = () => loadScene(file);
    const results = await interleave([
      async () => (await parse()).index.count,
      async () => (await parse()).computeVertexNormals(),
      load,
      // Reading any of a mesh's arrays makes its normals, as the first picture does.
      async () => (await load()).objects[0].indices.length,
    ]);
    expect(results[3].output).toBe(results[0].output);
    rows.push([name, ...relativeCells(results), await stallOf(load)]);
  }
  printTable('Loading the 871k dragon', rows);
});

/** Returns a JPEG of smooth colours with some grain, which compresses about as a photograph does. */
async function photograph(side) {
  const [canvas, tile] = [new OffscreenCanvas(side, side), new ImageData(512, 512)];
  tile.data.forEach((_, at) => {
    tile.data[at] =
      at % 4 === 3 ? 255 : 128 + 90 * Math.sin((at >> 2) * 0.0123 + (at % 4)) + 30 * Math.random();
  });
  const context = canvas.getContext('2d', { willReadFrequently: true });
  for (let y = 0; y < side; y += 512) for (let x = 0; x < side; x += 512) context.putImageData(tile, x, y);
  return new File([await canvas.convertToBlob({ type: 'image/jpeg', quality: 0.9 })], 'photograph.jpg');
}

test("loading a JPEG texture of 8,192 × 8,192, compared with the browser's decoder", async () => {
  const image = await photograph(8192);
  const ball = { type: 'sphere', radius: 1, material: { type: 'diffuse', texture: image.name } };
  const files = [new File([JSON.stringify({ objects: [ball] })], 'ball.json'), image];
  const load = async () => (await loadScene(files)).objects[0].material.texture.width;
  const render = async () => {
    const tracer = await createTracer(files, { backend: 'cpu' });
    await tracer.render({ width: 64, height: 64, samples: 1 });
    tracer.dispose();
  };
  const results = await interleave([async () => (await createImageBitmap(image)).close(), load, render]);
  expect(results[1].output).toBe(8192);
  printTable(`Loading a JPEG texture of 8,192 × 8,192 (${Math.round(image.size / 1e6)} MB)`, [
    ['createImageBitmap', 'loadScene', 'with a first render on the CPU', 'longest stall of the load'],
    [...results.map((result) => withSpread(result.ms, result, ' ms')), await stallOf(load)],
  ]);
});
