// The shortcuts that make shading fast on the CPU must not change its results.
import { expect, test } from 'vitest';
import { writeCdf } from '../../src/compile/appearance/distribution.js';
import { unitCircle } from '../../src/core/math/directions.js';
import { randomStream } from '../../src/core/math/random.js';
import { hypot } from '../../src/core/math/scalar.js';
import { Vector } from '../../src/core/math/vector.js';
import { renderPass } from '../../src/cpu/integrators/render-pass.js';
import { SceneTraverser } from '../../src/cpu/scene-traverser.js';
import { GuidedCdf } from '../../src/cpu/shading/guided-cdf.js';
import { filmWords } from '../../src/film/pass.js';
import { tracerFor } from '../support/setting.js';
import { shadingOf } from '../support/shading.js';
import { PATCHY_SKY } from '../support/studio.js';

test('unitCircle agrees with Math.cos and Math.sin, also beyond one turn', () => {
  let worst = 0;
  for (let step = -10_007; step <= 20_014; step++) {
    const turns = step / 10_007;
    const angle = Math.PI * (2 * (turns - Math.floor(turns)) - 1);
    const [x, y] = unitCircle(turns);
    worst = Math.max(worst, Math.abs(x - Math.cos(angle)), Math.abs(y - Math.sin(angle)));
  }
  expect(worst).toBeLessThan(1e-15);
});

test.each([1e-300, 1e-155, 1, 1e155, 1e300])('lengths of %d neither overflow nor underflow', (size) => {
  expect(hypot(-3 * size, 4 * size) / size).toBeCloseTo(5, 14);
  const unit = new Vector().set(2 * size, -3 * size, 6 * size).normalize();
  expect(unit.toVec3()).toEqual([2 / 7, -3 / 7, 6 / 7].map((value) => expect.closeTo(value, 15)));
});

test('a zero vector has no length, and is normalised to the fallback', () => {
  expect(hypot(0, 0)).toBe(0);
  expect(new Vector().splat(0).normalize().toVec3()).toEqual([0, 0, 1]);
  expect(
    new Vector()
      .splat(0)
      .normalize(new Vector().set(0, -1, 0))
      .toVec3(),
  ).toEqual([0, -1, 0]);
});

test.each([
  ['even weights', () => 1],
  ['a sun', (index) => (index === 700 ? 1e5 : 1)],
  ['gaps, also at both ends', (index) => +(index % 100 > 40 && index < 1000)],
])('a guided search of a cdf with %s finds the right interval in a few reads', (_, weightAt) => {
  const [at, count] = [5, 1024];
  const cdf = new Float32Array(at + count + 1);
  writeCdf(
    Array.from({ length: count }, (_, index) => weightAt(index)),
    cdf,
    at,
  );
  let reads = 0;
  const guided = new GuidedCdf(new Proxy(cdf, { get: (target, key) => (reads++, target[key]) }), at, count);
  const holds = (random) => {
    const index = at + guided.find(random);
    return cdf[index] <= random && random < cdf[index + 1];
  };
  reads = 0;
  expect(Array.from({ length: 2000 }, randomStream(1)).filter((random) => !holds(random))).toEqual([]);
  // A binary search takes 10.
  expect(reads / 2000).toBeLessThan(4);
  const edges = [...cdf, ...cdf.map((edge) => edge - 2 ** -24)].filter((edge) => edge >= 0 && edge < 1);
  expect(edges.filter((random) => !holds(random))).toEqual([]);
});

const CHECKER = { type: 'checker', scale: 4 };

/** Each material leaves values in the reused records that its neighbours must not see. */
const MIXED = {
  camera: { position: [0, 1, 7], lookAt: [0, 0, 0], fov: 50 },
  lights: [PATCHY_SKY, { type: 'point', position: [2, 4, 3], intensity: 20 }],
  objects: [
    { type: 'diffuse' },
    {
      type: 'pbr',
      texture: CHECKER,
      metallicRoughnessTexture: CHECKER,
      roughness: 0.5,
      clearcoat: 1,
      clearcoatRoughness: 0.3,
    },
    { type: 'metal', roughness: 0.4 },
    { type: 'glass', roughness: 0.3 },
    { type: 'phong', specular: 0.3, transmission: 0.4 },
    { type: 'emissive', texture: CHECKER },
    { type: 'diffuse', alpha: 0.5 },
    { type: 'pbr', roughness: 0.6 },
  ].map((material, index) => ({
    type: 'sphere',
    center: [1.5 * (index % 4) - 2.25, 1.5 * (index >> 2) - 0.75, 0],
    radius: 0.74,
    material,
  })),
};

test.each(['path', 'whitted'])(
  'a pixel of `%s` does not depend on the pixels before it',
  async (integrator) => {
    const side = 32;
    const options = { integrator, width: side, height: side, samples: 2, layers: ['albedo', 'normal'] };
    const { settings, appearance, context } = await shadingOf(
      await tracerFor(MIXED, { accelerator: 'bvh' }),
      options,
    );
    const traverser = new SceneTraverser(context.world);
    const words = filmWords(settings);
    const render = (firstPixel, sums) => {
      const steps = renderPass(traverser, appearance, {
        settings,
        firstSample: 0,
        endSample: 2,
        firstPixel,
        sums,
      });
      while (!steps.next().done);
    };
    const [inOrder, shuffled] = [0, 1].map(() => new Float32Array(words * side ** 2));
    render(0, inOrder);
    for (let step = 0; step < side ** 2; step++) {
      const pixel = (step * 397) % side ** 2;
      render(pixel, shuffled.subarray(words * pixel, words * (pixel + 1)));
    }
    expect(new Set(inOrder).size).toBeGreaterThan(1000);
    expect(shuffled.findIndex((sum, at) => sum !== inOrder[at])).toBe(-1);
  },
);
