// Drives the built viewer in Firefox, and compares its screenshots with what the CPU back end renders.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decode } from 'fast-png';
import { afterAll, afterEach, beforeAll, expect, inject, test } from 'vitest';
import { serve } from '../../support/machine.js';
import { meanOf } from '../../support/statistics.js';
import { countTrafficWith } from '../../support/traffic.js';
import { launchFirefox } from '../firefox.js';

const root = inject('root');
const SCREENSHOTS = `${root}/screenshots`;
// Node loads the package itself, because an import would make Vite transform the whole bundle first.
const { createTracer, loadScene, toPixels } = createRequire(import.meta.url)('../../../dist/node.js');

let firefox, server;
beforeAll(async () => {
  server = await serve({ '/': `${root}/dist/site` });
  firefox = await launchFirefox();
  await firefox.resize(800, 480);
  mkdirSync(SCREENSHOTS, { recursive: true });
});
afterEach(async () => expect(await firefox.evaluate(() => window.uncaught)).toEqual([]));
afterAll(async () => {
  server?.close();
  await firefox?.close();
});

/** Waits until the picture is finished, and fails at once if the viewer shows an error. */
async function finished() {
  const error = await firefox.evaluate(async () => {
    while (!document.querySelector('#picture[data-stage=done], #error:not([hidden])'))
      await new Promise((resolve) => setTimeout(resolve, 100));
    return document.querySelector('#error:not([hidden])')?.innerText;
  });
  expect(error).toBeNull();
}

/** The link must choose the GPU back end, because `auto` refuses a software adapter. */
async function open(settings) {
  await firefox.goto('about:blank');
  await firefox.goto(`${server.url}/#v=1&backend=gpu&${settings}`);
  await firefox.evaluate(() => {
    window.uncaught = [];
    for (const type of ['error', 'unhandledrejection'])
      addEventListener(type, (event) => window.uncaught.push(String(event.reason ?? event.message)));
  });
  await finished();
  expect(await firefox.evaluate(() => document.querySelector('#tracer-summary').innerText)).toMatch(
    / adapter \(software\)/,
  );
}

const pictureBox = () =>
  firefox.evaluate(() => document.querySelector('#picture').getBoundingClientRect().toJSON());

/** Returns the camera that the page's URL records once it has been moved. */
async function linkedCamera() {
  const field = await firefox.evaluate(() => new URLSearchParams(location.hash.slice(1)).get('camera'));
  const numbers = field?.split('_').map(Number);
  return numbers && { position: numbers.slice(0, 3), lookAt: numbers.slice(3, 6), fov: numbers[9] };
}

/** Drags the mouse across the picture in `steps` moves, and waits until the new view is finished. */
async function orbit(steps) {
  const { x, y, width, height } = await pictureBox();
  await firefox.mouse(
    { type: 'pointerMove', x: Math.round(x + width / 2), y: Math.round(y + height / 2) },
    { type: 'pointerDown', button: 0 },
    ...Array.from({ length: steps }, () => [
      { type: 'pointerMove', origin: 'pointer', x: Math.round(100 / steps), y: 0 },
      { type: 'pause', duration: 100 },
    ]).flat(),
    { type: 'pointerUp', button: 0 },
  );
  // The viewer writes the camera into its URL 300 ms after the last move.
  await firefox.evaluate(() => new Promise((resolve) => setTimeout(resolve, 500)));
  await expect.poll(linkedCamera, { timeout: 60_000 }).toBeDefined();
  await finished();
}

const BLOCKS = 12;
/** The mean difference of the blocks that noise and resampling may cause, in levels out of 255. It is usually about 1. */
const TOLERANCE = 3;

/** Divides a box of an image into blocks, and returns the mean red, green and blue of each. */
function blockMeans({ data, width, channels }, box) {
  const blocks = Array.from({ length: 3 * BLOCKS * BLOCKS }, () => []);
  for (let y = 0; y < box.height; y++) {
    for (let x = 0; x < box.width; x++) {
      const block =
        Math.floor((BLOCKS * (y + 0.5)) / box.height) * BLOCKS + Math.floor((BLOCKS * (x + 0.5)) / box.width);
      const at = channels * ((box.y + y) * width + box.x + x);
      for (let channel = 0; channel < 3; channel++) blocks[3 * block + channel].push(data[at + channel]);
    }
  }
  // The viewer's buttons and its status line cover parts of the top and bottom rows.
  return blocks.slice(3 * 3 * BLOCKS, -3 * 2 * BLOCKS).map(meanOf);
}

const difference = (blocks, others) => meanOf(blocks.map((value, at) => Math.abs(value - others[at])));

/** Saves a screenshot, checks that it shows the gallery's scene from the current camera, and returns its blocks. */
async function expectPicture(sceneName, fileName, options) {
  const png = await firefox.screenshot();
  writeFileSync(`${SCREENSHOTS}/${fileName}.png`, png);
  const box = Object.fromEntries(
    Object.entries(await pictureBox()).map(([key, value]) => [key, Math.round(value)]),
  );
  const shown = blockMeans(decode(png), box);

  const tracer = await createTracer(await loadScene(`${root}/scenes/${sceneName}.json`), {
    backend: 'cpu',
    threads: 0,
  });
  const size = { width: Math.round(box.width / 3), height: Math.round(box.height / 3) };
  const image = await tracer.render({ ...size, samples: 8, ...options, camera: await linkedCamera() });
  tracer.dispose();
  const expected = blockMeans({ data: toPixels(image), ...size, channels: 4 }, { x: 0, y: 0, ...size });
  expect(difference(shown, expected), `levels of 255, in screenshots/${fileName}.png`).toBeLessThan(
    TOLERANCE,
  );
  return shown;
}

test('the first page finishes its picture, and dragging orbits it', async () => {
  await open('samples=2');
  const before = await expectPicture('still-life', 'firefox-first-page');
  await orbit(4);
  const after = await expectPicture('still-life', 'firefox-first-page-orbited');
  expect(difference(before, after)).toBeGreaterThan(3 * TOLERANCE);
});

/** Runs in the page. From now on, `framesSoFar` returns the traffic of each frame that has been drawn on a WebGPU canvas. */
function recordFrames(countTraffic) {
  const wrap = (owner, name, replacement) => {
    const original = owner[name];
    owner[name] = function (...args) {
      return replacement.call(this, (...given) => original.apply(this, given), ...args);
    };
  };
  const traffic = countTraffic(wrap);
  const frames = [];
  const counts = () => JSON.parse(JSON.stringify(traffic));
  // What follows the last frame is reported too.
  window.framesSoFar = () => [...frames, counts()];
  wrap(GPUCanvasContext.prototype, 'getCurrentTexture', (getTexture) => {
    frames.push(counts());
    traffic.reset();
    return getTexture();
  });
}

test('orbiting a denoised path-traced model moves under 16 kB per frame, makes no buffer and maps nothing', async () => {
  const options = { integrator: 'path', denoise: true };
  await open('gallery=klein&integrator=path&denoise=true&samples=4');
  expect(await firefox.evaluate(() => document.querySelector('#denoise').checked)).toBe(true);
  const before = await expectPicture('klein', 'firefox-denoised', options);
  await firefox.evaluate(`() => (${recordFrames})(${countTrafficWith})`);
  await orbit(25);
  const frames = await firefox.evaluate(() => window.framesSoFar());
  const after = await expectPicture('klein', 'firefox-denoised-orbited', options);
  expect(difference(before, after)).toBeGreaterThan(3 * TOLERANCE);

  expect(frames.length).toBeGreaterThan(3);
  // The counters work: a moving camera has to be sent to the device.
  expect(frames[0].written).toBeGreaterThan(0);
  for (const frame of frames) {
    expect(frame).toMatchObject({ maps: 0, buffers: 0, pipelines: 0 });
    expect(frame.written).toBeLessThan(16_000);
  }
});

test('one ray walks through all the structures, and a slice shows cells inside instances', async () => {
  await open('gallery=grove&integrator=depth&samples=1');
  const shown = await firefox.evaluate(async () => {
    const ready = async (selector) => {
      while (!document.querySelector(selector)) await new Promise((resolve) => setTimeout(resolve, 100));
      return document.querySelector(selector);
    };
    document.querySelector('#tab-inspect').click();
    (await ready('#centre-ray')).click();
    await ready('#lanes[aria-busy=false]');
    const axis = document.querySelector('#slice-axis');
    axis.value = 'z';
    axis.dispatchEvent(new Event('input'));
    await ready('#slice-count:not(:empty)');
    return [...document.querySelectorAll('.lane-status, #slice-count')].map((each) => each.textContent);
  });
  writeFileSync(`${SCREENSHOTS}/firefox-inspect.png`, await firefox.screenshot());
  expect(shown).toEqual([
    ...new Array(6).fill(expect.stringMatching(/^✓ \d+ steps?, \d+ tests?$/)),
    expect.stringMatching(/^The slice cuts [\d,]{2,} cells/),
  ]);
});
