import axe from 'axe-core';
import { expect, test } from 'vitest';
import { eventually, sceneLink, useViewer } from '../support/page.js';

const { open, openInPlace, openInNewPage } = useViewer();

/** Makes the page's clock run faster, so that a comparison's time is soon up. It stays so until the page is reloaded. */
const hurry = (page, factor = 8) =>
  page.evaluate((times) => {
    performance.now = () => times * Performance.prototype.now.call(performance);
  }, factor);

test('a click shows the hit and its traversal of each structure, which can be stepped through and seen from the side', async () => {
  const { page, text, drawnPixels, expectScene, camera } = await open({
    link: sceneLink('backend=cpu&samples=1'),
  });
  // The lines need a larger picture to cover enough pixels.
  await page.setViewportSize({ width: 1570, height: 969 });
  await expectScene();
  await page.click('#tab-inspect');
  await page.click('#viewport');
  await eventually(async () => (await text('#hit')).replace(/\s+/g, ' ')).toMatch(
    /Object ball Face 0 Distance 9(\.000\d*)? Normal 0\.0\d, -?0\.0\d, 1\.00/i,
  );
  await page.click('#side-view');
  await eventually(() => Math.abs(camera()?.[0])).toBeGreaterThan(1);

  await page.waitForSelector('#lanes[aria-busy=false]');
  const labels = ['plain grid', 'grid', 'octree', 'kdtree', 'bvh', 'bvh4'];
  expect(await page.locator('#lanes b').allInnerTexts()).toEqual(labels);
  expect(await text('#traversal-legend')).toContain('an empty cell');

  for (const label of labels) {
    await page.press(`#lanes [data-label="${label}"]`, 'Enter');
    const [steps, tests] = /Steps (\d+) Tests (\d+)/i
      .exec((await text('#hit')).replace(/\s+/g, ' '))
      .slice(1)
      .map(Number);
    await page.fill('#step', '1');
    // The page steps through by itself, because a round trip per step would take most of this test's time.
    const visited = await page.evaluate(
      (count) =>
        Array.from({ length: count }, () => {
          const description = document.querySelector('#step-text').innerText;
          const hits = [...document.querySelectorAll('#tests .found')].map((item) => item.innerText);
          document.querySelector('#step-forward').click();
          return { description, hits };
        }),
      steps,
    );
    visited.forEach(({ description }, index) =>
      expect(description).toContain(`${label}, step ${index + 1} of ${steps}: `),
    );
    expect(visited.flatMap(({ hits }) => hits)).toEqual([expect.stringMatching(/^sphere of ball: hit at 9/)]);
    expect(await text('#lanes [aria-pressed=true] .lane-status')).toMatch(
      new RegExp(`^✓ ${steps} steps?, ${tests} tests?$`),
    );
    expect(await drawnPixels('#traversal-lines')).toBeGreaterThan(300);
  }
  await page.fill('#step', '0');
  await page.click('#play');
  await eventually(async () => Number(await page.inputValue('#step'))).toBeGreaterThan(1);
  await page.click('#clear-traversal');
  expect(await page.isVisible('#traversal-lines')).toBe(false);
});

test('cells are drawn by level, and hidden behind surfaces', async () => {
  const { page, text, drawnPixels, done } = await openInPlace({
    link: sceneLink('backend=cpu&accelerator=grid&build={"levels":1,"resolution":1}'),
  });
  await done();
  await page.click('#tab-inspect');
  await page.check('#show-cells');
  await eventually(() => text('#cell-count')).toBe('1 cell holds primitives.');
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
  await eventually(() => text('#tracer-summary')).toMatch('bvh on');
  await page.fill('#level', '1');
  await eventually(() => text('#cell-count')).toBe('2 cells hold primitives.');
  // The plane z = 0 cuts the root's box, which is then filled.
  await page.fill('#level', '0');
  await page.selectOption('#slice-axis', 'z');
  await eventually(() => text('#slice-count')).toBe('The slice cuts 1 cell in view.');
  expect(await isDrawnAt(0)).toBe(true);
  await page.fill('#slice-position', '5');
  await eventually(() => text('#slice-count')).toBe('The slice cuts 0 cells in view.');
  await page.selectOption('#slice-axis', 'none');
  await page.uncheck('#show-cells');
});

test('heat maps stand side by side over one legend', async () => {
  const { page, text, done, pixel } = await openInPlace();
  await done();
  await page.click('#tab-maps');
  await page.click('#draw-heat');
  await eventually(() => page.locator('#heat-maps b').allInnerTexts()).toEqual([
    'plain grid',
    'grid',
    'octree',
    'kdtree',
    'bvh',
    'bvh4',
  ]);
  const brightness = async (x) =>
    (await pixel(x, 0, '#heat-maps canvas >> nth=2')).reduce((sum, value) => sum + value);
  expect(await brightness(0)).toBeGreaterThan((await brightness(-0.65)) + 50);
  expect(await text('#heat-legend')).toMatch(
    /1,024\s+Traversal steps plus primitive tests per ray, on one scale/,
  );
});

test('the comparison gives a verdict, tables and a chart, and exports them', async () => {
  const viewer = await openInPlace();
  const { page, text, download } = viewer;
  await viewer.done();
  await hurry(viewer.page);
  await viewer.compare('structures');
  expect(await text('.verdict')).toMatch(/(is|tie for) fastest.*\.$/);
  expect(await page.locator('#results table').first().locator('tbody th').allInnerTexts()).toEqual(
    ['plain grid', 'grid', 'octree', 'kdtree', 'bvh', 'bvh4'].map((label) => expect.stringContaining(label)),
  );
  expect(await text('#results .notes')).toContain('All structures returned the same hits.');
  // Speed, build time and memory have one bar per structure, and the work has two.
  expect(await page.locator('#results svg rect').count()).toBe(30);
  expect(await text('#results .why')).toMatch(/\d steps and [\d.]+ tests/);

  const exported = async (format) => String((await download(`[data-format=${format}]`)).content);
  const [report] = JSON.parse(await exported('json')).reports;
  expect(report).toMatchObject({ scene: 'Test scene', backend: 'cpu', verdict: await text('.verdict') });
  expect((await exported('csv')).trim().split('\n')).toHaveLength(7);
  const html = await exported('html');
  await page.goto('about:blank');
  await page.setContent(html);
  expect([await text('.verdict'), await page.locator('svg rect').count()]).toEqual([report.verdict, 30]);
});

test('a ready experiment takes one key press, and its scene can be opened', async () => {
  const { page, text, done } = await openInPlace();
  await done();
  await page.click('#tab-compare');
  await hurry(page);
  await page.press('#experiment-spheres', 'Enter');
  await eventually(() => text('#results')).toMatch(
    /Even spheres: 5,000 primitives.*Equal cells suit this scene/s,
  );
  expect(await page.locator('#results .tiles [role=img]').count()).toBe(7);
  await page.click('#open-experiment');
  await eventually(() => text('#scene-name')).toBe('Even spheres');
  await page.waitForSelector('#centre-ray');
});

test('"Benchmark this device" saves a report that names the device, and sends nothing', async () => {
  const { page, download, done, text } = await openInNewPage({});
  await done();
  const requests = [];
  page.on('request', (request) => requests.push(`${request.method()} ${new URL(request.url()).origin}`));
  await page.click('#tab-compare');
  await hurry(page, 40);
  const { name, content } = await download('#suite');
  expect(name).toBe('cellwalk-suite-cpu.json');
  expect(JSON.parse(content).reports).toMatchObject(
    ['Even spheres', 'Teapot in a stadium', 'Terrain'].map((scene) => ({ scene, suite: 1, adapter: null })),
  );
  expect(await text('#results .device')).toBe('Benchmark of the CPU (suite 1)');
  expect(new Set(requests)).toEqual(new Set([`GET ${new URL(page.url()).origin}`]));
});

test('a size sweep is charted beside the model, with a fit', async () => {
  const viewer = await openInPlace();
  const captions = () => viewer.page.locator('#results figcaption').allInnerTexts();
  await viewer.done();
  await hurry(viewer.page);
  await viewer.compare('sizes', { '#generator': 'poisson-spheres', '#sizes': '2, 4' });
  await eventually(captions).toContain('Tests per camera ray against size, for poisson-spheres');
  expect(await viewer.page.textContent('#results')).toMatch(/model: plain grid.*T_step/s);
});

test('the keyboard reaches every tab, and axe finds nothing serious, on a light desktop and a dark phone', async () => {
  const { page, done, compare } = await openInPlace({ link: sceneLink('backend=cpu&accelerator=kdtree') });
  await done();
  // Fill the tabs, so that axe has something to check.
  await page.click('#parameters summary');
  await hurry(page);
  await compare('parameter', { '#sweep-values': '1, 2' });
  await page.click('#tab-edit');
  await page.press('#viewport', 'Enter');
  await page.waitForSelector('#parts [aria-selected=true]');
  await page.click('#tab-inspect');
  await page.press('#viewport', 'Enter');
  await page.waitForSelector('#lanes[aria-busy=false]');
  await page.evaluate(axe.source);

  for (const [colorScheme, viewport] of [
    ['light', { width: 1000, height: 500 }],
    ['dark', { width: 360, height: 640 }],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await page.press('#tab-inspect', 'Home');
    for (const name of ['scene', 'edit', 'analyse', 'inspect', 'compare', 'maps', 'json']) {
      await page.waitForSelector(name === 'json' ? '.cm-content' : `#panel-${name}`);
      const violations = await page.evaluate(
        async () => (await window.axe.run({ resultTypes: ['violations'] })).violations,
      );
      const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
      expect(
        serious.map(({ id, nodes }) => `${colorScheme} ${name}: ${id}: ${nodes.map(({ html }) => html)}`),
      ).toEqual([]);
      await page.keyboard.press('ArrowRight');
    }
  }
});
