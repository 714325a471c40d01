import { expect, test } from 'vitest';
import { readLink } from '../../src/viewer/link.js';
import { addressOf, outputOf, workplaceWith } from '../support/command.js';
import { gltfOf, near } from '../support/models.js';

/** One triangle, which rises by 4 along z in two seconds. */
function rising() {
  const { accessors, bufferViews, buffers } = gltfOf();
  const keys = Buffer.from(Float32Array.of(0, 2, 0, 0, 0, 0, 0, 4).buffer);
  const accessor = { bufferView: 1, componentType: 5126, count: 2 };
  const channels = [{ sampler: 0, target: { node: 0, path: 'translation' } }];
  return gltfOf({
    buffers: [...buffers, { byteLength: 32, uri: `data:;base64,${keys.toString('base64')}` }],
    bufferViews: [...bufferViews, { buffer: 1, byteLength: 32 }],
    accessors: [...accessors, { ...accessor, type: 'SCALAR' }, { ...accessor, type: 'VEC3', byteOffset: 8 }],
    animations: [{ name: 'Rise', channels, samplers: [{ input: 1, output: 2 }] }],
    extensions: { KHR_materials_variants: { variants: [{ name: 'Red' }] } },
  });
}

const FILES = { 'a b.gltf': JSON.stringify(rising()), 'a.json': '{ "objects": [] }' };

test('info lists the animations and variants, and measures the posed model', async () => {
  const { cellwalkInHost } = workplaceWith(FILES);
  const line = 'info --animation 0 --time 0.5 --up z --variant Red --json';
  expect(JSON.parse(await outputOf(cellwalkInHost(line, 'a b.gltf')))).toMatchObject({
    animations: [{ name: 'Rise', duration: 2 }],
    variants: ['Red'],
    bounds: { min: near([0, 1, -1]), max: near([1, 1, 0]) },
  });
  expect(await outputOf(cellwalkInHost('info', 'a b.gltf'))).toContain('animations  0: Rise (2 s)');
});

test("section's --up does not turn the model", async () => {
  const line = 'section --plane y=0.5 --time 2 --up z --json';
  expect(await outputOf(workplaceWith(FILES).cellwalkInHost(line, 'a b.gltf'))).toMatch(/"length": ?0\.5/);
});

test('a scene file refuses the flags', async () => {
  expect(await workplaceWith(FILES).cellwalkInHost('info a.json --time 1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--time applies only to a model file'),
  });
});

test('view puts the pose in its link', async () => {
  const address = await addressOf(workplaceWith(FILES).cellwalk('view --time 1', 'a b.gltf'));
  expect(await readLink(address)).toMatchObject({
    pose: { time: 1 },
    scene: expect.stringMatching(/\/a%20b\.gltf$/),
  });
});
