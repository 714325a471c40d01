// The screenshots of docs/analyse.md.
import { bowl, plant, site } from '../recipe-models.js';

const lookingAt = (position, lookAt, fov = 30) => ({ position, lookAt, fov });

/** Opens a scene, chooses a tool, fills in its fields, and then calls `act` with the page. */
async function shot({ viewer, write }, scene, tool, { fields = {}, act } = {}) {
  if (typeof scene !== 'string') write('scene.json', scene);
  const file = typeof scene === 'string' ? scene : 'scene.json';
  const page = await viewer({ file, link: 'integrator=whitted&samples=2', width: 1000, height: 600 });
  const settled = () => page.waitForSelector('#analyse-activity[data-stage=done]');
  await page.waitForSelector('#picture[data-stage=done]');
  await page.click('#tab-analyse');
  // The fields are filled in first, so that the tool runs only once.
  for (const [id, value] of Object.entries(fields))
    await page
      .locator(`#${id}`)
      .evaluate((field, own) => (field[typeof own === 'boolean' ? 'checked' : 'value'] = own), value);
  await page.check(`[name=tool][value=${tool}]`);
  await settled();
  await act?.(page);
  await settled();
  return page.screenshot();
}

/** Clicks at fractions of the picture's width and height. */
const clicks =
  (...places) =>
  async (page) => {
    const { x, y, width, height } = await page.locator('#viewport').boundingBox();
    for (const [across, down] of places) await page.mouse.click(x + across * width, y + down * height);
  };

export default {
  'analyse/distance.webp': (tools) =>
    shot(tools, 'scenes/flange.json', 'distance', { act: clicks([0.42, 0.3], [0.2, 0.55]) }),

  'analyse/thickness.webp'(tools) {
    tools.write('bowl.obj', bowl());
    const camera = lookingAt([0, 125, 155], [0, 20, 0]);
    const scene = { name: 'Bowl', camera, objects: [{ type: 'mesh', url: 'bowl.obj' }] };
    const fields = { 'thickness-max': '5', 'thickness-min': '1' };
    return shot(tools, scene, 'thickness', { fields, act: clicks([0.76, 0.42]) });
  },

  'analyse/sun.webp'(tools) {
    tools.write('site.obj', site());
    const camera = lookingAt([-88, 118, -112], [0, -7, -3]);
    const scene = { name: 'Site', camera, objects: [{ type: 'mesh', url: 'site.obj' }] };
    return shot(tools, scene, 'sun', { fields: { 'sun-date': '2025-03-20', 'sun-ground': false } });
  },

  'analyse/clashes.webp': (tools) =>
    shot(tools, { name: 'Plant', camera: lookingAt([6.4, 3.9, 8.2], [0.2, 0.8, 0]), ...plant() }, 'clashes', {
      fields: { 'clash-clearance': '0.05' },
      act: (page) => page.click('.choices button'),
    }),
};
