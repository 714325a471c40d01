// Checks that portals keep a room's light and lower its noise.
import { expect, test } from 'vitest';
import { INDOORS, PANE, roomWith, WINDOW } from '../support/rooms.js';
import { sized, tracerFor } from '../support/setting.js';
import { boxBetween } from '../support/solids.js';
import { channelOf, colorsIn, compareRuns, meanOf } from '../support/statistics.js';
import { imageOf, PATCHY_SKY, runsOf, square } from '../support/studio.js';

/** The fraction of a point's cosine-weighted view that a parallel unit square fills, at this height above it. */
function formFactor(height) {
  const ratio = 0.5 / Math.hypot(0.5, height);
  return (4 / Math.PI) * ratio * Math.atan(ratio);
}

test.each([
  ['a background', { background: [3, 3, 3] }],
  ['an ambient light', { lights: [{ type: 'ambient', intensity: 3 }] }],
  ['an environment map', { lights: [{ type: 'environment', ...imageOf(1, 1, () => [3, 3, 3, 1]) }] }],
  [
    'a map and an ambient light',
    {
      lights: [
        { type: 'environment', ...imageOf(1, 1, () => [1, 1, 1, 1]) },
        { type: 'ambient', intensity: 2 },
      ],
    },
  ],
])('the floor under a skylight matches its form factor with little noise, under %s', async (_name, sky) => {
  const camera = { position: [0, -1, 1], lookAt: [0, -2, 0], fov: 0.01 };
  const tracer = await tracerFor(
    { ...sky, camera, objects: roomWith({ '+y': [WINDOW] }, 0.5) },
    { accelerator: 'none' },
  );
  const pixels = channelOf(
    await tracer.render({ integrator: 'path', width: 8, height: 8, samples: 64, maxDepth: 1 }),
  );
  const expected = 0.5 * 3 * formFactor(4.01);
  expect(meanOf(pixels) / expected).toBeCloseTo(1, 1.5);
  // Without a portal, about one of a pixel's 64 rays would find the skylight.
  for (const pixel of pixels) expect(Math.abs(pixel / expected - 1)).toBeLessThan(0.3);
});

test('a room with two windows, a sun and a lamp converges to what its bounces alone find', async () => {
  const scene = {
    camera: INDOORS,
    render: { integrator: 'path', maxDepth: 4 },
    lights: [PATCHY_SKY, { type: 'directional', direction: [-1, -1, 0], angle: 40, intensity: 2 }],
    objects: [
      ...roomWith({
        '+x': [
          [
            [-0.5, 1],
            [-1, 1],
          ],
        ],
        '+y': [
          [
            [-1, 1],
            [-1.5, -0.5],
          ],
        ],
      }),
      square(
        { ...PANE, color: [1, 0.7, 0.4] },
        { transform: { rotate: [0, 90, 0], translate: [2.02, 0, 0] } },
      ),
      boxBetween([-1, -2, -1.5], [0, -1, -0.5], { material: { type: 'emissive', intensity: 0.3 } }),
    ],
  };
  const tracer = await tracerFor(scene, { accelerator: 'none' });
  const options = { width: 6, height: 6, samples: sized(256, 4096) };
  const [both, materials] = [
    await runsOf(tracer, 0, options),
    await runsOf(tracer, 100, { ...options, sampling: 'materials' }),
  ];
  const verdict = compareRuns(both, materials);
  expect(verdict.isOneImage, JSON.stringify(verdict)).toBe(true);
  expect(
    compareRuns(
      both,
      materials.map((run) => run.map((value) => 1.05 * value)),
    ).isOneImage,
  ).toBe(false);
});

test('bands of a room equal the rows of the whole picture', async () => {
  const tracer = await tracerFor(
    { camera: INDOORS, background: [1, 1, 1], objects: roomWith({ '+x': [WINDOW] }) },
    { accelerator: 'none' },
  );
  const options = { integrator: 'path', width: 8, height: 6, samples: 4 };
  const sumsOf = (rows) =>
    tracer.withRender(options, { rows }, async (render) => [...(await render.sums()).film.sums]);
  const whole = await sumsOf();
  expect(new Set(colorsIn({ data: whole })).size).toBeGreaterThan(40);
  expect([...(await sumsOf([0, 1])), ...(await sumsOf([1, 6]))]).toEqual(whole);
});
