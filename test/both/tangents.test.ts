import { expect, test } from 'vitest';
import { near } from '../support/models.js';
import { tracerFor } from '../support/setting.js';

/** Red and green are 0.6 and 0.2 above their middles, so the normal is along (0.6, 0.2, 1) in the tangent frame. */
const material = { type: 'pbr', normalTexture: { width: 1, height: 1, data: [204, 153, 255, 255] } };

/** A square whose u runs along x. The tangents of its upper left triangle run along y instead. */
const squareOf = (sign) => ({
  type: 'mesh',
  positions: [-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0],
  indices: [0, 1, 2, 0, 2, 3],
  normals: [0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1],
  uvs: [0, 0, 1, 0, 1, 1, 0, 1],
  cornerTangents: [...Array(3).fill([1, 0, 0, 1]), ...Array(3).fill([0, 1, 0, sign])].flat(),
  material,
});
const mirrored = { scale: [-1, 1, 1] };
const instances = [
  { type: 'instance', of: 'square', transform: mirrored },
  { type: 'instance', of: 'square', transform: { translate: [9, 0, 0] } },
];

test.each([
  ['a right-handed frame', [squareOf(1)], -0.5, [-0.2, 0.6]],
  ['a left-handed frame', [squareOf(-1)], -0.5, [0.2, 0.6]],
  ['a mirrored mesh', [{ ...squareOf(1), transform: mirrored }], 0.5, [0.2, 0.6]],
  ['a mirrored instance', instances, 0.5, [0.2, 0.6]],
])('a normal map follows the tangents of %s', async (_, objects, x, tilt) => {
  const tracer = await tracerFor({ definitions: { square: squareOf(1) }, objects });
  const camera = { type: 'orthographic', position: [x, 0.5, 3], lookAt: [x, 0.5, 0], height: 0.1 };
  const { layers } = await tracer.render({ camera, width: 1, height: 1, samples: 1, layers: ['normal'] });
  expect([...layers.normal].slice(0, 3)).toEqual(
    near(
      [...tilt, 1].map((part) => part / Math.sqrt(1.4)),
      2,
    ),
  );
});

test('tangents that do not fit the triangles are left out, with a warning', async () => {
  const { stats } = await tracerFor({ objects: [{ ...squareOf(1), indices: [0, 1, 2] }] });
  expect(stats.warnings).toEqual([expect.stringContaining('cornerTangents: expected twelve numbers')]);
});
