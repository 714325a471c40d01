// The pictures of docs/structures.md. All come from the viewer's Inspect tab, on the scenes of the ready experiments.
import { resolve } from 'node:path';
import { runnerImport } from 'vite';

const SETTINGS = 'v=1&backend=cpu&integrator=whitted';

async function sceneOf(experiment) {
  const { module } = await runnerImport(resolve('src/tracer/compare/experiments.ts'));
  return module.EXPERIMENTS[experiment].scene;
}

/** Shows a slice through the teapot, without its stadium, in the structure that `link` chooses. */
const sliceOf =
  (link, level) =>
  async ({ write, viewer, finished }) => {
    const [teapot] = (await sceneOf('stadium')).objects;
    const material = { type: 'phong', color: '#b8bcc4' };
    write('teapot.json', {
      camera: { type: 'orthographic', position: [0.13, 0.8, 6], lookAt: [0.13, 0.8, 0], height: 3.4 },
      background: '#ffffff',
      // Fewer triangles make fewer cells, which can then be told apart.
      objects: teapot.children.map((part) => ({ ...part, material, tolerance: 0.012 })),
    });
    const page = await viewer({ file: 'teapot.json', link: `${SETTINGS}&samples=2&${link}`, height: 740 });
    await finished(page);
    await page.click('#tab-inspect');
    await page.selectOption('#slice-axis', 'z');
    await page.fill('#slice-position', '0.02');
    if (level) await page.fill('#level', String(level));
    await page.waitForSelector('#cell-lines[data-stage=done]');
    const { x, y, width, height } = await page.locator('#viewport').boundingBox();
    return page.screenshot({ clip: { x, y: y + 0.2 * height, width, height: 0.6 * height } });
  };

/** Shows the centre pixel's ray in all the structures. */
const raceIn =
  (name, zoom) =>
  async ({ write, viewer, finished }) => {
    write('scene.json', await sceneOf(name));
    const page = await viewer({
      file: 'scene.json',
      link: `${SETTINGS}&samples=1`,
      width: 1300,
      height: 640,
    });
    await finished(page);
    await page.click('#tab-inspect');
    await page.click('#centre-ray');
    await page.waitForSelector('#lanes[aria-busy=false]');
    await page.fill('#diagram-zoom', String(zoom));
    await page.waitForSelector('#lanes[aria-busy=false]');
    // The manual is wider than the panel, so the diagrams get the whole window, with their legend.
    await page.evaluate(() => {
      const { document } = globalThis;
      const [lanes, legend] = ['#lanes', '#traversal-legend'].map((id) => document.querySelector(id));
      const holder = document.createElement('div');
      holder.id = 'race';
      holder.style.cssText =
        'position:fixed;inset:0 auto auto 0;width:960px;padding:0 8px;background:#fff;z-index:99';
      lanes.style.gridTemplateColumns = 'repeat(3,1fr)';
      holder.append(lanes, legend);
      document.querySelector('#panel-inspect').append(holder);
    });
    return page.locator('#race').screenshot();
  };

export default {
  'structures/spheres.webp': raceIn('spheres', 1),
  'structures/stadium.webp': raceIn('stadium', 0.5),
  'structures/plain-grid.webp': sliceOf('accelerator=grid&build={"levels":1}'),
  'structures/grid.webp': sliceOf('accelerator=grid'),
  'structures/octree.webp': sliceOf('accelerator=octree'),
  'structures/kdtree.webp': sliceOf('accelerator=kdtree'),
  'structures/bvh.webp': sliceOf('accelerator=bvh', 7),
  'structures/bvh4.webp': sliceOf('accelerator=bvh4', 3),
};
