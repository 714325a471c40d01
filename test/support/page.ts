// Drives the built viewer in Chrome. The site is served as static files from a sub-path.
import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { chromium } from 'playwright';
import { afterAll, afterEach, beforeAll, expect, inject, onTestFinished } from 'vitest';
import { launchOptions } from './browser.js';
import { serve, temporaryFolder } from './machine.js';
import { glow } from './samples.js';

export const [RED, BLUE, WHITE] = [
  [255, 0, 0],
  [0, 0, 255],
  [255, 255, 255],
];
const GREEN = [0, 255, 0];

/**
 * A red ball in the middle and a green box to its right, on a blue background. The beads below them give the
 * acceleration structures enough primitives to split.
 */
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

/** The viewer traces one ray per device pixel, so a low device pixel ratio keeps its pictures cheap. */
export const PIXEL_RATIO = 0.125;
/** In this window the picture has 75 × 55 pixels, so one pixel lies exactly at its centre. */
const WINDOW_SIZE = { width: 970, height: 489 };

const DISABLED_FEATURES = [
  // Even headless Chrome renders the address bar's popups for each window, which takes a second of CPU time.
  ...['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup'],
  // Chrome reads only the last --disable-features, so these repeat Playwright's own: first those that use the network,
  ...[
    'AimEnabled',
    'LensOverlay',
    'MediaRouter',
    'NetworkTimeServiceQuerying',
    'OptimizationHints',
    'PreconnectToSearch',
  ],
  // and then those that affect navigation.
  ...[
    'AvoidUnnecessaryBeforeUnloadCheckSync',
    'DestroyProfileOnBrowserClose',
    'HttpsUpgrades',
    'PaintHolding',
  ],
];

/** Polls a value for long enough to suit a software adapter on a busy machine. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

function createDriver(page) {
  const viewer = {
    page,
    text: (selector) => page.locator(selector).innerText(),
    done: () => page.waitForSelector('#picture[data-stage=done]'),
    /** Returns the RGB colour at an offset from a canvas's centre, measured in canvas heights. */
    async pixel(x = 0, y = 0, selector = '#picture') {
      const canvas = page.locator(selector);
      const read = (element, [across, up]) => {
        const place = [element.width / 2 + across * element.height, element.height * (0.5 - up)];
        const bytes = element.getContext('2d')?.getImageData(...place, 1, 1).data;
        return bytes && [...bytes].slice(0, 3);
      };
      // Asking a new canvas for a 2D context would keep it from getting a WebGPU one.
      const isOnCpu = (await page.textContent('#tracer-summary')).endsWith('the CPU');
      const bytes = isOnCpu && (await canvas.evaluate(read, [x, y]));
      if (bytes) return bytes;
      // What a WebGPU canvas has presented can be seen only on the screen.
      const box = await canvas.boundingBox();
      const { data, width, channels } = decode(await page.screenshot());
      const [column, row] = [box.x + box.width / 2 + x * box.height, box.y + box.height * (0.5 - y)].map(
        (place) => Math.floor(PIXEL_RATIO * place),
      );
      return [...data.subarray(channels * (row * width + column)).slice(0, 3)];
    },
    drawnPixels: (selector) =>
      page.locator(selector).evaluate(
        (canvas) =>
          canvas
            .getContext('2d')
            .getImageData(0, 0, canvas.width, canvas.height)
            .data.filter((alpha, index) => index % 4 === 3 && alpha > 0).length,
      ),
    /** Waits for the finished picture of `SCENE`, with the colour `middle` at its centre. */
    async expectScene(middle = RED) {
      await eventually(() => viewer.pixel()).toEqual(middle);
      await viewer.done();
      expect([await viewer.pixel(), await viewer.pixel(0.27), await viewer.pixel(-0.27)]).toEqual([
        middle,
        GREEN,
        BLUE,
      ]);
    },
    /** Returns the camera's position and target, as the page's URL records them. */
    camera: () =>
      new URLSearchParams(new URL(page.url()).hash.slice(1))
        .get('camera')
        ?.split('_')
        .slice(0, 6)
        .map(Number),
    pickFiles: (files) =>
      page.setInputFiles(
        '#files',
        Object.entries(files).map(([name, content]) => ({
          name,
          mimeType: 'application/octet-stream',
          buffer: Buffer.from(content),
        })),
      ),
    /** Fills in the Compare tab, runs the comparison and waits for a verdict. */
    async compare(experiment, fields = {}) {
      await page.click('#tab-compare');
      await page.selectOption('#experiment', experiment);
      for (const [selector, value] of Object.entries(fields))
        await (/values|sizes/.test(selector)
          ? page.fill(selector, value)
          : page.selectOption(selector, value));
      await page.locator('#results').evaluate((earlier) => earlier.replaceChildren());
      await page.click('#run');
      await page.waitForSelector('#results .verdict');
    },
    /** Fills in the dialog of "Save image", and returns the file. `choose` may set more of it. */
    async saveImage(width, height, choose) {
      await page.click('#save-image');
      await page.fill('dialog [name=width]', String(width));
      await page.fill('dialog [name=height]', String(height));
      await page.fill('dialog [name=samples]', '2');
      await choose?.(page.locator('dialog'));
      return viewer.download('#render-image');
    },
    async download(selector) {
      const [saved] = await Promise.all([page.waitForEvent('download'), page.click(selector)]);
      return { name: saved.suggestedFilename(), content: readFileSync(await saved.path()) };
    },
  };
  return viewer;
}

/** Returns the link that opens `SCENE` with these settings. */
export const sceneLink = (settings) => `?scene=/files/scene.json#${settings}`;

/**
 * Starts a browser and a server for the calling test file, and returns the functions that open the viewer.
 * An uncaught error in a page fails the test. `browserOptions` go to `launchOptions`.
 */
export function useViewer(browserOptions) {
  const mounts = { '/some/sub-path/': `${inject('root')}/dist/site` };
  const errors = [];
  let browser, server, sharedPage;

  async function newPage(options) {
    const page = await browser.newPage({
      viewport: WINDOW_SIZE,
      deviceScaleFactor: PIXEL_RATIO,
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    page.setDefaultTimeout(120_000);
    return page.on('pageerror', (error) => errors.push(error.message));
  }

  async function takeSharedPage() {
    if (!sharedPage) {
      sharedPage = await newPage();
      // Each worker compiles the tracer's JavaScript again, which costs more than these small pictures do.
      await sharedPage.addInitScript(() =>
        Object.defineProperty(navigator, 'hardwareConcurrency', { value: 1 }),
      );
    }
    await sharedPage.setViewportSize(WINDOW_SIZE);
    return sharedPage;
  }

  /** Serves this test's files, and returns the absolute URL of `link`. The default link needs no GPU kernels. */
  function publish({ link = sceneLink('backend=cpu'), files }) {
    mounts['/files/'] = temporaryFolder({ 'scene.json': JSON.stringify(SCENE, null, 1), ...files });
    return new URL(link, `${server.url}/some/sub-path/`).href;
  }

  beforeAll(async () => {
    const options = launchOptions(browserOptions);
    const args = [...options.args, `--disable-features=${DISABLED_FEATURES.join(',')}`];
    [browser, server] = await Promise.all([chromium.launch({ ...options, args }), serve(mounts)]);
  });
  afterEach(() => expect(errors.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser.close();
    server.close();
  });

  return {
    /** Loads the viewer afresh in the shared page. */
    async open(target = {}) {
      const page = await takeSharedPage();
      // Without this, a link that differs only after the # would not reload the page.
      await page.goto('about:blank');
      await page.goto(publish(target));
      return createDriver(page);
    },

    /** Follows a link in the shared page without reloading it, which is cheaper and keeps its GPU kernels. */
    async openInPlace(target = {}) {
      const page = await takeSharedPage();
      if (page.url().startsWith(server.url)) await page.evaluate(followLink, publish(target));
      else await page.goto(publish(target));
      return createDriver(page);
    },

    /** Loads the viewer in a page that shares nothing. `prepare` gets the page first, and `options` go to Playwright. */
    async openInNewPage({ link, files, prepare, ...options }) {
      const page = await newPage(options);
      onTestFinished(() => page.close());
      await prepare?.(page);
      await page.goto(publish({ link, files }));
      return createDriver(page);
    },
  };
}

/** Runs in the page. Makes the viewer follow a link without reloading, and waits until it has a new tracer. */
function followLink(url) {
  return new Promise((resolve) => {
    new MutationObserver(resolve).observe(document.querySelector('#tracer-summary'), { childList: true });
    document.querySelector('#tab-scene').click();
    history.replaceState(null, '', url);
    dispatchEvent(new PopStateEvent('popstate'));
  });
}

/** Makes the page believe that its tab was hidden or shown. The viewer traces nothing while it is hidden. */
export const setHidden = (page, hidden) =>
  page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);
