// Edits a model in Firefox, on WebGPU, and reloads the page.
import { mkdirSync, writeFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { expect, inject, onTestFinished, test } from 'vitest';
import { serve } from '../../support/machine.js';
import { meanOf } from '../../support/statistics.js';
import { launchFirefox } from '../firefox.js';

const root = inject('root');
const MODEL =
  'v -1 -1 0\nv 1 -1 0\nv 0 1 0\nv 1.2 -1 0\nv 1.4 -1 0\nv 1.3 0 0\no big\nf 1 2 3\no small\nf 4 5 6\n';

test('a part of a picked model is recoloured by keyboard and control, and stays so after a reload', async () => {
  const [server, firefox] = await Promise.all([serve({ '/': `${root}/dist/site` }), launchFirefox()]);
  onTestFinished(() => (server.close(), firefox.close()));
  const waitFor = (selector) =>
    firefox.evaluate(async (wanted) => {
      while (!document.querySelector(wanted)) await new Promise((resolve) => setTimeout(resolve, 100));
    }, selector);
  const isBlue = async () => {
    const box = await firefox.evaluate(() =>
      document.querySelector('#picture').getBoundingClientRect().toJSON(),
    );
    const png = await firefox.screenshot();
    mkdirSync(`${root}/screenshots`, { recursive: true });
    writeFileSync(`${root}/screenshots/firefox-editing.png`, png);
    const { data, width, channels } = decode(png);
    // This is inside the big triangle, and off the selection's arrows.
    const at = channels * (Math.round(box.y + 0.62 * box.height) * width + Math.round(0.42 * box.width));
    // One sample per pixel is noisy, so a row of pixels decides.
    return (
      meanOf(Array.from({ length: 20 }, (_, x) => data[at + channels * x + 2] - data[at + channels * x])) > 80
    );
  };

  await firefox.resize(800, 480);
  await firefox.goto(`${server.url}/#v=2&gallery=tetrahedron&backend=gpu&samples=1&denoise=false`);
  await waitFor('#tracer-summary:not(:empty)');
  await firefox.evaluate((text) => {
    const [picker, transfer] = [document.querySelector('#files'), new DataTransfer()];
    transfer.items.add(new File([text], 'a.obj'));
    picker.files = transfer.files;
    picker.dispatchEvent(new Event('change'));
  }, MODEL);
  await waitFor('#parts');
  await waitFor('#picture[data-stage=done]');
  expect(await isBlue()).toBe(false);
  await firefox.evaluate(() => {
    for (let press = 0; press < 2; press++)
      document.querySelector('#parts').dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowDown' }));
    const color = document.querySelector('[aria-label=Material] [type=color]');
    color.value = '#0000ff';
    color.dispatchEvent(new Event('input'));
  });
  await expect.poll(isBlue, { timeout: 60_000, interval: 1000 }).toBe(true);

  await waitFor('#work-list li');
  const link = await firefox.evaluate(() => location.href);
  await firefox.goto('about:blank');
  await firefox.goto(link);
  await waitFor('#picture[data-stage=done]');
  expect(await isBlue()).toBe(true);
});
