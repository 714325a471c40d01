// The tracer has no absolute epsilons, so neither the size of a scene nor its distance from the origin may matter.
import { describe, expect, test } from 'vitest';
import { colorCount, differingPixels } from '../support/images.js';
import { bruteForce, expectAnswers, scaledAnswers } from '../support/oracle.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { scaledAndMoved, SHOWCASE } from '../support/samples.js';
import { ON_GPU, once, sized, STRUCTURES, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';

const PLACEMENTS = [
  { name: 'scaled by 1e-6', scale: 1e-6, offset: [0, 0, 0], Type: Float32Array },
  { name: 'scaled by 1e6', scale: 1e6, offset: [0, 0, 0], Type: Float32Array },
  { name: 'in map coordinates', scale: 1, offset: [-3.8e6, 4.1e6, 3.9e6], Type: Float64Array },
];
const PICTURE = { width: 96, height: 72, samples: 1, maxDepth: 4 };
/** Rounding can move an edge across the centres of a few of the 6,912 pixels. Acne or a leak would change hundreds. */
const MAX_EDGE_PIXELS = 5;

const rays = randomRays({ min: [-4, -0.9, -4], max: [4, 1.5, 4] }, 1200);
const answers = once(() => bruteForce(SHOWCASE, rays, 4));

describe.each(STRUCTURES)('$label', ({ label, options }) => {
  const picture = once(async () => (await tracerFor(SHOWCASE, options)).render(PICTURE));

  test.each(PLACEMENTS)('returns the same hits and picture $name', async ({ scale, offset, Type }) => {
    shareKernels(TEMPLATES.showcase);
    const tracer = await tracerFor(scaledAndMoved(SHOWCASE, scale, offset), options);
    const movedRays = Type.from(rays, (value, at) => (at % 8 < 3 ? scale * value + offset[at % 8] : value));
    expect(await expectAnswers(tracer, movedRays, scaledAnswers(answers(), scale))).toBeGreaterThan(700);
    // A render kernel with every shape is slow to compile, so on the GPU `npm test` renders with one structure only.
    if (ON_GPU && sized(label !== 'bvh4', false)) return;
    expect(colorCount(await picture())).toBeGreaterThan(500);
    expect(differingPixels(await tracer.render(PICTURE), await picture())).toBeLessThanOrEqual(
      MAX_EDGE_PIXELS,
    );
  });

  test('hits a triangle with legs of 2e-4 beside a large one, and only within it', async () => {
    const objects = [
      [
        [1, 1, 0],
        [1.0002, 1, 0],
        [1, 1.0002, 0],
      ],
      [
        [-9, -9, -1],
        [9, -9, -1],
        [0, 19, -1],
      ],
    ].map((vertices) => ({ type: 'triangle', vertices }));
    const { object } = await (
      await tracerFor({ objects }, options)
    ).intersect(raysOf([1.00005, 1.00013, 0.99997].map((at) => ray([at, at, 5], [0, 0, -1]))));
    expect([...object]).toEqual([0, 1, 1]);
  });
});
