// Editing with the controls, and all the ways in which the viewer keeps work.
import { renameSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addressOf, workplaceWith } from '../support/command.js';
import { BLUE, eventually, RED, SCENE, sceneLink, useViewer, WHITE } from '../support/page.js';
import { glow } from '../support/samples.js';

const { openInNewPage, openInPlace } = useViewer();

/** A small square in front of a large one. */
const square = (half, z) =>
  [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ]
    .map(([x, y]) => `v ${half * x} ${half * y} ${z}\n`)
    .join('');
const MODEL = `mtllib a.mtl\n${square(1, 0.1)}${square(3, 0)}usemtl paint\no front\nf 1 2 3 4\no back\nf 5 6 7 8\n`;
const RED_SKY = Buffer.concat([
  Buffer.from('#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n'),
  Buffer.of(128, 0, 0, 129, 128, 0, 0, 129),
]);

/** Names the channel that outshines the others in the middle of the picture, or at an offset from it. */
const hueOf =
  (viewer, ...offset) =>
  async () => {
    const color = await viewer.pixel(...offset);
    const [most, next] = color.toSorted((a, b) => b - a);
    return most > next + 60 ? ['red', 'green', 'blue'][color.indexOf(most)] : 'grey';
  };

test('a dropped model takes its missing file, edits and a sky, which survive undo, a reload, Back and saving', async () => {
  const viewer = await openInPlace({ link: sceneLink('backend=cpu&samples=1') });
  const { page, pickFiles, text } = viewer;
  const hue = hueOf(viewer);
  await viewer.expectScene();
  await pickFiles({ 'a.obj': MODEL });
  await eventually(() => text('#notices')).toContain('Missing: a.mtl');
  await pickFiles({ 'a.mtl': 'newmtl paint\nKd 0 0.8 0\n' });
  await eventually(hue).toBe('green');
  expect(await page.textContent('#notices')).toBe('');

  await page.selectOption('#views', 'front');
  await page.click('#viewport');
  await eventually(() => text('#parts [aria-selected=true]')).toBe('front');
  await page.getByRole('group', { name: 'Material' }).getByLabel('Colour').fill('#0000ff');
  await eventually(hue).toBe('blue');
  expect(await hueOf(viewer, 0.25)()).toBe('green');
  await page.press('#parts', ' ');
  await eventually(hue).toBe('green');
  await page.keyboard.press('ControlOrMeta+z');
  await eventually(hue).toBe('blue');

  // A drag of the red arrow moves the square to the right, as one step.
  const { x, y, width, height } = await page.locator('#viewport').boundingBox();
  await page.mouse.move(x + width / 2 + 60, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + 60 + height / 4, y + height / 2, { steps: 4 });
  await page.mouse.up();
  await eventually(hueOf(viewer, 0.3)).toBe('blue');
  await page.click('#undo');
  await eventually(() => page.getByLabel('Move x').inputValue()).toBe('0');
  await page.click('#redo');
  await eventually(() => page.getByLabel('Move x').inputValue()).not.toBe('0');

  await page.click('#tab-scene');
  await page.getByRole('button', { name: 'Cornell' }).click();
  await eventually(() => page.url()).toContain('gallery=cornell');
  await page.reload();
  await eventually(() => text('#work-list')).toMatch(/a\.obj\s.*edited/);
  await page.goBack();
  await eventually(hueOf(viewer, 0.3)).toBe('blue');
  expect(await hue()).toBe('green');

  await pickFiles({ 'sky.hdr': RED_SKY });
  await eventually(hueOf(viewer, -0.62, 0.45)).toBe('red');
  const saved = JSON.parse((await viewer.download('#save-scene')).content);
  expect(saved).toMatchObject({
    lights: [{ type: 'environment', url: 'sky.hdr' }],
    objects: [{ url: 'a.obj', parts: { front: { materials: { paint: { color: '#0000ff' } } } } }],
  });
});

test('the controls and the JSON follow each other, and a control never overwrites invalid text', async () => {
  const { page, pixel, text, expectScene, camera } = await openInPlace();
  await expectScene();
  await page.dblclick('#viewport');
  await eventually(() => camera()?.[2]).toBeLessThan(5);
  await page.click('#tab-json');
  await page.waitForSelector('.cm-content');
  await page.click('#tab-edit');
  const color = page.getByRole('group', { name: 'Material' }).getByLabel('Colour');
  await color.fill('#ffffff');
  await eventually(pixel).toEqual(WHITE);
  await page.click('#tab-json');
  await page.press('.cm-content', 'ControlOrMeta+f');
  await page.keyboard.type('#ffffff');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Escape');
  await page.keyboard.insertText('#00');
  await eventually(() => text('#edit-state')).toContain('last valid scene');
  await page.click('#tab-edit');
  await color.fill('#00ff00');
  await eventually(() => text('#error-text')).toContain('not valid yet');
  expect(await color.inputValue()).toBe('#ffffff');
  await page.click('#undo');
  await page.click('#undo');
  await eventually(pixel).toEqual(RED);
});

test('without storage it says so, and Back still brings a dropped scene', async () => {
  const prepare = (page) =>
    page.addInitScript(() => Object.defineProperty(window, 'indexedDB', { value: undefined }));
  const { page, pickFiles, text, done } = await openInNewPage({
    link: sceneLink('backend=cpu&samples=1'),
    prepare,
  });
  await done();
  await pickFiles({ 'a.obj': MODEL });
  await eventually(() => text('#notices')).toContain('does not let the page store files');
  await page.waitForURL(/work=/);
  await page.goBack();
  await eventually(() => text('#scene-name')).toBe('Test scene');
  await page.goForward();
  await eventually(() => text('#scene-name')).toBe('a.obj');
  // After a reload the file is gone, and dropping it again opens the link.
  await page.reload();
  await eventually(() => text('#notices')).toContain('If you have a.obj');
  await pickFiles({ 'a.obj': MODEL });
  await eventually(() => text('#scene-name')).toBe('a.obj');
});

test('`cellwalk view` follows the scene and its files, and asks before it drops an edit', async () => {
  const sceneWith = (color) =>
    JSON.stringify({ ...SCENE, objects: [{ type: 'mesh', url: '../a.obj', material: glow(color) }] });
  const { cwd, cellwalk } = workplaceWith({ 'scenes/a.json': sceneWith([1, 0, 0]), 'a.obj': MODEL });
  const { page, pixel, text } = await openInNewPage({
    link: `${await addressOf(cellwalk('view scenes/a.json'))}#backend=cpu`,
  });
  await eventually(pixel).toEqual(RED);
  // Many editors save by putting a new file in the old one's place.
  writeFileSync(`${cwd}/new`, sceneWith([1, 1, 1]));
  renameSync(`${cwd}/new`, `${cwd}/scenes/a.json`);
  await eventually(pixel).toEqual(WHITE);

  await page.click('#viewport');
  await page.getByRole('group', { name: 'Environment' }).getByLabel('Background').fill('#00ff00');
  writeFileSync(`${cwd}/a.obj`, `${square(1, 20)}f 1 2 3 4\n`);
  await eventually(pixel).toEqual([0, 255, 0]);
  expect(await page.textContent('#notices')).toBe('');
  writeFileSync(`${cwd}/scenes/a.json`, sceneWith([1, 0, 1]));
  await eventually(() => text('#notices')).toContain('a.json has changed on disk');
  expect(await pixel()).toEqual([0, 255, 0]);
  await page.click('text=Use the file');
  await eventually(pixel).toEqual(BLUE);
  await page.click('#undo');
  await eventually(pixel).toEqual([0, 255, 0]);
});

test("the menu of a model's variants changes the picture, and undo takes that back", async () => {
  const corners = Float32Array.of(-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, -1, 0, 1, 1, 0, -1, 1, 0);
  const matt = (baseColorFactor) => ({ pbrMetallicRoughness: { baseColorFactor, metallicFactor: 0 } });
  const extensions = { KHR_materials_variants: { mappings: [{ material: 1, variants: [0] }] } };
  const model = {
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_variants'],
    extensions: { KHR_materials_variants: { variants: [{ name: 'Ocean' }] } },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0, extensions }] }],
    materials: [matt([0, 0.8, 0, 1]), matt([0, 0, 0.8, 1])],
    accessors: [
      { bufferView: 0, componentType: 5126, count: 6, type: 'VEC3', min: [-1, -1, 0], max: [1, 1, 0] },
    ],
    bufferViews: [{ buffer: 0, byteLength: 72 }],
    buffers: [
      {
        byteLength: 72,
        uri: `data:application/octet-stream;base64,${Buffer.from(corners.buffer).toString('base64')}`,
      },
    ],
  };
  const viewer = await openInPlace({ link: sceneLink('backend=cpu&samples=1') });
  await viewer.expectScene();
  await viewer.pickFiles({ 'square.gltf': JSON.stringify(model) });
  await eventually(hueOf(viewer)).toBe('green');
  await viewer.page.getByRole('tab', { name: 'Edit' }).click();
  await viewer.page.getByLabel('Variant').selectOption({ label: 'Ocean' });
  await eventually(hueOf(viewer)).toBe('blue');
  await viewer.page.click('#undo');
  await eventually(hueOf(viewer)).toBe('green');
});
