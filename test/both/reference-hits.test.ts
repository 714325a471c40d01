import { describe, expect } from 'vitest';
import { dataTest, MODEL_NAMES, readFloats, sharedScene, SPD_NAMES } from '../support/data.js';
import { IN_BROWSER, inTurn, sized, tracerFor } from '../support/setting.js';

describe.each([...SPD_NAMES, ...MODEL_NAMES].map((name, index) => [name, index]))(
  'the independent hits of %s',
  (name, index) => {
    for (const { label, options } of inTurn(index + (IN_BROWSER ? 0 : 3))) {
      dataTest(label, async () => {
        // In the short run a part of them goes to what makes thousands of tests a ray.
        const count =
          label === 'none' || (label === 'plain grid' && name === 'tree') ? sized(256, 8192) : 8192;
        const rays = (await readFloats(`hits/${name}.rays.f32`)).subarray(0, 8 * count);
        const expected = (await readFloats(`hits/${name}.t.f32`)).subarray(0, count);
        const tracer = await tracerFor(await sharedScene(name), options);
        const { t } = await tracer.intersect(rays);
        const blocked = await tracer.occluded(rays);

        const wrong = [];
        expected.forEach((distance, ray) => {
          const tolerance = 1e-4 * (Math.hypot(...rays.subarray(8 * ray, 8 * ray + 3)) + distance);
          const agrees =
            distance === Infinity ? t[ray] === Infinity : Math.abs(t[ray] - distance) <= tolerance;
          if (!agrees || blocked[ray] !== Number(distance < Infinity))
            wrong.push({ ray, distance, t: t[ray], blocked: blocked[ray] });
        });
        expect(expected).toHaveLength(count);
        expect(wrong).toEqual([]);
      });
    }
  },
);
