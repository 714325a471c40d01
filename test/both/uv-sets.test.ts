// Textures on further sets of uvs. Each picture is of the triangle (0, 0), (1, 0), (0, 1), at the point (0.2, 0.2).
import { encode } from 'fast-png';
import { expect, test } from 'vitest';
import { loadScene } from '../../src/index.js';
import { loadText } from '../support/files.js';
import { buildGltf, near, TRIANGLE } from '../support/models.js';
import { tracerFor } from '../support/setting.js';

/** Red, green, blue and clear, from left to right. */
const STRIPES = [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 0, 0, 0, 0];
const stripes = (uvSet) => ({ width: 4, height: 1, data: STRIPES, filter: 'nearest', uvSet });
const camera = { type: 'orthographic', position: [0.2, 0.2, 5], lookAt: [0.2, 0.2, 0], height: 1e-3 };

async function layerOf(scene, layer) {
  const image = await (
    await tracerFor(scene)
  ).render({ width: 1, height: 1, samples: 1, camera, layers: [layer] });
  return [...image.layers[layer].subarray(0, 3)];
}

// The triangle is the mesh's second. At the point, u is 0.2 in the first set, and 0.4, 0.6 and 0.9 in the others.
const mesh = (material) => ({
  type: 'mesh',
  positions: [...TRIANGLE, 9, 9, 0],
  indices: [1, 3, 2, 0, 1, 2],
  uvs: [0, 0, 1, 0, 0, 1, 0, 0],
  cornerUvs: [
    ...Array(18).fill(0),
    ...[0, 0, 0, 0, 0.9, 0],
    ...[2, 0, 0, 1, 0.9, 0],
    ...[0, 1, 3, 0, 0.9, 0],
  ],
  material,
});

test.each([
  [0, [1, 0, 0]],
  [1, [0, 1, 0]],
  [2, [0, 0, 1]],
  [4, [1, 0, 0]],
])('a texture with the uvSet %i has the colour %j', async (uvSet, color) => {
  const objects = [mesh({ type: 'diffuse', texture: stripes(uvSet) })];
  expect(await layerOf({ objects }, 'albedo')).toEqual(near(color, 2));
});

test('a cut-out follows its own set', async () => {
  const behind = { type: 'plane', point: [0, 0, -1], normal: [0, 0, 1] };
  const depthWith = async (uvSet) =>
    (
      await layerOf(
        { objects: [mesh({ type: 'pbr', texture: stripes(uvSet), alphaMode: 'mask' }), behind] },
        'depth',
      )
    )[0];
  expect([await depthWith(2), await depthWith(3)]).toEqual(near([5, 6], 3));
});

test('a normal map tilts towards the increasing u of its own set', async () => {
  const tilt = (uvSet) => ({ width: 1, height: 1, data: [255, 128, 255, 255], uvSet });
  const normalWith = (uvSet) =>
    layerOf({ objects: [mesh({ type: 'pbr', normalTexture: tilt(uvSet) })] }, 'normal');
  expect(await normalWith(0)).toEqual(near([Math.SQRT1_2, 0, Math.SQRT1_2], 2));
  expect(await normalWith(2)).toEqual(near([0, Math.SQRT1_2, Math.SQRT1_2], 2));
});

test('cornerUvs that do not fit the triangles are left out with a warning', async () => {
  const { warnings } = await loadScene({ objects: [{ ...mesh(undefined), cornerUvs: Array(6).fill(0) }] });
  expect(warnings).toEqual([expect.stringMatching(/cornerUvs: expected six numbers per triangle/)]);
});

test('each texture of a glTF material keeps its TEXCOORD', async () => {
  const png = encode({ width: 4, height: 1, data: Uint8Array.from(STRIPES) });
  const text = buildGltf((add) => {
    const at = (u) => add('VEC2', [u, 0.5, u, 0.5, u, 0.5]);
    const attributes = { POSITION: 0, TEXCOORD_0: at(0.375), TEXCOORD_1: at(0.625) };
    return {
      meshes: [{ primitives: [{ attributes, material: 0 }] }],
      materials: [
        {
          pbrMetallicRoughness: { baseColorTexture: { index: 0, texCoord: 1 }, metallicFactor: 0 },
          emissiveTexture: { index: 0 },
          emissiveFactor: [1, 1, 1],
        },
      ],
      textures: [{ source: 0 }],
      images: [{ uri: `data:image/png;base64,${btoa(String.fromCharCode(...png))}` }],
    };
  });
  const scene = await loadText('a.gltf', text);
  expect(scene.warnings).toEqual([]);
  expect(await layerOf(scene, 'albedo')).toEqual(near([0, 0, 1], 2));
  const dark = { ...scene, background: [0, 0, 0], lights: [] };
  const { data } = await (
    await tracerFor(dark)
  ).render({ width: 1, height: 1, samples: 1, camera, integrator: 'path' });
  expect([...data.subarray(0, 3)]).toEqual(near([0, 1, 0], 2));
});
