// The film stays on the device, and its kernels agree with their twins on the host.
import { describe, expect, test } from 'vitest';
import { Task } from '../../src/core/task.js';
import { denoiseTile } from '../../src/film/denoise.js';
import { resolveImage } from '../../src/film/resolve.js';
import { tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';
import { ROOM } from '../support/studio.js';
import { countTraffic, lowerFilmLimits, skipAllWork } from '../support/traffic.js';

const SMALL = { width: 37, height: 29 };

test.each([
  ['a denoised picture', { samples: 8, denoise: true }],
  ['a picture with a time limit', { samples: 8, timeLimit: 1000, denoise: true }],
  ['a picture with a noise level', { noise: 0.1 }],
])('%s of 1920 × 1080 is read once, and never written', async (_name, options) => {
  const tracer = await tracerFor(ROOM);
  skipAllWork();
  const traffic = countTraffic();
  const { data } = await tracer.render({ width: 1920, height: 1080, ...options });
  expect(traffic.read).toBeGreaterThanOrEqual(data.byteLength);
  expect(traffic.read).toBeLessThanOrEqual(20 * 1920 * 1080);
  expect(traffic.written).toBeLessThan(1920 * 1080);
});

// The denoiser estimates the variance in one way below four samples, and in another from there on.
test.each([2, 6])(
  'the denoiser and the noise level at %i samples agree with the CPU on the same sums',
  async (samples) => {
    const tracer = await tracerFor(ROOM);
    const options = { ...SMALL, samples, denoise: true, noise: 1e-6 };
    const onGpu = await tracer.render(options);
    const { film } = await tracer.withRender(options, {}, (render) => render.sums());
    const onCpu = await resolveImage(film, options, false, (tile) =>
      new Task('render').run(denoiseTile(tile)),
    );
    // The kernel keeps normals and albedos as half floats, with 11 bits. A tap with any weight has a squared difference of
    // normals below 0.2, so its weight is off by at most 2 × √0.2 × 2⁻¹¹ × √3 / 0.04 = 2%, and most by far less.
    const errors = onCpu.data.map((value, at) => Math.abs(onGpu.data[at] - value) / (value + 1e-6));
    expect(Math.max(...errors)).toBeLessThan(0.02);
    expect(onGpu.data.filter((_, at) => at % 4 === 3)).toEqual(new Float32Array(37 * 29).fill(1));
    expect(onGpu.noise / onCpu.noise).toBeCloseTo(1, 3);
    expect(onCpu.noise).toBeGreaterThan(0.05);
  },
);

describe('a picture is the same', () => {
  const OPTIONS = {
    ...SMALL,
    samples: 5,
    denoise: true,
    layers: ['depth', 'albedo'],
    onImage: () => undefined,
  };
  const BAND_BYTES = 96 * SMALL.width * 8;

  test.each([
    ['in several bands', { bandBytes: BAND_BYTES }],
    ['when it is too large to stay on the device', { pixels: 100, bandBytes: 4 * BAND_BYTES }],
  ])('%s', async (_name, limits) => {
    const tracer = await tracerFor(ROOM);
    const traffic = countTraffic();
    const whole = await tracer.render(OPTIONS);
    const { maps } = traffic;
    lowerFilmLimits(limits);
    expect(await tracer.render(OPTIONS)).toEqual(whole);
    expect(traffic.maps).toBeGreaterThan(2 * maps);
  });

  test('when the device has no memory for all of it', async () => {
    const tracer = await tracerFor(ROOM);
    const options = { ...SMALL, samples: 5, layers: ['depth'] };
    const whole = await tracer.render(options);
    lowerFilmLimits({ bandBytes: 4 * BAND_BYTES });
    // The first error scope that the render pops for memory reports that it ran out.
    const filters = [];
    let failures = 0;
    intercept(GPUDevice.prototype, 'pushErrorScope', (push, filter) => (filters.push(filter), push(filter)));
    intercept(GPUDevice.prototype, 'popErrorScope', (pop) =>
      filters.pop() === 'out-of-memory' && failures++ === 0
        ? pop().then(() => new GPUOutOfMemoryError('full'))
        : pop(),
    );
    const traffic = countTraffic();
    expect(await tracer.render(options)).toEqual(whole);
    expect(traffic.maps).toBe(4);
  });
});
