import { describe, expect } from 'vitest';
import { dataTest, MODEL_NAMES, readFloats, sharedScene, SPD_NAMES } from '../support/data.js';
import { STRUCTURES, tracerFor } from '../support/setting.js';

describe.each([...SPD_NAMES, ...MODEL_NAMES])('the independent hits of %s', (name) => {
  for (const { label, options } of STRUCTURES) {
    dataTest(label, async () => {
      const [rays, expected] = await Promise.all([
        readFloats(`hits/${name}.rays.f32`),
        readFloats(`hits/${name}.t.f32`),
      ]);
      const tracer = await tracerFor(await sharedScene(name), options);
      const { t } = await tracer.intersect(rays);
      const blocked = await tracer.occluded(rays);

      const wrong = [];
      expected.forEach((distance, ray) => {
        const tolerance = 1e-4 * (Math.hypot(...rays.subarray(8 * ray, 8 * ray + 3)) + distance);
        const agrees = distance === Infinity ? t[ray] === Infinity : Math.abs(t[ray] - distance) <= tolerance;
        if (!agrees || blocked[ray] !== Number(distance < Infinity))
          wrong.push({ ray, distance, t: t[ray], blocked: blocked[ray] });
      });
      expect(expected).toHaveLength(8192);
      expect(wrong).toEqual([]);
    });
  }
});
