// Builds the tutorial's page from its own code blocks, and uses it. manual.test.ts runs the tutorial's other blocks.
import { mkdirSync, symlinkSync } from 'node:fs';
import { expect, inject, onTestFinished, test } from 'vitest';
import { examplesOf } from '../../scripts/pictures/examples.js';
import { run, serve, temporaryFolder } from '../support/machine.js';
import { eventually, useViewer } from '../support/page.js';

const viewer = useViewer();

test('the page shows the toys without WebGPU, and a double click paints the ball red', async () => {
  const root = inject('root');
  const [[scene], [html]] = ['json', 'html'].map((language) => examplesOf('tutorial', language));
  const cwd = temporaryFolder({ 'toys.json': scene, 'index.html': html });
  mkdirSync(`${cwd}/node_modules`);
  symlinkSync(root, `${cwd}/node_modules/cellwalk`);
  const built = await run(`${root}/node_modules/.bin/vite`, ['build', '--no-minify'], { cwd });
  expect(built).toMatchObject({ status: 0 });
  const server = await serve({ '/': `${cwd}/dist` });
  onTestFinished(server.close);

  const { page } = await viewer.openInNewPage({
    link: server.url,
    viewport: { width: 400, height: 300 },
    prepare: (own) => own.addInitScript(() => delete Navigator.prototype.gpu),
  });
  // The scene's camera looks at the ball, and the block is to its right.
  const colorAt = (across) =>
    page.locator('canvas').evaluate((canvas, x) => {
      const { data } = canvas.getContext('2d').getImageData(x * canvas.width, 0.55 * canvas.height, 1, 1);
      return { red: data[0], green: data[1], blue: data[2] };
    }, across);
  const isRed = async () => {
    const { red, green } = await colorAt(0.5);
    return red > 2 * green;
  };
  await eventually(() => page.title()).toBe('Toys: 64 samples');
  const block = await colorAt(0.8);
  expect(block.blue).toBeGreaterThan(2 * block.red);
  expect(await isRed()).toBe(false);
  await page.dblclick('canvas');
  await eventually(isRed).toBe(true);
});
