// Tests what tells one hit from another: parts, vertices, barycentrics, and the layers `object` and `part`.
import { describe, expect, test } from 'vitest';
import { cameraRays, createTracer } from '../../src/index.js';
import { bumpyBall } from '../support/meshes.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { ON_GPU, tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';
import { countWorkers } from '../support/spies.js';
import { countTraffic } from '../support/traffic.js';

const at = (x) => ({ translate: [x, 0, 0] });
const ball = (x, more) => ({ type: 'sphere', center: [x, 0, 0], radius: 0.4, ...more });
const downAt = (places) => raysOf(places.map((x) => ray([x + 0.01, 9, 0.02], [0, -1, 0])));
const ALL = [
  'object',
  'part',
  'primitive',
  'normal',
  'uv',
  'position',
  'clearance',
  'barycentric',
  'vertices',
];

/** A triangle under each of x = 0 and x = 1, with vertices that are out of order. */
const SIGN = {
  type: 'mesh',
  positions: [1, 0, 0.4, 0.6, 0, -0.4, 1.4, 0, -0.4, 0, 0, 0.4, -0.4, 0, -0.4, 0.4, 0, -0.4],
  indices: [4, 3, 5, 1, 0, 2],
  uvs: new Array(12).fill(7),
  partNames: ['left', 'right'],
  partIds: [0, 1],
};

const CAR = {
  definitions: {
    // The tyre is large enough for the wheel to become a BLAS.
    wheel: {
      type: 'group',
      children: [
        { type: 'mesh', name: 'tyre', ...bumpyBall(4), transform: { scale: 0.3 } },
        ball(1, { name: 'hub' }),
      ],
    },
    axle: {
      type: 'group',
      children: [0, 2].map((x) => ({ type: 'instance', of: 'wheel', name: `wheel ${x}`, transform: at(x) })),
    },
  },
  objects: [
    ball(0),
    {
      type: 'group',
      name: 'car',
      children: [
        ball(1, { name: 'roof', visible: false }),
        { type: 'group', children: [] },
        { ...SIGN, name: 'sign', transform: at(2) },
        { type: 'instance', of: 'axle', transform: at(4) },
      ],
    },
    ball(8, { name: 'last' }),
  ],
};
const PLACES = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const share = () => shareKernels({ ...CAR, objects: [...CAR.objects, ball(0, { mask: 2 })] });

test('`parts` lists every leaf depth first, and each hit names its own', async () => {
  share();
  const tracer = await tracerFor(CAR);
  const inWheel = (wheel, child) =>
    `objects[1].children[3] > definitions.axle.children[${wheel}] > definitions.wheel.children[${child}]`;
  expect(tracer.parts.map(({ object, name, names, path }) => [object, name, names.join('/'), path])).toEqual([
    [0, undefined, '', 'objects[0]'],
    [1, 'roof', 'car/roof', 'objects[1].children[0]'],
    [1, 'left', 'car/sign/left', 'objects[1].children[2].partNames[0]'],
    [1, 'right', 'car/sign/right', 'objects[1].children[2].partNames[1]'],
    [1, 'tyre', 'car/wheel 0/tyre', inWheel(0, 0)],
    [1, 'hub', 'car/wheel 0/hub', inWheel(0, 1)],
    [1, 'tyre', 'car/wheel 2/tyre', inWheel(1, 0)],
    [1, 'hub', 'car/wheel 2/hub', inWheel(1, 1)],
    [2, 'last', 'last', 'objects[2]'],
  ]);
  const cpu = await tracer.cpu();
  const expectParts = async (parts) => {
    expect([...(await tracer.intersect(downAt(PLACES), { fields: ALL })).part]).toEqual(parts);
    expect(PLACES.map((x) => cpu.raycast([x + 0.01, 9, 0.02], [0, -1, 0])?.part ?? -1)).toEqual(parts);
  };
  await expectParts([0, -1, 2, 3, 4, 5, 6, 7, 8]);

  await tracer.update([{ object: 'car', transform: { translate: [-1, 0, 0] } }]);
  await expectParts([0, 2, 3, 4, 5, 6, 7, -1, 8]);
  await tracer.update([
    { object: 'car', remove: true },
    { add: { type: 'instance', of: 'wheel', transform: at(3) } },
  ]);
  await expectParts([0, -1, -1, 9, 10, -1, -1, -1, 8]);
  expect(tracer.parts.map(({ name, removed }) => (removed ? 'gone' : name))).toEqual([
    ...[undefined, ...new Array(7).fill('gone')],
    ...['last', 'tyre', 'hub'],
  ]);
});

test('a generator and a CSG object are one part each', async () => {
  const tracer = await createTracer(
    {
      objects: [
        {
          type: 'group',
          children: [
            {
              type: 'generator',
              generator: 'poisson-spheres',
              count: 200,
              transform: { translate: [0, 0, 50] },
            },
            { type: 'csg', operation: 'union', children: [ball(0), ball(1)] },
            ball(2),
          ],
        },
      ],
    },
    { backend: 'cpu' },
  );
  expect(tracer.parts).toHaveLength(3);
  expect([...(await tracer.intersect(downAt([0, 1, 2]), { fields: ['part'] })).part]).toEqual([1, 1, 2]);
  const { part } = await tracer.intersect(randomRays({ min: [0, 0, 50], max: [1, 1, 51] }, 200), {
    fields: ['part'],
  });
  expect(new Set(part)).toEqual(new Set([-1, 0]));
});

test('barycentrics are given beside uvs, and weigh the listed vertices to the position', async () => {
  share();
  const tracer = await tracerFor(CAR);
  const hits = await tracer.intersect(downAt([2, 3, 0, 1]), { fields: ALL });
  expect([...hits.vertices]).toEqual([...SIGN.indices, ...new Array(6).fill(-1)]);
  // The ray passes (0.01, 0.02) in a triangle with the corners (-0.4, -0.4), (0, 0.4) and (0.4, -0.4).
  const weights = [0.225, 0.525, 0.25].map((value) => expect.closeTo(value, 4));
  expect([...hits.barycentric]).toEqual([...weights, ...weights, 0, 0, 0, 0, 0, 0]);
  expect([...hits.uv.subarray(0, 2)]).toEqual([expect.closeTo(7, 4), expect.closeTo(7, 4)]);
});

test("`vertices` are the file's own, before and after a picture has split them at the creases", async () => {
  const corners = [0, 1].flatMap((x) => [0, 1].flatMap((y) => [0, 1].map((z) => [x, y, z])));
  const faces = ['1 2 4 3', '5 7 8 6', '1 5 6 2', '3 4 8 7', '1 3 7 5', '2 6 8 4'];
  const lines = [
    // No face uses the first vertex.
    ...[[9, 9, 9], ...corners].map((corner) => `v ${corner.join(' ')}`),
    ...faces.flatMap((face, index) => [
      `g side${index}`,
      `f ${face.replace(/\d/g, (vertex) => Number(vertex) + 1)}`,
    ]),
  ];
  share();
  const tracer = await tracerFor(new File([lines.join('\n')], 'cube.obj'), { accelerator: 'bvh4' });
  const rays = randomRays({ min: [0.1, 0.1, 0.1], max: [0.9, 0.9, 0.9] }, 100);
  const expectOwnVertices = async () => {
    const { vertices, barycentric, position, part, primitive } = await tracer.intersect(rays, {
      fields: ALL,
    });
    for (let at = 0; at < 300; at++) {
      const first = at - (at % 3);
      const weighed = [0, 1, 2].map(
        (corner) => barycentric[first + corner] * corners[vertices[first + corner] - 1][at % 3],
      );
      expect(weighed[0] + weighed[1] + weighed[2]).toBeCloseTo(position[at], 4);
    }
    expect([...part].map((index) => tracer.parts[index].name)).toEqual(
      [...primitive].map((face) => `side${face}`),
    );
  };
  await expectOwnVertices();
  const { bytes } = tracer.stats;
  await tracer.render({ width: 1, height: 1, integrator: 'normals' });
  expect(tracer.stats.bytes).toBeGreaterThan(bytes);
  await expectOwnVertices();
});

describe('`fields`', () => {
  const rays = randomRays({ min: [0, -0.5, -0.5], max: [8, 0.5, 0.5] }, 500);

  test.for(ON_GPU ? [[], ['part']] : [[], ['t'], ...ALL.map((field) => [field])])(
    '%j gives that alone, as a full call would',
    async (fields) => {
      share();
      for (const scene of [CAR, { objects: [{ type: 'mesh', ...bumpyBall(6) }] }]) {
        const tracer = await tracerFor(scene);
        const full = {
          ...(await tracer.intersect(rays, { fields: ALL })),
          ...(await tracer.intersect(rays, { positions: true })),
        };
        expect(full.t.filter(Number.isFinite).length).toBeGreaterThan(20);
        expect(await tracer.intersect(rays, { fields })).toEqual(
          Object.fromEntries(['t', ...fields].map((name) => [name, full[name]])),
        );
      }
    },
  );

  test.runIf(ON_GPU)('a caller who needs only t reads back four bytes per ray', async () => {
    share();
    const [tracer, traffic] = [await tracerFor(CAR), countTraffic()];
    await tracer.intersect(rays, { fields: [] });
    expect(traffic.read).toBe(4 * 500);
  });

  test('a wrong field is refused with a suggestion', async () => {
    const tracer = await tracerFor(CAR);
    await expect(tracer.intersect(rays, { fields: ['prat'] })).rejects.toThrow(
      /^intersect: fields\[0\]: .*"part"/,
    );
    await expect(tracer.intersect(rays, { field: ['t'] })).rejects.toThrow('did you mean "fields"?');
  });

  test.skipIf(ON_GPU)('workers give the same fields as the calling thread', async () => {
    const [one, workers] = [await tracerFor(CAR), countWorkers()];
    const two = await tracerFor(CAR, { threads: 2 });
    const many = randomRays({ min: [0, -0.5, -0.5], max: [8, 0.5, 0.5] }, 200_000);
    const fields = ['part', 'vertices', 'barycentric'];
    const bytesOf = async (tracer) =>
      Buffer.concat(
        Object.values(await tracer.intersect(many, { fields })).map(({ buffer }) => Buffer.from(buffer)),
      );
    const expected = await bytesOf(one);
    // Workers start once a run of batches would repay them, and serve the batches after that.
    for (let left = 8; left > 0; left -= Number(workers.started > 0))
      expect((await bytesOf(two)).equals(expected)).toBe(true);
  });
});

test("the layers `object` and `part` are what `intersect` finds through each pixel's centre", async () => {
  share();
  const tracer = await tracerFor(CAR);
  const camera = { type: 'orthographic', position: [4, 9, 0], lookAt: [4, 0, 0], up: [0, 0, -1], height: 3 };
  const options = { width: 9, height: 3, camera, integrator: 'normals' };
  const image = await tracer.render({ ...options, samples: 4, layers: ['part', 'object'] });
  const empty = new Array(9).fill(-1);
  expect(image.layers).toEqual({
    object: Int32Array.from([...empty, 0, -1, 1, 1, 1, 1, 1, 1, 2, ...empty]),
    part: Int32Array.from([...empty, 0, -1, 2, 3, 4, 5, 6, 7, 8, ...empty]),
  });
  expect((await tracer.intersect(cameraRays(image.camera, image))).object).toEqual(image.layers.object);
  await tracer.update([{ object: 1, mask: 2 }]);
  const { layers } = await tracer.render({ ...options, mask: 1, layers: ['part', 'object'] });
  expect([...layers.part.subarray(9, 18)]).toEqual([0, -1, -1, -1, -1, -1, -1, -1, 8]);
});
