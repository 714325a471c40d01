// A mesh's `parts` and `materials`, and the viewer's edits, which write them and reach the tracer as updates.
import { expect, onTestFinished, test } from 'vitest';
import { createTracer, loadScene } from '../../src/index.js';
import { NextScene } from '../../src/tracer/update/next-scene.js';
import { loadDocument, sceneText } from '../../src/viewer/document.js';
import { setValue, setValues } from '../../src/viewer/edit/json-edits.js';
import { materialsOf, sharingOf, withMaterial } from '../../src/viewer/edit/material-edits.js';
import { boundsOfNode } from '../../src/viewer/edit/part-bounds.js';
import { nodeOfPart, partTreeOf } from '../../src/viewer/edit/part-tree.js';
import { withOffset, withTurn } from '../../src/viewer/edit/transform-edits.js';
import { buildGltf, near } from '../support/models.js';

const [RED, GREEN, BLUE, NOTHING] = [[1, 0, 0], [0, 1, 0], [0, 0, 1], null];

/** Each model has three triangles in a row, at x = 0, 2 and 4. The first two are red, and the last is green. */
const FILES = {
  'a.obj': `mtllib a.mtl\n${[0, 2, 4].map((x) => `v ${x} 0 0\nv ${x + 1} 0 0\nv ${x} 1 0\n`).join('')}usemtl red\no door\nf 1 2 3\no knob\nf 4 5 6\nusemtl green\no wall\nf 7 8 9\n`,
  'a.mtl': 'newmtl red\nKd 1 0 0\nnewmtl green\nKd 0 1 0\n',
  'a.gltf': buildGltf((add) => ({
    scenes: [{ nodes: [0, 2] }],
    nodes: [
      { name: 'door', mesh: 0, children: [1] },
      { name: 'knob', mesh: 0, translation: [2, 0, 0] },
      { name: 'wall', mesh: 1, translation: [4, 0, 0] },
    ],
    meshes: [0, 1].map((material) => ({ primitives: [{ attributes: { POSITION: 0 }, material }] })),
    materials: Object.entries({ red: RED, green: GREEN }).map(([name, color]) => ({
      name,
      pbrMetallicRoughness: { baseColorFactor: [...color, 1] },
    })),
    animations: [
      {
        channels: [{ sampler: 0, target: { node: 2, path: 'translation' } }],
        samplers: [{ input: add('SCALAR', [0, 1]), output: add('VEC3', [4, 0, 0, 8, 0, 0]) }],
      },
    ],
  })),
};
const filesOf = (texts) => Object.entries(texts).map(([name, text]) => new File([text], name));
const modelFiles = (name) => filesOf({ [name]: FILES[name], 'a.mtl': FILES['a.mtl'] });

async function tracerOf(scene) {
  const tracer = await createTracer(scene, { backend: 'cpu', threads: 0 });
  onTestFinished(() => tracer.dispose());
  return tracer;
}

/** Returns the colours at x = 0, 2, 4 and 6. */
async function colorsOf(tracer) {
  const camera = { type: 'orthographic', position: [3.25, 0.25, 5], lookAt: [3.25, 0.25, 0], height: 0.08 };
  const { layers } = await tracer.render({
    camera,
    width: 100,
    height: 1,
    samples: 1,
    integrator: 'whitted',
    layers: ['albedo', 'object'],
  });
  return [12, 37, 62, 87].map((x) =>
    layers.object[x] < 0 ? NOTHING : [...layers.albedo.subarray(3 * x, 3 * x + 3)].map(Math.round),
  );
}

const withEdits = (name, edits) =>
  loadScene([
    ...modelFiles(name),
    ...filesOf({ 'scene.json': JSON.stringify({ objects: [{ type: 'mesh', url: name, ...edits }] }) }),
  ]);

test.each(['a.obj', 'a.gltf'])('a scene hides, moves and recolours the parts of %s', async (name) => {
  const colors = async (edits) => colorsOf(await tracerOf(await withEdits(name, edits)));
  expect(await colors({ parts: {} })).toEqual([RED, RED, GREEN, NOTHING]);
  expect(
    await colors({ parts: { knob: { visible: false }, wall: { transform: { translate: [2, 0, 0] } } } }),
  ).toEqual([RED, NOTHING, NOTHING, GREEN]);
  const layered = {
    materials: { red: { color: GREEN } },
    parts: { knob: { materials: { red: { type: 'diffuse', color: BLUE } } } },
  };
  expect(await colors(layered)).toEqual([GREEN, BLUE, GREEN, NOTHING]);
});

test('a glTF node takes its children with it', async () => {
  const parts = { door: { transform: { translate: [2, 0, 1] }, materials: { red: { color: BLUE } } } };
  expect(await colorsOf(await tracerOf(await withEdits('a.gltf', { parts })))).toEqual([
    NOTHING,
    BLUE,
    BLUE,
    NOTHING,
  ]);
});

test('points that several nodes share are recoloured in one of them', async () => {
  const text = buildGltf(() => ({
    scenes: [{ nodes: [0, 1] }],
    nodes: [
      { name: 'a', mesh: 0 },
      { name: 'b', mesh: 0, translation: [2, 0, 0] },
    ],
    meshes: [{ primitives: [{ mode: 0, material: 0, attributes: { POSITION: 0 } }] }],
    materials: [{ name: 'red', pbrMetallicRoughness: { baseColorFactor: [...RED, 1] } }],
  }));
  const objects = [{ type: 'mesh', url: 'a.gltf', parts: { b: { materials: { red: { color: BLUE } } } } }];
  const scene = await loadScene(filesOf({ 'a.gltf': text, 'a.json': JSON.stringify({ objects }) }));
  expect(
    scene.objects[0].children.map(({ type, material }) => [type, scene.materials[material].color]),
  ).toEqual([
    ['instance', RED],
    ['instance', BLUE],
  ]);
});

test('an unknown name is a warning, and a wrong key is an error at its place', async () => {
  const { warnings } = await withEdits('a.obj', {
    parts: { dor: { visible: false } },
    materials: { gren: {} },
  });
  expect(warnings).toEqual([
    expect.stringContaining('did you mean "door"'),
    expect.stringContaining('did you mean "green"'),
  ]);
  await expect(withEdits('a.obj', { materials: { red: { alpha: 2 } } })).rejects.toThrow(
    /^scene\.json:1:\d+: objects\[0\]\.materials\.red\.alpha: expected/,
  );
  await expect(
    loadScene({ objects: [{ type: 'mesh', positions: [0, 0, 0, 1, 0, 0, 0, 1, 0], parts: {} }] }),
  ).rejects.toThrow('only a mesh with a "url"');
});

/** Opens files as the viewer does. `edit` changes the text, updates the tracer, and returns the update's report. */
async function opened(source) {
  let document = { source };
  let loaded = await loadDocument(document, {});
  const tracer = await tracerOf(loaded.scene);
  const tree = () => partTreeOf(loaded);
  const node = (label) => [...tree().nodes.values()].find((found) => found.label === label);
  const edit = async (revise) => {
    document = { source, edit: revise(sceneText(document, loaded)) };
    loaded = await loadDocument(document, {}, loaded);
    return tracer.update(new NextScene(loaded.scene));
  };
  const paint = (label, color, isOwn) =>
    edit((text) =>
      withMaterial(
        text,
        loaded.scene,
        node(label),
        materialsOf(loaded.scene, tree(), node(label))[0],
        { color },
        isOwn,
      ),
    );
  return {
    tracer,
    tree,
    node,
    edit,
    paint,
    text: () => document.edit,
    bounds: (label) => boundsOfNode({ tracer, loaded }, node(label)),
    sharing: (label) =>
      sharingOf(loaded.scene, tree(), node(label), materialsOf(loaded.scene, tree(), node(label))[0]),
  };
}

test.each(['a.obj', 'a.gltf'])(
  'the viewer edits %s by updates, and its text gives the same scene to any program',
  async (name) => {
    const source = modelFiles(name);
    const { tracer, tree, node, edit, paint, text, sharing } = await opened(source);
    // From now on, reading a file would fail.
    for (const file of source) file.arrayBuffer = undefined;
    expect([0, 1, 2].map((part) => nodeOfPart(tree(), part).label)).toEqual(['door', 'knob', 'wall']);
    expect([sharing('knob'), sharing('wall')]).toEqual(['optional', 'none']);
    await paint('knob', GREEN, true);
    expect(await paint('knob', BLUE, true)).toMatchObject({ rebuilt: 0 });
    expect(await colorsOf(tracer)).toEqual([RED, BLUE, GREEN, NOTHING]);
    expect(await edit((old) => setValues(old, node('wall').path, { visible: false }))).toMatchObject({
      rebuilt: 0,
    });
    await edit((old) => withOffset(old, node('knob'), [4, 0, 0], 1));
    const expected = [RED, NOTHING, NOTHING, BLUE];
    expect(await colorsOf(tracer)).toEqual(expected);
    expect(
      await colorsOf(await tracerOf([...modelFiles(name), ...filesOf({ 'saved.json': text() })])),
    ).toEqual(expected);
    await paint('knob', GREEN, false);
    expect(await colorsOf(tracer)).toEqual([GREEN, NOTHING, NOTHING, GREEN]);
  },
);

test("a part's edits hold at every time of an animation", async () => {
  const { tracer, edit, paint } = await opened(modelFiles('a.gltf'));
  await paint('wall', BLUE, true);
  for (const [time, expected] of [
    [0.5, [NOTHING, BLUE]],
    [0, [BLUE, NOTHING]],
    [0.5, [NOTHING, BLUE]],
  ]) {
    await edit((text) => setValues(text, ['objects', 0], { time }));
    expect((await colorsOf(tracer)).slice(2)).toEqual(expected);
  }
});

test("a scene's own objects are edited in place, inside groups too, and may come and go", async () => {
  const ball = (name, x) => ({ type: 'sphere', name, center: [x, 0.125, 0], radius: 0.25 });
  const scene = {
    materials: { paint: { type: 'diffuse', color: RED } },
    objects: [
      {
        type: 'group',
        material: 'paint',
        transform: { scale: 2 },
        children: [ball('a', 0.125), ball('b', 1.125)],
      },
      { type: 'box', name: 'c', min: [4, 0, 0], max: [5, 0.5, 0.25] },
    ],
  };
  const { tracer, node, edit, paint, bounds } = await opened(filesOf({ 'a.json': JSON.stringify(scene) }));
  await paint('b', BLUE, true);
  await paint('a', GREEN, false);
  await paint('c', RED, false);
  expect(await colorsOf(tracer)).toEqual([GREEN, BLUE, RED, NOTHING]);
  await edit((text) => withOffset(text, node('b'), [4, 0, 0], 1));
  expect(await bounds('b')).toEqual({ min: near([5.75, -0.25, -0.5], 3), max: near([6.75, 0.75, 0.5], 3) });
  // A quarter turn about its own centre.
  await edit((text) => withTurn(text, node('c'), { rotate: [0, 0, 90] }, [4.5, 0.25, 0.125], 1));
  expect(await bounds('c')).toEqual({ min: near([4.25, -0.25, 0], 3), max: near([4.75, 0.75, 0.25], 3) });
  await edit((text) => setValue(text, ['objects', 0], undefined));
  await edit((text) =>
    setValue(text, ['objects', 1], { type: 'box', min: [2, 0, 0], max: [3, 1, 1], material: 'paint' }),
  );
  await edit((text) => setValue(text, ['objects', 0, 'transform'], undefined));
  expect(await colorsOf(tracer)).toEqual([NOTHING, GREEN, RED, NOTHING]);
});

test('a model is staged, unless it comes from a link of version 1, and takes files that are dropped later', async () => {
  const source = filesOf({ 'a.obj': FILES['a.obj'] });
  const { scene } = await loadDocument({ source }, {});
  expect(scene).toMatchObject({
    stage: 'studio',
    render: { integrator: 'path' },
    warnings: [expect.stringContaining('a.mtl')],
  });
  const plain = await loadDocument({ source, plain: true, added: filesOf({ 'A.MTL': FILES['a.mtl'] }) }, {});
  expect(plain.scene.warnings).toEqual([]);
  const pictureOf = async (shown) => (await (await tracerOf(shown)).render({ width: 24, height: 16 })).data;
  expect(await pictureOf(plain.scene)).toEqual(await pictureOf(modelFiles('a.obj')));
});
