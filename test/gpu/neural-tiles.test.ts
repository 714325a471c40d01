// The neural denoiser on pictures of several tiles, and on devices that fail.
import { expect, test } from 'vitest';
import { Task } from '../../src/core/task.js';
import { colorsOf } from '../../src/film/film.js';
import { networkTiles } from '../../src/film/network-tiles.js';
import { networkOnSharedDevice } from '../../src/gpu/neural/on-shared-device.js';
import { newDevice, tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';
import { ROOM } from '../support/studio.js';
import { countTraffic, lowerFilmLimits, skipAllWork } from '../support/traffic.js';

const NEURAL = { samples: 2, denoise: 'neural' };
const TINY = { ...NEURAL, width: 16, height: 16 };

test.each([
  [250, 13],
  [9, 235],
])(
  '%i × %i pixels in tiles, on the device or from the host, are those of one piece',
  async (width, height) => {
    const tracer = await tracerFor(ROOM);
    const options = { ...NEURAL, width, height };
    const whole = await tracer.render(options);
    const networkTilePixels = 208 * 16;
    expect(networkTiles(width, height, networkTilePixels).length).toBeGreaterThan(2);
    lowerFilmLimits({ networkTilePixels });
    expect(await tracer.render(options)).toEqual(whole);
    lowerFilmLimits({ pixels: 100 });
    expect(await tracer.render(options)).toEqual(whole);
  },
);

test('with too little memory for the usual tiles, smaller ones give the same picture', async () => {
  const tracer = await tracerFor(ROOM);
  const options = { ...NEURAL, width: 224, height: 8 };
  const whole = await tracer.render(options);
  lowerFilmLimits({ networkTilePixels: 4 * 208 * 16 });
  // The error scope around the layers of a whole tile reports that memory ran out.
  const [filters, sizes] = [[], new Set()];
  let isShort = false;
  intercept(GPUDevice.prototype, 'createBuffer', (create, descriptor) => {
    const size = /^oidn\/activation\/(\w+)/.exec(descriptor.label)?.[1];
    if (size) sizes.add(size);
    isShort ||= size === '224x16';
    return create(descriptor);
  });
  intercept(GPUDevice.prototype, 'pushErrorScope', (push, filter) => (filters.push(filter), push(filter)));
  intercept(GPUDevice.prototype, 'popErrorScope', (pop) => {
    if (filters.pop() !== 'out-of-memory' || !isShort) return pop();
    isShort = false;
    return pop().then(() => new GPUOutOfMemoryError('full'));
  });
  expect(await tracer.render(options)).toEqual(whole);
  expect([...sizes]).toEqual(['224x16', '208x16']);
});

/** Returns an `onProgress` that destroys the device that `deviceOf` gives, the first time that the network is half done. */
function loseHalfway(deviceOf) {
  const onProgress = ({ stage, fraction }) => {
    if (stage !== 'denoise' || fraction < 0.5 || onProgress.hasLost) return;
    onProgress.hasLost = true;
    deviceOf().destroy();
  };
  return onProgress;
}

test('a render and a film without a tracer both survive the loss of the shared device', async () => {
  const tracer = await tracerFor(ROOM, { device: undefined, accelerator: 'none' });
  const whole = await tracer.render(TINY);
  const [inRender, inFilm] = [0, 1].map(() => loseHalfway(() => tracer.backend.context.device));
  expect(await tracer.render({ ...TINY, onProgress: inRender })).toEqual(whole);

  const { film } = await tracer.withRender(TINY, {}, (render) => render.sums());
  const data = colorsOf(film, false);
  await networkOnSharedDevice(true, new Task('denoise', { onProgress: inFilm }))(film, data);
  expect(data).toEqual(whole.data);
  expect([inRender.hasLost, inFilm.hasLost]).toEqual([true, true]);
});

test("the loss of the caller's own device is reported", async () => {
  const device = await newDevice();
  const tracer = await tracerFor(ROOM, { device, accelerator: 'none' });
  await expect(tracer.render({ ...TINY, onProgress: loseHalfway(() => device) })).rejects.toMatchObject({
    code: 'device-lost',
  });
});

test('1920 × 1080 fits the default limits, is read once and compiles nothing more', async () => {
  const tracer = await tracerFor(ROOM);
  skipAllWork();
  await tracer.render(TINY);
  const traffic = countTraffic();
  await tracer.render({ width: 1920, height: 1080, samples: 1, denoise: 'neural' });
  expect(traffic).toMatchObject({ maps: 2, pipelines: 0 });
  expect(traffic.read).toBeLessThanOrEqual(17 * 1920 * 1080);
  expect(traffic.written).toBeLessThan(1920 * 1080);
});
