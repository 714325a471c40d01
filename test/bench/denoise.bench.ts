// Measures the errors of noisy, filtered and neural pictures against converged ones, and the time of the network.
import { expect, test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { projectPath } from '../support/data.js';
import { rootMeanSquare, shownColorsIn } from '../support/statistics.js';
import { square } from '../support/studio.js';
import { loadScene, tracerFor } from './library.js';
import { FEW_REPEATS, interleave, printTable, unlessTiny, withSpread } from './measure.js';

const SIZE = unlessTiny({ width: 128, height: 96 }, { width: 16, height: 12 });
// Every render has a layer, so that they all share one kernel.
const OPTIONS = { ...SIZE, integrator: 'path', layers: ['depth'], denoise: false };

const upright = (material, translate, turn) =>
  square(material, { transform: { rotate: [0, turn, 0], translate } });
const MIRROR = {
  camera: { position: [0, 1.6, 5], lookAt: [0, 0.6, 0], fov: 35 },
  background: [0.15, 0.18, 0.25],
  objects: [
    {
      type: 'plane',
      normal: [0, 1, 0],
      material: { type: 'diffuse', texture: { type: 'checker', colors: ['#c9c7c2', '#807060'], scale: 2.5 } },
    },
    upright({ type: 'metal', roughness: 0 }, [-1.1, 1, -1.4], 20),
    upright(
      { type: 'pbr', metallic: 0, roughness: 0, transmission: 1, color: [0.9, 1, 0.95] },
      [1.2, 1, 1.3],
      10,
    ),
    {
      type: 'box',
      min: [0.7, 0, -0.6],
      max: [1.5, 0.8, 0.2],
      material: { type: 'diffuse', color: [0.7, 0.2, 0.2] },
    },
    {
      type: 'sphere',
      center: [-0.4, 0.4, 0],
      radius: 0.4,
      material: { type: 'diffuse', color: [0.2, 0.4, 0.7] },
    },
    { type: 'sphere', center: [0, 5, 1], radius: 1.6, material: { type: 'emissive', intensity: 6 } },
  ],
};

test.each(['cornell', 'materials', 'billiards', 'mirror'])('the error in %s', async (name) => {
  const tracer = await tracerFor(
    name === 'mirror' ? MIRROR : await loadScene(projectPath(`scenes/${name}.json`)),
  );
  const truth = shownColorsIn(await tracer.render({ ...OPTIONS, samples: unlessTiny(1024, 128), seed: 1 }));
  const rows = [['samples', 'noisy', 'filter', 'neural']];
  for (const samples of [4, 16, 64]) {
    const errors = [];
    for (const denoise of [false, true, 'neural'])
      errors.push(
        rootMeanSquare(shownColorsIn(await tracer.render({ ...OPTIONS, samples, denoise })), truth),
      );
    expect(Math.min(...errors)).toBeGreaterThan(0);
    rows.push([samples, ...errors.map((error) => error.toFixed(1))]);
  }
  printTable(`The error of ${name}, in levels of 255`, rows);
});

test('the time of each denoiser', async () => {
  const tracer = await tracerFor({ objects: [{ type: 'sphere', radius: 1 }] });
  const size = unlessTiny({ width: 256, height: 192 }, SIZE);
  const options = { ...OPTIONS, ...size, integrator: 'ao', samples: 1 };
  const denoisers = [false, 'filter', 'neural'];
  const results = await interleave(
    denoisers.map((denoise) => () => tracer.render({ ...options, denoise })),
    FEW_REPEATS,
  );
  expect(results.map(({ output }) => output.denoiser ?? false)).toEqual(denoisers);
  const addedMs = ({ ms }) => ms - results[0].ms;
  printTable(`The time to denoise ${size.width} × ${size.height} pixels`, [
    ['', 'ms', 'µs per pixel'],
    ...results
      .slice(1)
      .map((result) => [
        result.output.denoiser,
        withSpread(addedMs(result), result),
        formatFigure((1000 * addedMs(result)) / (size.width * size.height)),
      ]),
  ]);
});
