import { describe, expect } from 'vitest';
import { dataPath, dataTest, readBytes, sharedScene, SPD_NAMES } from '../support/data.js';
import { FAST_STRUCTURES, sized, tracerFor } from '../support/setting.js';

describe.each(SPD_NAMES)('the published ray counts of %s', (name) => {
  // In the short run the scenes take turns with the structures.
  const inTurn = FAST_STRUCTURES[SPD_NAMES.indexOf(name) % FAST_STRUCTURES.length];
  for (const { label, options } of sized([inTurn], FAST_STRUCTURES)) {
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
