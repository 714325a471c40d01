// The floor of a stage. Under an even sky, a sphere of radius r whose centre is at a height h and a distance d from a
// point of the floor hides the fraction r² h / d³ of that point's light. That is its form factor.
import { describe, expect, test } from 'vitest';
import { ON_GPU, tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';
import { imageOf } from '../support/studio.js';

const skyOf = (radianceAt, more) => ({
  type: 'environment',
  ...imageOf(64, 32, (x, y) => [...Array(3).fill(radianceAt(x, y)), 1]),
  ...more,
});
const EVEN_SKY = skyOf(() => 0.5);
const BLACK = { type: 'diffuse', color: [0, 0, 0] };
const BALL = { type: 'sphere', center: [0, 1, 0], radius: 1, material: BLACK };
const MIRROR = { type: 'metal', color: [1, 1, 1], roughness: 0 };
const hidden = (x, height = 1) => height / Math.hypot(x, height) ** 3;

const staged = (more) => ({ stage: 'studio', lights: [EVEN_SKY], objects: [BALL], ...more });
const TEMPLATE = staged({
  lights: [EVEN_SKY, { type: 'directional', direction: [0, -1, 0] }],
  objects: [BALL, { ...BALL, material: MIRROR }],
});

function stagedTracer(more) {
  shareKernels(TEMPLATE, 'renders');
  return tracerFor(staged(more), { accelerator: 'none' });
}

/** Every render has AOVs, so that it can share a kernel with those that need them. */
const render = (tracer, options) => tracer.render({ layers: ['depth'], ...options });

/** Returns the RGBA that a camera just above a point of the floor sees there. */
async function floorAt(tracer, [x, y, z], integrator, options) {
  const camera = { position: [x, y + 0.02, z + 0.02], lookAt: [x, y, z], fov: 0.01 };
  const samples = integrator === 'whitted' ? 256 : 2048;
  return (await render(tracer, { integrator, camera, width: 1, height: 1, samples, ...options })).data;
}

const expectNear = (found, expected, tolerance = 0.004) =>
  expect(Math.abs(found - expected), `${found} for ${expected}`).toBeLessThan(tolerance);

const CAMERA = { position: [0, 3, 9], lookAt: [0, 1, 0] };
const PICTURE = { camera: CAMERA, width: 24, height: 16, samples: 4 };

describe.each(['path', 'whitted', 'ao'])('the floor under %s', (integrator) => {
  test("shows a sphere's shadow, in the colour or else in the alpha", async () => {
    const tracer = await stagedTracer();
    const sky = integrator === 'ao' ? 1 : 0.5;
    for (const x of [0.4, 1, 2, 5]) {
      const [opaque, clear] = [
        await floorAt(tracer, [x, 0, 0], integrator),
        await floorAt(tracer, [x, 0, 0], integrator, { transparent: true }),
      ];
      expectNear(opaque[0] / sky, 1 - hidden(x));
      expect(opaque[3]).toBe(1);
      expect([...clear.subarray(0, 3)]).toEqual([0, 0, 0]);
      expectNear(clear[3], hidden(x));
    }
  });

  test('is exactly the background where nothing shades it, up to the horizon', async () => {
    for (const stage of ['studio', 'outdoor']) {
      const tracer = await stagedTracer({ stage, lights: [], objects: [], floor: 0 });
      const withFloor = await render(tracer, { ...PICTURE, integrator });
      await tracer.update([{ floor: false }]);
      const without = await render(tracer, { ...PICTURE, integrator });
      withFloor.data.forEach((value, at) => expectNear(value, without.data[at], 1e-6));
      expect(Math.min(...withFloor.data)).toBeGreaterThan(0.1);
    }
  });
});

describe.each(['path', 'whitted'])('the floor under %s', (integrator) => {
  test("weighs each shadow by its light's share", async () => {
    // Each of these gives the point (2, 0, 0) an irradiance of π/2, as the sky does. The ball hides the first two.
    const cosine = 1 / Math.hypot(2, 1);
    const lights = [
      { type: 'directional', direction: [2, -1, 0], angle: 10, intensity: Math.PI / 2 / cosine },
      { type: 'point', position: [-2, 2, 0], intensity: (20 * Math.PI) / 2 / cosine },
      { type: 'point', position: [2, 3, 0], intensity: (9 * Math.PI) / 2 },
      { type: 'ambient', intensity: 0.5 },
      { type: 'directional', direction: [0, 1, 0], intensity: 9 },
    ];
    const tracer = await stagedTracer({ lights: [EVEN_SKY, ...lights] });
    const [, , , alpha] = await floorAt(tracer, [2, 0, 0], integrator, { transparent: true });
    expectNear(alpha, (2 + 2 * hidden(2)) / 5);
  });

  test("follows the scene's own sky as it turns", async () => {
    // The middle of a map is at +x, so this sky is three times as bright there as at -x.
    const halves = (rotate) => skyOf((x) => (x >= 16 && x < 48 ? 3 : 1), { rotate });
    const tracer = await stagedTracer();
    // A quarter turn about y takes +x to -z.
    for (const [rotate, point, weight] of [
      [0, [-2, 0, 0], 1.5],
      [0, [2, 0, 0], 0.5],
      [90, [0, 0, 2], 1.5],
    ]) {
      await tracer.update([{ lights: [halves(rotate)] }]);
      expectNear((await floorAt(tracer, point, integrator, { transparent: true }))[3], weight * hidden(2));
    }
  });

  test('is seen in a mirror, with its shadow', async () => {
    const speck = { type: 'sphere', center: [1, 0.02, 0.02], radius: 0.0005, material: MIRROR };
    const tracer = await stagedTracer({ objects: [BALL, speck] });
    // The ray comes straight back from the tiny mirror, and meets the floor at (1, 0, 0).
    const camera = { position: [1, 0.01, 0.01], lookAt: speck.center, fov: 0.01 };
    expectNear(
      (await floorAt(tracer, [0, 0, 0], integrator, { camera, samples: 4096 }))[0],
      (1 - hidden(1)) / 2,
    );
  });

  test('is absent for a camera below it', async () => {
    const tracer = await stagedTracer({ lights: [], objects: [{ ...BALL, material: undefined }] });
    const options = { ...PICTURE, integrator, camera: { ...CAMERA, position: [0, -2, 5] } };
    const withFloor = await render(tracer, options);
    await tracer.update([{ floor: false }]);
    (await render(tracer, options)).data.forEach((value, at) => expectNear(value, withFloor.data[at], 1e-4));
  });

  test('is seen by an orthographic camera whose rays start below it', async () => {
    const camera = { type: 'orthographic', position: [2, -1, -1], lookAt: [2, -2, -2], height: 0.001 };
    expectNear(
      (await floorAt(await stagedTracer(), [0, 0, 0], integrator, { camera }))[0],
      (1 - hidden(2)) / 2,
    );
  });

  test('keeps its shadow through the denoiser, and loses noise', async () => {
    const tracer = await stagedTracer();
    // The camera looks straight down, from below the ball's side, at x from 1 to 3.
    const camera = {
      type: 'orthographic',
      position: [2, 0.1, 0],
      lookAt: [2, 0, 0],
      up: [0, 0, -1],
      height: 2,
    };
    const errorOf = async (denoise) => {
      const { data } = await render(tracer, {
        integrator,
        camera,
        width: 32,
        height: 32,
        samples: 4,
        denoise,
      });
      let squares = 0;
      for (let pixel = 0; pixel < 1024; pixel++) {
        const [x, z] = [1 + ((pixel % 32) + 0.5) / 16, (Math.floor(pixel / 32) + 0.5) / 16 - 1];
        squares += (2 * data[4 * pixel] - (1 - hidden(Math.hypot(x, z)))) ** 2;
      }
      return Math.sqrt(squares / 1024);
    };
    const [noisy, denoised] = [await errorOf(false), await errorOf(true)];
    expect(denoised).toBeLessThan(Math.min(noisy, 0.025));
  });

  test.runIf(ON_GPU)("gives the CPU's picture", async () => {
    const objects = [
      { ...BALL, material: undefined },
      { ...BALL, center: [2, 1, 0], material: MIRROR },
    ];
    const options = { ...PICTURE, integrator, samples: 32 };
    const gpu = await render(await stagedTracer({ lights: [], objects }), options);
    const cpu = await render(await tracerFor(staged({ lights: [], objects }), { backend: 'cpu' }), options);
    const difference = gpu.data.reduce((sum, value, at) => sum + Math.abs(value - cpu.data[at]), 0);
    expect(difference / gpu.data.length).toBeLessThan(0.003);
  });
});

test('a white ball on the floor vanishes in a white furnace', async () => {
  const tracer = await stagedTracer({
    objects: [{ ...BALL, material: { type: 'diffuse', color: [1, 1, 1] } }],
  });
  const underside = { position: [0, 0.1, 3], lookAt: [0, 0.4, 0.8], fov: 0.01 };
  for (const sampling of ['both', 'lights', 'materials']) {
    const options = { sampling, samples: 8192 };
    expectNear((await floorAt(tracer, [0.6, 0, 0], 'path', options))[0], 0.5, 0.02);
    expectNear((await floorAt(tracer, [0, 0, 0], 'path', { ...options, camera: underside }))[0], 0.5, 0.02);
  }
});

test('the floor follows updates, unless its height is fixed', async () => {
  const tracer = await stagedTracer({ stage: 'none' });
  const shadowAt = async (y) => (await floorAt(tracer, [1, y, 0], 'whitted', { transparent: true }))[3];
  const lift = (y) => ({ object: 0, transform: { translate: [0, y, 0] } });
  expect(await shadowAt(0)).toBe(0);
  await tracer.update([{ stage: 'outdoor' }, lift(2)]);
  expectNear(await shadowAt(2), hidden(1));
  await tracer.update([{ floor: 2 }, lift(3)]);
  expectNear(await shadowAt(2), hidden(1, 2));
  await tracer.update([{ floor: true }]);
  expectNear(await shadowAt(3), hidden(1));
  await tracer.update([{ stage: 'none' }]);
  expect(await shadowAt(3)).toBe(0);
});
