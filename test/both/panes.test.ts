// Checks the light that passes thin glass and blended surfaces against closed forms.
import { beforeEach, describe, expect, test } from 'vitest';
import { glow } from '../support/samples.js';
import { tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';
import { channelOf, meanOf } from '../support/statistics.js';
import { square } from '../support/studio.js';

const FLOOR = { type: 'plane', normal: [0, 0, 1], material: { type: 'diffuse', color: [0.5, 0.5, 0.5] } };
const GLASS = { type: 'pbr', metallic: 0, roughness: 0, transmission: 1 };
const BLACK = { type: 'diffuse', color: [0, 0, 0] };
/** Under this sun the floor shows 1. */
const SUN = { type: 'directional', direction: [0, 0, -1], intensity: 2 * Math.PI };
const LAMP = { type: 'sphere', center: [0, 0, 4], radius: 2, material: { type: 'emissive', intensity: 8 } };

const sheet = (material, height = 20, scale = 3) =>
  square(material, { transform: { scale, translate: [0, 0, height] } });

const TEMPLATE = {
  lights: [SUN],
  objects: [FLOOR, LAMP, sheet({ ...GLASS, alpha: 0.5 }), sheet(glow([1, 1, 1]))],
};
beforeEach(() => shareKernels(TEMPLATE));

async function render(scene, options) {
  const tracer = await tracerFor({ camera: { position: [0, -3, 4], fov: 0.01 }, ...scene });
  return tracer.render({ width: 8, height: 8, samples: 64, ...options });
}

async function expectColor(scene, options, expected, tolerance = 0.003) {
  const image = await render(scene, options);
  for (const channel of [0, 1, 2])
    expect(Math.abs(meanOf(channelOf(image, channel)) - (expected[channel] ?? expected))).toBeLessThan(
      tolerance,
    );
}

describe.each(['whitted', 'path'])('under %s', (integrator) => {
  // Glass of index 1.5 reflects 4% at normal incidence.
  test.each([
    ['a clear pane', [sheet(GLASS)], 0.96],
    ['a tinted pane', [sheet({ ...GLASS, color: [0.9, 0.5, 0.1] })], [0.864, 0.48, 0.096]],
    ['double glazing', [sheet(GLASS), sheet(GLASS, 21)], 0.96 ** 2],
    ['half-silvered glass', [sheet({ ...GLASS, metallic: 0.5 })], 0.48],
    ['a blended pane', [sheet({ ...GLASS, color: [0, 0.5, 1], alpha: 0.5 })], [0.5, 0.74, 0.98]],
    ['a veil behind a pane', [sheet(GLASS), sheet({ ...BLACK, alpha: 0.25 }, 21)], 0.72],
    ['a wall behind a pane', [sheet(GLASS), sheet(BLACK, 21)], 0],
    ['solid glass', [sheet({ ...GLASS, thickness: 1 })], 0],
  ])('the sun shines through %s with its transmittance', (_name, sheets, expected) =>
    expectColor({ lights: [SUN], objects: [FLOOR, ...sheets] }, { integrator, maxDepth: 1 }, expected),
  );

  test("a slanted pane follows Fresnel's equations", () => {
    // At Brewster's angle, glass of index 1.5 reflects half of (5 / 13)².
    const rotate = [(Math.atan(1.5) * 180) / Math.PI, 0, 0];
    const objects = [FLOOR, square(GLASS, { transform: { rotate, translate: [0, 0, 20] } })];
    return expectColor({ lights: [SUN], objects }, { integrator, maxDepth: 1 }, 1 - (5 / 13) ** 2 / 2, 1e-4);
  });

  test('many veils leave the product of their transmittances', async () => {
    const veils = Array.from({ length: 12 }, (_, layer) => sheet({ ...BLACK, alpha: 0.5 }, 20 + layer));
    const lights = [{ ...SUN, intensity: SUN.intensity * 2 ** 12 }];
    await expectColor(
      { lights, objects: [FLOOR, ...veils] },
      { integrator, maxDepth: 1, samples: 512 },
      1,
      0.05,
    );
  });
});

// A ball of radiance 8, whose radius is half of its distance, lights the floor as the sun does.
describe.each(['both', 'lights', 'materials'])('sampling %s', (sampling) => {
  // With an index of 1, glass reflects nothing at any angle.
  const clear = { ...GLASS, ior: 1, color: [1, 0.5, 0.25] };
  const camera = { position: [0, -3, 0.4], fov: 0.01 };
  const options = { integrator: 'path', sampling, maxDepth: 1, samples: 1024 };

  test('counts a lamp behind two panes once, even at the depth limit', () =>
    expectColor(
      { camera, objects: [FLOOR, LAMP, sheet(clear, 1), sheet(clear, 1.5)] },
      options,
      [1, 0.25, 0.0625],
      0.01,
    ));

  test('counts both walls of a glowing glass ball', () =>
    expectColor(
      {
        camera,
        objects: [FLOOR, { ...LAMP, material: { ...clear, emissive: [1, 1, 1], emissiveStrength: 4 } }],
      },
      options,
      [1, 0.75, 0.625],
      0.01,
    ));
});

test('a sun with a size shines through a pane with little noise', async () => {
  const scene = { lights: [{ ...SUN, angle: 0.53 }], objects: [FLOOR, sheet(GLASS)] };
  const pixels = channelOf(await render(scene, { integrator: 'path', samples: 4, maxDepth: 1 }), 0);
  for (const pixel of pixels) expect(pixel).toBeCloseTo(0.96, 2);
});

test('under path, 16 samples fall on two veils and the sky in exact proportion', async () => {
  const objects = [
    sheet({ ...glow([1, 0, 0]), alpha: 0.5 }, 1),
    sheet({ ...glow([0, 1, 0]), alpha: 0.25 }, 0),
  ];
  const scene = { camera: { position: [0, 0, 5], fov: 10 }, background: [0, 0, 1], objects };
  const image = await render(scene, { integrator: 'path', samples: 16, maxDepth: 1 });
  expect([0, 1, 2].map((channel) => [...new Set(channelOf(image, channel))])).toEqual([
    [0.5],
    [0.125],
    [0.375],
  ]);
});

describe('under whitted, each pixel of one sample', () => {
  const options = { integrator: 'whitted', samples: 1 };
  const expectEach = (values, expected) =>
    expect([...values]).toEqual(
      Array.from(values, (_, at) => expect.closeTo(expected[at % expected.length], 5)),
    );
  const camera = { position: [0, 0, 5], fov: 10 };
  const veils = [sheet({ ...glow([1, 0, 0]), alpha: 0.5 }, 1), sheet({ ...glow([0, 1, 0]), alpha: 0.25 }, 0)];

  test('blends the layers that it sees, which are no bounces', async () => {
    const image = await render(
      { camera, background: [0, 0, 1], objects: veils },
      { ...options, maxDepth: 1 },
    );
    expectEach(image.data, [0.5, 0.125, 0.375, 1]);
  });

  test('has their coverage as its alpha', async () => {
    const image = await render(
      { camera, background: [0, 0, 1], objects: veils },
      { ...options, transparent: true },
    );
    expectEach(image.data, [0.5, 0.125, 0, 0.625]);
  });

  test('has the exact shadow of a veil', async () => {
    const objects = [FLOOR, sheet({ ...BLACK, alpha: 0.25 })];
    expectEach((await render({ lights: [SUN], objects }, options)).data, [0.75, 0.75, 0.75, 1]);
  });
});
