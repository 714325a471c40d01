// Compares the path tracer's single kernel with a wavefront version of the same code.
import { expect, test } from 'vitest';
import { tracerFor } from './library.js';
import { interleave, printTable, unlessTiny, withSpread } from './measure.js';
import { PATH_OPTIONS, relativeError, SCENES } from './path-scenes.js';
import { wavefrontOf } from './wavefront.js';

const [SIDE, SAMPLES] = unlessTiny([256, 8], [16, 2]);

test.each(Object.keys(SCENES))('the single kernel compared with a wavefront: %s', async (name) => {
  const scene = await SCENES[name]();
  const options = { ...PATH_OPTIONS, width: SIDE, height: SIDE, samples: SAMPLES };
  const [tracer, wavefront] = [await tracerFor(scene), await wavefrontOf(scene, options)];
  const [single, split] = await interleave([() => tracer.render(options), wavefront]);
  expect(Math.SQRT2 * relativeError([split.output, single.output], single.output)).toBeLessThan(0.01);
  const { reflection, shadow } = (await tracer.render({ ...options, counters: true })).counters;
  printTable(name, [
    ['one kernel', 'time of a wavefront'],
    [
      withSpread((SIDE ** 2 * SAMPLES + reflection + shadow) / single.ms / 1000, single, ' M rays/s'),
      withSpread(split.ms / single.ms, split, '×'),
    ],
  ]);
});
