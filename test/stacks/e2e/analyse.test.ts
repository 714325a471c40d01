// Uses the Analyse tab in Firefox, on the GPU back end. test/e2e/viewer-analyse.test.ts covers the rest, on the CPU.
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, inject, onTestFinished, test } from 'vitest';
import { serve, temporaryFolder } from '../../support/machine.js';
import { launchFirefox } from '../firefox.js';

/** A slab that is 0.5 thick, and a post that stands 0.125 beside it, to its north. */
const SCENE = {
  camera: { position: [0, 8, 3], lookAt: [0, 0.5, 0] },
  objects: [
    { type: 'box', name: 'slab', min: [-2, 0, -1], max: [2, 0.5, 1] },
    { type: 'box', name: 'post', min: [-0.5, 0, -2.125], max: [0.5, 2, -1.125] },
  ],
};

/** Runs in the page. Chooses a tool, sets its fields, clicks the picture's centre or `target`, and returns the results. */
async function useTool([tool, fields, target]) {
  const find = async (selector) => {
    while (!document.querySelector(selector)) await new Promise((resolve) => setTimeout(resolve, 50));
    return document.querySelector(selector);
  };
  const settled = () => find('#analyse-activity:not([data-stage=busy])');
  await find('#picture[data-stage=done], #analyse-form');
  (await find('#tab-analyse')).click();
  for (const [id, value] of Object.entries(fields)) (await find(`#${id}`)).value = value;
  (await find(`[name=tool][value=${tool}]`)).click();
  await settled();
  if (target) (await find(target)).click();
  else (await find('#viewport')).dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }));
  return (
    (await settled()).querySelector('[role=status]').innerText + (await find('#analyse-results')).innerText
  );
}

test('thickness, sun hours and a clash are found on the GPU', async () => {
  const root = inject('root');
  const files = temporaryFolder({ 'scene.json': JSON.stringify(SCENE) });
  const [server, firefox] = [
    await serve({ '/files/': files, '/': `${root}/dist/site` }),
    await launchFirefox(),
  ];
  onTestFinished(() => (server.close(), firefox.close()));
  await firefox.resize(800, 560);
  await firefox.goto(`${server.url}/?scene=/files/scene.json#backend=gpu&integrator=whitted&samples=1`);
  mkdirSync(`${root}/screenshots`, { recursive: true });
  const use = async (tool, fields, target = null) => {
    const text = await firefox.evaluate(useTool, [tool, fields, target]);
    writeFileSync(`${root}/screenshots/firefox-${tool}.png`, await firefox.screenshot());
    return text;
  };

  expect(await use('thickness', { 'thickness-max': 4 })).toMatch(/At the marked point: 0\.5$/);
  // At an equinox the day has 12 hours, and the sun never stands in the north.
  expect(await use('sun', { 'sun-date': '2025-03-20' })).toMatch(/At the marked point: 12\.[01] h$/);
  expect(await use('clashes', { 'clash-clearance': 1 }, '.choices button')).toMatch(
    /^1 clash.*slab.*post.*0\.125/s,
  );
  expect(await firefox.evaluate(() => document.querySelector('#tracer-summary').innerText)).toMatch(
    /adapter/,
  );
});
