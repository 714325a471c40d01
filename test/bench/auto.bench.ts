// Measures how close the trials of `auto` come to the fastest acceleration structure, scene by scene.
import { afterAll, expect, test } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { requireData, sharedPath } from '../support/data.js';
import { sceneOf } from '../support/meshes.js';
import { sharedDevice } from '../support/setting.js';
import { openDragon } from './dragons.js';
import { compare, loadScene, tracerFor } from './library.js';
import { ENTRIES, FEW_REPEATS, printTable, unlessTiny } from './measure.js';

/** The scenes that are dragons, with their cameras. */
const DRAGONS = { '202k': undefined, room: { position: [0.1, 0.2, 0.35], lookAt: [0, 0.12, 0] } };

const named = ENTRIES.filter(({ label }) => label !== 'plain grid');
const rows = [['', 'auto chose', 'after', ...named.map(({ label }) => label)]];
afterAll(() => printTable('Camera, shadow and bounce rays per second, as a fraction of the fastest', rows));

test.for(['balls', 'gears', 'rings', 'tree', 'stanford-bunny', ...Object.keys(DRAGONS)])(
  'auto on %s',
  async (name, { skip }) => {
    if (!(name in DRAGONS)) requireData(skip);
    const scene =
      name in DRAGONS
        ? { ...sceneOf((await openDragon(name)).mesh), camera: DRAGONS[name] }
        : await loadScene(sharedPath(name));
    const started = performance.now();
    // So many rays leave time for a trial of every candidate.
    const tracer = await tracerFor(scene, { expectedRays: 1e12 });
    const seconds = (performance.now() - started) / 1000;
    console.log(tracer.stats.reason);

    const { entries, agree, failures } = await compare(scene, {
      accelerators: named.map(({ options }) => options),
      backend: 'gpu',
      device: await sharedDevice(),
      repeats: FEW_REPEATS,
      rays: unlessTiny(2 ** 15, 2 ** 8),
    });
    expect({ agree, failures }).toEqual({ agree: true, failures: [] });
    const best = Math.max(...entries.map(({ raysPerSecond }) => raysPerSecond));
    const fractions = entries.map(({ raysPerSecond }) => formatFigure(raysPerSecond / best));
    rows.push([name, tracer.stats.accelerator, `${formatFigure(seconds)} s`, ...fractions]);
  },
);
