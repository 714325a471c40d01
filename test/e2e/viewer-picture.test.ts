import { decode } from 'fast-png';
import { decode as decodeJpeg } from 'jpeg-js';
import { FloatType } from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { expect, test } from 'vitest';
import { BLUE, eventually, RED, SCENE, sceneLink, setHidden, useViewer } from '../support/page.js';

const { openInNewPage, openInPlace } = useViewer();
const near = (...values) => values.map((value) => expect.closeTo(value, 2));

test('mouse and keys orbit, pan, zoom and frame', async () => {
  const { page, camera, expectScene, pixel, done } = await openInPlace();
  await expectScene();
  const { height } = await page.locator('#viewport').boundingBox();
  const drag = async (dx, button = 'left') => {
    await page.mouse.move(300, 300);
    await page.mouse.down({ button });
    await page.mouse.move(300 + dx, 300, { steps: 4 });
    await page.mouse.up({ button });
  };

  // A drag of half the picture's height is a quarter turn, which takes the camera behind the green box.
  await drag(-height / 2);
  await eventually(camera).toEqual(near(10, 0, 0, 0, 0, 0));
  await eventually(pixel).toEqual([0, 255, 0]);
  for (let press = 0; press < 12; press++) await page.keyboard.press('ArrowLeft');
  await eventually(camera).toEqual(near(0, 0, 10, 0, 0, 0));
  // The picture is 2 × 10 × tan 20° = 7.28 units high at the camera's target.
  await drag(height / 2, 'right');
  await eventually(camera).toEqual(near(-3.64, 0, 10, -3.64, 0, 0));
  await eventually(pixel).toEqual(BLUE);
  await page.mouse.wheel(0, -200);
  await eventually(() => camera()[2]).toBeLessThan(8);
  await page.click('#frame-all');
  await eventually(() => camera().slice(3)).toEqual(near(-0.025, -0.525, 0));
  await done();
  expect(await pixel()).toEqual(RED);
});

test('on a phone the picture uses every device pixel, one finger orbits and two zoom', async () => {
  const { page, camera, done } = await openInNewPage({
    link: sceneLink('backend=cpu&samples=1'),
    viewport: { width: 360, height: 640 },
    deviceScaleFactor: 1.5,
    hasTouch: true,
    isMobile: true,
  });
  await done();
  const box = await page.locator('#viewport').boundingBox();
  expect(await page.locator('#picture').evaluate(({ width, height }) => [width, height])).toEqual([
    540,
    expect.closeTo(1.5 * box.height, -0.4),
  ]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  // The gestures are read from the URL, so the large picture need not be traced again.
  await setHidden(page, true);
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...xs) =>
    session.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: xs.map((x, id) => ({ x, y: box.y + box.height / 2, id })),
    });
  for (const step of [['touchStart', 150, 200], ['touchMove', 125, 225], ['touchEnd']]) await touch(...step);
  await eventually(() => camera()?.[2]).toBeCloseTo(5, 2);
  for (const step of [['touchStart', 250], ['touchMove', 150], ['touchEnd']]) await touch(...step);
  await eventually(() => camera()[0]).toBeGreaterThan(3);
});

test('the controls change the picture, and an invalid build parameter is refused by name', async () => {
  const { page, pixel, text, expectScene } = await openInPlace();
  await expectScene();
  await page.fill('#exposure', '-1');
  expect(await pixel()).toEqual([188, 0, 0]);
  await page.selectOption('#tone-mapping', 'aces');
  expect(await pixel()).toEqual([177, 0, 0]);
  await page.fill('#samples', '3');
  await page.press('#samples', 'Tab');
  await eventually(() => text('#refinement')).toMatch(/ · 3 samples$/);
  await page.selectOption('#integrator', 'normals');
  await eventually(pixel).toEqual([128, 128, 255].map((value) => expect.closeTo(value, -1)));

  await page.selectOption('#accelerator', 'octree');
  await page.click('#parameters summary');
  const setDepth = async (value) => (
    await page.fill('#build [name=maxDepth]', value),
    page.press('#build [name=maxDepth]', 'Tab')
  );
  await setDepth('1');
  await eventually(() => text('#facts')).toMatch(/Depth\s+1\s/i);
  await setDepth('99');
  await eventually(() => text('#error-text')).toContain('maxDepth: expected a number of at most 22');
  expect(await page.inputValue('#build [name=maxDepth]')).toBe('1');
});

test('it saves the scene with its comments and the current camera', async () => {
  const { page, download, done, expectScene } = await openInPlace({
    files: { 'scene.json': `// Mine\n${JSON.stringify(SCENE)}` },
  });
  await expectScene();
  await page.press('#viewport', '-');
  await done();
  const [comment, ...rest] = String((await download('#save-scene')).content).split('\n');
  expect(comment).toBe('// Mine');
  expect(JSON.parse(rest.join('\n'))).toEqual({
    ...SCENE,
    camera: { ...SCENE.camera, position: [0, 0, 11.5], up: [0, 1, 0] },
  });
});

test('it renders an image of the chosen size as PNG, JPEG or EXR, with or without the overlays, and can be cancelled', async () => {
  const { page, saveImage, expectScene, text } = await openInPlace();
  await expectScene();
  await page.press('#viewport', 'Enter');
  await page.waitForSelector('#selection-lines');
  const middleOf = ({ data, width, height }) =>
    [...data.subarray(4 * (width * (height >> 1) + (width >> 1)))].slice(0, 3);
  const format = (label) => (dialog) => dialog.getByLabel('Format').selectOption({ label });

  const png = await saveImage(121, 81);
  const plain = decode(png.content);
  expect([png.name, plain.width, plain.height, middleOf(plain)]).toEqual(['scene.png', 121, 81, RED]);
  // The selection's arrows start in the middle of the ball.
  const marked = decode(
    (await saveImage(121, 81, (dialog) => dialog.getByLabel('overlays').check())).content,
  );
  expect(middleOf(marked)).not.toEqual(RED);
  const jpeg = await saveImage(121, 81, async (dialog) => {
    await dialog.getByLabel('overlays').uncheck();
    await format('JPEG')(dialog);
  });
  expect(middleOf(decodeJpeg(jpeg.content))).toEqual(RED.map((value) => expect.closeTo(value, -1)));
  const { content } = await saveImage(31, 21, format('EXR (linear light)'));
  const exr = new EXRLoader().setDataType(FloatType).parse(Uint8Array.from(content).buffer);
  expect([exr.width, exr.height, middleOf(exr)]).toEqual([31, 21, [1, 0, 0]]);

  await page.click('#save-image');
  await page.fill('dialog [name=samples]', '60000');
  await page.click('#render-image');
  await eventually(() => text('#busy-text')).toMatch(/^Rendering 1280 × \d+: \d+%$/);
  await page.click('#cancel');
  await page.waitForSelector('#busy', { state: 'hidden' });
  expect([await page.isVisible('#error'), await page.textContent('#notices')]).toEqual([false, '']);

  await page.click('#save-image');
  // The height follows the width, so the picture keeps its shape.
  const height = Number(await page.inputValue('dialog [name=height]'));
  await page.fill('dialog [name=width]', '640');
  expect(Math.abs(Number(await page.inputValue('dialog [name=height]')) - height / 2)).toBeLessThan(1);
  await page.fill('dialog [name=samples]', '60000');
  await page.click('#render-image');
  await page.press('#viewport', 'h');
  await eventually(() => text('#notices')).toContain('The image was not saved');
});

test('changing tab leaves the picture as it is, and nothing is cut off on a phone', async () => {
  const { page, done } = await openInPlace();
  for (const size of [
    { width: 1200, height: 500 },
    { width: 320, height: 568 },
    { width: 667, height: 375 },
  ]) {
    await page.setViewportSize(size);
    await done();
    const box = await page.locator('#picture').boundingBox();
    for (const [tab, content] of Object.entries({ edit: '#parts', json: '.cm-content', scene: '#gallery' })) {
      await page.click(`#tab-${tab}`);
      await page.waitForSelector(content);
      expect(await page.locator('#picture').boundingBox()).toEqual(box);
      const cutOff = await page.evaluate(() =>
        [...document.querySelectorAll('button, select, input, #status span')]
          .filter((element) => element.checkVisibility())
          .filter(
            (element) =>
              element.getBoundingClientRect().right > innerWidth || element.getBoundingClientRect().left < 0,
          )
          .map(({ outerHTML }) => outerHTML),
      );
      expect(cutOff).toEqual([]);
    }
  }
});
