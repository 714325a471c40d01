import { describe, expect, test } from 'vitest';
import { median } from '../../src/core/math/scalar.js';
import { ON_GPU, sized, tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';
import { colorsIn, compareRuns, meanOf, rootMeanSquare } from '../support/statistics.js';
import { ROOM, runsOf, STUDIO } from '../support/studio.js';
import { lookupErrorBound } from '../support/texture-bound.js';

const studio = () => tracerFor(STUDIO, { accelerator: 'none' });

test('sampling lights, materials or both converges to the same image, and so does the other back end', async () => {
  const tracer = await studio();
  const full = await runsOf(tracer, 0);
  // Light sampling alone finds the caustics of rough glass only in rare, huge samples. Their sum is far from normal even at
  // thousands of samples, and the comparison would then reject most seeds. So that strategy is compared on shorter paths.
  const short = { maxDepth: 2 };
  const pairs = {
    lights: [await runsOf(tracer, 0, short), await runsOf(tracer, 100, { ...short, sampling: 'lights' })],
    materials: [full, await runsOf(tracer, 200, { sampling: 'materials' })],
    ...(ON_GPU && { cpu: [full, await runsOf(await tracerFor(STUDIO, { backend: 'cpu' }), 300)] }),
  };
  for (const [name, [both, runs]] of Object.entries(pairs)) {
    // One pixel sees only the emissive ball's image, at an intensity of 2, so a texture unit's rounding shows in it.
    const rounding = name === 'cpu' ? 2 * lookupErrorBound({ isSrgb: true, level: 0, contrast: 0 }) : 0;
    const verdict = compareRuns(both, runs, rounding);
    expect(verdict.isOneImage, `${name}: ${JSON.stringify(verdict)}`).toBe(true);
    // The comparison must be sharp enough to notice an error of 5%.
    expect(
      compareRuns(
        both,
        runs.map((run) => run.map((value) => 1.05 * value)),
      ).isOneImage,
    ).toBe(false);
  }
});

test('the error falls at least as fast as the square root of the sample count', async () => {
  const tracer = await studio();
  const errors = [];
  for (const samples of [16, 64, 256]) {
    const runs = [];
    for (const seed of [1, 2, 3, 4])
      runs.push(colorsIn(await tracer.render({ width: 24, height: 16, samples, seed })));
    // Two independent renders differ in proportion to their error. A few bright paths would dominate a mean of
    // squares, so take the median. One pair would measure it only to 6%.
    const pairs = runs.flatMap((one, index) => runs.slice(0, index).map((other) => [one, other]));
    errors.push(
      meanOf(pairs.map(([one, other]) => median(one.map((value, at) => Math.abs(value - other[at]))))),
    );
  }
  expect(errors[0] / errors[1]).toBeGreaterThan(2);
  expect(errors[1] / errors[2]).toBeGreaterThan(2);
});

test('the image depends on the seed, and not on how the render is divided into passes', async () => {
  const tracer = await studio();
  const options = { width: 12, height: 9, samples: 24, seed: 5 };
  const counts = [];
  const { data } = await tracer.render(options);
  expect((await tracer.render({ ...options, onImage: ({ samples }) => counts.push(samples) })).data).toEqual(
    data,
  );
  expect(counts[0]).toBe(1);
  expect((await tracer.render({ ...options, seed: 6 })).data).not.toEqual(data);
});

describe('in a room with one light', () => {
  /** Denoising and a noise level need the kernel with AOVs. This makes the other renders use that kernel too. */
  const WITH_AOVS = { layers: ['albedo'] };

  test('the denoiser cuts the error by a third or more, and keeps the brightness', async () => {
    const tracer = await tracerFor(ROOM);
    const truth = colorsIn(await tracer.render({ ...WITH_AOVS, samples: sized(96, 256), seed: 1 }));
    const [noisy, smooth] = [
      colorsIn(await tracer.render({ ...WITH_AOVS, samples: 8 })),
      colorsIn(await tracer.render({ samples: 8, denoise: true })),
    ];
    expect(rootMeanSquare(smooth, truth) / rootMeanSquare(noisy, truth)).toBeLessThan(2 / 3);
    expect(meanOf(smooth) / meanOf(truth)).toBeCloseTo(1, 1);
  });

  test('a render stops at a noise level, and half the noise takes about four times the samples', async () => {
    const tracer = await tracerFor(ROOM);
    const [rough, fine] = await Promise.all(
      [0.05, 0.025].map((noise) => tracer.render({ width: 16, height: 12, noise })),
    );
    expect(fine.noise).toBeLessThanOrEqual(0.025);
    expect(fine.noise).toBeGreaterThan(0.02);
    expect(Math.abs(fine.samples / rough.samples - 4)).toBeLessThan(1.5);
    expect((await tracer.render({ width: 16, height: 12, noise: 0.001, samples: 20 })).samples).toBe(20);
  });

  test('a render stops at its time limit, with at least one sample', async () => {
    const tracer = await tracerFor(ROOM);
    expect((await tracer.render({ ...WITH_AOVS, timeLimit: 1e-9 })).samples).toBe(1);
    // Each image takes a minute by this clock.
    let minutes = 0;
    intercept(performance, 'now', (now) => now() + 60_000 * minutes);
    await tracer.render({ ...WITH_AOVS, width: 4, height: 4, timeLimit: 150, onImage: () => minutes++ });
    expect(minutes).toBe(3);
  });
});
