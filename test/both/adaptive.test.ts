// Checks that adaptive sampling saves rays where there is no noise, adds no bias, and can be split at any place.
import { expect, test } from 'vitest';
import { tracerFor } from '../support/setting.js';
import { channelOf, meanOf } from '../support/statistics.js';

/** The floor is lit only by the background, and by a lamp that nothing but a rare bounce finds. */
const SCENE = {
  camera: { position: [0, -3, 4], fov: 0.01 },
  background: [1, 1, 1],
  render: { integrator: 'path', sampling: 'materials', maxDepth: 1, width: 16, height: 16 },
  objects: [
    { type: 'plane', normal: [0, 0, 1], material: { type: 'diffuse', color: [0.5, 0.5, 0.5] } },
    { type: 'sphere', center: [0, 0, 10], radius: 1, material: { type: 'emissive', intensity: 101 } },
  ],
};
const COUNTED = { counters: true, layers: ['depth', 'albedo'] };

test('a pixel that looks converged until it meets a rare bright path keeps its mean', async () => {
  const tracer = await tracerFor(SCENE);
  const options = { ...COUNTED, width: 64, height: 64, samples: 64, adaptive: 0.05 };
  const { data, counters, layers } = await tracer.render(options);
  // The lamp fills 1% of the view, so most pixels have seen no noise at all when they start to skip.
  expect(counters.eyeHits / 64 ** 3).toBeLessThan(0.8);
  // Half of the light is the lamp's. Pixels that simply stopped would lose most of that.
  expect(Math.abs(meanOf(channelOf({ data })) - 1)).toBeLessThan(0.04);
  expect(layers.albedo.every((albedo) => Math.abs(albedo - 0.5) < 1e-5)).toBe(true);
  expect(layers.depth.every((depth) => Math.abs(depth - 5) < 1e-2)).toBe(true);
});

test('a noise level turns it on, and only noisy pixels trace all their samples', async () => {
  const share = async (intensity, options) => {
    const [floor, lamp] = SCENE.objects;
    const tracer = await tracerFor({
      ...SCENE,
      objects: [floor, { ...lamp, radius: 5, center: [0, 5, 10], material: { type: 'emissive', intensity } }],
    });
    const { counters, samples } = await tracer.render({ ...COUNTED, samples: 256, ...options });
    return counters.eyeHits / (256 * samples);
  };
  // A lamp that is nearly as bright as the sky leaves hardly any noise.
  expect(await share(1.01, { adaptive: 0.01 })).toBeLessThan(0.5);
  expect(await share(50, { adaptive: 0.01 })).toBe(1);
  expect(await share(1.01, { adaptive: 0 })).toBe(1);
  expect(await share(1.01, {})).toBe(1);

  // The upper half of this picture shows a smooth floor's mirror image of the sky, and the lower half is noisy.
  const mirror = { type: 'box', min: [-9, 0, 0], max: [9, 9, 1e-6], material: { type: 'metal' } };
  const tracer = await tracerFor({ ...SCENE, objects: [...SCENE.objects, mirror] });
  const raysFor = async (options) => {
    const { counters, samples, noise } = await tracer.render({ ...COUNTED, noise: 0.25, ...options });
    expect(noise).toBeLessThanOrEqual(0.25);
    return counters.eyeHits / (256 * samples);
  };
  expect(await raysFor({})).toBeLessThan(0.75);
  expect(await raysFor({ adaptive: 0 })).toBe(1);
});

test('bands and resumed films have the sums of one whole render', async () => {
  const tracer = await tracerFor(SCENE);
  const options = { ...COUNTED, samples: 60, adaptive: 0.05 };
  const sumsOf = (control, samples = options.samples) =>
    tracer.withRender({ ...options, samples }, control, async (render) =>
      (await render.sums()).film.sums.slice(),
    );
  const whole = await sumsOf({});
  expect(whole).not.toEqual(
    await tracer.withRender(
      { ...options, adaptive: 0 },
      {},
      async (render) => (await render.sums()).film.sums,
    ),
  );
  expect(
    Float32Array.from([...(await sumsOf({ rows: [0, 5] })), ...(await sumsOf({ rows: [5, 16] }))]),
  ).toEqual(whole);
  expect(await sumsOf({ earlier: { sums: await sumsOf({}, 37), samples: 37 } })).toEqual(whole);
});
