// Checks the light tree: it keeps the sum over all lights, and it has less noise than choosing by power.
import { beforeEach, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';
import { channelOf, meanOf } from '../support/statistics.js';

const FLOOR = { type: 'plane', normal: [0, 0, 1], material: { type: 'diffuse', color: [0.5, 0.5, 0.5] } };
const ballAt = (center, intensity, radius = 0.01) => ({
  type: 'sphere',
  center,
  radius,
  material: { type: 'emissive', intensity: intensity / (Math.PI * radius ** 2) },
});
const TEMPLATE = { lights: [{ type: 'point', position: [0, 0, 1] }], objects: [FLOOR, ballAt([0, 0, 1], 1)] };
beforeEach(() => shareKernels(TEMPLATE));

/** Returns what a light gives the floor's origin, by the formulas of glTF's KHR_lights_punctual. */
function irradianceOf({ position, intensity, direction, innerAngle, outerAngle, range = Infinity }) {
  const distance = Math.hypot(...position);
  const cosine = Math.max(position[2] / distance, 0);
  const unshaped = (intensity * cosine * Math.max(1 - (distance / range) ** 4, 0)) / distance ** 2;
  if (!direction) return unshaped;
  const [inner, outer] = [innerAngle, outerAngle].map((degrees) => Math.cos((degrees * Math.PI) / 180));
  const along =
    -direction.reduce((sum, step, axis) => sum + step * position[axis], 0) /
    distance /
    Math.hypot(...direction);
  return unshaped * Math.min(Math.max((along - outer) / (inner - outer), 0), 1) ** 2;
}

const random = randomStream(3);
const between = (low, high) => low + (high - low) * random();
const scattered = (count, more = () => ({})) =>
  Array.from({ length: count }, () => ({
    type: 'point',
    position: [between(-12, 12), between(-12, 12), between(-1, 3)],
    intensity: 10 ** between(-2, 1),
    ...more(),
  }));
const spot = (outerAngle, tilt) => ({
  type: 'spot',
  direction: [between(-tilt, tilt), between(-tilt, tilt), -1],
  innerAngle: outerAngle / 2,
  outerAngle,
});

/** Returns 64 estimates of the irradiance at the floor's origin. */
async function estimates(scene, samples) {
  const tracer = await tracerFor({ camera: { position: [0, -0.03, 0.04], fov: 0.01 }, ...scene });
  const image = await tracer.render({ integrator: 'path', width: 8, height: 8, samples, maxDepth: 1 });
  return channelOf(image, 0).map((radiance) => 2 * Math.PI * radiance);
}

const GRID = Array.from({ length: 400 }, (_, at) => [(at % 20) - 9.7, Math.floor(at / 20) - 9.4, 1]);

test.each([
  ['point lights of many strengths', scattered(300)],
  ['lights with a range', scattered(300, () => ({ range: between(2, 12) }))],
  ['spots that point anywhere', scattered(300, () => spot(between(5, 90), 9))],
  ['narrow downlights', GRID.map((position) => ({ ...spot(40, 0.1), position, intensity: 1 }))],
  ['spots among point lights', [...scattered(50), ...scattered(200, () => spot(60, 2))]],
  ['lights in one place', scattered(20, () => ({ position: [1, 2, 3] }))],
  [
    'a faint light nearby and a huge one far away',
    [
      { type: 'point', position: [0, 0, 0.1], intensity: 0.01 },
      { type: 'point', position: [0, 1e6, 1e6], intensity: 1e12 },
    ],
  ],
])('%s add up to the sum of their closed forms', async (_name, lights) => {
  const expected = lights.reduce((sum, light) => sum + irradianceOf(light), 0);
  expect(expected).toBeGreaterThan(0);
  expect(meanOf(await estimates({ lights, objects: [FLOOR] }, 256)) / expected).toBeCloseTo(1, 2);
});

test.each(['point lights', 'glowing balls'])(
  '400 %s have under a quarter of the noise of an even choice',
  async (kind) => {
    const lights = GRID.map((position) => ({ type: 'point', position, intensity: 1 }));
    const scene =
      kind === 'point lights'
        ? { lights, objects: [FLOOR] }
        : { objects: [FLOOR, ...GRID.map((center) => ballAt(center, 1))] };
    const each = lights.map(irradianceOf);
    const sum = meanOf(each) * each.length;
    const found = await estimates(scene, 16);
    const rootMeanSquareError = (values) => Math.sqrt(meanOf(values.map((value) => (value - sum) ** 2)));
    const evenError = rootMeanSquareError(each.map((one) => one * each.length)) / Math.sqrt(16);
    expect(rootMeanSquareError(found)).toBeLessThan(evenError / 4);
    expect(Math.abs(meanOf(found) / sum - 1)).toBeLessThan(0.03);
  },
);
