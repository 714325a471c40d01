// Property tests: random scenes, built with random parameters, must agree with brute force.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bumpyBall } from '../support/meshes.js';
import { bruteForce, expectAnswers } from '../support/oracle.js';
import { randomRays } from '../support/rays.js';
import { cube, SAMPLES } from '../support/samples.js';
import { sized, STRUCTURES, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';

const SEED = 20_261;
const RUNS = sized(8, 300);
const RAYS = 150;

/** Round values make surfaces coincide with each other, and with the planes between cells. */
const among = (min, max, step) =>
  fc.oneof(
    fc.integer({ min, max }),
    fc.integer({ min: min / step, max: max / step }).map((count) => count * step),
  );
const three = (value) => fc.tuple(value, value, value);
const factor = fc.constantFrom(1, 0.5, 0.3, 1.7, -0.8, 0.1);
const transform = fc.record({
  scale: fc.oneof(factor, three(factor)),
  rotate: three(fc.oneof(fc.constantFrom(0, 90), fc.integer({ min: -180, max: 180 }))),
  translate: three(among(-2, 2, 1 / 128)),
});
const placed = (object) => transform.map((placement) => ({ ...object, transform: placement }));
const triangle = three(three(among(-3, 3, 1 / 64))).map((vertices) => ({ type: 'triangle', vertices }));

// Every scene has every shape, so that all of a structure's runs share their kernels.
const scene = fc.record({
  definitions: fc.record({
    ball: placed({ type: 'mesh', ...bumpyBall(3) }),
    pair: fc
      .tuple(placed({ type: 'instance', of: 'ball' }), placed(SAMPLES.box))
      .map((children) => ({ type: 'group', children })),
  }),
  objects: fc
    .tuple(
      fc.constant({ ...SAMPLES.sphere, transform: { scale: 0.5 } }),
      ...[...Object.values(SAMPLES), { type: 'instance', of: 'ball' }, { type: 'instance', of: 'pair' }].map(
        placed,
      ),
      fc.array(triangle, { maxLength: 25 }),
    )
    .map((objects) => objects.flat()),
});

const some = (fields) => fc.record(fields, { requiredKeys: [] });
const whole = (min, max) => fc.integer({ min, max });
const cost = fc.constantFrom(0.1, 1, 5, 80);
const memoryBudget = whole(0, 20_000);
const BUILDS = {
  grid: some({
    density: cost,
    resolution: fc.oneof(whole(1, 20), three(whole(1, 9))),
    leafSize: whole(1, 9),
    subDensity: cost,
    memoryBudget,
  }),
  octree: some({ leafSize: whole(1, 9), maxDepth: whole(0, 7), intersectionCost: cost, memoryBudget }),
  kdtree: some({
    split: fc.constantFrom('sah', 'spatial-median', 'object-median'),
    intersectionCost: cost,
    emptyBonus: fc.constantFrom(0, 0.5, 0.9),
    leafSize: whole(0, 9),
    maxDepth: whole(0, 64),
    clip: fc.boolean(),
    memoryBudget,
  }),
  bvh: some({
    leafSize: whole(1, 15),
    intersectionCost: cost,
    bins: whole(2, 64),
    spatialSplits: whole(0, 3),
  }),
  bvh4: some({ leafSize: whole(1, 4), spatialSplits: whole(0, 3) }),
  none: fc.constant({}),
};

test.each(STRUCTURES)(
  `$label agrees with brute force on random scenes and parameters, seed ${SEED}`,
  async ({ options }) => {
    shareKernels(TEMPLATES.showcase);
    let hits = 0;
    const property = fc.asyncProperty(
      scene,
      BUILDS[options.accelerator],
      fc.nat(),
      async (description, build, seed) => {
        const rays = randomRays(cube(2.5), RAYS, seed);
        // A quarter of the rays run along an axis, and another quarter have a limited range of t.
        for (let at = 0; at < rays.length; at += 32) {
          rays.set(
            [0, 1, 2].map((axis) => (axis === at % 3 ? rays[at + 4] : 0)),
            at + 4,
          );
          [rays[at + 11], rays[at + 15]] = [0.4, 2];
        }
        const tracer = await tracerFor(description, { ...options, build: { ...build, ...options.build } });
        await tracer.validate();
        hits += await expectAnswers(tracer, rays, bruteForce(description, rays, 4));
        tracer.dispose();
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect(hits).toBeGreaterThan(0.25 * RUNS * RAYS);
  },
);
