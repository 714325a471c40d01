// Tests closest points, winding numbers, sweeps and distance fields.
import { describe, expect, test } from 'vitest';
import { dataTest, readFloats } from '../support/data.js';
import {
  boxMesh,
  distanceToTriangles,
  dot,
  mapPoints,
  marchBall,
  minus,
  moved,
  norm,
  plus,
  QUERY_MODELS,
  queryJson,
  queryModel,
  randomPoints,
  signedDistance,
  trianglesOf,
  vectorAt,
  windingOf,
  worstError,
} from '../support/geometry.js';
import { bumpyBall } from '../support/meshes.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { cube, SAMPLES, TORUS, UNBOUNDED_SAMPLES } from '../support/samples.js';
import { inTurn, ON_GPU, sized, tracerFor } from '../support/setting.js';
import { csg } from '../support/solids.js';
import { countWorkers } from '../support/spies.js';
import { countTraffic } from '../support/traffic.js';

const BALL = { type: 'mesh', ...bumpyBall(6) };
const HOLED_BALL = { ...BALL, indices: BALL.indices.filter((_, at) => Math.floor(at / 3) % 29 > 2) };
const rayParts = (rays, index) => [0, 4].map((at) => [...rays.subarray(8 * index + at, 8 * index + at + 3)]);
const mapRays = (rays, value) =>
  Array.from({ length: rays.length / 8 }, (_, index) => value(...rayParts(rays, index), index));

for (const [index, name] of QUERY_MODELS.entries())
  for (const { label, options } of inTurn(index + 1))
    dataTest(
      `${name}, traced with ${label}, has libigl's distances and winding numbers, and the known sweeps`,
      async () => {
        const { size, sweepRadius } = (await queryJson('measures'))[name];
        const [points, distances, windings, rays, stops] = await Promise.all(
          ['points', 'distance', 'winding', 'rays', 'sweep-t'].map((kind) =>
            readFloats(`queries/${name}.${kind}.f32`),
          ),
        );
        const tracer = await tracerFor(await queryModel(name), options);
        const { distance, position, tolerance } = await tracer.closest(points, { signed: true });
        expect(worstError(distance.map(Math.abs), distances)).toBeLessThan(1e-5 * size);
        expect(
          worstError(
            mapPoints(points, (point, at) => norm(minus(point, vectorAt(position, at)))),
            distances,
          ),
        ).toBeLessThan(1e-5 * size);
        expect(tolerance).toBe(0);
        expect(worstError(await tracer.windingNumber(points), windings)).toBeLessThan(0.01);
        const inside = windings.map((winding) => (Math.abs(winding - 0.5) < 0.01 ? NaN : +(winding > 0.5)));
        expect(inside.filter((flag) => flag === 1).length).toBeGreaterThan(100);
        expect(worstError(await tracer.contains(points, { rule: 'winding' }), inside)).toBe(0);
        expect(
          worstError(
            distance.map((value) => +(value < 0)),
            inside,
          ),
        ).toBe(0);
        expect(worstError((await tracer.sweep(rays, { radius: sweepRadius })).t, stops)).toBeLessThan(
          3e-4 * size,
        );
      },
    );

describe('an exact shape, turned, scaled and far from the origin,', () => {
  const SHAPES = { ...SAMPLES, torus: TORUS, plane: UNBOUNDED_SAMPLES.plane };
  const transform = { scale: 3, rotate: [25, -40, 70], translate: [500_000, 5_400_000, 300] };
  const place = (points) => Float64Array.from(mapPoints(points, (point) => moved(point, transform)).flat());

  test.for(['sphere', 'box', 'cylinder', 'tube', 'cone', 'cut cone', 'disk', 'torus', 'plane'])(
    '%s has the distances and sweeps of its formula',
    async (name) => {
      const shape = SHAPES[name];
      // A plane alone has no size, so the hidden box says where the scene's detail is.
      const tracer = await tracerFor({
        objects: [
          { ...shape, transform },
          { ...SAMPLES.box, transform, visible: false },
        ],
      });
      const local = randomPoints(400, 1.3);
      const isOpen = shape.capped === false;
      const found = await tracer.closest(place(local), { signed: !isOpen });
      const expected = mapPoints(local, (point) => 3 * signedDistance(shape, point));
      expect(worstError(found.distance, expected)).toBeLessThan(5e-6);
      expect(found).toMatchObject({
        tolerance: 0,
        primitive: new Int32Array(400),
        barycentric: new Float32Array(1200),
      });
      // A point and its closest point lie on one normal, or in the wedge between the normals at an edge.
      const offsets = mapPoints(place(local), (point, at) => minus(point, vectorAt(found.position, at)));
      expect(worstError(offsets.map(norm), expected.map(Math.abs))).toBeLessThan(1e-5);
      if (expected.some((distance) => distance < 0))
        expect(
          offsets.filter(
            (offset, at) =>
              expected[at] < 0 && dot(offset, vectorAt(found.normal, at)) > 0.999 * expected[at],
          ),
        ).toEqual([]);

      const rays = randomRays(cube(1.3), 300, 2, Float64Array);
      const placed = raysOf(
        mapRays(rays, (origin, direction) =>
          ray(moved(origin, transform), moved(direction, { ...transform, translate: undefined }), 0, 9),
        ),
        Float64Array,
      );
      for (const radius of [0.05, 0.45]) {
        const stops = mapRays(rays, (origin, direction) =>
          marchBall((point) => signedDistance(shape, point), origin, direction, radius, 9),
        );
        expect(stops.filter((t) => t > 0 && t < 9).length).toBeGreaterThan(15);
        expect(worstError((await tracer.sweep(placed, { radius: 3 * radius })).t, stops)).toBeLessThan(5e-5);
      }
    },
  );
});

test('a ball that drops along the axis of a torus or a tube stops on the rim, unless it fits through', async () => {
  const rays = raysOf([ray([0, 5, 0], [0, -1, 0])]);
  const stop = async (shape, radius) =>
    (await (await tracerFor({ objects: [shape] })).sweep(rays, { radius })).t[0];
  expect(await stop(TORUS, 0.5)).toBeCloseTo(4.9 - Math.sqrt(0.8 ** 2 - 0.7 ** 2), 5);
  expect(await stop(SAMPLES.tube, 1)).toBeCloseTo(5 - 0.8 - 0.8, 5);
  expect([await stop(TORUS, 0.39), await stop(SAMPLES.tube, 0.59)]).toEqual([Infinity, Infinity]);
});

test('a ball that rests on a floor can roll or lift, and one that overlaps it stops at once', async () => {
  for (const floor of [
    boxMesh([-9, -1, -9], [9, 0, 9]),
    { type: 'plane', point: [0, 0, 0], normal: [0, 1, 0] },
  ]) {
    const tracer = await tracerFor({ objects: [floor, { type: 'box', min: [4, 0, -1], max: [5, 3, 1] }] });
    const rays = [
      ray([0, 0.5, 0], [2, 0, 0]),
      ray([0, 0.5, 0], [0, 1, 0]),
      ray([0, 0.5, 0], [1, -0.01, 0]),
      ray([0, 0.25, 0], [0, 1, 0]),
      ray([-1, 0.25, 0], [1, 0, 0], 2),
      ray([0, 0.5, 0], [1, 0, 0], 0, 3.4),
      ray([0, 0.5, 0], [0, 0, 0]),
      ray([NaN, 0.5, 0], [1, 0, 0]),
    ];
    const { t, object, normal, position } = await tracer.sweep(raysOf(rays), { radius: 0.5 });
    expect(worstError(t, [1.75, Infinity, 0, 0, 2, Infinity, Infinity, Infinity])).toBeLessThan(1e-3);
    expect([...object]).toEqual([1, -1, 0, 0, 0, -1, -1, -1]);
    expect(
      worstError(
        [...vectorAt(normal, 0), ...vectorAt(position, 0), ...vectorAt(position, 3)],
        [-1, 0, 0, 4, 0.5, 0, 0, 0, 0],
      ),
    ).toBeLessThan(1e-5);
  }
});

test('a ball that falls and slides in turn, frame after frame, neither sinks into a floor of tiles nor catches on it', async () => {
  const tilt = { rotate: [0, 25, 12] };
  const tiles = Array.from({ length: 12 }, (_, x) => ({
    ...boxMesh([x, -1, -2], [x + 1, 0, 2]),
    transform: tilt,
  }));
  const tracer = await tracerFor({ objects: tiles });
  let center = moved([0.5, 1, 0], tilt);
  for (let frame = 0; frame < 30; frame++)
    for (const step of [moved([0, -1, 0], tilt), moved([0.37, 0, 0], tilt)]) {
      const { t } = await tracer.sweep(raysOf([ray(center, step, 0, 1)], Float64Array), { radius: 0.5 });
      center = plus(center, step, Math.min(t[0], 1));
    }
  expect(worstError(center, moved([0.5 + 30 * 0.37, 0.5, 0], tilt))).toBeLessThan(5e-6);
});

describe('meshes agree with a sum over all their triangles', () => {
  const shear = { scale: [1.5, 0.4, 1], rotate: [10, 50, 0] };
  test.for([
    ['an instance', HOLED_BALL, { scale: 1.2, rotate: [30, 20, 10], translate: [0.1, 0, 0.2] }],
    ['an unevenly scaled instance', HOLED_BALL, { scale: [1.5, 0.3, 0.8], rotate: [30, 20, 10] }],
    ['a mirrored instance', HOLED_BALL, { scale: [-1, 1, 1] }],
    ['a sheared instance', HOLED_BALL, shear, { rotate: [0, 0, 40] }],
    ['doubled faces', { ...BALL, indices: [...BALL.indices, ...BALL.indices.slice(0, 150)] }],
    [
      'faces that are turned over',
      { ...BALL, indices: [...BALL.indices.slice(90), ...BALL.indices.slice(0, 90).reverse()] },
    ],
    [
      'a soup',
      {
        type: 'mesh',
        positions: trianglesOf(BALL).flatMap((corners, at) =>
          corners.flatMap((corner) => plus(corner, [1, 2, -1], 0.01 * Math.sin(at))),
        ),
      },
    ],
  ])('%s', async ([, mesh, outer, inner]) => {
    const tracer = await tracerFor({
      definitions: { shape: { ...mesh, transform: inner } },
      objects: [{ type: 'instance', of: 'shape', transform: outer }],
    });
    const triangles = trianglesOf({ positions: trianglesOf(mesh, inner).flat(2) }, outer);
    const points = randomPoints(sized(150, 3000), 1.6);
    const found = await tracer.closest(points);
    expect(
      worstError(
        found.distance,
        mapPoints(points, (point) => distanceToTriangles(point, triangles)),
      ),
    ).toBeLessThan(2e-6);
    const corners = (face) => trianglesOf(mesh, inner)[face].map((corner) => moved(corner, outer));
    const rebuilt = mapPoints(found.barycentric, (weights, at) =>
      corners(found.primitive[at]).reduce(
        (sum, corner, place) => plus(sum, corner, weights[place]),
        [0, 0, 0],
      ),
    );
    expect(worstError(rebuilt.flat(), found.position)).toBeLessThan(2e-6);
    expect(
      worstError(
        await tracer.windingNumber(points),
        mapPoints(points, (point) => windingOf(point, triangles)),
      ),
    ).toBeLessThan(0.004);

    const rays = randomRays(cube(1.6), sized(25, 500), 3, Float64Array);
    const stops = mapRays(rays, (origin, direction) =>
      marchBall((point) => distanceToTriangles(point, triangles), origin, direction, 0.1, 9),
    );
    expect(stops.filter((t) => t > 0 && t < 9).length).toBeGreaterThan(2);
    expect(worstError((await tracer.sweep(rays, { radius: 0.1 })).t, stops)).toBeLessThan(5e-5);
  });

  test('triangles that are objects of their own, with and without a mask', async () => {
    const triangles = trianglesOf(BALL);
    const tracer = await tracerFor({
      objects: triangles.map((vertices, at) => ({ type: 'triangle', vertices, mask: at < 40 ? 2 : 1 })),
    });
    const points = randomPoints(200, 3);
    for (const [mask, seen] of [
      [3, triangles],
      [1, triangles.slice(40)],
    ]) {
      expect(
        worstError(
          await tracer.windingNumber(points, { mask }),
          mapPoints(points, (point) => windingOf(point, seen)),
        ),
      ).toBeLessThan(0.004);
      expect(
        worstError(
          (await tracer.closest(points, { mask })).distance,
          mapPoints(points, (point) => distanceToTriangles(point, seen)),
        ),
      ).toBeLessThan(2e-6);
    }
  });
});

test('a grid of points on the edges, diagonals and missing face of a box has the right winding numbers', async () => {
  for (const without of [[], [5], [4], [1, 3]]) {
    const mesh = boxMesh([-1, -1, -1], [1, 1, 1], without);
    const steps = [-1.5, -1, -0.5, 0, 0.5, 1, 1.5];
    const all = steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => [x, y, z])));
    const points = Float64Array.from(
      all.filter((point) => distanceToTriangles(point, trianglesOf(mesh)) > 0).flat(),
    );
    const found = await (await tracerFor({ objects: [mesh] })).windingNumber(points);
    expect(
      worstError(
        found,
        mapPoints(points, (point) => windingOf(point, trianglesOf(mesh))),
      ),
    ).toBeLessThan(0.004);
  }
});

test('overlapping solids wind twice, a floor not at all, and an open tube by what its ends leave', async () => {
  const objects = [
    SAMPLES.sphere,
    SAMPLES.box,
    UNBOUNDED_SAMPLES.plane,
    { ...SAMPLES.tube, transform: { translate: [100, 0, 0] } },
  ];
  const winding = await (
    await tracerFor({ objects })
  ).windingNumber(Float32Array.of(0, 0, 0, 0.95, 0, 0, 0, 3, 0, 100, 0, 0, NaN, 0, 0));
  expect(worstError(winding, [2, 1, 0, 0.8, 0])).toBeLessThan(0.001);
});

describe('a shape without a closed form is within the tolerance that it states', () => {
  const [block, ball] = [
    { type: 'box', ...cube(1) },
    { type: 'sphere', radius: 1 },
  ];
  const pocket = { type: 'box', min: [-0.5, 0.1 + 0.2, -0.5], max: [0.5, 1, 0.5] };
  const toOutline = (curve) => (point) => {
    const [x, y] = [Math.hypot(point[0], point[2]), point[1]];
    let [best, width] = [0.5, 0.5];
    const gap = (at) => Math.hypot(curve(at)[0] - x, curve(at)[1] - y);
    for (; width > 1e-9; width /= 30)
      best = Array.from({ length: 201 }, (_, step) =>
        Math.min(Math.max(best + (step / 100 - 1) * width, 0), 1),
      ).reduce((a, b) => (gap(a) <= gap(b) ? a : b));
    return gap(best);
  };
  const half = (wide, high) =>
    toOutline((at) => [wide * Math.sin(Math.PI * at), high * Math.cos(Math.PI * at)]);
  const pocketFaces = [
    ...trianglesOf(boxMesh([-1, -1, -1], [1, 1, 1], [3])),
    ...trianglesOf(boxMesh(pocket.min, pocket.max, [3])),
    ...[0, 90, 180, 270].flatMap((turn) =>
      trianglesOf(boxMesh([0.5, 1, -1], [1, 1, 1], [0, 1, 2, 4, 5]), { rotate: [0, turn, 0] }),
    ),
  ];

  test.for([
    ['a squashed sphere', { ...ball, transform: { scale: [1.2, 0.3, 1.2] } }, half(1.2, 0.3)],
    [
      'a spindle torus',
      { type: 'torus', majorRadius: 0.3, minorRadius: 0.6 },
      toOutline((at) => [
        0.3 + 0.6 * Math.cos(((2 * at - 1) * 2 * Math.PI) / 3),
        0.6 * Math.sin(((2 * at - 1) * 2 * Math.PI) / 3),
      ]),
    ],
    [
      'a shell a five-hundredth thick',
      csg('difference', ball, { ...ball, radius: 0.998 }),
      (point) => Math.min(...[1, 0.998].map((radius) => Math.abs(norm(point) - radius))),
    ],
    [
      'a pocket that is flush with a face',
      csg('difference', block, pocket),
      (point) => distanceToTriangles(point, pocketFaces),
    ],
    [
      'two blocks that share a face',
      csg('union', { ...block, max: [0.3, 1, 1] }, { ...block, min: [0.1 + 0.2, -1, -1] }),
      (point) => Math.abs(signedDistance(block, point)),
    ],
    [
      'half a ball',
      csg('intersection', ball, { type: 'plane', point: [0, 0, 0], normal: [0, -1, 0] }),
      (point) =>
        Math.min(
          toOutline((at) => [at, 0])(point),
          toOutline((at) => [Math.sin((Math.PI * at) / 2), Math.cos((Math.PI * at) / 2)])(point),
        ),
    ],
    [
      'a formula whose value is no distance',
      { type: 'implicit', expression: '10 * (x^2 + 4 * y^2 + z^2 - 1)', bounds: cube(1.1) },
      half(1, 0.5),
    ],
    [
      'a quadric that its bounds leave open',
      {
        type: 'quadric',
        coefficients: [1, 0, 1, 0, 0, 0, 0, 0, 0, -0.25],
        bounds: { min: [-0.6, -1, -0.6], max: [0.6, 1, 0.6] },
      },
      toOutline((at) => [0.5, 2 * at - 1]),
    ],
  ])('%s', async ([, object, distanceTo]) => {
    const points = randomPoints(150, 1.4);
    const { distance, tolerance, primitive } = await (await tracerFor({ objects: [object] })).closest(points);
    expect(tolerance).toBeGreaterThan(0);
    expect(tolerance).toBeLessThan(1e-3);
    expect(worstError(distance, mapPoints(points, distanceTo))).toBeLessThan(tolerance + 1e-6);
    expect(primitive).toEqual(new Int32Array(150));
  });

  test('the tolerance can be chosen, and the sign is that of the solid', async () => {
    const tracer = await tracerFor({
      objects: [csg('difference', block, { type: 'cylinder', from: [0, -1, 0], to: [0, 1, 0], radius: 0.5 })],
    });
    const points = Float64Array.of(0.1, 0, 0.03, 0.6, 0, 0.07, 0, 2, 0);
    for (const wanted of [1e-2, 1e-5]) {
      const { distance, tolerance } = await tracer.closest(points, { signed: true, tolerance: wanted });
      expect(tolerance).toBeLessThanOrEqual(wanted);
      expect(tolerance).toBeGreaterThan(wanted / 10);
      expect(
        worstError(distance, [0.5 - Math.hypot(0.1, 0.03), 0.5 - Math.hypot(0.6, 0.07), Math.hypot(1, 0.5)]),
      ).toBeLessThan(wanted);
    }
  });

  test('one without bounds is refused by name, unless a mask leaves it out', async () => {
    const tracer = await tracerFor({ objects: [ball, { ...UNBOUNDED_SAMPLES.paraboloid, mask: 2 }] });
    await expect(tracer.closest(Float32Array.of(3, 0, 0))).rejects.toThrow(
      'objects[1]: this query needs bounds',
    );
    expect((await tracer.closest(Float32Array.of(3, 0, 0), { mask: 1 })).distance[0]).toBeCloseTo(2, 6);
  });
});

test('results name the object and the part, and follow masks, limits and updates', async () => {
  const pair = {
    type: 'group',
    children: [
      { type: 'sphere', radius: 1, name: 'left' },
      { ...boxMesh([4, -1, -1], [6, 1, 1]), name: 'right', mask: 4 },
    ],
  };
  const tracer = await tracerFor({
    definitions: { pair },
    objects: [
      { type: 'sphere', radius: 1, center: [0, 50, 0] },
      { type: 'instance', of: 'pair' },
    ],
  });
  const cpu = await tracer.cpu();
  const ask = async (options) => {
    const { distance, object, part } = await tracer.closest(Float32Array.of(3, 0, 0), options);
    const single = cpu.closest([3, 0, 0], options) ?? { distance: Infinity, object: -1, part: -1 };
    expect([single.distance, single.object, single.part]).toEqual([
      expect.closeTo(distance[0], 5),
      object[0],
      part[0],
    ]);
    return [+distance[0].toFixed(5), object[0], tracer.parts[part[0]]?.name];
  };
  expect(await ask()).toEqual([1, 1, 'right']);
  expect(await ask({ mask: 1 })).toEqual([2, 1, 'left']);
  expect(await ask({ maxDistance: 1 })).toEqual([1, 1, 'right']);
  expect(await ask({ maxDistance: 0.99 })).toEqual([Infinity, -1, undefined]);
  await tracer.update([{ object: 1, transform: { translate: [-2, 0, 0] } }]);
  expect(await ask({ signed: true })).toEqual([-1, 1, 'right']);
  await tracer.update([
    { object: 1, visible: false },
    { add: { ...boxMesh([0, 0, 7], [9, 9, 9]), name: 'new' } },
  ]);
  expect(await ask()).toEqual([7, 2, 'new']);
  await tracer.update([{ object: 'new', positions: boxMesh([0, 0, 5], [9, 9, 9]).positions }]);
  expect(await ask()).toEqual([5, 2, 'new']);
  expect(cpu.sweep([3, 1, 0], [0, 0, 2], { radius: 1 })).toMatchObject({
    t: expect.closeTo(2, 6),
    object: 2,
    position: [3, 1, 5].map((value) => expect.closeTo(value, 6)),
  });
  expect([cpu.contains([3, 1, 6], { rule: 'winding' }), cpu.windingNumber([3, 1, 4])]).toEqual([true, 0]);
  await tracer.update([
    { object: 0, remove: true },
    { object: 2, remove: true },
  ]);
  expect(await ask({ signed: true })).toEqual([Infinity, -1, undefined]);
});

test('a distance field has its corners on the bounds, and x changes fastest', async () => {
  const shape = { type: 'sphere', center: [0.5, 0, 0], radius: 1 };
  const tracer = await tracerFor({ objects: [shape] });
  const bounds = { min: [-2, -1, 0], max: [2, 1, 3] };
  const field = await tracer.distanceField({ size: [5, 3, 4], bounds });
  const expected = [0, 1, 2, 3].flatMap((z) =>
    [-1, 0, 1].flatMap((y) => [-2, -1, 0, 1, 2].map((x) => signedDistance(shape, [x, y, z]))),
  );
  expect(field).toEqual({ size: [5, 3, 4], bounds, values: expect.any(Float32Array) });
  expect(worstError(field.values, expected)).toBeLessThan(1e-6);
  const around = await tracer.distanceField({ size: 3 });
  expect(around.values[13]).toBeCloseTo(-1, 6);
  expect(around.values.filter((value) => value > 0)).toHaveLength(26);
});

test.for([
  [(tracer) => tracer.closest([0, 0, 0]), 'closest: expected points in a Float32Array or a Float64Array'],
  [
    (tracer) => tracer.closest(new Float32Array(3), { sign: true }),
    'closest: sign: unknown key "sign"; did you mean "signed"?',
  ],
  [(tracer) => tracer.closest(new Float32Array(3), null), 'closest: expected an object, found null'],
  [
    (tracer) => tracer.closest(new Float32Array(3), { maxDistance: -1 }),
    'maxDistance: expected a number of at least 0',
  ],
  [(tracer) => tracer.contains(new Float32Array(3), { rule: 'windng' }), 'did you mean "winding"?'],
  [
    (tracer) => tracer.sweep(new Float32Array(8), {}),
    'sweep: radius: expected a finite number, found nothing',
  ],
  [(tracer) => tracer.distanceField({ size: 1 }), 'distanceField: size: expected'],
  [(tracer) => tracer.distanceField({ size: 5000 }), 'are over the limit of 268,435,456'],
  [(tracer) => tracer.windingNumber(new Float32Array(3), { signal: AbortSignal.abort() }), 'aborted'],
  [
    async (tracer) => (await tracer.cpu({ geometric: false })).closest([0, 0, 0]),
    'closest: this needs tracer.cpu() without',
  ],
])('a wrong call is refused: %$', async ([call, message]) => {
  await expect(call(await tracerFor({ objects: [SAMPLES.sphere] }))).rejects.toMatchObject({
    code: expect.any(String),
    message: expect.stringContaining(message),
  });
});

test.runIf(ON_GPU)(
  'a call reads back once, a new limit compiles nothing, and a move uploads no mesh again',
  async () => {
    const tracer = await tracerFor({ objects: [{ type: 'mesh', ...bumpyBall(40) }, SAMPLES.sphere] });
    const points = randomPoints(100, 2);
    await tracer.closest(points);
    const traffic = countTraffic();
    await tracer.closest(points, { maxDistance: 0.3, mask: 1 });
    expect(traffic).toMatchObject({ maps: 1, read: 64 * 100, pipelines: 0, buffers: 0 });
    await tracer.update([{ object: 0, transform: { translate: [1, 0, 0] } }]);
    traffic.reset();
    await tracer.closest(points);
    expect(traffic.written).toBeLessThan(4000);
  },
);

test.skipIf(ON_GPU)('workers give the same answers as the calling thread', async () => {
  const [scene, workers] = [{ objects: [HOLED_BALL, TORUS] }, countWorkers()];
  const [one, two] = [await tracerFor(scene), await tracerFor(scene, { threads: 2 })];
  const points = randomPoints(60_000, 2);
  const distancesOf = async (tracer) =>
    (await tracer.closest(points, { signed: true, maxDistance: 1 })).distance;
  const expected = await distancesOf(one);
  // Workers start once a run of batches would repay them, and serve the batches after that.
  for (let left = 6; left > 0; left -= Number(workers.started > 0))
    expect(worstError(await distancesOf(two), expected)).toBe(0);
});
