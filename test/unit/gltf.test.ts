import { Document, NodeIO } from '@gltf-transform/core';
import {
  ALL_EXTENSIONS,
  EXTMeshoptCompression,
  KHRDracoMeshCompression,
  KHRLightsPunctual,
  KHRMaterialsTransmission,
  KHRMaterialsUnlit,
  KHRMeshQuantization,
  KHRTextureTransform,
} from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { encode } from 'fast-png';
import { MeshoptEncoder } from 'meshoptimizer';
import { expect, test } from 'vitest';
import { failureOf, loadText } from '../support/files.js';
import { pixelOf } from '../support/images.js';
import { gltfOf, near } from '../support/models.js';
import { ray, raysOf } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';

const dracoEncoder = draco.createEncoderModule();
const SQUARE = Float32Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0);

/** Builds a GLB of a unit square, which `change` may edit first. */
async function glbOf(change) {
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type, array) => document.createAccessor().setBuffer(buffer).setType(type).setArray(array);
  const primitive = document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', SQUARE))
    .setIndices(accessor('SCALAR', Uint16Array.of(0, 1, 2, 0, 2, 3)));
  const node = document.createNode().setMesh(document.createMesh().addPrimitive(primitive));
  const scene = document.createScene().addChild(node);
  const use = (Extension) => document.createExtension(Extension).setRequired(true);
  change({ document, scene, node, primitive, accessor, use });
  await MeshoptEncoder.ready;
  return new NodeIO()
    .registerExtensions(ALL_EXTENSIONS)
    .registerDependencies({
      'draco3d.encoder': await dracoEncoder,
      'meshopt.encoder': MeshoptEncoder,
    })
    .writeBinary(document);
}

const load = async (change) => loadText('a.glb', await glbOf(change));
const castDown = (tracer, ...points) =>
  tracer.intersect(raysOf(points.map((point) => ray([...point, 9], [0, 0, -1]))));

test.each(
  Object.entries({
    plain: () => undefined,
    'a strip': ({ primitive, accessor }) =>
      primitive.setMode(5).setIndices(accessor('SCALAR', Uint8Array.of(0, 1, 3, 2))),
    'a fan with no indices': ({ primitive }) => primitive.setMode(6).setIndices(null),
    sparse: ({ primitive }) => primitive.getAttribute('POSITION').setSparse(true),
    quantised({ primitive, accessor, use }) {
      use(KHRMeshQuantization);
      primitive.setAttribute(
        'POSITION',
        accessor(
          'VEC3',
          Int16Array.from(SQUARE, (value) => 32_767 * value),
        ).setNormalized(true),
      );
    },
    Draco: ({ use }) => use(KHRDracoMeshCompression),
    meshopt: ({ use }) => use(EXTMeshoptCompression),
    mirrored: ({ node }) => node.setScale([-1, 1, 1]).setTranslation([1, 0, 0]),
  }),
)('a square that is %s faces +z', async (_, change) => {
  const tracer = await tracerFor(await load(change));
  expect(tracer.stats).toMatchObject({
    triangles: 2,
    warnings: [],
    bounds: { min: near([0, 0, 0]), max: near([1, 1, 0]) },
  });
  const { normal } = await castDown(tracer, [0.5, 0.1], [0.5, 0.9], [0.1, 0.5], [0.9, 0.5]);
  expect([...normal]).toEqual(near([0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1]));
});

test('nodes nest, and a shared mesh becomes a definition', async () => {
  const scene = await load(({ document, node }) =>
    node
      .setTranslation([0, 0, 1])
      .setScale([2, 2, 2])
      .addChild(
        document
          .createNode()
          .setMesh(node.getMesh())
          .setTranslation([-1, 0, 1])
          .setRotation([0, 0, Math.SQRT1_2, Math.SQRT1_2]),
      ),
  );
  const tracer = await tracerFor(scene);
  expect(scene.objects).toMatchObject(
    [0, 1].map(() => ({ type: 'instance', of: Object.keys(scene.definitions)[0] })),
  );
  expect(tracer.stats).toMatchObject({
    bounds: { min: near([-4, 0, 1]), max: near([2, 2, 3]) },
  });
  expect([...(await castDown(tracer, [1, 1], [-3, 1])).t]).toEqual(near([8, 6]));
});

test('the bounds of a rotated instance are those of its vertices', async () => {
  const rotated = { mesh: 0, rotation: [0, 0, Math.sin(Math.PI / 8), Math.cos(Math.PI / 8)] };
  const meshes = [{ primitives: new Array(100).fill({ attributes: { POSITION: 0 } }) }];
  const { stats } = await tracerFor(
    await loadText(
      'a.gltf',
      JSON.stringify(gltfOf({ meshes, nodes: [rotated, rotated], scenes: [{ nodes: [0, 1] }] })),
    ),
  );
  expect(stats.instances).toBe(2);
  expect(stats.bounds.max).toEqual(near([Math.SQRT1_2, Math.SQRT1_2, 0]));
});

test.each([
  ['with no transform', {}, [0, 1, 2, 3]],
  ['shifted down by half', { Offset: [0, 0.5] }, [2, 3, 0, 1]],
  ['rotated by 90°', { Rotation: Math.PI / 2 }, [2, 0, 3, 1]],
])("a texture %s is seen through the file's camera", async (_, transform, order) => {
  const texels = [
    [1, 0, 0, 1],
    [0, 1, 0, 1],
    [0, 0, 1, 1],
    [1, 1, 1, 1],
  ];
  const scene = await load(({ document, scene, primitive, accessor, use }) => {
    const image = encode({
      width: 2,
      height: 2,
      data: Uint8Array.from(texels.flat(), (value) => 255 * value),
    });
    const material = document
      .createMaterial()
      .setBaseColorTexture(document.createTexture().setImage(image).setMimeType('image/png'))
      .setExtension('KHR_materials_unlit', use(KHRMaterialsUnlit).createUnlit());
    const mapping = use(KHRTextureTransform).createTransform();
    for (const [key, value] of Object.entries(transform)) mapping[`set${key}`](value);
    material.getBaseColorTextureInfo().setExtension('KHR_texture_transform', mapping);
    primitive
      .setMaterial(material)
      .setAttribute('TEXCOORD_0', accessor('VEC2', Float32Array.of(0, 1, 1, 1, 1, 0, 0, 0)));
    scene.addChild(
      document
        .createNode()
        .setTranslation([0.5, 0.5, 3])
        .setCamera(document.createCamera().setType('orthographic').setXMag(0.5).setYMag(0.5)),
    );
  });
  const image = await (await tracerFor(scene)).render({ width: 6, height: 6, samples: 1 });
  expect(
    [
      [1, 1],
      [4, 1],
      [1, 4],
      [4, 4],
    ].map(([x, y]) => pixelOf(image, x, y)),
  ).toEqual(
    near(
      order.map((texel) => texels[texel]),
      3,
    ),
  );
});

test('materials, a perspective camera and punctual lights are converted', async () => {
  const scene = await load(({ document, scene, primitive, use }) => {
    const glass = use(KHRMaterialsTransmission).createTransmission().setTransmissionFactor(0.75);
    primitive.setMaterial(
      document
        .createMaterial()
        .setBaseColorFactor([0.5, 0.25, 1, 0.5])
        .setAlphaMode('MASK')
        .setMetallicFactor(0)
        .setRoughnessFactor(0.25)
        .setExtension('KHR_materials_transmission', glass),
    );
    const lights = use(KHRLightsPunctual);
    const posed = () =>
      document.createNode().setTranslation([0, 2, 0]).setRotation([-Math.SQRT1_2, 0, 0, Math.SQRT1_2]);
    for (const type of ['point', 'spot', 'directional'])
      scene.addChild(
        posed().setExtension(
          'KHR_lights_punctual',
          lights
            .createLight()
            .setType(type)
            .setIntensity(40)
            .setOuterConeAngle(Math.PI / 6),
        ),
      );
    scene.addChild(posed().setCamera(document.createCamera().setYFov(Math.PI / 3)));
  });
  expect(Object.values(scene.materials)).toMatchObject([
    {
      type: 'pbr',
      color: [0.5, 0.25, 1],
      alpha: 0.5,
      alphaMode: 'mask',
      metallic: 0,
      roughness: 0.25,
      transmission: 0.75,
    },
  ]);
  expect(scene).toMatchObject({
    camera: { position: [0, 2, 0], up: near([0, 0, -1]), fov: near(60) },
    lights: [
      { type: 'point', position: [0, 2, 0], intensity: 40 },
      { type: 'spot', direction: near([0, -1, 0]), outerAngle: near(30) },
      { type: 'directional', direction: near([0, -1, 0]) },
    ],
  });
});

test('a missing texture is a warning that names it', async () => {
  const { warnings } = await loadText(
    'a.gltf',
    JSON.stringify(
      gltfOf({
        meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
        materials: [{ emissiveTexture: { index: 0 } }],
        textures: [{ source: 0 }],
        images: [{ uri: 'glow%20map.png' }],
      }),
    ),
  );
  expect(warnings).toEqual([expect.stringContaining('glow map.png: cannot be read')]);
});

test.each([
  [{ extensionsRequired: ['EXT_texture_avif'] }, 'it requires the unsupported extension "EXT_texture_avif"'],
  [{ asset: { version: '1.0' } }, 'expected glTF 2 in asset.version, found "1.0"'],
  [{ nodes: [{ mesh: 1 }] }, 'nodes[0].mesh: index 1 is out of range'],
  [{ nodes: [{ mesh: 0, children: [0] }] }, 'node 0 contains itself'],
  [{ nodes: [{ mesh: 0, extensions: { KHR_lights_punctual: 'a' } }] }, 'expected an object, found "a"'],
  [
    { accessors: [{ bufferView: 0, componentType: 5126, count: 1e9, type: 'VEC3' }] },
    'accessors[0]: it needs 12,000,000,000 bytes, but only 36 are available',
  ],
  [{ buffers: [{ byteLength: 36, uri: 'gone.bin' }] }, 'buffers[0].uri: gone.bin: cannot be read'],
  [{ meshes: [{ primitives: [{ attributes: {} }] }] }, 'the file has no surfaces'],
])('a bad glTF is rejected with the cause (%#)', async (changes, message) => {
  expect((await failureOf(loadText('a.gltf', JSON.stringify(gltfOf(changes))))).message).toContain(message);
});

test('a truncated GLB is reported as cut short', async () => {
  const bytes = await glbOf(() => undefined);
  expect((await failureOf(loadText('a.glb', bytes.subarray(0, -8)))).message).toContain(
    'the file may be cut short',
  );
});
