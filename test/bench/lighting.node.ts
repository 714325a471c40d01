// Measures the noise and the time of scenes that are hard to sample, beside the build in the folder CELLWALK_OTHER.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished, test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { dataPath } from '../support/data.js';
import { colorsIn, meanOf, rootMeanSquare } from '../support/statistics.js';
import { FEW_REPEATS, interleave, printTable, unlessTiny, withSpread } from './measure.js';

const SCENES = ['lights-point-256', 'lights-ball-256', 'room-even-sky', 'room-sun-in-pane'];
const OPTIONS = { width: 48, height: 48, samples: 16 };
const REFERENCE_SAMPLES = unlessTiny(1024, 16);
/** The timed picture is larger, so that a GPU's fixed costs do not hide the cost of a sample. */
const TIMED = { ...OPTIONS, ...unlessTiny({ width: 96, height: 96 }, {}) };

const pathOf = (name) => dataPath(`gltf/sampling/${name}.json`);
const truths = new Map();

/** The CPU makes the converged pictures for both back ends, because a software adapter would take far longer. */
async function truthOf({ createTracer, loadScene }, name) {
  if (!truths.has(name)) {
    const tracer = await createTracer(await loadScene(pathOf(name)), { backend: 'cpu' });
    truths.set(name, colorsIn(await tracer.render({ ...OPTIONS, samples: REFERENCE_SAMPLES, seed: 1 })));
    tracer.dispose();
  }
  return truths.get(name);
}

test.each(['cpu', 'gpu'])('hard lighting on the %s, beside another build', async (backend) => {
  const folders = [process.env.CELLWALK_OTHER ?? [], resolve(import.meta.dirname, '../..')].flat();
  const builds = await Promise.all(
    folders.map((folder) => import(pathToFileURL(resolve(folder, 'dist/node.js')).href)),
  );
  const rows = [];
  for (const name of SCENES) {
    const tracers = [];
    for (const { createTracer, loadScene } of builds) {
      const tracer = await createTracer(await loadScene(pathOf(name)), {
        backend,
        threads: 0,
      });
      onTestFinished(() => tracer.dispose());
      tracers.push(tracer);
    }
    const truth = await truthOf(builds.at(-1), name);
    const errors = [];
    for (const tracer of tracers)
      errors.push(rootMeanSquare(colorsIn(await tracer.render(OPTIONS)), truth) / meanOf(truth));
    const times = await interleave(
      tracers.map((tracer) => () => tracer.render(TIMED)),
      FEW_REPEATS,
    );
    const [other, own] = [times[0], times.at(-1)];
    rows.push([
      name,
      formatFigure(errors[0]),
      formatFigure(errors.at(-1)),
      withSpread(own.ms / other.ms, own, '×'),
    ]);
  }
  printTable(`Hard lighting on the ${backend}`, [
    ['', 'error, other build', 'error', 'time per sample'],
    ...rows,
  ]);
});
