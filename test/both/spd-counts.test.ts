import { describe, expect } from 'vitest';
import { dataPath, dataTest, readBytes, sharedScene, SPD_NAMES } from '../support/data.js';
import { ADAPTIVE_STRUCTURES, FAST_STRUCTURES, inTurn, sized, tracerFor } from '../support/setting.js';

describe.each(SPD_NAMES)('the published ray counts of %s', (name) => {
  for (const { label, options } of inTurn(
    SPD_NAMES.indexOf(name) + 2,
    sized(ADAPTIVE_STRUCTURES, FAST_STRUCTURES),
  )) {
    dataTest(label, async () => {
      const published = JSON.parse(
        new TextDecoder().decode(await readBytes(dataPath('spd/published-counts.json'))),
      )[name];
      const tracer = await tracerFor(await sharedScene(name), options);
      const { counters } = await tracer.render({ spd: true });
      for (const kind of ['eyeHits', 'reflection', 'refraction', 'shadow']) {
        // An independent tracer in f64 is 3.2% below the published figure there.
        const tolerance = name === 'gears' && kind === 'refraction' ? 0.04 : 0.01;
        expect
          .soft(Math.abs(counters[kind] - published[kind]), `${kind}: ${counters[kind]}`)
          .toBeLessThanOrEqual(tolerance * published[kind]);
      }
    });
  }
});
