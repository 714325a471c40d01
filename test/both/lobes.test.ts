// Checks the lobes of glTF's material extensions, single-sided faces and the smooth shading of coarse meshes.
import { SphereGeometry } from 'three';
import { describe, expect, test } from 'vitest';
import { pixelOf } from '../support/images.js';
import { tracerFor } from '../support/setting.js';
import { channelOf, meanOf } from '../support/statistics.js';
import { imageOf, square } from '../support/studio.js';

const WHITE = [1, 1, 1];
const FRONT = { type: 'orthographic', position: [0, 0, 5], height: 1.41 };

async function render(scene, options) {
  const tracer = await tracerFor({ camera: FRONT, ...scene });
  return tracer.render({ integrator: 'path', width: 8, height: 8, samples: 64, ...options });
}

const meanColor = (image) => [0, 1, 2].map((channel) => meanOf(channelOf(image, channel)));

const expectNear = (found, expected, tolerance) =>
  expected.forEach((value, channel) =>
    expect(Math.abs(found[channel] - value), `${found} against ${expected}`).toBeLessThan(tolerance),
  );

/** A speck that no ray hits. It has every lobe, so that the scenes that hold it share one kernel. */
const EVERY_LOBE = {
  type: 'sphere',
  center: [0, 1e3, 0],
  radius: 1e-3,
  material: {
    type: 'pbr',
    transmission: 1,
    clearcoat: 1,
    sheenColor: WHITE,
    iridescence: 1,
    anisotropy: 1,
    dispersion: 1,
  },
};

const ballInFurnace = (material, radius = 1) => ({
  background: WHITE,
  objects: [{ type: 'sphere', radius, material: { type: 'pbr', ...material } }, EVERY_LOBE],
});

describe('a white furnace', () => {
  test.each([
    { metallic: 0, sheenColor: WHITE, sheenRoughness: 0 },
    { metallic: 0, sheenColor: WHITE, sheenRoughness: 0.4, clearcoat: 1 },
    { sheenColor: WHITE, sheenRoughness: 1 },
    { roughness: 0, anisotropy: 0.6 },
    { roughness: 0.3, anisotropy: 1, anisotropyRotation: 40 },
    { roughness: 0.7, anisotropy: 0.45 },
    { metallic: 0, roughness: 0.2, anisotropy: 0.8 },
    { metallic: 0, roughness: 0.5, specularColor: [10, 10, 10] },
    { roughness: 0.4, iridescence: 1 },
    { metallic: 0, roughness: 0, transmission: 1, thickness: 1, dispersion: 5 },
    { metallic: 0, roughness: 0.3, transmission: 1, thickness: 1, specular: 0.5 },
  ])('hides %j', async (material) => {
    expectNear(meanColor(await render(ballInFurnace(material), { samples: 512 })), WHITE, 0.01);
  });
});

describe('seen head on, a black dielectric', () => {
  const reflectance = async (material, options) =>
    meanColor(
      await render(ballInFurnace({ color: [0, 0, 0], metallic: 0, roughness: 0, ...material }, 4), {
        camera: { ...FRONT, height: 0.01 },
        ...options,
      }),
    );

  test.each(['path', 'whitted'])('reflects 0.04 times its specular colour under %s', async (integrator) => {
    expectNear(await reflectance({ specularColor: [30, 5, 0.5] }, { integrator }), [1, 0.2, 0.02], 1e-3);
  });

  test.each([100, 250, 400])(
    'under a film of %d nm reflects the green that Airy gives',
    async (thickness) => {
      // Airy's formula for one wavelength, weighted by sRGB's green in the CIE curves of Wyman and others (2013).
      const [top, bottom] = [(1 - 2) / (1 + 2), (2 - 1.5) / (2 + 1.5)];
      let [sum, weights] = [0, 0];
      for (let wavelength = 380; wavelength <= 780; wavelength++) {
        const cross = 2 * top * bottom * Math.cos((4 * Math.PI * 2 * thickness) / wavelength);
        const bell = (peak, left, right) =>
          Math.exp(-(((wavelength - peak) / (wavelength < peak ? left : right)) ** 2) / 2);
        const x =
          1.056 * bell(599.8, 37.9, 31) + 0.362 * bell(442, 16, 26.7) - 0.065 * bell(501.1, 20.4, 26.2);
        const y = 0.821 * bell(568.8, 46.9, 40.5) + 0.286 * bell(530.9, 16.3, 31.1);
        const z = 1.217 * bell(437, 11.8, 36) + 0.681 * bell(459, 26, 13.8);
        const weight = -0.9689 * x + 1.8758 * y + 0.0415 * z;
        sum += (weight * (top ** 2 + bottom ** 2 + cross)) / (1 + (top * bottom) ** 2 + cross);
        weights += weight;
      }
      const [, green] = await reflectance({
        iridescence: 1,
        iridescenceIor: 2,
        iridescenceThickness: thickness,
      });
      expectNear([green], [sum / weights], 0.015);
    },
  );
});

test('anisotropy stretches a highlight along its direction, which a texture can give', async () => {
  const lights = [{ type: 'point', position: [0, 0, 1] }];
  const upwards = imageOf(1, 1, () => [128, 255, 255, 255]);
  for (const [fields, isAlongX] of [
    [{}, true],
    [{ anisotropyRotation: 90 }, false],
    [{ anisotropyTexture: upwards }, false],
  ]) {
    const material = { type: 'pbr', roughness: 0.2, anisotropy: 0.8, ...fields };
    const image = await render({ lights, objects: [square(material)] }, { width: 9, height: 9, samples: 4 });
    const ratio = pixelOf(image, 7, 4)[0] / pixelOf(image, 4, 7)[0];
    expect(isAlongX ? ratio : 1 / ratio).toBeGreaterThan(20);
  }
});

describe.each(['path', 'whitted'])('under %s', (integrator) => {
  const flat = (color, side, transform) => square({ type: 'unlit', color, side }, { transform });

  test('the camera sees the one of two faces back to back that faces it, and an unlit colour ignores exposure', async () => {
    const [red, green] = [flat([1, 0, 0], 'front', { rotate: [0, 180, 0] }), flat([0, 1, 0], 'front')];
    const hidden = flat([0, 0, 1], 'back', { translate: [0, 0, 1] });
    for (const objects of [
      [red, green, hidden],
      [hidden, green, red],
    ])
      expectNear(
        meanColor(await render({ objects, render: { exposure: -3 } }, { integrator, samples: 1 })),
        [0, 8, 0],
        1e-4,
      );
    const { t } = await (
      await tracerFor({ objects: [hidden] })
    ).intersect(Float32Array.of(0, 0.1, 5, 0, 0, 0, -1, Infinity));
    expect(t[0]).toBeCloseTo(4);
  });

  test('a light fades towards its range', async () => {
    for (const [range, expected] of [
      [4, 15 / 16],
      [1.9, 0],
    ]) {
      const lights = [{ type: 'point', position: [0, 0, 2], intensity: 4 * Math.PI, range }];
      const scene = {
        lights,
        camera: { ...FRONT, height: 0.01 },
        objects: [square({ type: 'diffuse', color: WHITE })],
      };
      expectNear(meanColor(await render(scene, { integrator, samples: 1 })), [expected], 1e-3);
    }
  });

  const coarseBall = (material) => {
    const { attributes, index } = new SphereGeometry(1, 12, 6).rotateY(0.2);
    return {
      type: 'mesh',
      positions: attributes.position.array,
      normals: attributes.normal.array,
      indices: [...index.array],
      material,
    };
  };

  test('an instance of a coarse ball darkens with the cosine up to the terminator', async () => {
    const scene = {
      lights: [{ type: 'directional', direction: [-1, 0, 0], intensity: Math.PI }],
      definitions: { ball: coarseBall({ type: 'diffuse', color: WHITE }) },
      objects: [0, 9].map((y) => ({
        type: 'instance',
        of: 'ball',
        transform: { scale: 2, translate: [0, y, 0], rotate: [0, -20, 0] },
      })),
    };
    const image = await render(scene, { integrator, width: 16, height: 16, samples: 4, maxDepth: 1 });
    for (let x = 8; x < 16; x++)
      expectNear(pixelOf(image, x, 6), [(((x + 0.5) / 16 - 0.5) * 1.41) / 2], 0.03);
  });

  test('a coarse glass ball has no dark rim', async () => {
    const scene = {
      background: WHITE,
      camera: { ...FRONT, height: 2 },
      objects: [coarseBall({ type: 'glass' })],
    };
    const image = await render(scene, { integrator, width: 16, height: 16, samples: 256 });
    expect(Math.min(...channelOf(image, 0))).toBeGreaterThan(0.9);
  });
});

test('two hollow glass balls in line are clear by default', async () => {
  const objects = [0, -2.1].map((z) => ({
    type: 'csg',
    operation: 'difference',
    material: { type: 'glass' },
    children: [1, 0.95].map((radius) => ({ type: 'sphere', center: [0, 0, z], radius })),
  }));
  const scene = { background: WHITE, camera: { ...FRONT, height: 0.1 }, objects };
  expectNear(meanColor(await render(scene, { integrator: 'whitted', samples: 1 })), WHITE, 0.1);
});
