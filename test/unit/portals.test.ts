// Checks that the search for portals finds the openings that a room was built with.
import { expect, test } from 'vitest';
import { cross, length } from '../../src/core/math/vec3.js';
import { Task } from '../../src/core/task.js';
import { toRenderSpace } from '../../src/geometry/render-space.js';
import { portalsOf } from '../../src/tracer/portals.js';
import { INDOORS, PANE, roomWith, WINDOW } from '../support/rooms.js';
import { tracerFor } from '../support/setting.js';
import { shadingOf } from '../support/shading.js';
import { boxBetween, matrixOf, vector } from '../support/solids.js';
import { square } from '../support/studio.js';

/** Returns each portal's centre and area in world space, from left to right. */
async function portalsIn(scene, structure) {
  const tracer = await tracerFor({ camera: INDOORS, background: [1, 1, 1], ...scene }, structure);
  const { settings, appearance } = await shadingOf(tracer);
  const { world } = tracer.compiled;
  const found = await portalsOf(world, appearance, settings, new Task('render'));
  const { scale } = world.tlas.renderSpace;
  const origin = toRenderSpace(world.tlas.renderSpace, [0, 0, 0]);
  return (found?.list ?? [])
    .map(({ center, u, v }) => ({
      center: center.map((coordinate, axis) => (coordinate - origin[axis]) / scale),
      area: (4 * length(cross(u, v))) / scale ** 2,
    }))
    .sort((a, b) => a.center[0] - b.center[0]);
}

const TURN = { rotate: [0, 35, 0] };
const turned = (point) => vector(point).applyMatrix4(matrixOf(TURN)).toArray();
const SLATS = [-0.4, -0.2, 0, 0.2].map((y) => boxBetween([1.99, y, -0.5], [2, y + 0.1, 0.5]));
const GROUND = { type: 'plane', point: [0, -2.01, 0], normal: [0, 1, 0] };
const oneWindow = roomWith({ '+x': [WINDOW] });

test.each([
  ['a window', { objects: oneWindow }, [[[2, 0, 0], 1]]],
  [
    'a glazed window',
    { objects: [...oneWindow, square(PANE, { transform: { rotate: [0, 90, 0], translate: [2.02, 0, 0] } })] },
    [[[2, 0, 0], 1]],
  ],
  ['a window with blinds', { objects: [...oneWindow, ...SLATS] }, [[[2, 0, 0], 1]]],
  [
    'a window onto a garden',
    { objects: [...oneWindow, GROUND, boxBetween([-90, -3, -90], [90, -2.02, 90])] },
    [[[2, 0, 0], 1]],
  ],
  [
    'a window and a skylight',
    {
      objects: roomWith({
        '+x': [WINDOW],
        '+y': [
          [
            [-1, 1],
            [-1.5, -0.7],
          ],
        ],
      }),
    },
    [
      [[-1.1, 2, 0], 1.6],
      [[2, 0, 0], 1],
    ],
  ],
  [
    'two slits in one wall',
    {
      objects: roomWith({
        '-z': [
          [
            [-1.8, -1.5],
            [-1, 1],
          ],
          [
            [1.5, 1.8],
            [-1, 1],
          ],
        ],
      }),
    },
    [
      [[-1.65, 0, -2], 0.6],
      [[1.65, 0, -2], 0.6],
    ],
  ],
  [
    'a room at an angle',
    {
      objects: [{ type: 'group', children: oneWindow, transform: TURN }],
      camera: { ...INDOORS, position: turned(INDOORS.position) },
    },
    [[turned([2, 0, 0]), 1]],
  ],
  ['a closed room', { objects: roomWith({}) }, []],
  [
    'a room under a black sky',
    { objects: oneWindow, background: [0, 0, 0], lights: [{ type: 'point', position: [0, 0, 0] }] },
    [],
  ],
  ['a room seen from outside', { objects: oneWindow, camera: { position: [9, 0, 0] } }, []],
  [
    'a table top',
    { objects: [boxBetween([-9, -2, -9], [9, -1, 9]), boxBetween([0, -1, -1], [1, 3, 0])] },
    [],
  ],
])('%s', async (_name, scene, expected) => {
  const found = await portalsIn(scene);
  expect(found.length, JSON.stringify(found)).toBe(expected.length);
  expected.forEach(([center, area], index) => {
    expect(vector(found[index].center).distanceTo(vector(center))).toBeLessThan(0.08);
    expect(Math.abs(found[index].area / area - 1)).toBeLessThan(0.25);
  });
});

test('the portals do not depend on the structure, which the parts of a render may each choose', async () => {
  const [first, ...others] = await Promise.all(
    ['bvh4', 'grid', 'octree', 'kdtree'].map((accelerator) =>
      portalsIn({ objects: oneWindow }, { accelerator }),
    ),
  );
  expect(first).toHaveLength(1);
  for (const other of others) expect(other).toEqual(first);
});
