// Runs the examples of the built site.
import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { expect, inject, test } from 'vitest';
import { eventually, useViewer } from '../support/page.js';

const viewer = useViewer();
const open = async (name, options) =>
  (await viewer.openInNewPage({ link: `docs/examples/${name}.html`, ...options })).page;

/** Returns the colour on the screen at these fractions of the canvas's width and height. */
async function colorAt(page, x, y) {
  const { data, width, height, channels } = decode(await page.locator('canvas').screenshot());
  return [...data.subarray(channels * (Math.floor(y * height) * width + Math.floor(x * width))).slice(0, 3)];
}

test.for(['picking', 'path-tracing', 'lidar'])('%s is under 40 lines', (name) => {
  expect(readFileSync(`${inject('root')}/docs/examples/${name}.js`, 'utf8').split('\n').length).toBeLessThan(
    40,
  );
});

test('the viewer links to the picking example, which names the knot under the pointer', async () => {
  const { page } = await viewer.openInNewPage({ viewport: { width: 900, height: 700 } });
  await page.click('text=Examples');
  await eventually(() => page.textContent('output')).toBe('Point at a knot.');
  expect(await page.textContent('pre')).toContain('createRaycaster(scene)');
  // Knot 1,275 lies at the origin, in the middle of the picture, and has a hole at its centre.
  const texts = [];
  for (const x of [400, 412]) {
    await page.hover('canvas', { position: { x, y: 250 } });
    texts.push(await page.textContent('output'));
  }
  expect(texts).toContainEqual(expect.stringMatching(/^Knot 1275, face \d+$/));
});

test('the path-traced scene has its red ball on the left', async () => {
  const page = await open('path-tracing', { viewport: { width: 900, height: 700 } });
  await eventually(async () => Number(/\d+$/.exec(await page.textContent('output')))).toBeGreaterThan(3);
  const [red, green, blue] = await colorAt(page, 0.23, 0.48);
  expect(red).toBeGreaterThan(2 * Math.max(green, blue));
});

test('the lidar sees the van move', async () => {
  const page = await open('lidar');
  const counts = new Set();
  await eventually(async () => {
    const count = /^(\d+) of 23040 rays/.exec(await page.textContent('output'))?.[1];
    if (count > 0) counts.add(count);
    return counts.size;
  }).toBeGreaterThan(2);
});
