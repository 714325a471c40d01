import { expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { projectPath } from '../support/data.js';
import { colorCount, differingPixels } from '../support/images.js';
import { ADAPTIVE_STRUCTURES, inTurn, tracerFor } from '../support/setting.js';

const NAMES = Object.keys(import.meta.glob(['../../scenes/*.json', '!**/*.schema.json'])).map((path) =>
  path.split('/').at(-1),
);
/** Of 19,200. The back ends round differently, which can move an edge across a sample. */
const MOST_EDGE_PIXELS = 10;

test.each(
  NAMES.flatMap((name, index) =>
    inTurn(index + 1, ADAPTIVE_STRUCTURES).map((structure) => ({ name, ...structure })),
  ),
)('$name in $label looks the same on the GPU and on the CPU', async ({ name, options }) => {
  const scene = await loadScene(projectPath(`scenes/${name}`));
  expect(scene.warnings).toEqual([]);
  const picture = { width: 160, height: 120, samples: 2 };
  const onGpu = await (await tracerFor(scene, options)).render(picture);
  const onCpu = await (await tracerFor(scene, { ...options, backend: 'cpu' })).render(picture);
  expect(colorCount(onGpu)).toBeGreaterThan(300);
  expect(differingPixels(onGpu, onCpu)).toBeLessThanOrEqual(MOST_EDGE_PIXELS);
});
