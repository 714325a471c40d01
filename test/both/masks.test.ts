// Tests `mask`, `visible` and `side`. Each expected distance follows from the shapes' sizes.
import { describe, expect, test } from 'vitest';
import { pixelOf } from '../support/images.js';
import { bumpyBall } from '../support/meshes.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { cube, glow, SAMPLES, SOLID_SAMPLES } from '../support/samples.js';
import { ON_GPU, sized, structuresFor, tracerFor } from '../support/setting.js';

const DOWN = raysOf([ray([0.1, 20, 0.2], [0, -1, 0])]);

/** A square of 18 triangles at this height, which faces up. As a definition it is large enough to be instanced. */
function floorAt(y) {
  const cell = (x, z) => [x, y, z, x, y, z + 1, x + 1, y, z, x + 1, y, z, x, y, z + 1, x + 1, y, z + 1];
  const starts = [-1.5, -0.5, 0.5];
  return { type: 'mesh', positions: starts.flatMap((x) => starts.flatMap((z) => cell(x, z))) };
}

const SHELVES = {
  definitions: {
    shelf: floorAt(0),
    pair: { type: 'group', children: [{ ...floorAt(6), mask: 16 }, floorAt(5)] },
  },
  objects: [
    { ...floorAt(12), visible: false, mask: ~0 },
    { ...floorAt(11), mask: 0 },
    { ...floorAt(10), mask: 1 << 31 },
    {
      type: 'group',
      mask: 2,
      children: [{ ...floorAt(9), mask: 4 }, { ...floorAt(8.5), visible: false }, floorAt(8)],
    },
    { type: 'instance', of: 'shelf', mask: 8, transform: { translate: [0, 7, 0] } },
    { type: 'instance', of: 'pair', mask: 32 },
    floorAt(4),
    { type: 'plane', point: [0, 3, 0], normal: [0, 1, 0], mask: 64 },
  ],
};

describe.each(structuresFor({ gpu: ['kdtree'], cpu: ['bvh4', 'bvh', 'kdtree', 'octree', 'grid', 'none'] }))(
  '$label',
  ({ options }) => {
    test("a ray sees what shares a bit with its mask, and a child's own mask replaces its parent's", async () => {
      const tracer = await tracerFor(SHELVES, options);
      const cpu = await tracer.cpu();
      for (const [mask, y] of [
        [undefined, 10],
        [2 ** 31, 10],
        [~(1 << 31), 9],
        [2, 8],
        [8 | 1, 7],
        [16, 6],
        [32, 5],
        [1, 4],
        [64, 3],
        [128, -Infinity],
        [0, -Infinity],
      ]) {
        expect((await tracer.intersect(DOWN, { mask })).t[0], `mask ${mask}`).toBeCloseTo(20 - y, 4);
        expect((await tracer.occluded(DOWN, { mask }))[0]).toBe(Number(y > 0));
        expect(cpu.raycast([0.1, 20, 0.2], [0, -1, 0], { mask })?.t ?? Infinity).toBeCloseTo(20 - y, 4);
        expect(cpu.occluded([0.1, 20, 0.2], [0, -1, 0], { mask })).toBe(y > 0);
      }
    });

    test('`side` goes by the outward normal, in instances and under a mirror too', async () => {
      const at = (x, more) => ({ translate: [x, 0, 0], ...more });
      const upsideDown = { scale: [1, -1, 1] };
      const tracer = await tracerFor(
        {
          definitions: { shelf: floorAt(0) },
          objects: [
            { ...floorAt(0), transform: at(0) },
            { ...floorAt(0), transform: at(4, upsideDown) },
            { type: 'instance', of: 'shelf', transform: at(8) },
            { type: 'instance', of: 'shelf', transform: at(12, upsideDown) },
            { type: 'sphere', radius: 1, center: [16.1, 0, 0.2] },
          ],
        },
        options,
      );
      const rays = raysOf([0, 4, 8, 12, 16].map((x) => ray([x + 0.1, 20, 0.2], [0, -1, 0])));
      for (const [side, distances] of Object.entries({
        front: [20, Infinity, 20, Infinity, 19],
        back: [Infinity, 20, Infinity, 20, 21],
      })) {
        expect([...(await tracer.intersect(rays, { side })).t]).toEqual(
          distances.map((t) => expect.closeTo(t, 4)),
        );
        if (!ON_GPU)
          expect([...(await tracer.occluded(rays, { side }))]).toEqual(distances.map((t) => Number(t < 99)));
      }
    });
  },
);

const SHAPES = Object.entries({ ...SAMPLES, ...SOLID_SAMPLES });

// On a software adapter, each shape's kernels take seconds to compile.
test.for(ON_GPU ? sized([['torus', SOLID_SAMPLES.torus]], SHAPES) : SHAPES)(
  'on %s, a side gives the first such hit among all that a ray passes',
  async ([, shape]) => {
    const tracer = await tracerFor({ objects: [shape] });
    const cpu = await tracer.cpu();
    const rays = randomRays({ min: [-1, -1, -1], max: [1, 1, 1] }, 200, 3);
    let found = 0;
    for (const [side, sign] of Object.entries({ front: -1, back: 1 })) {
      const { t } = await tracer.intersect(rays, { side });
      for (let index = 0; index < 200; index++) {
        const [origin, direction] = [0, 4].map((at) => rays.subarray(8 * index + at, 8 * index + at + 3));
        let hit = cpu.raycast(origin, direction);
        while (hit && sign * hit.normal.reduce((sum, value, axis) => sum + value * direction[axis], 0) < 0)
          hit = cpu.raycast(origin, direction, { tMin: hit.t + 1e-4 });
        expect(t[index], `${side} ${index}`).toBeCloseTo(hit?.t ?? Infinity, 2);
        found += Number(hit !== null);
      }
    }
    expect(found).toBeGreaterThan(10);
  },
);

test('`contains` sees only the solids of its mask', async () => {
  const tracer = await tracerFor({
    objects: [
      { type: 'mesh', ...bumpyBall(4), mask: 2 },
      { type: 'box', ...cube(1, [5, 0, 0]), mask: 4 },
      { type: 'box', ...cube(1, [9, 0, 0]), visible: false },
    ],
  });
  const points = Float32Array.of(0, 0.1, 0, 5, 0, 0, 9, 0, 0);
  expect([...(await tracer.contains(points))]).toEqual([1, 1, 0]);
  expect([...(await tracer.contains(points, { mask: 2 }))]).toEqual([1, 0, 0]);
  expect([...(await tracer.contains(points, { mask: 4 }))]).toEqual([0, 1, 0]);
});

test('in a render, what the mask leaves out is not seen, casts no shadow and emits no light', async () => {
  const floor = { ...floorAt(0), material: { type: 'diffuse', color: [0.5, 0.5, 0.5] } };
  const lamp = (y, color, more) => ({ ...floorAt(y), material: glow(color), ...more });
  const options = {
    integrator: 'path',
    width: 4,
    height: 4,
    samples: 256,
    camera: { position: [0, 0.5, 0.01], lookAt: [0, 0, 0], fov: 5 },
  };
  const tracer = await tracerFor({
    objects: [floor, lamp(0.25, [1, 0, 0], { mask: 2 }), lamp(1, [0, 1, 0], { mask: 4 })],
  });
  const meanOf = async (mask) => {
    const image = await tracer.render({ ...options, mask });
    const pixels = Array.from({ length: 16 }, (_, at) => pixelOf(image, at % 4, at >> 2));
    return [0, 1, 2].map((channel) => pixels.reduce((sum, pixel) => sum + pixel[channel], 0) / 16);
  };
  // The form factor from a point to a parallel square of side 3 that is centred 1 above it.
  const a = 1.5 / Math.hypot(1.5, 1);
  const formFactor = (4 / Math.PI) * a * Math.atan(a);
  expect(await meanOf(1 | 2)).toEqual([expect.closeTo(1, 5), 0, 0]);
  expect(await meanOf(1 | 4)).toEqual([0, expect.closeTo(0.5 * formFactor, 1.7), 0]);
});

test('a wrong mask or side is refused', async () => {
  const tracer = await tracerFor({ objects: [floorAt(0)] });
  await expect(tracer.intersect(DOWN, { mask: 2 ** 32 })).rejects.toThrow('intersect: mask: expected');
  await expect(tracer.occluded(DOWN, { side: 'frnt' })).rejects.toThrow(/occluded: side: .*"front"/);
  await expect(tracer.contains(new Float32Array(3), { side: 'front' })).rejects.toThrow('unknown key "side"');
});
