// Compares the path tracer with three-gpu-pathtracer.
import { expect, test } from 'vitest';
import { formatCount, formatFigure } from '../../src/core/format.js';
import { median } from '../../src/core/math/scalar.js';
import { newDevice } from '../support/setting.js';
import { colorsIn, meanOf } from '../support/statistics.js';
import { tracerFor } from './library.js';
import { interleave, printTable, summaryOf, unlessTiny, withSpread } from './measure.js';
import { PATH_OPTIONS, relativeError, SCENES } from './path-scenes.js';
import { threePathTracerFor } from './three-gpu-pathtracer.js';

/** The width and height of the images, in pixels. */
const SIDE = unlessTiny(256, 16);
/** The samples per pixel that three-gpu-pathtracer takes. Its error is the one that cellwalk must reach. */
const SAMPLES = unlessTiny(4, 2);
/** The samples per pixel of the image that gives each pixel's brightness. */
const REFERENCE_SAMPLES = 32;

const OPTIONS = { ...PATH_OPTIONS, width: SIDE, height: SIDE };

async function timed(run) {
  const started = performance.now();
  return { result: await run(), ms: performance.now() - started };
}

test.each(Object.keys(SCENES))('the time to equal error: %s', async (name) => {
  const scene = await SCENES[name]();
  // Sets up a renderer, and measures the time until its first sample is done.
  const start = async (make) => {
    const { result: render, ms } = await timed(async () => {
      const made = await make();
      await made(1);
      return made;
    });
    return { render, firstMs: ms };
  };
  const own = await start(async () => {
    const tracer = await tracerFor(scene, { device: await newDevice() });
    return (samples, seed) => tracer.render({ ...OPTIONS, samples, seed });
  });
  const baseline = await start(() => threePathTracerFor(scene, SIDE));
  // The CPU takes the same samples, and finds their error far sooner than a software adapter would.
  const onCpu = await tracerFor(scene, { backend: 'cpu' });
  const renderOnCpu = (samples, seed) => onCpu.render({ ...OPTIONS, samples, seed });
  const reference = await renderOnCpu(REFERENCE_SAMPLES, 99);
  const pair = [await timed(() => baseline.render(SAMPLES)), await timed(() => baseline.render(SAMPLES))];
  // Similar brightness shows that both have rendered the same scene. Only cellwalk shows the lamp itself, so it is cut off.
  const limit = 8 * median(colorsIn(reference));
  const brightnessOf = (image) => meanOf(colorsIn(image).map((value) => Math.min(value, limit)));
  expect(brightnessOf(pair[0].result) / brightnessOf(reference)).toBeCloseTo(1, 0.5);
  // Find how many samples cellwalk needs to match the error of three-gpu-pathtracer.
  const error = relativeError(
    pair.map(({ result }) => result),
    reference,
  );
  let samples = 1;
  while (relativeError([await renderOnCpu(samples, 1), await renderOnCpu(samples, 2)], reference) > error)
    samples++;
  const theirs = summaryOf(pair.map(({ ms }) => ms));
  const [ours] = await interleave([() => own.render(samples)], pair.length, true);
  printTable(`${name}, to an error of ${formatFigure(error)}`, [
    ['', 'first image', 'samples', 'time'],
    [
      'three-gpu-pathtracer',
      `${formatCount(baseline.firstMs)} ms`,
      SAMPLES,
      withSpread(theirs.ms, theirs, ' ms'),
    ],
    ['cellwalk', `${formatCount(own.firstMs)} ms`, samples, withSpread(ours.ms / theirs.ms, ours, '×')],
  ]);
});
