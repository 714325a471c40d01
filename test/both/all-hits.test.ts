// Tests `intersectAll`, `thickness` and `visibility`.
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { dataPath, dataTest, readBytes, readFloats } from '../support/data.js';
import {
  boxMesh,
  cross,
  insideOut,
  mapPoints,
  minus,
  moved,
  norm,
  rayToTriangle,
  plus,
  QUERY_MODELS,
  queryJson,
  queryModel,
  randomPoints,
  trianglesOf,
  vectorAt,
  worstError,
} from '../support/geometry.js';
import { bumpyBall } from '../support/meshes.js';
import { makeRays, randomDirection, ray, raysOf } from '../support/rays.js';
import { cube, TORUS } from '../support/samples.js';
import { FAST_STRUCTURES, inTurn, ON_GPU, sized, tracerFor } from '../support/setting.js';
import { csg } from '../support/solids.js';
import { countTraffic } from '../support/traffic.js';

const BVH4 = { accelerator: 'bvh4' };
const MAP = [500_000, 5_400_000, 300];
const slice = (hits, name, index) => [...hits[name].subarray(hits.offsets[index], hits.offsets[index + 1])];

for (const [index, name] of QUERY_MODELS.entries())
  for (const { label, options } of inTurn(index, FAST_STRUCTURES))
    dataTest(`${name} in ${label} has the known hits`, async () => {
      const { size } = (await queryJson('measures'))[name];
      const hits = await (
        await tracerFor(await queryModel(name), options)
      ).intersectAll(await readFloats(`queries/${name}.rays.f32`));
      expect(hits.offsets).toEqual(
        new Uint32Array((await readBytes(dataPath(`queries/${name}.offsets.u32`))).buffer),
      );
      expect(worstError(hits.t, await readFloats(`queries/${name}.all-t.f32`))).toBeLessThan(5e-4 * size);
    });

describe('rays aimed at the edges and vertices of a closed mesh enter it as often as they leave', () => {
  const rough = bumpyBall(12);
  // Whole numbers put many rays exactly through edges and vertices, and exactly along faces.
  const blocky = { ...rough, positions: rough.positions.map((value) => Math.round(16 * value)) };
  const far = { scale: [0.02, -0.03, 0.01], rotate: [10, 20, 30], translate: [40, 0, 0] };

  async function expectBalance(mesh, transform, options, count) {
    const objects = transform
      ? [
          { type: 'instance', of: 'ball', transform },
          ...[1, 2, 3].map((z) => ({
            type: 'instance',
            of: 'ball',
            transform: { translate: [0, 9, 3 * z] },
          })),
        ]
      : [{ type: 'mesh', ...mesh }];
    const tracer = await tracerFor({ definitions: { ball: { type: 'mesh', ...mesh } }, objects }, options);
    const [triangles, random] = [trianglesOf(mesh, transform), randomStream(5)];
    const rays = makeRays(
      count,
      (index) => {
        const [a, b] = triangles[index % triangles.length];
        const target = plus(a, minus(b, a), [0, 0.5, random()][Math.floor(3 * random())]);
        const direction =
          index % 2 ? randomDirection(random) : randomDirection(random).map((value) => Math.round(2 * value));
        return ray(plus(target, direction, -4), direction, -Infinity);
      },
      transform ? Float64Array : Float32Array,
    );
    const { offsets, front, t } = await tracer.intersectAll(rays, { fields: [] });
    let [unbalanced, unsorted, missed] = [0, 0, 0];
    for (let index = 0; index < count; index++) {
      let depth = 0;
      for (let hit = offsets[index]; hit < offsets[index + 1]; hit++) {
        depth += front[hit] ? 1 : -1;
        unsorted += hit > offsets[index] && t[hit] < t[hit - 1];
      }
      unbalanced += depth !== 0;
      missed += offsets[index] === offsets[index + 1];
    }
    expect({ unbalanced, unsorted }).toEqual({ unbalanced: 0, unsorted: 0 });
    expect(missed).toBeLessThan(0.25 * count);
  }

  test.for(FAST_STRUCTURES)('in $label', async ({ options, label }) => {
    await expectBalance(blocky, undefined, options, sized(10_000, 1_000_000));
    await expectBalance(
      rough,
      undefined,
      options,
      sized(label === 'bvh4' && !ON_GPU ? 1_000_000 : 10_000, 1_000_000),
    );
  });
  test.for(inTurn(0, FAST_STRUCTURES))('in a small instance far from the origin, in $label', ({ options }) =>
    expectBalance(rough, far, options, sized(10_000, 1_000_000)),
  );
});

test('a sheet is crossed once through any edge or vertex, even one between two objects', async () => {
  const tiles = [0, 1, 2, 3].flatMap((x) =>
    [0, 1, 2, 3].map((y) => boxMesh([x, y, 0], [x + 1, y + 1, 0], [0, 1, 2, 3, 4])),
  );
  const steps = [0.5, 1, 1.5, 2, 3];
  const rays = raysOf(
    steps.flatMap((x) =>
      steps.flatMap((y) => [ray([x, y, 1], [0, 0, -1]), ray([x - 1, y - 1, -1], [1, 1, 1])]),
    ),
  );
  const { offsets, t, front } = await (await tracerFor({ objects: tiles }, BVH4)).intersectAll(rays);
  expect([...offsets]).toEqual([...offsets.keys()]);
  expect([...t]).toEqual(new Array(50).fill(1));
  expect([...front]).toEqual([...front.keys()].map((index) => 1 - (index % 2)));
});

test('a ray through hundreds of layers gets them all, or the nearest, or those of one side or one mask', async () => {
  const objects = Array.from({ length: 100 }, (_, at) => ({
    type: 'instance',
    of: 'slab',
    transform: { translate: plus(MAP, [0, 0, at]) },
    mask: 1 + (at % 2),
  }));
  const tracer = await tracerFor({ definitions: { slab: boxMesh([-1, -1, 0], [1, 1, 0.5]) }, objects }, BVH4);
  const up = (x, ...range) => ray(plus(MAP, [x, 0, -1]), [0, 0, 1], ...range);
  const rays = raysOf([up(0), up(7), up(0.3, 1.5, 3), up(NaN), up(0.5)], Float64Array);
  const all = await tracer.intersectAll(rays, { fields: ['object', 'position', 'part', 'vertices'] });
  expect([...all.offsets]).toEqual([0, 200, 200, 202, 202, 402]);
  expect(
    worstError(
      slice(all, 't', 4),
      Array.from({ length: 200 }, (_, at) => 1 + at / 2),
    ),
  ).toBeLessThan(1e-5);
  expect([slice(all, 'object', 2), slice(all, 'part', 2), slice(all, 'front', 2)]).toEqual([
    [1, 1],
    [1, 1],
    [1, 0],
  ]);
  expect(worstError(vectorAt(all.position, 201), plus(MAP, [0.3, 0, 1.5]))).toBeLessThan(1e-5);
  expect(Object.keys(all).sort()).toEqual([
    'front',
    'object',
    'offsets',
    'part',
    'position',
    't',
    'vertices',
  ]);
  const some = await tracer.intersectAll(rays, { maxHits: 3, side: 'back', mask: 2 });
  expect(slice(some, 'object', 0)).toEqual([1, 3, 5]);
  expect(worstError(vectorAt(some.normal, 0), [0, 0, 1])).toBe(0);
  await tracer.update([
    { object: 0, remove: true },
    { object: 1, transform: { translate: plus(MAP, [7, 0, 0]) } },
  ]);
  expect([...(await tracer.intersectAll(rays)).offsets]).toEqual([0, 196, 198, 198, 198, 394]);
});

test('exact shapes and CSG give each crossing once, and a ray that only touches them gives none', async () => {
  const objects = [
    { ...TORUS, center: [0, 0, 0] },
    csg(
      'difference',
      { type: 'box', ...cube(1, [4, 0, 0]) },
      { type: 'sphere', center: [4, 0, 0], radius: 0.5 },
    ),
    { type: 'sphere', center: [8, 0, 0], radius: 1 },
    { type: 'plane', point: [12, 0, 0], normal: [1, 0, 0] },
  ];
  for (const { options } of inTurn(1, FAST_STRUCTURES)) {
    const hits = await (
      await tracerFor({ objects }, options)
    ).intersectAll(raysOf([ray([-2, 0, 0], [1, 0, 0]), ray([8, 1, -5], [0, 0, 1])]));
    expect(worstError(hits.t, [1, 1.6, 2.4, 3, 5, 5.5, 6.5, 7, 9, 11, 14])).toBeLessThan(1e-5);
    expect([...hits.front]).toEqual([1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0]);
    expect([...hits.object]).toEqual([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3]);
  }
});

describe('thickness', () => {
  test.for([
    ['near the origin', Float32Array, [0.3, 0.1, 0], 1e-5],
    ['in map coordinates', Float64Array, MAP, 1e-5],
  ])(
    'of a tilted hollow box %s is that of its walls, with another solid touching it',
    async ([, Type, translate, error]) => {
      const transform = { rotate: [17, 33, 51], translate };
      const outer = boxMesh([-1, -1, -1], [1, 1, 1]);
      const objects = [
        outer,
        insideOut(boxMesh([-0.999, -0.9, -0.9], [0.9, 0.9, 0.9])),
        boxMesh([1, -1, -1], [2, 1, 1]),
      ];
      const tracer = await tracerFor({ objects: objects.map((object) => ({ ...object, transform })) }, BVH4);
      const spots = randomPoints(400, 0.85);
      const sides = Array.from({ length: 400 }, (_, at) => (at % 2 ? 1 : -1));
      const points = Type.from(
        sides.flatMap((side, at) => moved(vectorAt(spots, at).with(0, side), transform)),
      );
      const normals = sides.flatMap((side) => moved([3 * side, 0, 0], { rotate: transform.rotate }));
      const walls = await tracer.thickness(points, normals);
      expect(walls).toBeInstanceOf(Type);
      expect(
        worstError(
          walls,
          sides.map((side) => (side > 0 ? 0.1 : 0.001)),
        ),
      ).toBeLessThan(error);
      expect(
        worstError(
          await tracer.thickness(points, normals, { maxDistance: 0.05 }),
          sides.map((side) => (side > 0 ? Infinity : 0.001)),
        ),
      ).toBeLessThan(error);
    },
  );

  test('takes one normal for all points, and is NaN where there is no point or no normal', async () => {
    const tracer = await tracerFor({ objects: [boxMesh([0, 0, 0], [4, 1, 4])] }, BVH4);
    const points = Float32Array.of(1, 1, 2, 9, 1, 9, NaN, 1, 1);
    expect([...(await tracer.thickness(points, [0, 1, 0]))]).toEqual([1, Infinity, NaN]);
    expect([...(await tracer.thickness(points, [0, 0, 0]))]).toEqual([NaN, NaN, NaN]);
  });

  test('under the faces of a rough ball is the distance to the next other face', async () => {
    const mesh = bumpyBall(10);
    const triangles = trianglesOf(mesh);
    const points = Float32Array.from(
      triangles.flatMap(([a, b, c]) => plus(plus(a, b), c).map((sum) => sum / 3)),
    );
    const normals = triangles.flatMap(([a, b, c]) => cross(minus(b, a), minus(c, a)));
    const walls = await (
      await tracerFor({ objects: [{ type: 'mesh', ...mesh }] }, BVH4)
    ).thickness(points, normals);
    const expected = mapPoints(points, (point, own) => {
      const inward = normals.slice(3 * own, 3 * own + 3).map((value, _, all) => -value / norm(all));
      return Math.min(
        ...triangles.map((corners, other) =>
          other === own ? Infinity : rayToTriangle(point, inward, corners),
        ),
      );
    });
    expect(worstError(walls, expected)).toBeLessThan(1e-4);
  });
});

describe('visibility has the closed form', () => {
  const transform = { rotate: [17, 33, 51], translate: MAP };
  const place = (points) => Float64Array.from(points.flatMap((point) => moved(point, transform)));
  const turn = (vectors) => vectors.flatMap((vector) => moved(vector, { rotate: transform.rotate }));
  const floor = boxMesh([-40, -1, -40], [40, 0, 40]);
  const sceneWith = (...objects) =>
    tracerFor({ objects: [floor, ...objects].map((object) => ({ ...object, transform })) }, BVH4);
  const UP = [0, 1, 0];

  test('of a floor under a ball, for a surface and for a point in the air', async () => {
    const tracer = await sceneWith({ type: 'sphere', center: [0, 2, 0], radius: 1, mask: 2 });
    const xs = [0, 1, 3, 30];
    const [points, normals] = [place(xs.map((x) => [x, 0, 0])), turn(xs.map(() => UP))];
    // The view factor of a ball is (r / d)² cos θ.
    expect(
      worstError(
        await tracer.visibility(points, { normals, samples: 4096 }),
        xs.map((x) => 1 - 2 / Math.hypot(x, 2) ** 3),
      ),
    ).toBeLessThan(0.003);
    expect([...(await tracer.visibility(points, { normals, mask: 1 }))]).toEqual([1, 1, 1, 1]);
    expect([...(await tracer.visibility(points, { normals, maxDistance: 0.99, samples: 37 }))]).toEqual([
      1, 1, 1, 1,
    ]);
    const [inAir] = await tracer.visibility(place([[0, 4, 0]]), { samples: 4096, mask: 2 });
    expect(inAir).toBeCloseTo((1 + Math.sqrt(3) / 2) / 2, 2);
  });

  test('of a street between two walls, and sums the weights of given directions', async () => {
    const tracer = await sceneWith(boxMesh([1, 0, -40], [2, 2, 40]), boxMesh([-2, 0, -40], [-1, 2, 40]));
    const points = place([
      [0, 0, 0],
      [1, 1, 0],
      [1.5, 2, 0],
      [0, 0, 0],
    ]);
    const normals = turn([UP, [-1, 0, 0], UP, [0, 0, 0]]);
    const sky = [1 / Math.sqrt(5), (1 - 1 / Math.sqrt(5)) / 2, 1, 0];
    expect(worstError(await tracer.visibility(points, { normals, samples: 4096 }), sky)).toBeLessThan(0.003);
    const directions = turn([
      [0.1, 5, 0],
      [-1, 1.5, 0],
      [1, 0.1, 0],
      [0.1, -1, 0],
    ]);
    expect([...(await tracer.visibility(points, { normals, directions, weights: [1, 2, 4, 8] }))]).toEqual([
      1, 2, 7, 0,
    ]);
    expect([...(await tracer.visibility(points, { normals, directions }))]).toEqual([0.25, 0.25, 0.75, 0]);
    expect([...(await tracer.visibility(points, { normals, directions: [] }))]).toEqual([0, 0, 0, 0]);
  });

  test('of an open plain, however wide its tilted triangles are and however its points were rounded', async () => {
    const tilt = { rotate: transform.rotate };
    const tracer = await tracerFor(
      {
        objects: [
          { ...boxMesh([-1e4, -1, -1e4], [1e4, 0, 1e4]), transform: tilt },
          { type: 'sphere', center: [0, 2, 0], radius: 1, mask: 2 },
        ],
      },
      BVH4,
    );
    const points = mapPoints(randomPoints(200, 9), (point, at) =>
      moved(
        point.with(1, 0).map((value) => value * 10 ** (at % 4)),
        tilt,
      ),
    ).flat();
    const normals = turn(new Array(200).fill(UP));
    for (const given of [
      Float32Array.from(points),
      Float64Array.from(points, (value) => +value.toPrecision(6)),
    ])
      expect(await tracer.visibility(given, { normals, mask: 1, samples: 64 })).toEqual(
        new Float32Array(200).fill(1),
      );
  });

  test.runIf(ON_GPU)('and moves no ray between the host and the device', async () => {
    const tracer = await sceneWith({ type: 'sphere', center: [0, 2, 0], radius: 1, mask: 2 });
    const points = place(Array.from({ length: 64 }, (_, x) => [x, 5, 0]));
    await tracer.visibility(points, { samples: 1 });
    const traffic = countTraffic();
    await tracer.visibility(points, { samples: 512 });
    expect(traffic).toMatchObject({ maps: 1, read: 4 * 64, pipelines: 0 });
    expect(traffic.written).toBeLessThan(64 * 64);
  });
});

test.for([
  [(tracer) => tracer.intersectAll(new Float32Array(8), { maxHits: 0 }), 'intersectAll: maxHits: expected'],
  [
    (tracer) => tracer.thickness(new Float32Array(6), [0, 1, 0, 0]),
    'thickness: normals: expected 6 numbers, three per point, found a list of 4',
  ],
  [
    (tracer) => tracer.visibility(new Float32Array(3), { weights: [1] }),
    'weights: this option needs "directions"',
  ],
  [
    (tracer) => tracer.visibility(new Float32Array(3), { directions: [0, 1, 0, 0, 0, 0] }),
    'direction 1 is zero or not finite',
  ],
  [
    (tracer) => tracer.visibility(new Float32Array(3), { directions: [0, 1, 0], weights: [1, 2] }),
    'weights: expected 1 number,',
  ],
  [
    (tracer) => tracer.visibility(new Float32Array(3), { samples: 1e9 }),
    'samples: expected a number of at most 1,048,576',
  ],
])('a wrong call is refused: %$', async ([call, message]) => {
  await expect(call(await tracerFor({ objects: [TORUS] }))).rejects.toMatchObject({
    code: 'invalid-option',
    message: expect.stringContaining(message),
  });
});

test.skipIf(ON_GPU)('workers give the same hits as the calling thread, also for rays with many', async () => {
  const objects = Array.from({ length: 12 }, (_, at) => ({
    type: 'instance',
    of: 'slab',
    transform: { translate: [0, 0, at], scale: 1 / (1 + at) },
  }));
  const scene = { definitions: { slab: boxMesh([-1, -1, 0], [1, 1, 0.5]) }, objects };
  const rays = makeRays(2 ** 20, (index) =>
    ray([((index % 1024) - 512) / 100, (Math.floor(index / 1024) - 512) / 100, -1], [0, 0, 1]),
  );
  const [one, two] = await Promise.all(
    [0, 2].map(async (threads) =>
      (await tracerFor(scene, { ...BVH4, threads })).intersectAll(rays, { fields: ['object'] }),
    ),
  );
  expect(slice(two, 'object', 512 * 1025)).toHaveLength(24);
  for (const name of ['offsets', 't', 'object']) expect(worstError(two[name], one[name])).toBe(0);
});
