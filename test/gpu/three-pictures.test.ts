// Holds the pictures of `fromThree` to those of three.js's WebGLRenderer, in scenes where the two compute the same thing.
import * as THREE from 'three';
import { afterAll, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { toPixels } from '../../src/index.js';
import { fromThree } from '../../src/three/index.js';
import { once, tracerFor } from '../support/setting.js';

const SIDE = 48;
const renderer = once(() => new THREE.WebGLRenderer({ canvas: new OffscreenCanvas(SIDE, SIDE) }));
afterAll(() => renderer().dispose());

function perspective() {
  const camera = new THREE.PerspectiveCamera(40, 1);
  camera.position.set(0.6, 0.9, 3);
  camera.lookAt(0, 0, 0);
  return camera;
}

/** Returns the bytes of three.js's picture, top row first. */
function drawWithThree(scene, camera) {
  renderer().render(scene, camera);
  const context = new OffscreenCanvas(SIDE, SIDE).getContext('2d');
  context.drawImage(renderer().domElement, 0, 0);
  return context.getImageData(0, 0, SIDE, SIDE).data;
}

/**
 * At most 2% of the pixels may differ by more than `levels`, which allows for outlines and the edges of texels. The
 * conversion is the same for both back ends, so the CPU traces it, and no kernel is compiled.
 */
async function expectSamePicture(
  scene,
  { camera = perspective(), levels = 3, warnings = [], ...options } = {},
) {
  const expected = drawWithThree(scene, camera);
  const tracer = await tracerFor(fromThree(scene, { camera, renderer: renderer() }), {
    backend: 'cpu',
    device: undefined,
  });
  expect(tracer.stats.warnings).toEqual(warnings);
  const pixels = toPixels(
    await tracer.render({ width: SIDE, height: SIDE, samples: 1, maxDepth: 1, ...options }),
  );
  const differing = new Set();
  pixels.forEach(
    (value, at) => at % 4 < 3 && Math.abs(value - expected[at]) > levels && differing.add(at >> 2),
  );
  expect(new Set(new Uint32Array(expected.buffer)).size).toBeGreaterThan(2);
  expect(differing.size).toBeLessThan(0.02 * SIDE * SIDE);
}

function noiseBytes(seed, side = 4) {
  const random = randomStream(seed);
  return new Uint8ClampedArray(4 * side * side).map((_, at) => (at % 4 === 3 ? 255 : 255 * random()));
}

function noiseCanvas(seed) {
  const canvas = new OffscreenCanvas(4, 4);
  canvas.getContext('2d').putImageData(new ImageData(noiseBytes(seed), 4), 0, 0);
  return canvas;
}

const NEAREST = { magFilter: THREE.NearestFilter, minFilter: THREE.NearestFilter, needsUpdate: true };
const dataTexture = (seed, settings) =>
  Object.assign(new THREE.DataTexture(new Uint8Array(noiseBytes(seed)), 4, 4), NEAREST, settings);
const sheet = (material) => new THREE.Mesh(new THREE.PlaneGeometry(2, 2), material);
const sceneOf = (...objects) => new THREE.Scene().add(...objects);
const sun = () => {
  const light = new THREE.DirectionalLight('#ffeedd', 2.5);
  light.position.set(1, 2, 3);
  return light;
};

test.for(
  Object.entries({
    'a data texture': () => dataTexture(1),
    'an sRGB canvas, which is flipped': () =>
      Object.assign(new THREE.CanvasTexture(noiseCanvas(2)), NEAREST, { colorSpace: THREE.SRGBColorSpace }),
    'a canvas that is not flipped': () =>
      Object.assign(new THREE.CanvasTexture(noiseCanvas(2)), NEAREST, { flipY: false }),
    'a mirrored, turned and stretched texture': () => {
      const texture = dataTexture(3, {
        wrapS: THREE.MirroredRepeatWrapping,
        wrapT: THREE.RepeatWrapping,
        rotation: 0.4,
      });
      texture.repeat.set(1.5, 0.8);
      texture.offset.set(0.2, 0.3);
      texture.center.set(0.5, 0.2);
      return texture;
    },
    'a render target': () => {
      const target = new THREE.WebGLRenderTarget(8, 8, {
        magFilter: THREE.NearestFilter,
        minFilter: THREE.NearestFilter,
      });
      renderer().setRenderTarget(target);
      renderer().render(
        sceneOf(sheet(new THREE.MeshBasicMaterial({ map: dataTexture(4) }))),
        new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1),
      );
      renderer().setRenderTarget(null);
      return target.texture;
    },
  }),
)('%s lies as in three.js', async ([, make]) => {
  await expectSamePicture(sceneOf(sheet(new THREE.MeshBasicMaterial({ map: make(), color: '#ffddaa' }))));
});

test('an alpha map cuts out, over the background', async () => {
  const scene = sceneOf(
    sheet(new THREE.MeshBasicMaterial({ map: dataTexture(1), alphaMap: dataTexture(5), alphaTest: 0.5 })),
  );
  scene.background = new THREE.Color('#3366cc');
  await expectSamePicture(scene);
});

test('the colours of vertices and instances, layers and hidden objects, under an orthographic camera', async () => {
  const geometry = new THREE.PlaneGeometry(0.8, 0.8);
  geometry.setAttribute(
    'color',
    new THREE.Uint8BufferAttribute(
      noiseBytes(6, 2).filter((_, at) => at % 4 < 3),
      3,
      true,
    ),
  );
  const tiles = new THREE.InstancedMesh(geometry, new THREE.MeshBasicMaterial({ vertexColors: true }), 2);
  for (const id of [0, 1]) {
    tiles.setMatrixAt(id, new THREE.Matrix4().makeTranslation(id - 0.5, 0.3 * id, 0));
    tiles.setColorAt(id, new THREE.Color(1, id, 0.5));
  }
  const [hidden, elsewhere] = [0, 1].map(() => sheet(new THREE.MeshBasicMaterial()).translateZ(0.5));
  elsewhere.layers.set(3);
  const camera = new THREE.OrthographicCamera(-1.2, 1, 1, -1.2, -2, 9).rotateZ(0.3);
  await expectSamePicture(
    sceneOf(tiles, Object.assign(new THREE.Group().add(hidden), { visible: false }), elsewhere),
    { camera },
  );
});

test.for(
  Object.entries({
    directional: sun,
    ambient: () => new THREE.Group().add(new THREE.AmbientLight('#aabbff', 2), sun()),
    point: () => new THREE.PointLight('#ffffff', 4).translateZ(1).translateX(0.3),
    spot: () => new THREE.SpotLight('#ffffff', 9, 0, 0.4).translateZ(2),
  }),
)('a %s light is as bright as in three.js', async ([, make]) => {
  await expectSamePicture(sceneOf(sheet(new THREE.MeshLambertMaterial({ map: dataTexture(7) })), make()));
});

test.for(
  Object.entries({
    'a standard material with a normal map': () => {
      const bytes = noiseBytes(8).map((value, at) => (at % 4 < 2 ? 64 + value / 2 : 255));
      const normalMap = Object.assign(new THREE.DataTexture(new Uint8Array(bytes), 4, 4), NEAREST);
      return new THREE.MeshStandardMaterial({ color: '#cc8866', roughness: 0.9, normalMap });
    },
    'a glowing standard material': () =>
      new THREE.MeshStandardMaterial({
        color: '#222222',
        emissive: '#ffffff',
        emissiveIntensity: 0.7,
        emissiveMap: dataTexture(9),
      }),
  }),
)('%s is shaded as in three.js', async ([, make]) => {
  // The two libraries divide the light between the diffuse and the glossy lobe in slightly different ways.
  await expectSamePicture(sceneOf(sheet(make()), sun()), { levels: 8 });
});

test.for([
  ['turned about y', [0, 1, 0]],
  ['tilted', [0.5, 1, 0.2]],
])('an environment that is %s lies as in three.js', async ([, angles]) => {
  const data = new Float32Array(4 * 64 * 32).map((_, at) => {
    const [u, v] = [((at >> 2) % 64) / 64, (at >> 8) / 32];
    return [0.5 + 0.3 * Math.sin(2 * Math.PI * u), v, 0.5 + 0.3 * Math.cos(2 * Math.PI * u), 1][at % 4];
  });
  const sky = new THREE.DataTexture(
    Uint16Array.from(data, THREE.DataUtils.toHalfFloat),
    64,
    32,
    THREE.RGBAFormat,
    THREE.HalfFloatType,
  );
  Object.assign(sky, {
    mapping: THREE.EquirectangularReflectionMapping,
    magFilter: THREE.LinearFilter,
    minFilter: THREE.LinearFilter,
    needsUpdate: true,
  });
  const scene = Object.assign(new THREE.Scene(), {
    background: sky,
    environment: sky,
    backgroundIntensity: 0.8,
    environmentIntensity: 0.8,
  });
  for (const rotation of [scene.backgroundRotation, scene.environmentRotation]) rotation.set(...angles);
  await expectSamePicture(scene, { levels: 5 });
});

test("a physical material's parameters carry over, with the channels that glTF has", () => {
  const material = new THREE.MeshPhysicalMaterial({
    ...{
      name: 'glass',
      metalness: 0.25,
      roughness: 0.5,
      ior: 1.3,
      transmission: 0.75,
      thickness: 2,
      clearcoat: 1,
    },
    ...{ attenuationDistance: 3, roughnessMap: dataTexture(1), metalnessMap: dataTexture(2) },
  });
  const [[key, glass]] = Object.entries(fromThree(sheet(material)).materials);
  expect(key).toMatch(/^glass #/);
  expect(glass).toMatchObject({
    type: 'pbr',
    metallic: 0.25,
    roughness: 0.5,
    ior: 1.3,
    transmission: 0.75,
    thickness: 2,
    clearcoat: 1,
    attenuationDistance: 3,
  });
  const channelOf = (bytes, channel) => [...bytes].filter((_, at) => at % 4 === channel).sort();
  const { data } = glass.metallicRoughnessTexture;
  expect([channelOf(data, 1), channelOf(data, 2)]).toEqual([
    channelOf(noiseBytes(1), 1),
    channelOf(noiseBytes(2), 2),
  ]);
});

test('what cannot be carried over is named in a warning, which the tracer repeats', async () => {
  const material = new THREE.MeshPhysicalMaterial({
    name: 'velvet',
    wireframe: true,
    map: new THREE.Texture(),
  });
  const scene = sceneOf(sheet(material), new THREE.Line());
  scene.fog = new THREE.Fog('#ffffff');
  const { warnings } = (await tracerFor(fromThree(scene), { backend: 'cpu', device: undefined })).stats;
  expect(warnings).toEqual([
    'Scene: fog is left out',
    'MeshPhysicalMaterial "velvet": wireframe is left out',
    expect.stringContaining('MeshPhysicalMaterial "velvet": map is left out, because'),
    'Line: it is left out, because only meshes are traced',
  ]);
});
