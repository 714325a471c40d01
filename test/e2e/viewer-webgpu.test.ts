// The viewer on WebGPU. A software adapter takes seconds to compile a kernel, and a new page compiles its own, so
// these tests share one page where they can.
import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, inject, test } from 'vitest';
import { BLUE, eventually, PIXEL_RATIO, SCENE, sceneLink, setHidden, useViewer } from '../support/page.js';

const { openInNewPage, openInPlace } = useViewer({ showsWebGpu: true });

const ON_GPU = { link: sceneLink('backend=gpu') };

/** Counts the page's submissions to the GPU during the next second. */
const submitsInOneSecond = (page) =>
  page.evaluate(async () => {
    const { submit } = GPUQueue.prototype;
    let count = 0;
    GPUQueue.prototype.submit = function (...args) {
      count++;
      return submit.apply(this, args);
    };
    await new Promise((resolve) => setTimeout(resolve, 1000));
    GPUQueue.prototype.submit = submit;
    return count;
  });

test('the first picture takes at most 250 kB of gzipped script, and the gallery opens its scenes', async () => {
  const scripts = [];
  const viewer = await openInNewPage({
    link: '#backend=gpu',
    prepare: (page) =>
      page.on(
        'response',
        (response) => /\/some\/.*\.js$/.test(response.url()) && scripts.push(response.body()),
      ),
  });
  await viewer.page.getByText('Compiling the GPU’s kernels').waitFor();
  await viewer.page.waitForSelector('#picture[data-stage=refining]');
  expect(await viewer.page.isVisible('#preparing')).toBe(false);
  // The rest of this test needs no picture.
  await setHidden(viewer.page, true);
  const bytes = (await Promise.all(scripts)).reduce((sum, body) => sum + gzipSync(body).length, 0);
  expect(bytes).toBeGreaterThan(50_000);
  expect(bytes).toBeLessThan(250_000);

  const widths = await viewer.page
    .locator('#gallery img')
    .evaluateAll((images) => images.map((image) => image.naturalWidth));
  expect(widths.filter((width) => width > 0)).toHaveLength(
    readdirSync(`${inject('root')}/scenes`).filter((name) => /^[^.]+\.json$/.test(name)).length,
  );
  await viewer.page.getByRole('button', { name: 'Sphereflake' }).click();
  await eventually(() => viewer.text('#scene-name')).toBe('Sphereflake');
  await eventually(() => viewer.page.url()).toContain('gallery=sphereflake');
});

test('a picked scene file gives the right pixels through every structure, and on both back ends', async () => {
  // The first scene has the same kinds of shapes and materials as the picked one, so both use one kernel.
  const viewer = await openInPlace({
    ...ON_GPU,
    files: {
      'scene.json': JSON.stringify({ ...SCENE, camera: { position: [0, 0, 10], lookAt: [0, 0, 20] } }),
    },
  });
  await viewer.done();
  expect(await viewer.pixel()).toEqual(BLUE);
  await viewer.pickFiles({ 'mine.json': JSON.stringify(SCENE) });
  await viewer.expectScene();
  for (const [backend, device, accelerators] of [
    ['gpu', /^(?!the CPU)/, ['octree']],
    ['cpu', /^the CPU$/, ['grid', 'octree', 'kdtree', 'bvh', 'bvh4', 'none']],
  ]) {
    await viewer.page.selectOption('#backend', backend);
    for (const accelerator of accelerators) {
      await viewer.page.selectOption('#accelerator', accelerator);
      await eventually(async () => (await viewer.text('#tracer-summary')).split(' on ')).toEqual([
        accelerator,
        expect.stringMatching(device),
      ]);
      await viewer.expectScene();
    }
  }
  const graphs = () => viewer.page.locator('#stats-panels canvas:visible').count();
  expect(await graphs()).toBe(0);
  await viewer.page.click('#show-stats');
  await eventually(graphs).toBe(3);
});

test('the picture starts coarse, is refined to the size of the window, and then rests', async () => {
  const { page, done, text } = await openInPlace(ON_GPU);
  await done();
  // The status line gives the size of each frame.
  const paintedWidths = await page.locator('#refinement').evaluateHandle((status) => {
    const widths = [];
    const note = (records) =>
      records.flatMap(({ addedNodes }) => [...addedNodes]).forEach(({ data }) => widths.push(parseInt(data)));
    new MutationObserver(note).observe(status, { childList: true });
    return widths;
  });

  // A preview has at most twice the pixels of the one before, and this window has over three times the area.
  // So its first frame must be coarse however fast the GPU is.
  await page.setViewportSize({ width: 1500, height: 800 });
  const fullWidth = Math.round(PIXEL_RATIO * (await page.locator('#viewport').boundingBox()).width);
  await eventually(async () => (await paintedWidths.jsonValue()).at(-1)).toBe(fullWidth);
  await done();
  const widths = await paintedWidths.jsonValue();
  expect(widths[0]).toBeLessThan(0.8 * fullWidth);
  expect(widths.at(-1)).toBe(fullWidth);
  expect(await text('#refinement')).toMatch(/ · 2 samples$/);
  expect(await submitsInOneSecond(page)).toBe(0);
});

test('a hidden tab stops tracing, and resumes when it is shown', async () => {
  const { page } = await openInPlace({ link: sceneLink('backend=gpu&samples=60000') });
  await page.waitForSelector('#picture[data-stage=refining]');
  await setHidden(page, true);
  await eventually(() => submitsInOneSecond(page)).toBe(0);
  await setHidden(page, false);
  await eventually(() => submitsInOneSecond(page)).toBeGreaterThan(0);
});

test('the difference view counts the pixels in which the GPU and the CPU differ', async () => {
  const { page, text, done } = await openInPlace();
  await done();
  await page.click('#tab-maps');
  await page.click('#draw-difference');
  await eventually(() => text('#difference')).toMatch(
    /GPU\s+CPU\s+Difference × 16\s+\d of 58,800 pixels differ/,
  );
});

test('a parameter sweep runs on the GPU, is charted, and says whether the adapter is a software one', async () => {
  const { page, text, done, compare, download } = await openInPlace(ON_GPU);
  await done();
  // The reference hits come from a BVH too, so this sweep needs the fewest kernels.
  await compare('parameter', { '#sweep-parameter': 'bvh leafSize', '#sweep-values': '1, 8' });
  expect(await page.locator('#results figcaption').allInnerTexts()).toEqual([
    'Speed',
    'Work per ray',
    'Where the work goes',
    'Speed of bvh against leafSize',
    'Build time',
    'Memory',
    'Total time against number of rays',
  ]);
  const [report] = JSON.parse(String((await download('[data-format=json]')).content)).reports;
  expect(report).toMatchObject({ scene: 'Test scene', backend: 'gpu', verdict: await text('.verdict') });
  expect(await text('#results .notes')).toContain('All structures returned the same hits.');
  expect((await text('#results .notes')).includes('a software adapter')).toBe(report.adapter.software);
});
