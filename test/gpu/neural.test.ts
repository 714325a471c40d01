// The neural denoiser on pictures of one tile. neural-tiles.test.ts has the slower cases.
import { expect, test, vi } from 'vitest';
import { Task } from '../../src/core/task.js';
import { colorsOf } from '../../src/film/film.js';
import { FILM_PIXEL, filmWords } from '../../src/film/pass.js';
import { denoiseHostFilm } from '../../src/gpu/neural/denoise.js';
import { tracerFor } from '../support/setting.js';
import { intercept, liveBuffers } from '../support/spies.js';
import { channelOf, colorsIn, meanOf, rootMeanSquare, shownColorsIn } from '../support/statistics.js';
import { ROOM } from '../support/studio.js';

const TINY = { width: 13, height: 11, samples: 4, denoise: 'neural' };

test('its picture is closer to a converged one than that of the filter, and nothing is fetched for it', async () => {
  const fetched = intercept(globalThis, 'fetch', () => Promise.reject(new Error('offline')));
  const tracer = await tracerFor(ROOM);
  const onCpu = await tracerFor(ROOM, { backend: 'cpu', device: undefined });
  const render = (options) =>
    tracer.render({ width: 32, height: 30, samples: 4, layers: ['depth'], ...options });
  const truth = shownColorsIn(await onCpu.render({ width: 32, height: 30, samples: 96, seed: 1 }));
  const [filtered, neural] = [await render({ denoise: true }), await render({ denoise: 'neural' })];
  expect([filtered.denoiser, neural.denoiser]).toEqual(['filter', 'neural']);
  expect(rootMeanSquare(shownColorsIn(neural), truth)).toBeLessThan(
    rootMeanSquare(shownColorsIn(filtered), truth),
  );
  expect(meanOf(shownColorsIn(neural)) / meanOf(truth)).toBeCloseTo(1, 1);
  expect(neural.layers).toEqual(filtered.layers);
  expect(fetched).not.toHaveBeenCalled();
});

test('a film on the host gives the same picture, at any brightness', async () => {
  const tracer = await tracerFor(ROOM);
  const whole = await tracer.render(TINY);
  const { film } = await tracer.withRender(TINY, {}, (render) => render.sums());
  const isLight = (word) =>
    word < FILM_PIXEL.ALPHA || (word >= FILM_PIXEL.DIRECT && word < FILM_PIXEL.DIRECT + 3);
  for (const gain of [1, 2 ** -60, 2 ** 60]) {
    const sums = film.sums.map((sum, at) => (isLight(at % filmWords(film.settings)) ? gain * sum : sum));
    const data = colorsOf({ ...film, sums }, false);
    await denoiseHostFilm(tracer.backend.context, { ...film, sums }, data, new Task('denoise'));
    const colors = colorsIn({ data }).map((value) => value / gain);
    if (gain === 1) expect(data).toEqual(whole.data);
    else expect(rootMeanSquare(colors, colorsIn(whole))).toBeLessThan(1e-5);
  }
});

test.each([
  ['the sky', {}],
  ['a transparent background', { transparent: true }],
])('it leaves %s and the alpha as they are', async (_name, options) => {
  // From outside, the room is a ball in the middle of the picture.
  const tracer = await tracerFor({ ...ROOM, background: [0.3, 0.5, 0.7] });
  const view = { ...TINY, ...options, camera: { position: [0, 4, 30], lookAt: [0, 10, 0], fov: 70 } };
  const noisy = await tracer.render({ ...view, denoise: false, layers: ['depth'] });
  const neural = await tracer.render(view);
  expect(channelOf(neural, 3)).toEqual(channelOf(noisy, 3));
  const topRow = ({ data }) => [...data.subarray(0, 4 * TINY.width)];
  expect(topRow(neural)).toEqual(topRow(noisy).map((value) => expect.closeTo(value, 6)));
  expect(neural.data).not.toEqual(noisy.data);
});

test('a picture of one pixel keeps about its colour', async () => {
  const tracer = await tracerFor(ROOM);
  const options = { width: 1, height: 1, samples: 16 };
  const noisy = meanOf(colorsIn(await tracer.render({ ...options, layers: ['depth'] })));
  const neural = meanOf(colorsIn(await tracer.render({ ...options, denoise: 'neural' })));
  expect(neural / noisy).toBeCloseTo(1, 1);
});

test('early images use the filter, and the network has a stage of its own that can be aborted', async () => {
  const tracer = await tracerFor(ROOM);
  const [controller, onImage, live] = [new AbortController(), vi.fn(), liveBuffers()];
  const onProgress = ({ stage, fraction }) => stage === 'denoise' && fraction > 0 && controller.abort();
  await expect(
    tracer.render({ ...TINY, onImage, onProgress, signal: controller.signal }),
  ).rejects.toMatchObject({
    code: 'aborted',
  });
  expect(onImage.mock.calls[0][0].denoiser).toBe('filter');
  await expect.poll(() => [...live].filter(({ label }) => label.startsWith('oidn'))).toEqual([]);
});
