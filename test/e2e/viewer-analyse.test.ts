// Uses the Analyse tab of the built viewer. Every expected figure follows from the shapes' dimensions.
import axe from 'axe-core';
import { expect, test } from 'vitest';
import { eventually, useViewer } from '../support/page.js';

const { open } = useViewer();

/** Looks straight down. One height of the picture is 10 units, x runs to the right, and z downwards. */
const FROM_ABOVE = {
  type: 'orthographic',
  position: [0, 20, 0],
  lookAt: [0, 0, 0],
  up: [0, 0, -1],
  height: 10,
};
const box = (name, min, max) => ({ type: 'box', name, min, max });
const sceneOf = (...objects) =>
  JSON.stringify({ camera: FROM_ABOVE, render: { integrator: 'whitted', samples: 1 }, objects });

async function analyse(files, name = 'scene.json') {
  const viewer = await open({
    files,
    link: `?scene=/files/${name}#backend=cpu&integrator=whitted&samples=1`,
  });
  const { page } = viewer;
  await viewer.done();
  await page.click('#tab-analyse');
  const settled = () => page.waitForSelector('#analyse-activity:not([data-stage=busy])');
  return {
    ...viewer,
    settled,
    async use(tool, fields = {}) {
      await page.check(`[name=tool][value=${tool}]`);
      for (const [id, value] of Object.entries(fields)) {
        await page.fill(`#${id}`, String(value));
        await page.locator(`#${id}`).blur();
      }
      await settled();
    },
    async clickAt(x, z) {
      const { width, height } = await page.locator('#viewport').boundingBox();
      const position = { x: width / 2 + (x * height) / 10, y: height / 2 + (z * height) / 10 };
      await page.click('#viewport', { position });
      await settled();
    },
    colorAt: (x, z) => viewer.pixel(x / 10, -z / 10, '#analysis'),
    fact: (name) => page.locator(`#analyse-results dt:text-is("${name}") + dd`).innerText(),
    results: () => viewer.text('#analyse-results'),
    rows: async () =>
      (await page.locator('.choices tbody tr').allInnerTexts()).map((row) => row.replace(/\s+/g, ' ').trim()),
  };
}

function expectColor(found, expected) {
  expect(
    Math.max(...found.map((channel, at) => Math.abs(channel - expected[at]))),
    String(found),
  ).toBeLessThan(6);
}

/** A hollow ball with a wall of 0.25, a plate of 0.5, a block of 3 whose side is 0.125 from the plate, and a sheet. */
const PARTS = sceneOf(
  {
    type: 'csg',
    operation: 'difference',
    name: 'shell',
    children: [2, 1.75].map((radius) => ({ type: 'sphere', center: [-3, 0, 0], radius })),
  },
  box('plate', [0, 0, -1], [2, 0.5, 1]),
  box('<b>block</b>', [2.125, 0, -1], [4.125, 3, 1]),
  { type: 'mesh', name: 'sheet', positions: [0, 0, -2, 4, 0, -2, 0, 0, -4.5] },
);

test('it measures distances, volumes, walls and gaps, and forgets them with the scene', async () => {
  const tab = await analyse({ 'scene.json': PARTS });
  const { page } = tab;
  await tab.settled();
  await tab.clickAt(1, 0);
  await tab.clickAt(1, 3);
  expect(await tab.results()).toContain('There is no surface there. Click the second point.');
  await tab.clickAt(3, 0);
  expect(await tab.fact('Between the parallel faces')).toBe('2.5');
  // A click is rounded to a pixel, which is a fortieth of a unit.
  expect(Math.abs((await tab.fact('Distance')) - Math.hypot(2, 2.5))).toBeLessThan(0.03);

  await tab.use('volume');
  const [shell, ...others] = await tab.rows();
  expect(others).toEqual(['plate 2 12', '<b>block</b> 12 32', 'sheet none, not closed 5']);
  expect(shell.split(' ')[1] / ((4 / 3) * Math.PI * (2 ** 3 - 1.75 ** 3))).toBeCloseTo(1, 2);
  expect(await tab.results()).toContain('The surface is not closed');
  await tab.clickAt(3, 0);
  expect([await tab.fact('Volume'), await tab.fact('Centroid')]).toEqual(['12', '[3.125, 1.5, 0]']);
  expect(await tab.results()).not.toContain('The surface is not closed');

  await tab.use('thickness', { 'thickness-max': 1 });
  expect([await tab.fact('Least in view'), await tab.fact('Most in view')]).toEqual(['0.25', '3']);
  // These are the middle and the end of viridis, as Matplotlib lists them.
  expectColor(await tab.colorAt(1, 0), [33, 145, 140]);
  expectColor(await tab.colorAt(3, 0), [253, 231, 37]);
  expectColor(await tab.colorAt(1, -2.8), [128, 128, 128]);
  await tab.clickAt(-4, 1);
  expect(await tab.results()).toMatch(/Grey surfaces have no far side.*At the marked point: 0\.25$/s);
  await tab.use('thickness', { 'thickness-min': 2 });
  expect(await tab.text('#analyse-status')).toBe('Scale to: expected a number above 2, found 1.');
  expect([await tab.results(), await page.isVisible('#analysis')]).toEqual(['', false]);

  await tab.use('clashes');
  expect(await tab.results()).toBe('0 clashes among 4 objects.');
  await tab.use('clashes', { 'clash-clearance': 0.2 });
  expect(await tab.rows()).toEqual(['plate <b>block</b> 0.125']);
  await page.press('.choices button', 'Enter');
  await tab.settled();
  await eventually(() => tab.camera()?.[3]).toBeCloseTo(2.0625, 3);
  await page.addScriptTag({ content: axe.source });
  expect((await page.evaluate(() => globalThis.axe.run('#panel-analyse'))).violations).toEqual([]);

  await tab.pickFiles({
    'other.json': sceneOf(box('a', [0, 0, 0], [2, 2, 2]), box('b', [1, 1, 1], [3, 3, 3])),
  });
  await eventually(() => page.locator('.pair').allTextContents()).toEqual(['a b ']);
  await page.click('#tab-analyse');
  expect([await tab.rows(), await page.isVisible('#analysis')]).toEqual([['a b contact'], false]);
  await tab.use('distance');
  expect(await tab.results()).toBe('Click the first point.');
});

test('a wall takes half of the sun, the side in its shade follows north, and the work can be cancelled', async () => {
  const wall = box('wall', [-0.5, 0, -1e4], [0.5, 15, 1e4]);
  const tab = await analyse({ 'scene.json': sceneOf(wall) });
  const { page } = tab;
  const hoursAt = async (x, z) => {
    await tab.clickAt(x, z);
    return Number(/At the marked point: (.*) h/.exec(await tab.results())[1]);
  };
  // On the equator at an equinox, the sun passes overhead from east to west, at 15° per hour.
  await tab.use('sun', { 'sun-latitude': 0, 'sun-longitude': 0, 'sun-date': '2025-03-20' });
  expect(Math.abs((await hoursAt(0, 0)) - 12)).toBeLessThan(0.2);
  expect(Math.abs((await hoursAt(4.5, 0)) - (6 + Math.atan(4 / 15) / (Math.PI / 12)))).toBeLessThan(0.2);

  // In a northern winter the sun stays in the south, and now north is +x.
  await tab.use('sun', { 'sun-latitude': 50, 'sun-date': '2025-12-21', 'sun-north': 90 });
  expect(await hoursAt(3, 0)).toBe(0);
  expect(await hoursAt(-3, 0)).toBeGreaterThan(7.7);
  await tab.use('sun', { 'sun-latitude': 80 });
  expect(await tab.results()).toContain('The sun does not rise on that day.');
  await tab.use('sun', { 'sun-latitude': 91 });
  expect(await tab.text('#analyse-status')).toMatch(/^Latitude: .*90/);

  await page.evaluate(() => {
    const field = document.querySelector('#sun-latitude');
    field.value = '0';
    field.dispatchEvent(new Event('change', { bubbles: true }));
    document.querySelector('#analyse-stop').click();
  });
  expect(await tab.text('#analyse-status')).toBe('Cancelled.');
  expect(await tab.results()).not.toContain('in view');
  await page.click('#analyse-stop');
  await eventually(() => tab.results()).toContain('Most in view');
  await page.click('#tab-scene');
  expect(await page.isVisible('#analysis')).toBe(false);
});

test('the parts of an OBJ file are its groups, however many materials each has', async () => {
  const corners = (x) => [`v ${x} 0 0`, `v ${x + 3} 0 0`, `v ${x} 2 0`, `v ${x} 0 1`];
  const faces = ['usemtl red', 'f -4 -2 -3', 'f -4 -3 -1', 'usemtl blue', 'f -4 -1 -2', 'f -3 -2 -1'];
  const lines = ['mtllib a.mtl', 'o left', ...corners(0), ...faces, 'o right', ...corners(3.5), ...faces];
  const files = { 'a.obj': lines.join('\n'), 'a.mtl': 'newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1' };
  const tab = await analyse(files, 'a.obj');
  await tab.use('volume');
  // The faces have the areas 3, 1.5, 1 and 3.5.
  expect(await tab.rows()).toEqual(['left 1 9', 'right 1 9']);
  await tab.use('clashes', { 'clash-clearance': 1 });
  expect(await tab.rows()).toEqual(['left right 0.5']);

  // An edit updates the tracer in place, and so does an undo while the tab is open.
  await tab.page.click('#tab-edit');
  await tab.page.getByRole('treeitem', { name: 'right' }).last().click();
  await tab.page.getByRole('button', { name: 'Hide', exact: true }).click();
  await tab.page.click('#tab-analyse');
  await eventually(() => tab.results()).toMatch(/^0 clashes/);
  await tab.page.click('#undo');
  await eventually(() => tab.rows()).toEqual(['left right 0.5']);

  const moved = { type: 'mesh', url: 'a.obj', parts: { right: { transform: { translate: [0.25, 0, 0] } } } };
  await tab.pickFiles({ 'moved.json': sceneOf(moved), ...files });
  await eventually(() => tab.rows()).toEqual(['left right 0.75']);

  // Separate files stay separate, although their groups have the same names.
  const placed = ['a.obj', 'b.obj'].map((url) => ({ type: 'mesh', name: url, url }));
  await tab.pickFiles({ 'two.json': sceneOf(...placed), ...files, 'b.obj': files['a.obj'] });
  await eventually(() => tab.page.locator('.pair').allTextContents()).toEqual(['a.obj b.obj ']);
});
