import axe from 'axe-core';
import { expect, test } from 'vitest';
import { eventually, ON_GPU, useViewer } from '../support/page.js';

const open = useViewer();

async function compareIn({ page }, experiment, fields = {}) {
  await page.click('#tab-compare');
  await page.selectOption('#experiment', experiment);
  for (const [selector, value] of Object.entries(fields))
    await (/values|sizes/.test(selector) ? page.fill(selector, value) : page.selectOption(selector, value));
  await page.click('#run');
  await page.waitForSelector('#results .verdict');
}

test('a click shows the hit, and its walk in each structure, which can be stepped through and seen from the side', async () => {
  const { page, text, drawnPixels, expectScene, camera } = await open();
  await expectScene();
  await page.click('#viewport');
  await eventually(async () => (await text('#hit')).replace(/\s+/g, ' ')).toMatch(
    /Object ball Face 0 Distance 9(\.000\d*)? Normal 0\.0\d, -?0\.0\d, 1\.00/i,
  );
  await page.click('#side-view');
  await eventually(() => Math.abs(camera()?.[0])).toBeGreaterThan(1);

  for (const accelerator of ['bvh', 'kdtree', 'octree', 'grid']) {
    await page.selectOption('#accelerator', accelerator);
    await eventually(() => text('#place')).toMatch(accelerator);
    await page.waitForSelector('#picture[data-stage=done]');
    const steps = Number(await page.getAttribute('#step', 'max'));
    await page.fill('#step', '1');
    const found = [];
    for (let step = 1; step <= steps; step++) {
      expect(await text('#step-text')).toContain(`${step} of ${steps}: a cell`);
      found.push(...(await page.locator('#tests .found').allInnerTexts()));
      await page.click('#step-on');
    }
    expect(found).toEqual([expect.stringMatching(/^sphere of ball: hit at 9/)]);
    expect(await drawnPixels('#walk-lines')).toBeGreaterThan(300);
  }
  await page.click('#clear-walk');
  expect(await page.isVisible('#walk-lines')).toBe(false);
});

test('cells are drawn by level, and hidden behind what was traced', async () => {
  const { page, text, drawnPixels, done } = await open({
    address: '?scene=/files/scene.json#backend=cpu&accelerator=grid&build={"levels":1,"resolution":1}',
  });
  await done();
  await page.click('#tab-inspect');
  await page.check('#show-cells');
  await eventually(() => text('#cell-count')).toBe('1 cell holds something.');
  await eventually(() => drawnPixels('#cell-lines')).toBeGreaterThan(1000);
  // The box's far top edge, at y = 1 and z = -2.05, passes behind the ball, whose outline is 0.138 heights from the centre.
  const isDrawnAt = (x) =>
    page.locator('#cell-lines').evaluate(
      (canvas, across) =>
        canvas
          .getContext('2d')
          .getImageData(canvas.width / 2 + across * canvas.height, canvas.height * (0.5 - 0.114) - 2, 1, 5)
          .data.some(Boolean),
      x,
    );
  expect([await isDrawnAt(-0.2), await isDrawnAt(0), await isDrawnAt(0.2)]).toEqual([true, false, true]);

  await page.selectOption('#accelerator', 'bvh');
  await eventually(() => text('#place')).toMatch('bvh');
  await page.fill('#level', '1');
  await eventually(() => text('#cell-count')).toBe('2 cells hold something.');
});

test('heat maps stand side by side over one legend, and the difference view counts pixels', async () => {
  const { page, text, done, pixel } = await open();
  await done();
  await page.click('#tab-maps');
  await page.click('#draw-heat');
  await eventually(() => page.locator('#heat-maps b').allInnerTexts()).toEqual([
    'plain grid',
    'grid',
    'octree',
    'kdtree',
    'bvh',
  ]);
  const brightness = async (x) =>
    (await pixel(x, 0, '#heat-maps canvas >> nth=2')).reduce((sum, value) => sum + value);
  expect(await brightness(0)).toBeGreaterThan((await brightness(-0.65)) + 50);
  expect(await text('#heat-legend')).toMatch(/1,024\s+Steps and tests a ray, on one scale/);
  await page.click('#draw-difference');
  await eventually(() => text('#difference')).toMatch(
    /GPU\s+CPU\s+Difference × 16\s+\d of 58,800 pixels differ/,
  );
});

test('the comparison gives a verdict, tables and a chart, and exports them', async () => {
  const viewer = await open({ address: ON_GPU });
  const { page, text, download } = viewer;
  await viewer.done();
  await compareIn(viewer, 'structures');
  expect(await text('.verdict')).toMatch(/(is|tie for) fastest.*\.$/);
  expect(await page.locator('#results table').first().locator('tbody th').allInnerTexts()).toEqual(
    ['plain grid', 'grid', 'octree', 'kdtree', 'bvh'].map((label) => expect.stringContaining(label)),
  );
  expect(await text('#results .notes')).toContain('All structures returned the same hits.');
  expect(await page.locator('#results svg rect').count()).toBe(15);

  const exported = async (format) => String((await download(`[data-format=${format}]`)).content);
  const [report] = JSON.parse(await exported('json')).reports;
  expect(report).toMatchObject({ scene: 'Test scene', backend: 'gpu', verdict: await text('.verdict') });
  expect((await text('#results .notes')).includes('a software adapter')).toBe(report.adapter.software);
  expect((await exported('csv')).trim().split('\n')).toHaveLength(6);
  const html = await exported('html');
  await page.goto('about:blank');
  await page.setContent(html);
  expect([await text('.verdict'), await page.locator('svg rect').count()]).toEqual([report.verdict, 15]);
});

test('sweeps chart a parameter, and sizes beside the model, with a fit', async () => {
  const viewer = await open();
  const captions = () => viewer.page.locator('#results figcaption').allInnerTexts();
  await viewer.done();
  await compareIn(viewer, 'parameter', { '#sweep-parameter': 'bvh leafSize', '#sweep-values': '1, 8' });
  expect(await captions()).toEqual(['Speed of bvh against leafSize', 'Memory of bvh against leafSize']);
  await compareIn(viewer, 'sizes', { '#generator': 'poisson-spheres', '#sizes': '100, 1000' });
  await eventually(captions).toContain('Tests a camera ray against size, for poisson-spheres');
  expect(await viewer.page.textContent('#results')).toMatch(/model: plain grid.*T_step/s);
});

test.each([
  { colorScheme: 'light', viewport: { width: 1000, height: 500 } },
  { colorScheme: 'dark', viewport: { width: 360, height: 640 } },
])(
  'every tab is reached by keys, and axe finds nothing serious, in the $colorScheme scheme',
  async (options) => {
    const viewer = await open({
      address: '?scene=/files/scene.json#backend=cpu&accelerator=kdtree',
      ...options,
    });
    const { page } = viewer;
    await viewer.done();
    await page.click('#parameters summary');
    await compareIn(viewer, 'parameter', { '#sweep-values': '1, 2' });
    await page.press('#viewport', 'Enter');
    await page.waitForSelector('#walk');
    await page.evaluate(axe.source);

    await page.press('#tab-inspect', 'Home');
    for (const name of ['scene', 'inspect', 'compare', 'maps', 'edit']) {
      await page.waitForSelector(name === 'edit' ? '.cm-content' : `#panel-${name}`);
      const { violations } = await page.evaluate(() => window.axe.run());
      const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
      expect(serious.map(({ id, nodes }) => `${name}: ${id}: ${nodes.map(({ html }) => html)}`)).toEqual([]);
      await page.keyboard.press('ArrowRight');
    }
  },
);
