// The poses of glTF models: against hand-worked values, the bounds that the shared data publishes, and three.js.
import { encode } from 'fast-png';
import { AnimationMixer, LoopOnce, Quaternion, TorusKnotGeometry, Vector3 } from 'three';
import * as mikktspace from 'three/examples/jsm/libs/mikktspace.module.js';
import { GLTFLoader } from 'three/examples/jsm/loaders/GLTFLoader.js';
import { expect, test, vi } from 'vitest';
import { transformPoint } from '../../src/core/math/affine.js';
import { loadScene } from '../../src/index.js';
import { parentFromObject } from '../../src/scene/transform.js';
import { dataPath, dataTest, readBytes } from '../support/data.js';
import { failureOf, loadText } from '../support/files.js';
import { buildGltf, near } from '../support/models.js';
import { ray, raysOf } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';

const TRIANGLE = [0, 0, 0, 1, 0, 0, 0, 1, 0];
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const dataUrl = (array) => `data:;base64,${Buffer.from(array.buffer).toString('base64')}`;

const meshesOf = (attributes, rest = {}) => [
  { primitives: [{ attributes: { POSITION: 0, ...attributes }, ...rest }] },
];
const perVertex = (...values) => [...values, ...values, ...values];
const open = (describe) => loadText('a.gltf', buildGltf(describe));
const place = (name, text, fields) =>
  loadScene([
    new File([JSON.stringify({ objects: [{ type: 'mesh', url: name, ...fields }] })], 'scene.json'),
    new File([text], name),
  ]);

/** Lists the world coordinates of each triangle's corners. */
function cornersOf(scene, objects = scene.objects) {
  return objects.flatMap((object) => {
    const inner = object.type === 'instance' ? [scene.definitions[object.of]] : object.children;
    const { positions, indices } = object;
    const points = inner
      ? cornersOf(scene, inner)
      : Array.from(indices, (vertex) => [...positions.slice(3 * vertex, 3 * vertex + 3)]);
    return points.map((point) => transformPoint(parentFromObject(object.transform), point));
  });
}

const animated = (path, type, values, interpolation, times = [1, 3]) =>
  buildGltf((add) => ({
    animations: [
      {
        name: 'Move',
        channels: [{ sampler: 0, target: { node: 0, path } }],
        samplers: [{ input: add('SCALAR', times), output: add(type, values), interpolation }],
      },
    ],
  }));

test.each([
  ['LINEAR', 0, 2],
  ['LINEAR', 1.5, 3],
  ['LINEAR', 9, 6],
  ['STEP', 2.9, 2],
  ['STEP', 3, 6],
  // Halfway, a Hermite spline is the mean of its ends, plus the duration times (out − in) / 8.
  ['CUBICSPLINE', 2, 4 + (2 * (5 - 1)) / 8],
  ['CUBICSPLINE', 9, 6],
])('a %s translation at %s s is %s', async (interpolation, time, z) => {
  const heights = interpolation === 'CUBICSPLINE' ? [77, 2, 5, 1, 6, 88] : [2, 6];
  const values = heights.flatMap((height) => [0, 0, height]);
  const scene = await place('a.gltf', animated('translation', 'VEC3', values, interpolation), { time });
  expect(cornersOf(scene)[0]).toEqual(near([0, 0, z]));
  expect(scene.warnings).toEqual([]);
});

test('a keyframe is reached at its time, although f32 rounds that time up', async () => {
  const text = animated('translation', 'VEC3', [0, 0, 0, 0, 0, 1], 'STEP', [0, 0.1]);
  expect(cornersOf(await place('a.gltf', text, { time: 0.1 }))[0]).toEqual([0, 0, 1]);
});

test('a rotation takes the shorter arc at a constant speed', async () => {
  const text = animated('rotation', 'VEC4', [0, 0, 0, 1, 0, 0, -Math.SQRT1_2, -Math.SQRT1_2]);
  const scene = await place('a.gltf', text, { animation: 'Move', time: 1.5 });
  expect(cornersOf(scene)[1]).toEqual(near([Math.cos(Math.PI / 8), Math.sin(Math.PI / 8), 0]));
});

test.each([
  [{ animation: 'Mvoe' }, /"Mvoe".*"Move"/],
  [{ animation: 1 }, /there is no animation 1: expected an index from 0 to 0/],
  [{ variant: 'Red' }, /there is no variant "Red": the file has no variants/],
  [{ animation: -1 }, /objects\[0\]\.animation/],
  [{ up: 'x' }, /objects\[0\]\.up/],
])('the pose %j is refused', async (fields, message) => {
  const text = animated('scale', 'VEC3', [1, 1, 1, 2, 2, 2]);
  expect((await failureOf(place('a.gltf', text, fields))).message).toMatch(message);
});

test('only a glTF file takes a time', async () => {
  const inline = loadScene({ objects: [{ type: 'mesh', positions: TRIANGLE, time: 1 }] });
  expect((await failureOf(inline)).message).toContain('only a mesh with a "url"');
  expect((await failureOf(place('a.obj', 'v 0 0 0', { time: 1 }))).message).toContain('only to a glTF file');
});

test.each([
  ['translation', [0, 0, 1], [1, 3], 'do not fit'],
  ['translation', [0, 0, 1, 0, 0, NaN], [1, 3], 'not finite'],
  ['translation', [0, 0, 1, 0, 0, 2], [3, 1], 'do not ascend'],
  ['pointer', [0, 0, 1, 0, 0, 2], [1, 3], '"pointer"'],
])('a bad channel is skipped with a warning (%#)', async (path, values, times, warning) => {
  const scene = await place('a.gltf', animated(path, 'VEC3', values, 'LINEAR', times), { time: 2 });
  expect(cornersOf(scene).flat()).toEqual(TRIANGLE);
  expect(scene.warnings).toEqual([expect.stringContaining(warning)]);
});

test("a node's morph weights replace its mesh's, for positions, normals and uvs", async () => {
  const scene = await open((add) => {
    const target = {
      POSITION: add('VEC3', perVertex(0, 0, 4)),
      NORMAL: add('VEC3', perVertex(2, 0, 0)),
      TEXCOORD_0: add('VEC2', perVertex(1, 0)),
    };
    const attributes = { NORMAL: add('VEC3', perVertex(0, 0, 1)), TEXCOORD_0: add('VEC2', perVertex(0, 0)) };
    return {
      scenes: [{ nodes: [0, 1] }],
      nodes: [{ mesh: 0 }, { mesh: 0, weights: [-1] }],
      meshes: [{ ...meshesOf(attributes, { targets: [target] })[0], weights: [0.5] }],
    };
  });
  expect(cornersOf(scene).map(([, , z]) => z)).toEqual([2, 2, 2, -4, -4, -4]);
  expect([...scene.objects[0].normals]).toEqual(perVertex(1, 0, 1));
  expect([...scene.objects[0].uvs]).toEqual(perVertex(0.5, 1));
});

const skinned = (joints, skin = {}) =>
  open((add) => ({
    scenes: [{ nodes: [0, 1, 2] }],
    nodes: [{ mesh: 0, skin: 0, translation: [0, 0, 100] }, ...joints],
    skins: [{ joints: [1, 2], inverseBindMatrices: add('MAT4', [...IDENTITY, ...IDENTITY]), ...skin }],
    meshes: meshesOf({
      NORMAL: add('VEC3', perVertex(0, 0, 1)),
      JOINTS_0: add('VEC4', perVertex(0, 0, 0, 0), Uint8Array),
      WEIGHTS_0: add('VEC4', perVertex(1.5, 0, 0, 0)),
      JOINTS_1: add('VEC4', perVertex(0, 1, 9, 9), Uint8Array),
      WEIGHTS_1: add('VEC4', perVertex(0, 0.5, 0, 0)),
    }),
  }));

test("a skin blends every set of joints by normalised weights, and ignores its node's transform", async () => {
  const scene = await skinned([{ translation: [0, 0, 4] }, { translation: [0, 0, 8] }]);
  expect(cornersOf(scene).flat()).toEqual([0, 0, 5, 1, 0, 5, 0, 1, 5]);
  expect(scene.warnings).toEqual([]);
});

test('a mirrored skin keeps its front and its normals on the same side', async () => {
  const scene = await skinned([{ scale: [1, 1, -1] }, { scale: [1, 1, -1] }]);
  expect([...scene.objects[0].normals]).toEqual(near(perVertex(0, 0, -1)));
  expect(cornersOf(scene).flat()).toEqual(near([0, 0, 0, 0, 1, 0, 1, 0, 0]));
});

test.each([{ joints: [1, 7] }, { joints: 'a' }, { inverseBindMatrices: 0 }, { inverseBindMatrices: 99 }])(
  'the damaged skin %j is skipped with one warning',
  async (skin) => {
    const scene = await skinned([{}, {}], skin);
    expect(cornersOf(scene)[0]).toEqual([0, 0, 100]);
    expect(scene.warnings).toEqual([expect.stringContaining('skins[0] is ignored')]);
  },
);

test.each([
  { scale: [2, 2, 0] },
  { scale: [-2, 2, 0], translation: [1, 0, 0] },
  { matrix: [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1] },
  { matrix: [2, 0, 0, 0, -1, 2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] },
])('the flat or sheared node %j keeps its area and its front', async (node) => {
  const tracer = await tracerFor(await open(() => ({ nodes: [{ mesh: 0, ...node }] })));
  const { t, normal } = await tracer.intersect(raysOf([ray([0.5, 0.5, 5], [0, 0, -1])]));
  expect([...t, ...normal]).toEqual(near([5, 0, 0, 1]));
  expect((await tracer.measure()).area).toBeCloseTo(2);
  expect(tracer.stats.warnings).toEqual([]);
});

test('a primitive without normals is flat, unless the mesh has a creaseAngle', async () => {
  const text = buildGltf(() => ({}));
  expect((await place('a.gltf', text, {})).objects[0].children[0].normals).toBeUndefined();
  expect((await place('a.gltf', text, { creaseAngle: 40 })).objects[0].children[0].normals).toHaveLength(9);
});

test('nodes may nest 20,000 deep', async () => {
  const nodes = Array.from({ length: 20_000 }, (_, at) => ({ translation: [0, 0, 1], children: [at + 1] }));
  const scene = await open(() => ({ nodes: [...nodes, { mesh: 0 }] }));
  expect(cornersOf(scene)[0]).toEqual([0, 0, 20_000]);
});

test('a long cycle of nodes is refused', async () => {
  const nodes = Array.from({ length: 5000 }, (_, at) => ({ mesh: 0, children: [(at + 1) % 5000] }));
  expect((await failureOf(open(() => ({ nodes })))).message).toContain('contains itself');
});

test.each([
  [undefined, [1, 1, 1]],
  ['Red', [1, 0, 0]],
  [1, [1, 0, 0]],
  ['Plain', [1, 1, 1]],
])('the variant %s has the colour %j', async (variant, color) => {
  const text = buildGltf(() => ({
    extensionsUsed: ['KHR_materials_variants'],
    extensionsRequired: ['KHR_materials_variants'],
    extensions: { KHR_materials_variants: { variants: [{ name: 'Plain' }, { name: 'Red' }] } },
    materials: [{}, { pbrMetallicRoughness: { baseColorFactor: [1, 0, 0, 1] } }],
    meshes: meshesOf(
      {},
      { material: 0, extensions: { KHR_materials_variants: { mappings: [{ material: 1, variants: [1] }] } } },
    ),
  }));
  const { materials, warnings } = await place('a.gltf', text, { variant });
  expect(Object.values(materials)).toMatchObject([{ color }]);
  expect(warnings).toEqual([]);
});

test.each([
  ['a.gltf', buildGltf((add) => ({ meshes: meshesOf({ NORMAL: add('VEC3', perVertex(0, 0, 1)) }) }))],
  ['a.obj', 'v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf 1//1 2//1 3//1\n'],
])('up: "z" turns the z of %s to y, before the transform', async (name, text) => {
  const scene = await place(name, text, { up: 'z', transform: { translate: [0, 0, 5] } });
  expect(cornersOf(scene).flat()).toEqual(near([0, 0, 5, 1, 0, 5, 0, 0, 4]));
  const camera = { position: [0.2, 3, 4.8], lookAt: [0.2, 0, 4.8], up: [0, 0, 1], fov: 1 };
  const { layers } = await (
    await tracerFor(scene)
  ).render({ width: 1, height: 1, camera, layers: ['normal'] });
  expect([...layers.normal].slice(0, 3)).toEqual(near([0, 1, 0]));
});

const NORMAL_MAPPED = {
  materials: [{ normalTexture: { index: 0 } }],
  textures: [{ source: 0 }],
  images: [
    { uri: dataUrl(encode({ width: 1, height: 1, data: Uint8Array.of(128, 128, 255, 255) }).slice()) },
  ],
};

test("a file's tangents follow its morph targets and its skin", async () => {
  const { objects, warnings } = await open((add) => ({
    ...NORMAL_MAPPED,
    nodes: [{ mesh: 0, skin: 0, weights: [1], children: [1] }, { scale: [-1, 1, 1] }],
    skins: [{ joints: [1] }],
    meshes: meshesOf(
      {
        NORMAL: add('VEC3', perVertex(0, 0, 1)),
        TANGENT: add('VEC4', perVertex(0, 0.8, 0, 1)),
        JOINTS_0: add('VEC4', perVertex(0, 0, 0, 0), Uint8Array),
        WEIGHTS_0: add('VEC4', perVertex(1, 0, 0, 0)),
      },
      { material: 0, targets: [{ TANGENT: add('VEC3', perVertex(0.6, 0, 0)) }] },
    ),
  }));
  expect([...objects[0].cornerTangents]).toEqual(near(perVertex(-0.6, 0.8, 0, -1)));
  expect(warnings).toEqual([]);
});

test('missing tangents are those of the MikkTSpace that three.js ships', async () => {
  const knot = new TorusKnotGeometry(1, 0.4, 24, 6);
  const { position, normal, uv } = knot.toNonIndexed().attributes;
  const { objects } = await open((add) => ({
    ...NORMAL_MAPPED,
    meshes: meshesOf(
      {
        POSITION: add('VEC3', position.array),
        NORMAL: add('VEC3', normal.array),
        // In glTF, v runs downwards.
        TEXCOORD_0: add(
          'VEC2',
          uv.array.map((value, at) => (at % 2 ? 1 - value : value)),
        ),
      },
      { material: 0 },
    ),
  }));
  await mikktspace.ready;
  const expected = mikktspace.generateTangents(position.array, normal.array, uv.array);
  expect([...objects[0].cornerTangents]).toEqual(near([...expected], 3));
});

test('an invisible node hides its children', async () => {
  const hidden = { extensions: { KHR_node_visibility: { visible: false } }, children: [2] };
  const scene = await open(() => ({
    scenes: [{ nodes: [0, 1] }],
    nodes: [{ mesh: 0 }, hidden, { mesh: 0 }],
  }));
  expect(scene.objects).toHaveLength(1);
});

const withCameras = (perspective, count) => ({
  cameras: [{ type: 'perspective', perspective: { yfov: 1, znear: 0.1, ...perspective } }],
  nodes: [
    { mesh: 0, children: [1, 2].slice(0, count) },
    ...perVertex({ camera: 0, translation: [0, 0, 500] }),
  ],
});

test.each([
  [{ meshes: meshesOf({ COLOR_1: 0 }) }, '"COLOR_1"'],
  [{ meshes: meshesOf({ _BATCHID: 0 }) }, '"_BATCHID"'],
  [{ meshes: meshesOf({ JOINTS_0: 0 }) }, '"JOINTS_0"'],
  [{ meshes: [...meshesOf({}), ...meshesOf({})] }, 'no node uses'],
  [{ nodes: [{ mesh: 0 }, { mesh: 0 }] }, 'in no scene'],
  [{ nodes: [{ mesh: 0, pivot: [0, 0, 0] }] }, '"nodes.pivot"'],
  [{ nodes: [{ mesh: 0, extensions: { MSFT_lod: {} } }] }, '"MSFT_lod"'],
  [{ nodes: [{ mesh: 0, extensions: { MSFT_lod: {} } }], extensionsUsed: ['MSFT_lod'] }, '"MSFT_lod"'],
  [{ scenes: [{ nodes: [0] }, { nodes: [0] }] }, 'only scene 0 of the 2'],
  [withCameras({}, 2), 'only the first of the 2'],
  [withCameras({ zfar: 10 }, 1), 'zfar'],
  [withCameras({ znear: 600 }, 1), 'znear'],
])('what is not used causes one warning (%#)', async (changes, name) => {
  expect((await open(() => changes)).warnings).toEqual([expect.stringContaining(name)]);
});

const modelIndex = async () =>
  JSON.parse(Buffer.from(await readBytes(dataPath('gltf/index.json'))).toString());
const loadModel = (file, pose) =>
  loadScene({
    objects: [{ type: 'mesh', url: dataPath(`gltf/${file}`), material: { type: 'diffuse' }, ...pose }],
  });

dataTest('the public models rest within their published bounds', async () => {
  const models = (await modelIndex()).filter(({ restBounds }) => restBounds);
  expect(models).toHaveLength(5);
  for (const { file, restBounds } of models) {
    const { bounds } = (await tracerFor(await loadModel(file))).stats;
    expect(bounds, file).toEqual({ min: near(restBounds.min, 3), max: near(restBounds.max, 3) });
  }
});

dataTest('all the shared models open, with their points, lines and further uvs', async () => {
  const scenes = {};
  for (const { name, file } of await modelIndex()) scenes[name] = await loadScene(dataPath(`gltf/${file}`));
  expect(Object.keys(scenes)).toHaveLength(23);
  const typesOf = (name) => new Set(scenes[name].objects.map(({ type }) => type));
  expect(typesOf('PointsOnly')).toEqual(new Set(['points']));
  expect(typesOf('LinesOnly')).toEqual(new Set(['lines']));
  // Its 25 meshes include 16 of points or lines, which are made from four combinations of accessors.
  const { objects, definitions } = scenes.PrimitiveModeNormalsTest;
  expect(objects).toHaveLength(25);
  expect(Object.values(definitions).map(({ type }) => type)).toEqual(['points', 'lines', 'points', 'lines']);
  expect(Object.values(scenes.MultiUVTest.materials)[0].emissiveTexture.uvSet).toBe(1);
  const ktx2 = Object.values(scenes.BasisuQuads.materials).map(({ texture }) => texture?.data.length > 0);
  expect(new Set(ktx2)).toEqual(new Set([true]));
});

/** Loads a model with three.js, which cannot decode images in Node and so gets no textures. */
async function loadWithThree(file) {
  vi.stubGlobal('ProgressEvent', Event);
  const path = dataPath(`gltf/${file}`);
  let content = (await readBytes(path)).buffer;
  if (file.endsWith('.gltf')) {
    const json = JSON.parse(Buffer.from(content).toString());
    for (const buffer of json.buffers)
      if (!buffer.uri.startsWith('data:'))
        buffer.uri = dataUrl(await readBytes(path.replace(/[^/]+$/, buffer.uri)));
    content = JSON.stringify(json);
  }
  const loader = new GLTFLoader().register(() => ({
    name: 'none',
    loadTexture: () => Promise.resolve(null),
  }));
  return loader.parseAsync(content, '').finally(() => vi.unstubAllGlobals());
}

for (const name of ['Fox', 'PhoenixBird', 'SimpleSkin', 'SimpleMorph', 'InterpolationTest'])
  dataTest(`every vertex of ${name} moves as in three.js`, async () => {
    const { file } = (await modelIndex()).find((model) => model.name === name);
    const { scene, animations } = await loadWithThree(file);
    expect(animations.length).toBeGreaterThan(0);
    // SimpleSkin rounds its quaternions to three digits, and three.js would take their lengths for a scale.
    for (const { name, values, createInterpolant } of animations.flatMap(({ tracks }) => tracks))
      if (name.endsWith('.quaternion') && !createInterpolant.isInterpolantFactoryMethodGLTFCubicSpline)
        for (let at = 0; at < values.length; at += 4)
          new Quaternion().fromArray(values, at).normalize().toArray(values, at);
    for (const [animation, clip] of animations.entries())
      for (const time of [0.13, 0.71].map((share) => share * clip.duration)) {
        const mixer = new AnimationMixer(scene);
        mixer.clipAction(clip).setLoop(LoopOnce).play();
        mixer.setTime(time);
        scene.updateMatrixWorld(true);
        const expected = [];
        scene.traverse((mesh) => {
          if (!mesh.isMesh) return;
          const { index, attributes } = mesh.geometry;
          for (const vertex of index?.array ?? Array(attributes.position.count).keys())
            expected.push(mesh.localToWorld(mesh.getVertexPosition(vertex, new Vector3())).toArray());
        });
        mixer.stopAllAction();
        const [ours, theirs] = [
          cornersOf(await loadModel(file, { animation, time })).flat(),
          expected.flat(),
        ];
        const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
        expect(ours).toHaveLength(theirs.length);
        expect(largest(ours.map((value, at) => value - theirs[at])), clip.name).toBeLessThan(
          1e-5 * largest(theirs),
        );
      }
  });
