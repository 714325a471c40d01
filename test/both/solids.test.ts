import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { colorCount, differingPixels, pixelOf } from '../support/images.js';
import { bruteForce, expectAnswers, scaledAnswers } from '../support/oracle.js';
import { expectInside, randomPoints } from '../support/points.js';
import { cameraRays, makeRays, randomRays, ray, raysOf } from '../support/rays.js';
import {
  scaledAndMoved,
  cube,
  glow,
  SAMPLES,
  SOLID_SAMPLES,
  SOLID_SHOWCASE,
  TORUS,
  UNBOUNDED_SAMPLES,
} from '../support/samples.js';
import { once, sized, structuresFor, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';
import {
  boxBetween,
  cloud,
  csg,
  drilledPlate,
  matrixOf,
  placedField,
  rod,
  vector,
} from '../support/solids.js';

const SEED = 6;
const BOX = { min: [-4, -0.9, -4], max: [4, 1.5, 4] };
const hitsOf = async (objects, rays, options) => (await tracerFor({ objects }, options)).intersect(rays);
const near = (values, digits = 5) =>
  values.map((value) => (Number.isFinite(value) ? expect.closeTo(value, digits) : value));

describe('every solid, placed and instanced', () => {
  const rays = randomRays(BOX, 1000);
  const answers = once(() => bruteForce(SOLID_SHOWCASE, rays, 4));

  test.each(structuresFor({ gpu: ['bvh4'], cpu: ['kdtree'] }))(
    'agrees with brute force at any scale and position in $label',
    async ({ options }) => {
      shareKernels(TEMPLATES.solids);
      for (const [size, offset] of [
        [1, [0, 0, 0]],
        [1e-6, [0, 0, 0]],
        [1e6, [0, 0, 0]],
        [1, [-3.8e6, 4.1e6, 3.9e6]],
      ]) {
        const tracer = await tracerFor(scaledAndMoved(SOLID_SHOWCASE, size, offset), options);
        await tracer.validate();
        const moved = Float64Array.from(rays, (value, at) =>
          at % 8 < 3 ? size * value + offset[at % 8] : value,
        );
        expect(await expectAnswers(tracer, moved, scaledAnswers(answers(), size))).toBeGreaterThan(500);
      }
    },
  );
});

describe('a torus of radii 1 and 0.01', () => {
  const ring = [{ type: 'torus', majorRadius: 1, minorRadius: 0.01 }];

  test.each([3, 1e3, 1e5])('keeps its outline from %d away', async (far) => {
    const offsets = [0, 0.006, 0.0099, 0.0101];
    const rays = raysOf(
      [
        ...offsets.map((x) => ray([1 + x, far, 0], [0, -1, 0])),
        ...offsets.map((y) => ray([far, y, 0], [-1, 0, 0])),
      ],
      Float64Array,
    );
    const { t, normal } = await hitsOf(ring, rays);
    const depths = offsets.map((offset) => (offset < 0.01 ? Math.sqrt(1e-4 - offset ** 2) : -Infinity));
    expect([...t]).toEqual(
      near([...depths.map((depth) => far - depth), ...depths.map((depth) => far - 1 - depth)]),
    );
    expect([...normal.subarray(3, 6)]).toEqual(near([0.6, 0.8, 0], 3));
  });

  test('is hit by rays that graze along it', async () => {
    const radii = Array.from({ length: 200 }, (_, step) => 0.9801 + step * 0.00017);
    const { t } = await hitsOf(
      ring,
      raysOf(
        radii.map((x) => ray([x, 0.006, 50], [0, 0, -1])),
        Float64Array,
      ),
    );
    // At that height the ring spans the radii from 0.992 to 1.008.
    expect([...t]).toEqual(
      near(
        radii.map((x) => (x < 1.008 ? 50 - Math.sqrt(1.008 ** 2 - x * x) : Infinity)),
        3,
      ),
    );
  });
});

test.each(
  [
    ['a quadric', { type: 'quadric', coefficients: [1, 1, 1, 0, 0, 0, 0, 0, 0, -1] }],
    ['an implicit sphere', { type: 'implicit', expression: 'x^2 + y^2 + z^2 - 1', bounds: cube(1) }],
    [
      'a blob of one point',
      { type: 'blob', threshold: 3 * Math.exp(-2), points: [{ center: [0, 0, 0], a: 3, b: 2 }] },
    ],
    [
      'an implicit torus',
      { type: 'implicit', expression: '(x^2 + y^2 + z^2 + 1 - 0.09)^2 - 4*(x^2 + z^2)', bounds: cube(2) },
      { type: 'torus', majorRadius: 1, minorRadius: 0.3 },
    ],
  ].map(([name, shape, plain = { type: 'sphere', radius: 1 }]) => [name, shape, plain]),
)('%s agrees with the plain shape', async (_name, shape, plain) => {
  const rays = randomRays(cube(1.4), 1500);
  const tracer = await tracerFor({ objects: [shape] });
  expect(await expectAnswers(tracer, rays, bruteForce({ objects: [plain] }, rays))).toBeGreaterThan(250);
  const { bounds } = (await tracerFor({ objects: [plain] })).stats;
  expect(tracer.stats.bounds).toEqual({ min: near(bounds.min, 2), max: near(bounds.max, 2) });
});

describe('CSG', () => {
  const half = fc.integer({ min: -2, max: 2 }).map((count) => count / 4);
  const transform = fc.record({
    scale: fc.constantFrom(1, 0.5, -0.75, [1, 0.5, 1.5]),
    rotate: fc.oneof(
      fc.constant([0, 0, 0]),
      fc.constant([90, 0, 0]),
      fc.tuple(fc.nat(90), fc.nat(90), fc.nat(90)),
    ),
    translate: fc.tuple(half, half, half),
  });
  const shapes = [
    SAMPLES.sphere,
    boxBetween([-1, -0.5, -0.5], [1, 0.5, 0.5]),
    rod([0, -0.5, 0], [0, 0.5, 0], 0.4),
    SAMPLES.cone,
    SAMPLES.hyperboloid,
    ...Object.values(UNBOUNDED_SAMPLES),
    TORUS,
    SOLID_SAMPLES.implicit,
    SOLID_SAMPLES.blob,
  ];
  const placed = (objects) =>
    fc.tuple(objects, transform).map(([object, placement]) => ({ ...object, transform: placement }));
  const treeOf = (depth) =>
    depth === 0
      ? placed(fc.constantFrom(...shapes))
      : placed(
          fc
            .tuple(
              fc.constantFrom('union', 'intersection', 'difference'),
              fc.array(fc.oneof(treeOf(0), treeOf(depth - 1)), { minLength: 2, maxLength: 3 }),
            )
            .map(([operation, children]) => csg(operation, ...children)),
        );
  // These solids give every run the same kernel, also in the sweep. They lie beyond the range of the rays.
  const farSolids = [
    csg('union', ...shapes.filter((shape) => !Object.values(UNBOUNDED_SAMPLES).includes(shape))),
    csg('intersection', { type: 'plane', normal: [0, 1, 0] }),
  ].map((solid) => ({ ...solid, transform: { translate: [0, -10, 0] } }));

  test(`random trees agree with classifying points along the ray, seed ${SEED}`, async () => {
    shareKernels(TEMPLATES.solids);
    const runs = sized(6, 600);
    let hits = 0;
    const property = fc.asyncProperty(treeOf(3), fc.nat(), async (tree, seed) => {
      const rays = randomRays(cube(1.2), 130, seed);
      for (let at = 7; at < rays.length; at += 8) rays[at] = 5;
      const tracer = await tracerFor({ objects: [tree, ...farSolids] }, { accelerator: 'bvh4' });
      hits += await expectAnswers(tracer, rays, bruteForce({ objects: [tree] }, rays, 4));
      await expectInside(tracer, placedField(tree), randomPoints(cube(1.5), 200, seed));
      tracer.dispose();
    });
    await fc.assert(property, { seed: SEED, numRuns: runs, endOnFailure: true });
    expect(hits).toBeGreaterThan(15 * runs);
  });

  test.each([undefined, { rotate: [31, 47, 12], scale: 0.37, translate: [3.1, -2.7, 0.9] }])(
    'leaves no skin where faces are flush, under %j',
    async (placement) => {
      const block = boxBetween([-1, 0, -1], [1, 0.3, 1]);
      const matrix = matrixOf(placement);
      const random = randomStream(1);
      const rays = makeRays(2000, (index) => {
        const [from, to] = [0.3, 0].map((y) =>
          vector([0.6 * random() - 0.3, y, 0.6 * random() - 0.3]).applyMatrix4(matrix),
        );
        const start = index % 2 ? from.clone().lerp(to, -3) : to.clone().lerp(from, -300);
        return ray(start.toArray(), (index % 2 ? to.sub(from) : from.sub(to)).toArray());
      });
      const traced = async (object, options) => hitsOf([{ ...object, transform: placement }], rays, options);
      for (const cutter of [
        rod([0, 0, 0], [0, 0.3, 0], 0.5),
        boxBetween([-0.5, 0, -0.5], [0.5, 0.3, 0.5]),
        block,
      ])
        expect((await traced(csg('difference', block, cutter))).t.filter((t) => t < Infinity)).toHaveLength(
          0,
        );

      // From within one of two stacked blocks, the first surface is the far side of the other.
      for (let at = 0; at < rays.length; at += 8) rays[at + 3] = (at / 8) % 2 ? 3.2 : 300.2;
      const { t } = await traced(
        csg('union', boxBetween([-1, 0, -1], [1, 0.13, 1]), boxBetween([-1, 0.13, -1], [1, 0.3, 1])),
      );
      expect([...t]).toEqual([...t].map((_, index) => expect.closeTo(index % 2 ? 4 : 301, 2)));
    },
  );

  test('finds the far wall of a union of 500 overlapping slabs', async () => {
    const slabs = Array.from({ length: 500 }, (_, at) => boxBetween([at, -1, -1], [at + 1.5, 1, 1]));
    const { t, normal } = await hitsOf([csg('union', ...slabs)], raysOf([ray([0.5, 0.2, 0.1], [1, 0, 0])]));
    expect([t[0], ...normal]).toEqual(near([500, 1, 0, 0], 3));
  });

  test('does at most three times the work for 1,000 holes as for 10', async () => {
    const rays = cameraRays(cube(1), 64, { position: [1, 3, 2], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 30 });
    const work = [];
    for (const holes of [10, 1000]) {
      const scene = { objects: [drilledPlate(holes)] };
      const tracer = await tracerFor(scene);
      const { steps, tests } = (await tracer.intersect(rays, { counters: true })).counters;
      work.push(steps + tests);
      const some = rays.slice(8 * 2048, 8 * 2072);
      expect(await expectAnswers(tracer, some, bruteForce(scene, some))).toBeGreaterThan(10);
    }
    expect(work[1]).toBeLessThan(3 * work[0]);
  });

  test('keeps the bounds of a sphere minus an infinite cylinder, and finds those of half-spaces', async () => {
    const boundsOfObject = async (object) =>
      (await tracerFor({ objects: [object] }, { backend: 'cpu' })).stats.bounds;
    expect(
      await boundsOfObject(
        csg(
          'difference',
          { type: 'sphere', radius: 2 },
          { type: 'quadric', coefficients: [1, 0, 1, 0, 0, 0, 0, 0, 0, -1] },
        ),
      ),
    ).toEqual(cube(2));
    const walls = [
      [-1, 0, 0],
      [0, -1, 0],
      [0, 0, -1],
    ].map((normal) => ({ type: 'plane', normal }));
    expect(
      await boundsOfObject(
        csg('intersection', ...walls, { type: 'plane', point: [1, 1, 1], normal: [1, 1, 1] }),
      ),
    ).toEqual({ min: near([0, 0, 0], 2), max: near([3, 3, 3], 2) });
    expect(await boundsOfObject(csg('intersection', ...walls))).toBeNull();
  });

  const view = {
    camera: { position: [0, 0, 10], lookAt: [0, 0, 0], fov: 10 },
    lights: [{ type: 'ambient', intensity: 0 }],
  };

  test("gives a cut face the cutter's material, and two halves of a glass ball refract like the whole", async () => {
    shareKernels({
      objects: [csg('intersection', SAMPLES.box, SAMPLES.sphere, UNBOUNDED_SAMPLES.plane), SAMPLES.box],
    });
    const cut = {
      ...csg('difference', boxBetween([-1, -1, -1], [1, 1, 1]), {
        type: 'sphere',
        center: [0, 0, 1],
        radius: 0.5,
        material: glow([0, 1, 0]),
      }),
      material: glow([1, 0, 0]),
    };
    const size = { width: 33, height: 33, samples: 1 };
    const image = await (await tracerFor({ ...view, objects: [cut] })).render(size);
    expect([pixelOf(image, 16, 16), pixelOf(image, 1, 1)]).toEqual([
      [0, 1, 0, 1],
      [1, 0, 0, 1],
    ]);

    const ball = { type: 'sphere', radius: 0.8 };
    const halves = [1, -1].map((side) =>
      csg('intersection', ball, { type: 'plane', normal: [side, 0.2 * side, side] }),
    );
    const backdrop = [-1, 1].map((side) =>
      boxBetween([side - 0.97, -9, -3], [side + 0.97, 9, -2], { material: glow([1 + side, 0.5, 0.2]) }),
    );
    const [whole, joined] = await Promise.all(
      [csg('union', ball), csg('union', ...halves)].map(async (glass) =>
        (
          await tracerFor({ ...view, objects: [{ ...glass, material: { type: 'glass' } }, ...backdrop] })
        ).render(size),
      ),
    );
    expect(colorCount(whole)).toBeGreaterThan(10);
    expect(differingPixels(joined, whole)).toBe(0);
  });

  test('follows a change to a definition that it names', async () => {
    const definitions = {
      bit: { type: 'sphere', center: [0, 0, 1], radius: 0.5 },
      part: csg('difference', boxBetween([-1, -1, -1], [1, 1, 1]), { type: 'instance', of: 'bit' }),
    };
    const tracer = await tracerFor(
      { definitions, objects: [{ type: 'instance', of: 'part' }] },
      { backend: 'cpu' },
    );
    const depth = async () => (await tracer.intersect(raysOf([ray([0, 0, 2], [0, 0, -1])]))).t[0];
    expect(await depth()).toBeCloseTo(1.5, 5);
    await tracer.update([{ definition: 'bit', transform: { translate: [0, 0, -0.25] } }]);
    expect(await depth()).toBeCloseTo(1.75, 5);
  });
});

describe('an implicit solid', () => {
  test('has no hole in a shell 1e-3 thick', async () => {
    const shell = {
      type: 'implicit',
      expression: 'abs(sqrt(x^2 + y^2 + z^2) - 1) - 0.0005',
      bounds: cube(1.5),
    };
    const rays = randomRays(cube(1.4), 3000);
    const plain = csg('difference', ...[1.0005, 0.9995].map((radius) => ({ type: 'sphere', radius })));
    expect(
      await expectAnswers(
        await tracerFor({ objects: [shell] }),
        rays,
        bruteForce({ objects: [plain] }, rays),
      ),
    ).toBeGreaterThan(800);
  });

  test.each([
    ['a gyroid', 'sin(5*x)*cos(5*y) + sin(5*y)*cos(5*z) + sin(5*z)*cos(5*x)'],
    [
      "Barth's sextic",
      '4*(g^2*x^2 - y^2)*(g^2*y^2 - z^2)*(g^2*z^2 - x^2) - (1 + 2*g)*(x^2 + y^2 + z^2 - 1)^2',
    ],
    [
      'every other function',
      'mix(smin(length(x, y, z) - 1, max(abs(x - 1), abs(y), abs(z)) - 0.4, 0.3), smax(exp(y) - 2, log(1 + x^2) / (2 + z) - pow(2 + y, 1.5) / pi, 0.2), 0.25) + min(x^-2, 0.1)',
    ],
  ])('agrees with brute force: %s', async (_name, expression) => {
    const scene = {
      objects: [
        { type: 'implicit', expression, parameters: { g: (1 + Math.sqrt(5)) / 2 }, bounds: cube(1.7) },
      ],
    };
    const rays = randomRays(cube(1.6), sized(600, 20_000));
    expect(await expectAnswers(await tracerFor(scene), rays, bruteForce(scene, rays))).toBeGreaterThan(
      rays.length / 8 / 6,
    );
  });
});

test('a blob of 1,000 points agrees with the sum over all of them', async () => {
  const scene = { objects: [cloud(1000, randomStream(1))] };
  const rays = randomRays(cube(1), sized(25, 1000));
  expect(await expectAnswers(await tracerFor(scene), rays, bruteForce(scene, rays))).toBeGreaterThan(10);
});
