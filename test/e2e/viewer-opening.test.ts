import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/machine.js';
import { eventually, SCENE, sceneLink, useViewer, WHITE } from '../support/page.js';
import { glow } from '../support/samples.js';

const { open, openInNewPage, openInPlace } = useViewer();

const WITH_MESH = {
  'scene.json': JSON.stringify({
    ...SCENE,
    name: 'With a mesh',
    objects: [...SCENE.objects, { type: 'mesh', url: 'parts/screen.obj', material: glow([1, 1, 1]) }],
  }),
  'parts/screen.obj': 'v -0.5 -0.5 2\nv 0.5 -0.5 2\nv 0 0.5 2\nf 1 2 3\n',
};

/** Drops files or folders from the disk, as a file manager does. */
async function drop({ page }, files) {
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', {
      type,
      x: 200,
      y: 200,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
}

test.each([
  ['files', (folder) => [`${folder}/scene.json`, `${folder}/parts/screen.obj`]],
  ['a folder', (folder) => [folder]],
  [
    'a zip',
    () => [
      `${temporaryFolder({ 'all.zip': zipSync(Object.fromEntries(Object.entries(WITH_MESH).map(([path, text]) => [`top/${path}`, strToU8(text)]))) })}/all.zip`,
    ],
  ],
])('dropping %s opens a scene with its mesh', async (_what, pathsIn) => {
  const viewer = await openInPlace();
  await viewer.expectScene();
  await drop(viewer, pathsIn(temporaryFolder(WITH_MESH)));
  await viewer.expectScene(WHITE);
  expect(await viewer.text('#scene-name')).toBe('With a mesh');
});

test('an invalid file is reported with its line and column, as plain text, and the picture stays', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const viewer = await openInPlace({ files: { 'scene.json': JSON.stringify({ ...SCENE, name: markup }) } });
  await viewer.expectScene();
  await viewer.pickFiles({ [`${markup}.json`]: '{ "objects": [{ "type": "spere" }] }' });
  await eventually(() => viewer.text('#error-text')).toBe(
    `${markup}.json:1:25: objects[0].type: unknown type "spere"; did you mean "sphere"?`,
  );
  expect(await viewer.text('#scene-name')).toBe(markup);
  expect(await viewer.page.locator('img[src=x]').count()).toBe(0);
  await viewer.expectScene();
});

test('a long build shows progress and can be cancelled', async () => {
  const viewer = await openInPlace();
  await viewer.expectScene();
  await viewer.pickFiles({
    'large.json': JSON.stringify({ objects: [{ type: 'generator', generator: 'terrain', count: 2e6 }] }),
  });
  await eventually(() =>
    viewer.page.locator('#progress').evaluate((bar) => bar.value > 0.15 && bar.value < 1),
  ).toBe(true);
  expect(await viewer.text('#busy-text')).toBe('Building');
  await viewer.page.click('#cancel');
  await viewer.page.waitForSelector('#busy', { state: 'hidden' });
  expect([await viewer.text('#scene-name'), await viewer.page.isVisible('#error')]).toEqual([
    'Test scene',
    false,
  ]);
});

test('with no WebGPU it says why and what to try, and renders on the CPU in workers', async () => {
  let workers = 0;
  const prepare = (page) =>
    page.on('worker', () => workers++).addInitScript(() => delete Navigator.prototype.gpu);
  // With fewer samples, the picture would be too small a job to start a worker for.
  const viewer = await openInNewPage({
    link: sceneLink('backend=gpu&samples=8'),
    prepare,
  });
  await viewer.expectScene();
  await viewer.page.click('#no-gpu summary');
  expect(await viewer.text('#gpu-steps')).toContain('Update this browser');
  expect(await viewer.text('#gpu-reason')).toBe(
    'WebGPU is not available: this browser does not have it. Tracing on the CPU instead.',
  );
  expect(workers).toBeGreaterThan(0);
});

test("a copied link carries a user's own scene, the camera and the settings", async () => {
  const first = await openInPlace({ files: { 'scene.json': '{ "objects": [] }' } });
  await first.done();
  await first.pickFiles({ 'mine.json': JSON.stringify(SCENE) });
  await first.expectScene();
  await first.page.selectOption('#accelerator', 'octree');
  await eventually(() => first.text('#tracer-summary')).toMatch(/^octree/);
  await first.page.fill('#exposure', '-1');
  await first.page.press('#viewport', '-');
  await first.page.click('#copy-link');
  await eventually(() => first.text('#copy-link')).toBe('Copied');

  const link = await first.page.evaluate(() => navigator.clipboard.readText());
  // The link must not depend on anything that stays in this browser.
  expect(link).not.toMatch(/work=|=stored/);
  const second = await open({ link });
  await second.done();
  expect(await second.text('#tracer-summary')).toMatch(/^octree/);
  expect(await second.pixel()).toEqual([188, 0, 0]);
  expect(second.camera()).toEqual([0, 0, 11.5, 0, 0, 0]);
});

test('a link of version 1 opens, and a damaged one says so', async () => {
  // { "background": [1, 1, 1], "objects": [] }, deflated.
  const text = 'eJyrVlBKSkzOTi_KL81LUbJSiDbUUQChWB0FpfykrNTkkmKQaKxCLQAQyQxm';
  const viewer = await open({
    link: `#v=1&camera=0_0_5_0_0_0_0_1_0_40&accelerator=grid&build=%7B%22levels%22%3A1%7D&samples=3&toneMapping=neutral&text=${text}`,
  });
  await viewer.done();
  expect(await viewer.pixel()).toEqual([240, 240, 240]);
  expect(await viewer.text('#refinement')).toContain('3 samples');
  expect(await viewer.page.inputValue('#build [name=levels]')).toBe('1');

  const damaged = await open({ link: `#v=1&text=${text.slice(0, 20)}` });
  await eventually(() => damaged.text('#error-text')).toContain('the link may have been cut short');
});
