// The built site in Chrome, served as static files from a sub-path.
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright';
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest';
import { launchOptions } from './browser.js';
import { serve, temporaryFolder } from './machine.js';
import { glow } from './samples.js';

export const [RED, BLUE, WHITE] = [
  [255, 0, 0],
  [0, 0, 255],
  [255, 255, 255],
];
const GREEN = [0, 255, 0];

/** A red ball in the middle and a green box to its right, on blue, with beads enough for a structure to divide. */
export const SCENE = {
  name: 'Test scene',
  camera: { position: [0, 0, 10], lookAt: [0, 0, 0], fov: 40 },
  background: [0, 0, 1],
  render: { samples: 2 },
  materials: { red: glow([1, 0, 0]), green: glow([0, 1, 0]) },
  objects: [
    { type: 'sphere', name: 'ball', radius: 1, material: 'red' },
    { type: 'box', min: [1.5, -0.5, -0.5], max: [2.5, 0.5, 0.5], material: 'green' },
    ...Array.from({ length: 40 }, (_, bead) => ({
      type: 'sphere',
      center: [0.125 * bead - 2.5, -2, (bead % 5) - 2],
      radius: 0.05,
      material: 'green',
    })),
  ],
};

/** Patient enough for a software adapter on a busy machine. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

function viewerOn(page) {
  const viewer = {
    page,
    text: (selector) => page.locator(selector).innerText(),
    done: () => page.waitForSelector('#picture[data-stage=done]'),
    /** At a point of a canvas, given in shares of its height from its centre. */
    pixel: (x = 0, y = 0, selector = '#picture') =>
      page
        .locator(selector)
        .evaluate(
          (canvas, [across, up]) =>
            [
              ...canvas
                .getContext('2d')
                .getImageData(canvas.width / 2 + across * canvas.height, canvas.height * (0.5 - up), 1, 1)
                .data,
            ].slice(0, 3),
          [x, y],
        ),
    drawnPixels: (selector) =>
      page.locator(selector).evaluate(
        (canvas) =>
          canvas
            .getContext('2d')
            .getImageData(0, 0, canvas.width, canvas.height)
            .data.filter((alpha, at) => at % 4 === 3 && alpha > 0).length,
      ),
    async expectScene(middle = RED) {
      await eventually(() => viewer.pixel()).toEqual(middle);
      await viewer.done();
      expect([await viewer.pixel(), await viewer.pixel(0.27), await viewer.pixel(-0.27)]).toEqual([
        middle,
        GREEN,
        BLUE,
      ]);
    },
    /** The camera's position and target, as the address has them. */
    camera: () =>
      new URLSearchParams(new URL(page.url()).hash.slice(1))
        .get('camera')
        ?.split('_')
        .slice(0, 6)
        .map(Number),
    pick: (files) =>
      page.setInputFiles(
        '#files',
        Object.entries(files).map(([name, content]) => ({
          name,
          mimeType: 'application/octet-stream',
          buffer: Buffer.from(content),
        })),
      ),
    async download(selector) {
      const [saved] = await Promise.all([page.waitForEvent('download'), page.click(selector)]);
      return { name: saved.suggestedFilename(), content: readFileSync(await saved.path()) };
    },
  };
  return viewer;
}

/** Each new page compiles its kernels anew, so the tests that do not concern the GPU leave it out. */
export const ON_GPU = '?scene=/files/scene.json#backend=gpu';

/** Returns the function that opens the viewer. A script error in the page fails the test. */
export function useViewer() {
  const mounts = { '/some/sub-path/': `${inject('root')}/dist/site` };
  let browser, server;
  beforeAll(async () => {
    [browser, server] = await Promise.all([chromium.launch(launchOptions()), serve(mounts)]);
  });
  afterAll(async () => {
    await browser.close();
    server.close();
  });

  return async ({
    address = '?scene=/files/scene.json#backend=cpu',
    files = {},
    prepare,
    ...options
  } = {}) => {
    mounts['/files/'] = temporaryFolder({ 'scene.json': JSON.stringify(SCENE, null, 1), ...files });
    const context = await browser.newContext({
      viewport: { width: 960, height: 480 },
      // A quarter of the pixels, to spare a software adapter.
      deviceScaleFactor: 0.5,
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    context.setDefaultTimeout(120_000);
    const page = await context.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    onTestFinished(async () => {
      await context.close();
      expect(errors).toEqual([]);
    });
    await prepare?.(page);
    await page.goto(new URL(address, `${server.url}/some/sub-path/`).href);
    return viewerOn(page);
  };
}
