// The parts of the neural denoiser that need no device.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { networkExposure } from '../../src/film/network-exposure.js';
import { networkTiles } from '../../src/film/network-tiles.js';
import { networkSuits } from '../../src/gpu/neural/on-shared-device.js';
import { SlicePacer } from '../../src/gpu/neural/slice-pacer.js';
import { FILM_LIMITS } from '../../src/gpu/render/film-buffers.js';
import { tracerFor } from '../support/setting.js';
import { ROOM } from '../support/studio.js';

test('tiles cover any image once, fit a binding, and reach as far around their pixels as the network looks', () => {
  // Open Image Denoise gives the network's receptive field as 174 pixels.
  const reach = 174 / 2;
  const side = fc.oneof(fc.integer({ min: 1, max: 1000 }), fc.integer({ min: 1, max: 16_384 }));
  const property = fc.property(side, side, (width, height) => {
    const tiles = networkTiles(width, height, FILM_LIMITS.networkTilePixels);
    const lengthOf = ([start, end]) => end - start;
    const areaOf = ({ x, y }, which) => lengthOf(x[which]) * lengthOf(y[which]);
    expect(tiles.reduce((sum, tile) => sum + areaOf(tile, 'output'), 0)).toBe(width * height);
    expect(new Set(tiles.map((tile) => areaOf(tile, 'input'))).size).toBe(1);
    expect(256 * areaOf(tiles[0], 'input')).toBeLessThanOrEqual(2 ** 27);
    const suits = ({ input, output }, length) =>
      input.every((end) => end % 16 === 0) &&
      input[0] >= 0 &&
      (input[0] === 0 || output[0] - input[0] > reach) &&
      (input[1] >= length || input[1] - output[1] > reach);
    expect(tiles.every(({ x, y }) => suits(x, width) && suits(y, height))).toBe(true);
  });
  fc.assert(property, { numRuns: 50 });
  expect(networkTiles(800, 600, FILM_LIMITS.networkTilePixels)).toHaveLength(1);
});

test('the exposure brings the geometric mean to middle grey, and ignores black and nearly black blocks', () => {
  expect(networkExposure(Float32Array.of(0.18 * 4, 0.18 * 16, 0.18 * 64, 0, 1e-20, Infinity))).toBe(1 / 16);
  expect(networkExposure(Float32Array.of(0, 0))).toBe(1);
});

test.each([
  ['a software adapter', 1e6, 1],
  ['an integrated GPU', 3e7, 1],
  ['a fast GPU', 3e9, 1],
  ['an integrated GPU in Firefox', 3e7, 100],
])('on %s, no slice takes long, and the slices grow large', (_name, workPerMs, latencyMs) => {
  const pacer = new SlicePacer();
  const times = Array.from({ length: 30 }, () => {
    const work = pacer.allowedWork;
    // At worst, the device is idle for the whole latency.
    pacer.record(work, { ms: work / workPerMs + latencyMs, idleMs: latencyMs, blockedMs: 0, latencyMs });
    return work / workPerMs;
  });
  expect(Math.max(...times)).toBeLessThan(100);
  expect(times.at(-1)).toBeGreaterThan(Math.min(10, 4e9 / workPerMs));
});

test('the network suits any real GPU, a software adapter only for a tiny picture, and never the CPU', () => {
  const suits = (software, side) =>
    networkSuits(software === undefined ? undefined : { software }, side, side);
  expect([suits(false, 4000), suits(true, 64), suits(true, 600), suits(undefined, 64)]).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('the CPU back end uses the filter in its place, and the image says so', async () => {
  const tracer = await tracerFor(ROOM);
  const options = { width: 8, height: 6, samples: 2 };
  const image = await tracer.render({ ...options, denoise: 'neural' });
  expect(image).toEqual(await tracer.render({ ...options, denoise: true }));
  expect(image).toEqual(await tracer.render({ ...options, denoise: 'filter' }));
  expect(image.denoiser).toBe('filter');
  expect(await tracer.render(options)).not.toHaveProperty('denoiser');
  await expect(tracer.render({ denoise: 'oidn' })).rejects.toThrow('expected one of "filter", "neural"');
});
