import { describe, expect, test } from 'vitest';
import { createTracer, loadScene } from '../../src/index.js';
import { failureOf, loadText } from '../support/files.js';

const sphere = { type: 'sphere', radius: 1 };
const sceneWith = (object) => ({ objects: [object] });

describe('an error in a JSON file reports its file, line, column and path', () => {
  const fileWith = (object) =>
    `{\n  // One shape\n  "materials": { "clay": { "type": "diffuse" } },\n  "objects": [\n    ${object},\n  ],\n}`;

  test.each([
    ['{ "type": "sphere", "radius": "1" }', '5:35: objects[0].radius: expected a finite number, found "1"'],
    [
      '{ "type": "sphere", "raduis": 1 }',
      '5:25: objects[0].raduis: unknown key "raduis"; did you mean "radius"?',
    ],
    [
      '{ "type": "shpere", "radius": 1 }',
      '5:15: objects[0].type: unknown type "shpere"; did you mean "sphere"?',
    ],
    [
      '{ "type": "sphere", "radius": 1, "material": "clai" }',
      '5:50: objects[0].material: unknown material "clai"; did you mean "clay"?',
    ],
    ['{ "type": "sphere" }', '5:5: objects[0].radius: expected a finite number, found nothing'],
    [
      '{ "type": "sphere", "radius": 1e999 }',
      '5:35: objects[0].radius: expected a finite number, found Infinity',
    ],
    ['{ "type": "sphere" "radius": 1 }', '5:24: expected ",", found "\\"radius\\""'],
    [
      '{ "type": "mesh", "url": "gone.obj" }',
      '5:30: objects[0].url: gone.obj: cannot be read: it is not among the files given; open it together with "a.json"',
    ],
  ])('%s', async (object, message) => {
    const error = await failureOf(loadText('a.json', fileWith(object)));
    expect(error.message.split('\n')[0]).toBe(`a.json:${message}`);
    expect(error.problems[0]).toMatchObject({ file: 'a.json', line: 5 });
  });

  test('a key that is given twice is a warning', async () => {
    const { warnings, objects } = await loadText(
      'a.json',
      fileWith('{ "type": "sphere", "radius": 1, "radius": 2 }'),
    );
    expect(warnings).toEqual(['a.json:5:38: "radius" is given twice; the last one counts']);
    expect(objects[0].radius).toBe(2);
  });
});

const selfContaining = { type: 'group', children: [] };
selfContaining.children.push(selfContaining);
const instanceOf = (of) => ({ type: 'instance', of });

test.each([
  [
    { definitions: { a: instanceOf('b'), b: { type: 'group', children: [instanceOf('a')] } }, objects: [] },
    'definitions.b.children[0].of: cyclic definition: "a" → "b" → "a"',
  ],
  [sceneWith(selfContaining), 'objects[0].children[0]: cyclic group: it contains itself'],
  [sceneWith(instanceOf('toString')), 'objects[0].of: unknown definition "toString"; there are none'],
  [
    sceneWith({ type: 'mesh', positions: new Float32Array(9), indices: [0, 1, 3] }),
    'objects[0].indices[2]: index 3 is out of range: the mesh has 3 vertices',
  ],
  [
    sceneWith({ type: 'mesh', positions: new Float32Array(9), indices: [0, -1, 2] }),
    'objects[0].indices[1]: expected a whole number from 0, found -1',
  ],
  [
    sceneWith({ type: 'mesh', positions: new Float32Array(9).fill(NaN, 4) }),
    'objects[0].positions[4]: expected a finite number within ±1e+36, found NaN',
  ],
  [
    sceneWith({ ...sphere, center: [0, Infinity, 0] }),
    'objects[0].center[1]: expected a finite number, found Infinity',
  ],
  [
    sceneWith({ ...sphere, transform: { scale: [1, 0, 1] } }),
    'objects[0].transform.scale: the transform is singular: it flattens the object',
  ],
  [
    sceneWith({ ...sphere, transform: { matrix: [1, 2, 3, 0, 2, 4, 6, 0, 0, 0, 1, 0, 0, 0, 0, 1] } }),
    'objects[0].transform.matrix: the transform is singular',
  ],
  [
    sceneWith({ ...sphere, transform: { matrix: [1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] } }),
    'expected an affine matrix in column-major order',
  ],
  [
    sceneWith({ type: 'box', min: [0, 0, 0], max: [1, -1, 1] }),
    "objects[0].max[1]: expected a number above min's 0, found -1",
  ],
  [
    { camera: { position: [0, 9, 0] }, objects: [] },
    'camera.up: the camera looks along its up vector [0, 1, 0]',
  ],
  [{ camera: { position: [0, 0, 0] }, objects: [] }, 'camera.lookAt: the camera looks at its own position'],
  [
    { background: 'red', objects: [] },
    'background: expected a colour: linear [r, g, b] or sRGB "#rrggbb", found "red"',
  ],
  [{ version: 3, objects: [] }, 'version: this scene is of version 3, and this cellwalk reads up to 2'],
  [{}, 'objects: expected a list, found nothing'],
])('an invalid scene in code is refused, with the path and the cause (%#)', async (scene, message) => {
  expect(await failureOf(loadScene(scene))).toMatchObject({
    code: 'invalid-scene',
    message: expect.stringContaining(message),
  });
});

test('transforms that are valid alone but too large together are refused, with the object’s path', async () => {
  const scaledUp = (child) => ({ type: 'group', children: [child], transform: { scale: 1e30 } });
  await expect(createTracer({ objects: [sphere, scaledUp(scaledUp(sphere))] })).rejects.toThrow(
    'objects[1]: its transforms carry it beyond the limit',
  );
});

describe('limits', () => {
  const nested = (depth) => (depth === 0 ? sphere : { type: 'group', children: [nested(depth - 1)] });
  const expectRefusal = async (work, message) =>
    expect(await failureOf(work)).toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringContaining(message),
    });

  test('64 levels of nesting load, and 65 do not', async () => {
    expect((await loadText('a.json', JSON.stringify(sceneWith(nested(64))))).objects).toHaveLength(1);
    await expectRefusal(loadScene(sceneWith(nested(65))), 'deeper than the limit of 64');
    await expectRefusal(loadText('a.json', '['.repeat(1e6)), 'a.json:1:145: nested deeper');
  });

  test('exponentially many instances are counted without being expanded', async () => {
    const tenOf = (of) => ({ type: 'group', children: Array.from({ length: 10 }, () => instanceOf(of)) });
    const definitions = Object.fromEntries(
      Array.from({ length: 20 }, (_, level) => [`d${level}`, level ? tenOf(`d${level - 1}`) : sphere]),
    );
    await expectRefusal(
      loadScene({ definitions, objects: [instanceOf('d19')] }),
      'more than the limit of 5,000,000 objects',
    );
  });

  test('too many primitives are refused before they are packed', async () => {
    const mesh = { type: 'mesh', positions: [0, 0, 0, 1, 0, 0, 0, 1, 0], indices: new Uint8Array(3e6) };
    await expectRefusal(
      createTracer({ objects: new Array(31).fill(mesh) }),
      '31,000,000 primitives, over the limit of 30,000,000',
    );
  });

  test('an oversized file is refused before it is read', async () => {
    const file = Object.defineProperty(new File([], 'huge.obj'), 'size', { value: 2 ** 30 });
    await expectRefusal(loadScene(file), 'huge.obj: the file is 1024.0 MiB, over the limit of 500.0 MiB');
  });
});

test('each of many unknown names is located, and the first ten get a suggestion', async () => {
  const definitions = Object.fromEntries(
    Array.from({ length: 5000 }, (_, index) => [`part ${index}`, { type: 'instance', of: `Part ${index}` }]),
  );
  const text = JSON.stringify({ definitions, objects: [] }, null, 1);
  const { problems } = await failureOf(loadText('a.json', text));
  expect(problems).toHaveLength(5000);
  expect(problems[9].message).toBe('unknown definition "Part 9"; did you mean "part 9"?');
  expect(problems[4999]).toMatchObject({ line: 5 + 4 * 4999, message: 'unknown definition "Part 4999"' });
});
