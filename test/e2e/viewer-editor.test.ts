import { expect, test } from 'vitest';
import { eventually, RED, useViewer, WHITE } from '../support/page.js';

const { open, openInPlace } = useViewer();

const sceneWith = (color, radius = '"radius"') =>
  `{ "objects": [{ "type": "sphere", ${radius}: 1, "material": { "type": "emissive", "color": ${color} } }], "camera": { "position": [0, 0, 9] } }`;

/** Replaces the editor's whole text. */
async function write({ page }, text) {
  await page.focus('.cm-content');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

test('the picture follows the text; an invalid edit is marked and leaves the picture; a reload keeps both', async () => {
  const viewer = await open();
  const { page, pixel, text } = viewer;
  await viewer.expectScene();
  // The editor's code is fetched only when its tab is first shown.
  expect(
    await page.evaluate(() =>
      performance.getEntriesByType('resource').filter(({ name }) => name.includes('editor')),
    ),
  ).toEqual([]);
  await page.click('#tab-json');
  await write(viewer, sceneWith('[1, 1, 1]'));
  await eventually(pixel).toEqual(WHITE);

  await write(viewer, sceneWith('[1, 0, 0]', '"radios"'));
  for (const step of ['typed', 'reloaded']) {
    if (step === 'reloaded') {
      await page.reload();
      await page.click('#tab-json');
    }
    await eventually(() => text('#edit-state')).toContain('unknown key "radios"; did you mean "radius"?');
    expect(await page.locator('.cm-lintRange-error').allInnerTexts(), step).toContain('"radios"');
    await viewer.done();
    expect(await pixel(), step).toEqual(WHITE);
    await eventually(() => page.url()).toContain('draft=');
  }
  await write(viewer, sceneWith('[1, 0, 0]'));
  await eventually(pixel).toEqual(RED);
});

test("completion offers the keys of an object's own type, the types, and the scene's materials", async () => {
  const viewer = await openInPlace();
  const { page } = viewer;
  await viewer.done();
  await page.click('#tab-json');
  const expectCompletions = async (start, labels) => {
    await write(viewer, `{ "materials": { "clay": { "type": "diffuse" } }, "objects": [{ ${start}`);
    await page.keyboard.press('Control+Space');
    await eventually(() => page.locator('.cm-completionLabel').allInnerTexts()).toEqual(
      labels.map((label) => `"${label}"`),
    );
  };
  await expectCompletions('"type": "cyl', ['cylinder']);
  await expectCompletions('"type": "sphere", "radius": 1, ', [
    'center',
    'mask',
    'material',
    'name',
    'transform',
    'visible',
  ]);
  await expectCompletions('"type": "sphere", "material": ', ['clay']);
  await page.click('.cm-completionLabel');
  expect(await viewer.text('.cm-content')).toMatch(/"material": "clay"$/);
});
