import { expect, test } from 'vitest';
import { appearanceOf } from '../../src/tracer/render.js';
import { dataPath, dataTest } from '../support/data.js';
import { pixelOf } from '../support/images.js';
import { makeRays, ray } from '../support/rays.js';
import { SAMPLES, SOLID_SAMPLES } from '../support/samples.js';
import { BACKEND, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';
import { channelOf, meanOf, rootMeanSquare } from '../support/statistics.js';
import { imageOf, square } from '../support/studio.js';
import { lookupErrorBound, SRGB_DECODING_ERROR } from '../support/texture-bound.js';

/** Renders an object in an orthographic view that `square` fills, with u to the right and v up. */
async function picture(object, options, more) {
  const tracer = await tracerFor({
    camera: { type: 'orthographic', position: [0, 0, 3], height: 2 },
    objects: [object],
    ...more,
  });
  return tracer.render({ samples: 1, ...options });
}

const shown = (texture, width, height = 1) =>
  picture(square({ type: 'emissive', texture }, { transform: { scale: [width / height, 1, 1] } }), {
    width,
    height,
  });
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));
const RAMP = { ...imageOf(2, 1, (x) => [255 * x, 0, 0, 255]), filter: 'nearest' };

test('an image stands the right way up, in sRGB unless it says otherwise', async () => {
  const image = imageOf(2, 2, (x, y) =>
    [
      [255, 188],
      [118, 0],
    ][y]
      .slice(x, x + 1)
      .concat(0, 0, 255),
  );
  const decoded = channelOf(await shown(image, 2, 2));
  for (const [at, expected] of [1, 0.5029, 0.1812, 0].entries())
    expect(Math.abs(decoded[at] - expected)).toBeLessThan({ cpu: 5e-4, gpu: SRGB_DECODING_ERROR }[BACKEND]);
  expect([...channelOf(await shown({ ...image, colorSpace: 'linear' }, 2, 2))]).toEqual(
    near([1, 188 / 255, 118 / 255, 0]),
  );
});

test.each([
  [{ scale: 3 }, [0, 1, 0, 1, 0, 1]],
  [{ scale: 3, wrap: 'clamp' }, [0, 1, 1, 1, 1, 1]],
  [{ scale: 3, wrap: ['mirror', 'clamp'] }, [0, 1, 1, 0, 0, 1]],
  [{ scale: 3, offset: [-1, 0], wrap: 'mirror' }, [1, 0, 0, 1, 1, 0]],
  [{ scale: 3, rotate: 180 }, [1, 0, 1, 0, 1, 0]],
])('an image is mapped as %j says', async ({ scale, ...fields }, expected) => {
  expect([...channelOf(await shown({ ...RAMP, scale: [scale, 0.01], ...fields }, 6))]).toEqual(
    near(expected),
  );
});

test('only the CPU back end makes mip maps on the CPU, and an update keeps the images', async () => {
  const texture = imageOf(4, 4, (x) => [255 * (x % 2), 0, 0, 255]);
  const tracer = await tracerFor({
    camera: { type: 'orthographic', position: [0, 0, 3], height: 2 },
    objects: [square({ type: 'emissive', texture })],
  });
  const red = async () => (await tracer.render({ width: 1, height: 1, samples: 1 })).data[0];
  expect(await red()).toBeCloseTo(0.5, 2);
  const before = await appearanceOf(tracer.compiled);
  await tracer.update([{ object: 0, transform: { translate: [0, 0, 1] } }]);
  expect(await red()).toBeCloseTo(0.5, 2);
  const after = await appearanceOf(tracer.compiled);
  expect(after).not.toBe(before);
  expect(after.images).toBe(before.images);
  expect(after.environmentMap).toBe(before.environmentMap);
  expect(after.images.map(({ levels }) => levels.length)).toEqual([{ gpu: 1, cpu: 3 }[BACKEND]]);
});

test('forty images of mixed sizes each keep their own texels', async () => {
  shareKernels(TEMPLATES.showcase);
  const objects = Array.from({ length: 40 }, (_, index) => {
    const [width, height] = [
      index === 7 ? 2500 : 1 + 13 * index,
      index === 7 ? 1800 : 1 + ((37 * index) % 200),
    ];
    const texture = {
      width,
      height,
      data: new Uint8Array(4 * width * height).fill(6 * index),
      colorSpace: 'linear',
    };
    return square({ type: 'emissive', texture }, { transform: { translate: [2 * index - 39, 0, 0] } });
  });
  expect([...channelOf(await picture(undefined, { width: 40, height: 1 }, { objects }))]).toEqual(
    near(objects.map((_, index) => (6 * index) / 255)),
  );
});

test.each([
  ['pattern', { type: 'checker', scale: 400 }],
  ['image', { ...imageOf(16, 16, (x, y) => [255 * (((x ^ y) >> 3) & 1), 0, 0, 255]), scale: 200 }],
])('a far checkerboard %s is an even grey at one sample, and a near one is sharp', async (_name, texture) => {
  const camera = { position: [0, -190, 3], lookAt: [0, -180, 0], up: [0, 0, 1], fov: 32 };
  const reds = channelOf(
    await picture(
      square({ type: 'emissive', texture }, { transform: { scale: 200 } }),
      { width: 96, height: 96 },
      { camera },
    ),
  );
  // These rows lie from 54 to 110 away, where a pixel spans five squares or more.
  for (const value of reds.slice(96 * 2, 96 * 8)) expect(Math.abs(value - 0.5)).toBeLessThan(0.02);
  expect([Math.min(...reds.slice(-960)), Math.max(...reds.slice(-960))]).toEqual(near([0, 1], 2));
});

test.each([
  ['shapes', SAMPLES, 'bvh4', () => shareKernels(TEMPLATES.showcase)],
  ['solids', SOLID_SAMPLES, 'bvh4', () => shareKernels(TEMPLATES.solids, 'queries')],
])(
  'a texture shows the uvs that intersect reports, on all %s',
  async (_name, samples, accelerator, share) => {
    share();
    const texture = {
      ...imageOf(256, 256, (x, y) => [x, 255 - y, 255, 255]),
      colorSpace: 'linear',
      scale: 0.125,
      offset: [0.5, 0.5],
    };
    const children = Object.values(samples).map((sample, index) => ({
      ...sample,
      transform: { scale: 0.24, translate: [(index % 4) / 2 - 0.75, Math.floor(index / 4) / 2 - 0.75, 0] },
    }));
    const tracer = await tracerFor(
      {
        camera: { type: 'orthographic', position: [0, 0, 3], height: 2 },
        objects: [{ type: 'group', children, material: { type: 'emissive', texture } }],
      },
      { accelerator },
    );
    const image = await tracer.render({ width: 64, height: 64, samples: 1 });
    const { uv, object } = await tracer.intersect(
      makeRays(64 * 64, (at) =>
        ray([((at % 64) + 0.5) / 32 - 1, 1 - (Math.floor(at / 64) + 0.5) / 32, 3], [0, 0, -1]),
      ),
    );
    const errors = [...object.keys()]
      .filter((at) => object[at] === 0)
      .map((at) =>
        Math.hypot(...[0, 1].map((axis) => image.data[4 * at + axis] - 0.5 - uv[2 * at + axis] / 8)),
      );
    // A GPU's texture unit adds its rounding to each of the two channels.
    const rounding = { cpu: 0, gpu: lookupErrorBound({ isSrgb: false, level: 0, contrast: 1 / 255 }) };
    const tolerance = 0.005 + Math.SQRT2 * rounding[BACKEND];
    expect(errors.length).toBeGreaterThan(400);
    expect(errors.filter((error) => !(error < tolerance)).length).toBeLessThan(errors.length / 100);
  },
);

test('noise stays between its colours, and changes with its seed', async () => {
  const [first, second] = [
    channelOf(await shown({ type: 'noise', scale: 3 }, 48, 48)),
    channelOf(await shown({ type: 'noise', scale: 3, seed: 1 }, 48, 48)),
  ];
  expect(first.every((value) => value >= 0 && value <= 1)).toBe(true);
  expect(meanOf(first)).toBeCloseTo(0.5, 1);
  expect(rootMeanSquare(first, second)).toBeGreaterThan(0.2);
  expect(rootMeanSquare(first.slice(1), first)).toBeLessThan(0.2);
});

test.each([
  [{}, [0.6, 0.48, 0.64]],
  [{ transform: { scale: [-1, 1, 1] } }, [-0.6, 0.48, 0.64]],
  [{ transform: { rotate: [0, 0, 90] } }, [-0.48, 0.6, 0.64]],
])('a normal map leans towards u by red and towards v by green, under %j', async (more, normal) => {
  const normalTexture = imageOf(1, 1, () => [204, 189, 209, 255]);
  const image = await picture(square({ type: 'diffuse', normalTexture }, more), {
    width: 1,
    height: 1,
    layers: ['normal'],
  });
  expect([...image.layers.normal]).toEqual(near(normal, 2));
});

test('vertex colours blend, and multiply the colour', async () => {
  const object = square(
    { type: 'diffuse', color: [1, 0.5, 1] },
    { colors: [1, 0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0] },
  );
  expect([
    ...(await picture(object, { width: 2, height: 2, layers: ['albedo'] })).layers.albedo.slice(0, 6),
  ]).toEqual(near([0.75, 0.125, 0, 0.25, 0.375, 0]));
});

test("an image's alpha cuts a hole", async () => {
  const texture = { ...imageOf(2, 1, (x) => [255, 0, 0, 255 * x]), filter: 'nearest' };
  const image = await picture(
    square({ type: 'emissive', texture, alphaMode: 'mask' }),
    { width: 2, height: 2 },
    { background: [0, 0, 1] },
  );
  expect([pixelOf(image, 0, 0), pixelOf(image, 1, 0)]).toEqual([[0, 0, 1, 1], near([1, 0, 0, 1])]);
});

test.each([
  [0, [1, 0, 0.001], 4],
  [0, [0, 0, 1], 6],
  [0, [0, 0, -1], 2],
  [90, [0, 0, -1], 4],
])('an environment turned by %d° shows, towards %j, its column %d of 8', async (rotate, lookAt, column) => {
  const lights = [{ type: 'environment', rotate, ...imageOf(8, 2, (x, y) => [x + 0.5, y, 0, 1]) }];
  const image = await picture(
    undefined,
    { width: 1, height: 1 },
    { objects: [], lights, camera: { position: [0, 0, 0], lookAt } },
  );
  expect(pixelOf(image, 0, 0)).toEqual(near([column, 0.5, 0, 1], 2));
});

dataTest("Spot's texture stands the right way up: her muzzle is pink and her hooves are dark", async () => {
  const material = { type: 'diffuse', texture: dataPath('models/spot_texture.png') };
  const tracer = await tracerFor({
    objects: [{ type: 'mesh', url: dataPath('models/spot_triangulated.obj'), material }],
  });
  const albedoAt = async (lookAt) =>
    (
      await tracer.render({
        width: 1,
        height: 1,
        samples: 1,
        layers: ['albedo'],
        camera: { position: [lookAt[0], lookAt[1], -3], lookAt, fov: 0.1 },
      })
    ).layers.albedo;
  const [muzzle, hoof] = [await albedoAt([0, 0.15, 0]), await albedoAt([0.27, -0.69, 0])];
  expect(muzzle[0] - muzzle[2]).toBeGreaterThan(0.3);
  expect(Math.max(...hoof)).toBeLessThan(0.2);
});

test.each([
  ['mask', [0, 1, 0]],
  ['opaque', [0.75, 0.25, 0]],
])('the colour under clear texels shows only if they are not cut out (%s)', async (alphaMode, color) => {
  const texture = imageOf(64, 64, (x) => (x % 4 === 0 ? [0, 255, 0, 255] : [255, 0, 0, 0]));
  const { data } = await picture(
    square({ type: 'emissive', texture, alphaMode }),
    { width: 1, height: 1, samples: 64 },
    { background: [0, 0, 0] },
  );
  const sum = data[0] + data[1] + data[2];
  expect([0, 1, 2].map((channel) => data[channel] / sum)).toEqual(near(color, 1));
});
