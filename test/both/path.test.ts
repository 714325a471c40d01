// Checks the path tracer against closed forms.
import { describe, expect, test } from 'vitest';
import { bumpyBall } from '../support/meshes.js';
import { glow, SAMPLES, SHOWCASE, SOLID_SHOWCASE } from '../support/samples.js';
import { FAST_STRUCTURES, sized, structuresFor, tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';
import { boxBetween } from '../support/solids.js';
import { channelOf, meanOf } from '../support/statistics.js';
import { imageOf, square } from '../support/studio.js';

const GREY = { type: 'diffuse', color: [0.5, 0.5, 0.5] };
const WHITE = [1, 1, 1];
const floor = (material = GREY) => ({ type: 'plane', normal: [0, 0, 1], material });

const shining = (object, intensity) => ({ ...object, material: { type: 'emissive', intensity } });

/** The template for the tests of lights, so that they share a kernel. */
const ALL_LIGHTS = {
  lights: [{ type: 'point', position: [0, 0, 1] }],
  objects: [floor(), ...[SAMPLES.sphere, SAMPLES.disk, square()].map((shape) => shining(shape, 1))],
};

/** Returns the mean colour of a render. Unless the scene has a camera, the view is so narrow that it sees one point. */
async function radiance(scene, options = {}, structure = {}) {
  const tracer = await tracerFor({ camera: { position: [0, -3, 4], fov: 0.01 }, ...scene }, structure);
  const image = await tracer.render({
    integrator: 'path',
    width: 8,
    height: 8,
    samples: sized(128, 256),
    ...options,
  });
  expect(image.data.every((value) => value >= 0 && value < Infinity)).toBe(true);
  return [0, 1, 2].map((channel) => meanOf(channelOf(image, channel)));
}

const expectWithin = (found, expected, tolerance = 0.01) =>
  found.forEach((value, channel) =>
    expect(
      Math.abs(value / (expected[channel] ?? expected) - 1),
      `${found} against ${expected}`,
    ).toBeLessThan(tolerance),
  );

describe('a white furnace', () => {
  /** The view's corners graze the sphere, and no ray misses it. */
  const camera = { type: 'orthographic', position: [0, 0, 5], height: 1.41 };

  test.each([
    [{ type: 'diffuse', color: WHITE }, 1],
    [GREY, 0.5],
    ...[0, 0.05, 0.2, 0.45, 0.7, 1].flatMap((roughness) => [
      [{ type: 'metal', color: WHITE, roughness }, 1],
      [{ type: 'glass', roughness }, 1],
    ]),
    [{ type: 'glass', roughness: 0.6, ior: 2.4 }, 1],
    [
      {
        type: 'pbr',
        metallic: 0.3,
        roughness: 0.5,
        transmission: 0.5,
        clearcoat: 1,
        clearcoatRoughness: 0.3,
      },
      1,
    ],
    [{ type: 'phong', color: WHITE, diffuse: 0.5, specular: 0.25 }, 0.75],
  ])('shows %j as %d', async (material, expected) => {
    expectWithin(
      await radiance(
        { camera, background: WHITE, objects: [{ type: 'sphere', radius: 1, material }] },
        { samples: 1024 },
      ),
      expected,
    );
  });

  test.each([0.1, 0.5, 1])('shows metal of roughness %d as 1 at a grazing angle too', async (roughness) => {
    const objects = [floor({ type: 'metal', color: WHITE, roughness })];
    expectWithin(
      await radiance({ camera: { position: [20, 0, 1], fov: 0.01 }, background: WHITE, objects }),
      1,
    );
  });

  test.each(
    structuresFor({ gpu: ['bvh4'], cpu: ['grid'] }, FAST_STRUCTURES).flatMap((structure) => [
      { ...structure, scene: SHOWCASE },
      { ...structure, scene: SOLID_SHOWCASE },
    ]),
  )('hides every shape, in $label (%#)', async ({ scene, options }) => {
    const objects = scene.objects
      .slice(0, -1)
      .map((object) => ({ ...object, material: { type: 'diffuse', color: WHITE } }));
    expectWithin(
      await radiance(
        { ...scene, objects, lights: [], background: WHITE },
        { width: 24, height: 24, samples: 16 },
        options,
      ),
      1,
    );
  });
});

test.each([
  ['sphere', { type: 'sphere', radius: 9 }],
  ['mesh', { type: 'mesh', ...bumpyBall(4), transform: { scale: 9 } }],
])('inside a closed %s that emits 1 and reflects half, the radiance is 2', async (_name, shape) => {
  const objects = [{ ...shape, material: { ...GREY, emissive: WHITE } }];
  expectWithin(await radiance({ objects }), 2);
  expectWithin(await radiance({ objects }, { maxDepth: 2 }), 1.75);
});

// A floor of albedo 0.5 shows 0.5 / π times its irradiance.
test.each([
  ['a point light', { lights: [{ type: 'point', position: [3, 0, 4], intensity: 100 }] }, (100 * 0.8) / 25],
  [
    'a spot',
    { lights: [{ type: 'spot', position: [0, 0, 2], direction: [0, 0, -1], innerAngle: 5, intensity: 8 }] },
    2,
  ],
  ['a sun', { lights: [{ type: 'directional', direction: [0, -4, -3], angle: 30, intensity: 2 }] }, 2 * 0.6],
  [
    'an even environment',
    { lights: [{ type: 'environment', ...imageOf(1, 1, () => [3, 3, 3, 1]) }] },
    3 * Math.PI,
  ],
  ['an ambient light', { lights: [{ type: 'ambient', intensity: 3 }] }, 3 * Math.PI],
  [
    'a sphere',
    { objects: [shining({ type: 'sphere', center: [3, 0, 4], radius: 2 }, 7)] },
    Math.PI * 7 * (2 / 5) ** 2 * 0.8,
  ],
  [
    'a tiny sphere',
    { objects: [shining({ type: 'sphere', center: [3, 0, 4], radius: 0.005 }, 1e6)] },
    Math.PI * 0.8,
  ],
  [
    'a disk',
    { objects: [shining({ type: 'disk', center: [0, 0, 2], normal: [0, 0, 1], radius: 1 }, 5)] },
    Math.PI,
  ],
  [
    'a square',
    { objects: [shining(square(undefined, { transform: { translate: [0, 0, 2] } }), 1)] },
    (4 / Math.sqrt(5)) * Math.atan(1 / Math.sqrt(5)),
  ],
  [
    'two lights',
    {
      lights: [{ type: 'point', position: [0, 0, 1] }],
      objects: [shining({ type: 'sphere', center: [3, 0, 4], radius: 2 }, 1)],
    },
    1 + Math.PI * 0.16 * 0.8,
  ],
])('%s over a floor matches its closed form', async (_name, { lights, objects = [] }, irradiance) => {
  // An environment map needs a kernel of its own in any case.
  if (lights?.[0].type !== 'environment') shareKernels(ALL_LIGHTS);
  expectWithin(
    await radiance({ lights, objects: [floor(), ...objects] }),
    (0.5 / Math.PI) * irradiance,
    0.005,
  );
});

test("a slab of glass absorbs by Beer's law, with the reflections between its faces", async () => {
  const material = { type: 'glass', attenuationColor: [0.8, 0.5, 0.2], attenuationDistance: 0.25 };
  const objects = [
    boxBetween([-9, -9, 0], [9, 9, 0.5], { material }),
    { type: 'plane', point: [0, 0, -1], normal: [0, 0, 1], material: glow(WHITE) },
  ];
  const expected = [0.64, 0.25, 0.04].map(
    (transmittance) => (0.96 ** 2 * transmittance) / (1 - (0.04 * transmittance) ** 2),
  );
  expectWithin(
    await radiance({ camera: { position: [0, 0, 5], fov: 0.01 }, objects }, { samples: 1024 }),
    expected,
  );
});

test('a cut-out casts no shadow, and a sheet with an alpha of 0.25 casts a quarter of one', async () => {
  const lights = [{ type: 'directional', direction: [0, 0, -1], intensity: 2 * Math.PI }];
  const under = (more) =>
    radiance(
      {
        lights,
        objects: [
          floor(),
          square({ type: 'diffuse', color: [0, 0, 0], ...more }, { transform: { translate: [0, 0, 3] } }),
        ],
      },
      { samples: 1024 },
    );
  expectWithin(await under({ alpha: 0.4, alphaMode: 'mask' }), 1, 1e-4);
  expect(await under({ alpha: 0.6, alphaMode: 'mask' })).toEqual([0, 0, 0]);
  expectWithin(await under({ alpha: 0.25 }), 0.75);
});

test('ambient occlusion is the fraction of the sky that is unoccluded, within its distance', async () => {
  const objects = [floor(), { type: 'sphere', center: [0, 0, 4], radius: 2 }];
  expectWithin(await radiance({ objects }, { integrator: 'ao' }), 0.75);
  expectWithin(await radiance({ objects }, { integrator: 'ao', aoDistance: 1.9 }), 1, 1e-6);
});

test('a clamp dims only light that has bounced twice', async () => {
  const objects = [{ type: 'sphere', radius: 9, material: { ...GREY, emissive: WHITE } }];
  expectWithin(await radiance({ objects }, { maxDepth: 2, clamp: 0.1 }), 1.6);
});

test.each([
  [
    'a triangle of no area in a light',
    {
      objects: [
        floor(),
        shining(
          {
            type: 'mesh',
            positions: [0, 0, 1, 1, 0, 1, 2, 0, 1, 1, 1e-30, 1, 0, 1, 1],
            indices: [0, 1, 2, 0, 0, 0, 0, 2, 3, 0, 1, 4],
          },
          5,
        ),
      ],
    },
  ],
  [
    'a black environment',
    {
      objects: [floor(), shining({ type: 'sphere', center: [2, 0, 1], radius: 1 }, 1)],
      lights: [{ type: 'environment', ...imageOf(4, 2, () => [0, 0, 0, 1]) }],
    },
  ],
  [
    'no roughness, and an index of refraction of 1',
    {
      background: WHITE,
      objects: [floor({ type: 'pbr', roughness: 0, metallic: 0.5, transmission: 1, clearcoat: 1, ior: 1 })],
    },
  ],
  [
    'a light in the floor, and one of 1e18',
    {
      objects: [floor()],
      lights: [
        { type: 'point', position: [0, 0, 0] },
        { type: 'point', position: [0, 0, 1e-9], color: [1e18, 1e18, 1e18], intensity: 1e18 },
      ],
    },
  ],
])('no pixel is NaN or negative with %s', async (_name, scene) => {
  expect(
    (await radiance({ camera: { position: [0, -3, 4] }, ...scene }, { samples: 32, denoise: true }))[0],
  ).toBeGreaterThan(0);
});
