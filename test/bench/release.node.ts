// Compares path tracing on the CPU with another build of cellwalk, whose folder the variable CELLWALK_OTHER names. It
// runs in Node, which finds that build's own dependencies.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { meanOf } from '../support/statistics.js';
import { FEW_REPEATS, interleave, printTable, unlessTiny, withSpread } from './measure.js';
import { PATH_OPTIONS, SCENES } from './path-scenes.js';

const [SIDE, SAMPLES] = unlessTiny([256, 8], [16, 8]);

test('path tracing the dragon on one CPU thread, beside another build', async ({ skip }) => {
  const other = process.env.CELLWALK_OTHER;
  if (!other) skip('CELLWALK_OTHER names no built copy of cellwalk');
  const scene = await SCENES['dragon under a sky']();
  const renders = [];
  for (const folder of [other, resolve(import.meta.dirname, '../..')]) {
    const { createTracer } = await import(pathToFileURL(resolve(folder, 'dist/node.js')).href);
    const tracer = await createTracer(scene, { backend: 'cpu', threads: 0 });
    onTestFinished(() => tracer.dispose());
    renders.push(() => tracer.render({ ...PATH_OPTIONS, width: SIDE, height: SIDE, samples: SAMPLES }));
  }
  const [theirs, ours] = await interleave(renders, FEW_REPEATS);
  expect(meanOf(ours.output.data) / meanOf(theirs.output.data)).toBeCloseTo(1, 1);
  printTable('Path tracing the dragon under a sky, on one CPU thread', [
    ['samples per second, other build', 'speed of this build'],
    [
      withSpread((SIDE ** 2 * SAMPLES) / theirs.ms / 1000, theirs, ' M/s'),
      withSpread(theirs.ms / ours.ms, ours, '×'),
    ],
  ]);
});
