// Tests the queries about whole objects, which run on the calling thread with either back end.
import { describe, expect, test, vi } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { Gjk } from '../../src/cpu/geometric/pairs/gjk.js';
import { dataTest, sharedPath, sharedScene } from '../support/data.js';
import {
  boxMesh,
  cross,
  dot,
  insideOut,
  mapPoints,
  minus,
  moved,
  norm,
  plus,
  QUERY_MODELS,
  queryJson,
  queryModel,
  signedDistance,
  worstError,
} from '../support/geometry.js';
import { bumpyBall, scatteredSpheres } from '../support/meshes.js';
import { cube, SAMPLES, TORUS, UNBOUNDED_SAMPLES } from '../support/samples.js';
import { sized, tracerFor } from '../support/setting.js';
import { csg } from '../support/solids.js';

const { PI, SQRT2 } = Math;
const MAP = [500_000, 5_400_000, 300];
const of = (...objects) => tracerFor({ objects });
const box = (min, max, transform) => ({ type: 'box', min, max, transform });
const asMesh = ({ min, max, transform }) => ({ ...boxMesh(min, max), transform });
const ball = (center, radius) => ({ type: 'sphere', center, radius });
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));
const FLOOR = { type: 'plane', point: [0, 0, 0], normal: [0, 1, 0] };
const BOTH_FORMS = [
  ['exact boxes', (shape) => shape],
  ['meshes', asMesh],
];

describe('distance', () => {
  dataTest("between Spot and the fandisk is FCL's, in 64 poses", async () => {
    const tracer = await of(
      { type: 'mesh', url: sharedPath('spot_triangulated') },
      { type: 'mesh', url: sharedPath('fandisk') },
    );
    const [spot, fandisk] = [
      await tracerFor(await sharedScene('spot_triangulated')),
      await tracerFor(await sharedScene('fandisk')),
    ];
    for (const { matrix, distance } of await queryJson('gaps')) {
      for (const moving of [tracer, spot]) await moving.update([{ object: 0, transform: { matrix } }]);
      const gap = await tracer.distance(0, 1);
      expect(Math.abs(gap.distance - distance)).toBeLessThan(1e-4);
      expect(norm(minus(gap.positionA, gap.positionB))).toBeCloseTo(gap.distance, 9);
      expect(
        (await spot.closest(Float64Array.from(gap.positionA), { signed: distance === 0 })).distance[0],
      ).toBeLessThan(1e-5);
      expect(
        (await fandisk.closest(Float64Array.from(gap.positionB), { signed: distance === 0 })).distance[0],
      ).toBeLessThan(1e-5);
    }
  });

  test.for(['sphere', 'box', 'cylinder', 'tube', 'cone', 'cut cone', 'disk', 'torus', 'plane'])(
    'from a ball to a %s follows from its formula',
    async (name) => {
      const shape = { ...SAMPLES, torus: TORUS, plane: UNBOUNDED_SAMPLES.plane }[name];
      const tracer = await of({ ...shape, transform: { translate: MAP } }, ball([0, 0, 0], 0.1));
      const random = randomStream(3);
      for (let pose = 0; pose < 60; pose++) {
        const center = [0, 1, 2].map(() => 2.6 * random() - 1.3);
        await tracer.update([{ object: 1, transform: { translate: plus(MAP, center) } }]);
        const { distance, tolerance } = await tracer.distance(0, 1);
        expect(Math.abs(distance - Math.max(signedDistance(shape, center) - 0.1, 0))).toBeLessThan(
          tolerance + 1e-8,
        );
        expect(tolerance).toBeLessThanOrEqual(['tube', 'cut cone', 'torus'].includes(name) ? 3e-4 : 0);
      }
    },
  );

  test('between curved solids is exact', async () => {
    const rod = (from, to, radius) => ({ type: 'cylinder', from, to, radius });
    const tracer = await of(
      rod([-5, 0, 0], [5, 0, 0], 0.3),
      rod([-1, 2, -4], [2, 2, 4], 0.2),
      { ...ball([0, 0, 0], 1), transform: { scale: [2, 0.5, 1], rotate: [0, 0, 45], translate: [0, -9, 0] } },
      FLOOR,
      { ...FLOOR, point: [3, 7, 1] },
      { ...FLOOR, normal: [1, 1, 0] },
    );
    expect(await tracer.distance(0, 1)).toEqual({
      distance: expect.closeTo(1.5, 9),
      positionA: near([0.5, 0.3, 0], 4),
      positionB: near([0.5, 1.8, 0], 4),
      tolerance: 0,
    });
    expect((await tracer.distance(2, 3)).distance).toBeCloseTo(9 - Math.sqrt((4 + 0.25) / 2), 9);
    expect([(await tracer.distance(3, 4)).distance, (await tracer.distance(4, 5)).distance]).toEqual([7, 0]);
    expect((await tracer.distance(0, 1, { maxDistance: 1.4 })).distance).toBe(Infinity);
  });

  test.for(BOTH_FORMS)(
    'is 0 for %s that cross only edge to edge, touch, or hold one another',
    async ([, form]) => {
      const blade = (height) =>
        box([-5, -1, -1], [5, 1, 1], { rotate: [45, 90, 0], translate: [0, height, 0] });
      const bar = box([-5, -1, -1], [5, 1, 1], { rotate: [45, 0, 0] });
      const gapOf = async (...pair) => (await of(...pair.map(form))).distance(0, 1);
      expect(await gapOf(bar, blade(2 * SQRT2 + 0.001))).toMatchObject({
        distance: expect.closeTo(0.001, 9),
        positionA: near([0, SQRT2, 0]),
      });
      expect(await gapOf(bar, blade(2 * SQRT2 - 0.001))).toMatchObject({
        distance: 0,
        positionA: near([0, SQRT2, 0], 2),
      });
      expect((await gapOf(box([0, 0, 0], [0.3, 1, 1]), box([0.1 + 0.2, 0.5, 0.5], [1, 2, 2]))).distance).toBe(
        0,
      );
      const small = box([3, 0, 0], [3.1, 0.1, 0.1]);
      for (const pair of [
        [bar, small],
        [small, bar],
      ])
        expect(await gapOf(...pair)).toMatchObject({ distance: 0, positionA: near([3.05, 0.05, 0.05], 0.5) });
    },
  );

  test('tells a cavity from a solid, and finds the one stray piece of a mesh that is inside', async () => {
    const shell = {
      type: 'group',
      children: [boxMesh([-2, -2, -2], [2, 2, 2]), insideOut(boxMesh([-1, -1, -1], [1, 1, 1]))],
    };
    const [first, second] = [boxMesh([7, 0, 0], [8, 1, 1]), boxMesh([1.4, 0, 0], [1.6, 0.1, 0.1])];
    const strays = {
      type: 'mesh',
      positions: [...first.positions, ...second.positions],
      indices: [...first.indices, ...second.indices.map((index) => index + 8)],
    };
    const tracer = await of(
      shell,
      ball([0, 0, 0], 0.25),
      ball([1.5, 0, 0], 0.25),
      strays,
      boxMesh([-2, -2, -2], [2, 2, 2], [5]),
      csg('difference', ball([0, 0, 0], 3), ball([0, 0, 0], 1)),
    );
    const distances = await Promise.all(
      [
        [0, 1],
        [0, 2],
        [0, 3],
        [4, 1],
        [5, 1],
        [5, 2],
      ].map(async (pair) => (await tracer.distance(...pair)).distance),
    );
    expect(distances).toEqual([expect.closeTo(0.75, 9), 0, 0, 0, expect.closeTo(0.75, 2), 0]);
  });
});

describe('clashes', () => {
  test('are the pairs of balls that a test of all pairs finds', async () => {
    const balls = scatteredSpheres(300, 0.04);
    const tracer = await of(...balls, { ...FLOOR, mask: 2 });
    for (const clearance of [0, 0.02]) {
      const expected = balls.flatMap(({ center }, a) =>
        [...balls.map((other) => norm(minus(center, other.center)) - 0.08), center[1] - 0.04].flatMap(
          (gap, b) =>
            b > a && gap <= clearance ? [{ a, b, distance: expect.closeTo(Math.max(gap, 0), 9) }] : [],
        ),
      );
      expect(expected.length).toBeGreaterThan(50);
      expect(await tracer.clashes({ clearance })).toMatchObject(expected);
      expect(await tracer.clashes({ clearance, mask: 1 })).toMatchObject(expected.filter(({ b }) => b < 300));
    }
  });

  test('are between objects or between parts, and follow updates', async () => {
    const obj = [
      'o base',
      'v 0 0 0',
      'v 4 0 0',
      'v 0 0 4',
      'f 1 3 2',
      'o pin',
      'v 1 -1 1',
      'v 1 1 1',
      'v 2 1 1',
      'f 4 5 6',
      'o lid',
      'v 0 2 0',
      'v 4 2 0',
      'v 0 2 4',
      'f 7 9 8',
    ];
    const tracer = await of(
      { type: 'mesh', url: `data:model/obj,${encodeURIComponent(obj.join('\n'))}` },
      { ...ball([1, 3, 1], 0.5), name: 'knob' },
    );
    const pairs = async (options) =>
      (await tracer.clashes(options)).map(({ a, b }) =>
        options?.between ? `${tracer.parts[a].name} ${tracer.parts[b].name}` : [a, b],
      );
    expect([await pairs(), await pairs({ clearance: 0.5 })]).toEqual([[], [[0, 1]]]);
    expect(await pairs({ between: 'parts', clearance: 1 })).toEqual(['base pin', 'pin lid', 'lid knob']);
    await tracer.update([{ object: 'knob', transform: { translate: [0, -1, 0] } }]);
    expect(await pairs()).toEqual([[0, 1]]);
    await tracer.update([{ object: 'knob', visible: false }]);
    expect(await pairs()).toEqual([]);
  });

  test('take tests in proportion to the number of parts', async () => {
    const runs = vi.spyOn(Gjk.prototype, 'run');
    const testsFor = async (count) => {
      const objects = scatteredSpheres(count, 1, [count / 25, 10, 10]).map(({ center }) => ({
        type: 'instance',
        of: 'part',
        transform: { translate: center, scale: 0.4 },
      }));
      const tracer = await tracerFor({ definitions: { part: { type: 'mesh', ...bumpyBall(3) } }, objects });
      runs.mockClear();
      await tracer.clashes();
      return runs.mock.calls.length;
    };
    const ratio = (await testsFor(sized(1500, 3000))) / (await testsFor(sized(150, 300)));
    runs.mockRestore();
    expect(ratio).toBeGreaterThan(5);
    expect(ratio).toBeLessThan(15);
  });
});

describe('timeOfImpact', () => {
  test.for(BOTH_FORMS)('of fast, thin and turning %s is never missed', async ([, form]) => {
    const foil = form(box([0, -1, -1], [1e-4, 1, 1]));
    const shot = await of(
      { ...foil, transform: { translate: [-1000, 0.5, 0] } },
      foil,
      form(box([5, -1, -1], [6, 1, 1])),
    );
    const hit = await shot.timeOfImpact(0, { to: { translate: [3000, 0.5, 0] } });
    expect(hit).toMatchObject({ time: expect.closeTo((1000 - 1e-4) / 4000, 9), object: 1, tolerance: 0 });
    expect(hit.position[0]).toBeCloseTo(0, 6);
    expect(await shot.timeOfImpact(0, { to: { translate: [3000, 7, 0] } })).toBeNull();
    expect((await shot.timeOfImpact(0, { to: { translate: [-1e-4, 0.5, 0] } })).time).toBeCloseTo(1, 9);

    // The blade is clear of the pin at both ends of each turn.
    const fan = await of(
      form(box([0, -0.001, -0.1], [4, 0.001, 0.1], { translate: MAP })),
      ball(plus(MAP, [0, 3, 0]), 0.01),
    );
    const touch = 90 - (Math.asin(0.011 / 3) * 180) / PI;
    for (const [degrees, turned] of [
      [170, touch],
      [720, touch],
      [-300, 180 + touch],
    ])
      expect(
        (await fan.timeOfImpact(0, { to: { rotate: [0, 0, degrees], translate: MAP } })).time,
      ).toBeCloseTo(turned / Math.abs(degrees), 7);
    expect(await fan.timeOfImpact(0, { to: { rotate: [0, 0, -170], translate: MAP } })).toBeNull();
    const [cosine, sine] = [Math.cos((170 * PI) / 180), Math.sin((170 * PI) / 180)];
    const matrix = [cosine, sine, 0, 0, -sine, cosine, 0, 0, 0, 0, 1, 0, ...MAP, 1];
    expect((await fan.timeOfImpact(0, { to: { matrix } })).time).toBeCloseTo(touch / 170, 7);
  });

  test('takes in growth, planes, masks and a start in contact, and slides past in a few steps', async () => {
    const tracer = await of(
      { ...ball([0, 0, 0], 1), transform: { translate: [0, 3, 0] } },
      { ...FLOOR, mask: 2 },
      { ...asMesh(box([-900, 4.000_01, -9], [900, 5, 9])), mask: 4 },
    );
    const growing = { to: { scale: 5, translate: [0, 3, 0] }, mask: 2 };
    expect(await tracer.timeOfImpact(0, growing)).toMatchObject({
      time: expect.closeTo(0.5, 5),
      object: 1,
      position: near([0, 0, 0], 4),
    });
    const runs = vi.spyOn(Gjk.prototype, 'run');
    expect(await tracer.timeOfImpact(0, { to: { translate: [800, 3, 0] } })).toBeNull();
    expect(runs.mock.calls.length).toBeLessThan(500);
    runs.mockRestore();
    await tracer.update([{ object: 0, transform: { translate: [0, 0.5, 0] } }]);
    expect(await tracer.timeOfImpact(0, { to: { translate: [0, 9, 0] } })).toMatchObject({
      time: 0,
      object: 1,
    });
  });

  test('of tumbling meshes is when their distance first falls to 0', async () => {
    const rock = { type: 'mesh', ...bumpyBall(4, 0.6) };
    const poseAt = (time) => ({
      scale: [1, 0.3, 2],
      rotate: [20, 30 + 400 * time, 10],
      translate: [-5 + 10 * time, 0.4, 0.3],
    });
    const tracer = await of({ ...rock, transform: poseAt(0) }, rock);
    const { time } = await tracer.timeOfImpact(0, { to: poseAt(1) });
    const gapAt = async (moment) =>
      (await tracer.update([{ object: 0, transform: poseAt(moment) }])) &&
      (await tracer.distance(0, 1)).distance;
    for (let step = 0; step < 50; step++) expect(await gapAt((time * step) / 49.01)).toBeGreaterThan(0);
    expect(await gapAt(time + 1e-5)).toBe(0);
  });
});

describe('measure', () => {
  for (const name of QUERY_MODELS)
    dataTest(`of ${name} is trimesh's, and so are its sections`, async () => {
      const { area, volume, centroid, inertia, sections = [], size } = (await queryJson('measures'))[name];
      const tracer = await tracerFor(await queryModel(name));
      const found = await tracer.measure();
      expect(found.area / area).toBeCloseTo(1, 5);
      expect(found.closed).toBe(volume !== undefined);
      if (!found.closed) return;
      expect(found.volume / volume).toBeCloseTo(1, 5);
      expect(worstError(found.centroid, centroid)).toBeLessThan(1e-5 * size);
      expect(worstError(found.inertia, inertia)).toBeLessThan(1e-5 * Math.max(...inertia));
      for (const { point, normal, ...expected } of sections) {
        const cut = await tracer.section({ point, normal });
        expect(cut.loops.map(({ closed }) => closed)).toEqual(new Array(expected.loops).fill(true));
        expect([cut.length / expected.length, cut.area / expected.area]).toEqual(near([1, 1], 3));
      }
    });

  const diagonal = (across, along) => [across, 0, 0, 0, along, 0, 0, 0, across];
  const upright = { from: [0, 0, 0], to: [0, 4, 0], radius: 3 };
  const eccentricity = Math.sqrt(1 - 1 / 9);
  test.for([
    ['a sphere', ball([0, 1, 0], 2), 16 * PI, (32 * PI) / 3, 1, diagonal(1.6, 1.6)],
    ['a box', box([-1, 0, -1], [1, 4, 1]), 40, 16, 2, diagonal(20 / 12, 8 / 12)],
    ['a cylinder', { type: 'cylinder', ...upright }, 42 * PI, 36 * PI, 2, diagonal(43 / 12, 4.5)],
    ['a cone', { type: 'cone', ...upright }, 24 * PI, 12 * PI, 1, diagonal(27 / 20 + 0.6, 2.7)],
    [
      'a torus',
      { type: 'torus', majorRadius: 3, minorRadius: 1 },
      12 * PI * PI,
      6 * PI * PI,
      0,
      diagonal(4.5 + 5 / 8, 9.75),
    ],
    [
      'a mirrored spheroid',
      { ...ball([0, 0, 0], 1), transform: { scale: [-1, 3, 1] } },
      2 * PI * (1 + (3 * Math.asin(eccentricity)) / eccentricity),
      4 * PI,
      0,
      diagonal(2, 0.4),
    ],
    [
      'a stretched and mirrored mesh',
      { ...boxMesh([-1, 0, -1], [1, 1, 1]), transform: { scale: [-1, 4, 1] } },
      40,
      16,
      2,
      diagonal(20 / 12, 8 / 12),
    ],
    [
      'six sides that close each other',
      {
        type: 'group',
        children: [0, 1, 2, 3, 4, 5].map((side) =>
          boxMesh([-1, 0, -1], [1, 4, 1], [0, 1, 2, 3, 4, 5].toSpliced(side, 1)),
        ),
      },
      40,
      16,
      2,
      diagonal(20 / 12, 8 / 12),
    ],
  ])('of %s is exact, in map coordinates', async ([, shape, area, volume, height, perVolume]) => {
    const tracer = await of(FLOOR, {
      type: 'group',
      name: 'it',
      children: [shape],
      transform: { translate: MAP },
    });
    const expected = {
      area: expect.closeTo(area, 7),
      volume: expect.closeTo(volume, 7),
      centroid: near(plus(MAP, [0, height, 0]), 7),
      inertia: near(perVolume.map((value) => value * volume)),
      closed: true,
      tolerance: 0,
    };
    expect(await tracer.measure('it')).toEqual({ ...expected, unbounded: [] });
    expect(await tracer.measure()).toEqual({ ...expected, unbounded: [0] });
  });

  test('closes holes for the volume, gives a sheet none, and takes CSG to its tolerance', async () => {
    const drilled = csg(
      'difference',
      { type: 'box', ...cube(1) },
      { type: 'cylinder', from: [0, -1, 0], to: [0, 1, 0], radius: 0.5 },
    );
    const tracer = await of(boxMesh([3, 3, 3], [4, 5, 6], [1]), SAMPLES.disk, drilled);
    expect(await tracer.measure(0)).toMatchObject({
      area: expect.closeTo(16, 9),
      volume: expect.closeTo(6, 9),
      centroid: near([3.5, 4, 4.5]),
      closed: false,
    });
    expect(await tracer.measure(1)).toMatchObject({
      area: expect.closeTo(PI, 9),
      volume: 0,
      centroid: near([0, 0.1, 0]),
      closed: false,
    });
    const { volume, area, tolerance, closed } = await tracer.measure(2, { tolerance: 1e-5 });
    expect(Math.abs(volume - (8 - PI / 2))).toBeLessThan(area * tolerance);
    expect([area, closed]).toEqual([expect.closeTo(24 + 1.5 * PI, 3), true]);
  });
});

test('a part, or a named group of parts, can be measured and can have a distance', async () => {
  const wheels = {
    type: 'group',
    name: 'wheels',
    children: [0, 4].map((x) => ({ ...box([x, 0, 0], [x + 1, 1, 1]), name: 'wheel' })),
  };
  const tracer = await of(FLOOR, {
    type: 'group',
    children: [wheels, { ...boxMesh([0, 3, 0], [5, 5, 1]), name: 'body' }],
  });
  const volumes = await Promise.all(
    ['wheels', 'body', { part: 2 }].map(async (key) => (await tracer.measure(key)).volume),
  );
  expect(volumes).toEqual(near([2, 10, 1]));
  expect([
    (await tracer.distance('wheels', 'body')).distance,
    (await tracer.distance({ part: 1 }, { part: 2 })).distance,
  ]).toEqual(near([2, 3]));
  expect((await tracer.measure('body', { mask: 2 })).area).toBe(0);
  await expect(tracer.measure('wheel')).rejects.toThrow('parts 1 and 2 both have the name "wheel"');
  expect((await tracer.section({ point: [0, 0, 0.5], normal: [0, 0, 1] }, { mask: 2 })).loops).toEqual([]);
});

test('a tolerance that cannot be met is refused before any meshing', async () => {
  const tracer = await of(csg('difference', { type: 'box', ...cube(1) }, ball([1, 1, 1], 1)), TORUS);
  const tooFine = { code: 'limit-exceeded', message: expect.stringContaining('raise the tolerance') };
  await expect(tracer.measure(0, { tolerance: 1e-9 })).rejects.toMatchObject(tooFine);
  await expect(tracer.distance(1, 1, { tolerance: 2.6e-6 })).rejects.toMatchObject(tooFine);
});

describe('section', () => {
  const areaOf = ({ points }, normal) => {
    const list = mapPoints(points, (point) => point);
    return (
      list.reduce(
        (sum, point, at) =>
          sum + dot(normal, cross(minus(point, list[0]), minus(list[(at + 1) % list.length], list[0]))),
        0,
      ) /
      (2 * norm(normal))
    );
  };

  test.for(BOTH_FORMS)('of %s works through vertices, along edges and along faces', async ([, form]) => {
    const tracer = await of(form(box([0, 0, 0], [1, 1, 0.1])));
    const cut = async (point, normal) => {
      const { loops, length, area } = await tracer.section({ point, normal });
      expect(loops.every(({ closed }) => closed)).toBe(true);
      return [loops.map(({ points }) => points.length / 3), length, area];
    };
    for (const z of [0, 0.05, 0.1])
      for (const up of [1, -2]) expect(await cut([0, 0, z], [0, 0, up])).toEqual([[4], ...near([4, 1], 12)]);
    expect(await cut([0, 0, 0], [1, -1, 0])).toEqual([[4], ...near([2 * SQRT2 + 0.2, 0.1 * SQRT2], 12)]);
    expect(await cut([1, 0, 0], [1, 1, 10])).toEqual([
      [3],
      ...near([SQRT2 + 2 * Math.sqrt(1.01), Math.sqrt(1.02) / 2], 12),
    ]);
    for (const normal of [
      [1, 1, 1],
      [-1, -1, -1],
      [1, 1, 0],
      [-1, -1, 0],
    ])
      expect(await cut([0, 0, 0], normal)).toEqual([[], 0, 0]);
  });

  test('runs counter-clockwise round a solid and clockwise round a hole, even in a mirror, and is open at a gap', async () => {
    const children = [boxMesh([-2, -2, -2], [2, 2, 2]), insideOut(boxMesh([-1, -1, -1], [1, 1, 1]))];
    const tracer = await of(
      { type: 'group', children, transform: { scale: [-1, 1, 1], translate: MAP } },
      FLOOR,
      { ...boxMesh([5, 0, -1], [6, 1, 1], [1]), transform: { translate: MAP } },
    );
    for (const normal of [
      [0, 0, 1],
      [0, 0, -1],
    ]) {
      const { loops, length, area, unbounded } = await tracer.section({ point: MAP, normal });
      expect(
        loops
          .map((loop) => [
            loop.object,
            loop.closed,
            loop.closed ? areaOf(loop, normal) : loop.points.length / 3,
          ])
          .sort(),
      ).toEqual([
        [0, true, -4],
        [0, true, 16],
        [2, false, 4],
      ]);
      expect([length, area, unbounded]).toEqual([27, 12, [1]]);
    }
    // The floor of the cavity belongs to the solid.
    expect(
      (await tracer.section({ point: plus(MAP, [0, 0, -1]), normal: [0, 0, 1] })).loops.filter(
        ({ object }) => object === 0,
      ),
    ).toHaveLength(1);
  });

  const ellipse = (a, b) =>
    Array.from({ length: 999 }, (_, at) =>
      Math.hypot(a * Math.sin((2 * PI * at) / 999), b * Math.cos((2 * PI * at) / 999)),
    ).reduce((sum, speed) => sum + (2 * PI * speed) / 999, 0);
  const pipe = { type: 'cylinder', from: [0, -3, 0], to: [0, 3, 0], radius: 1 };
  const ring = { type: 'torus', majorRadius: 3, minorRadius: 1 };
  test.for([
    ['a sphere', ball([0, 0, 0], 5), [0, 3, 0], [0, 1, 0], [true], 8 * PI, 16 * PI],
    ['a sphere, aslant', ball([0, 0, 0], 5), [1, 2, 2], [1, 2, 2], [true], 8 * PI, 16 * PI],
    ['a sphere that the plane only touches', ball([0, 0, 0], 5), [5, 0, 0], [1, 0, 0], [], 0, 0],
    [
      'an ellipsoid',
      { ...ball([0, 0, 0], 1), transform: { scale: [-3, 2, 1] } },
      [0, 0, 0],
      [0, 0, 1],
      [true],
      ellipse(3, 2),
      6 * PI,
    ],
    ['a cylinder, aslant', pipe, [0, 0, 0], [1, 1, 0], [true], ellipse(1, SQRT2), SQRT2 * PI],
    ['a cylinder, lengthwise', pipe, [0.6, 0, 0], [1, 0, 0], [true], 15.2, 9.6],
    ['a cylinder, along its cap', pipe, [0, -3, 0], [0, 1, 0], [true], 2 * PI, PI],
    [
      'a cylinder, through its cap',
      pipe,
      [0, 3, 0],
      [1, 1, 0],
      [true],
      ellipse(1, SQRT2) / 2 + 2,
      (SQRT2 * PI) / 2,
    ],
    ['a tube, lengthwise', { ...pipe, capped: false }, [0.6, 0, 0], [1, 0, 0], [false, false], 12, 0],
    [
      'a cone, through its tip',
      { type: 'cone', from: [0, 0, 0], to: [0, 4, 0], radius: 3 },
      [0, 0, 0],
      [0, 0, 1],
      [true],
      16,
      12,
    ],
    [
      'a disk',
      { type: 'disk', center: [0, 0, 0], normal: [0, 1, 0], radius: 1 },
      [0.6, 0, 0],
      [1, 1, 0],
      [false],
      1.6,
      0,
    ],
    ['a torus, level', ring, [0, 0.6, 0], [0, 1, 0], [true, true], 12 * PI, 9.6 * PI],
    ['a torus, through its axis', ring, [0, 0, 0], [1, 0, 1], [true, true], 4 * PI, 2 * PI],
  ])('of %s has the true length and area', async ([, shape, point, normal, closed, length, area]) => {
    const turn = { rotate: [20, 30, 40] };
    for (const transform of [{}, { ...turn, translate: [3, 4, 5] }]) {
      const tracer = await of({ type: 'group', children: [shape], transform });
      const plane = { point: moved(point, transform), normal: moved(normal, { rotate: transform.rotate }) };
      const cut = await tracer.section(plane);
      expect([cut.loops.map((loop) => loop.closed), cut.length, cut.area]).toEqual([
        closed,
        ...near([length, area], 7),
      ]);
      if (area > 0)
        expect(cut.loops.reduce((sum, loop) => sum + areaOf(loop, plane.normal), 0) / area).toBeCloseTo(1, 4);
    }
  });

  test('of a torus at any angle lies on it, and the areas of parallel cuts add up to its volume', async () => {
    const tracer = await of(ring);
    const normal = [0.6, 0.8, 0];
    let volume = 0;
    for (let step = 0; step < 100; step++) {
      const { loops, area } = await tracer.section({
        point: normal.map((value) => value * (0.056 * (step + 0.5) - 2.8)),
        normal,
      });
      volume += 0.056 * area;
      for (const { points, closed } of loops)
        expect([
          closed,
          Math.max(...mapPoints(points, (point) => Math.abs(signedDistance(ring, point)))) < 1e-7,
        ]).toEqual([true, true]);
    }
    expect(volume / (6 * PI * PI)).toBeCloseTo(1, 3);
  });
});

test.for([
  [(tracer) => tracer.distance('bal', 0), 'distance: a: unknown object name "bal"; did you mean "ball"?'],
  [
    async (tracer) =>
      (await tracer.update([{ add: { type: 'group', children: [{ ...TORUS, name: 'kid' }] } }])) &&
      tracer.timeOfImpact('kid', { to: {} }),
    '"kid" lies inside object 2',
  ],
  [(tracer) => tracer.measure({ part: 9 }), 'part: expected an index below 2, found 9'],
  [(tracer) => tracer.distance(0, 7), 'distance: b: index 7 is out of range: the scene has 2 objects'],
  [(tracer) => tracer.distance(0), "distance: b: expected an object's index or name, found nothing"],
  [(tracer) => tracer.clashes({ clearance: -1 }), 'clashes: clearance: expected a number of at least 0'],
  [(tracer) => tracer.timeOfImpact(0, {}), 'timeOfImpact: to: expected an object, found nothing'],
  [
    (tracer) => tracer.timeOfImpact(0, { to: { scale: -1 } }),
    'no motion turns an object into its mirror image',
  ],
  [(tracer) => tracer.timeOfImpact(1, { to: {} }), 'object 1 has no bounds'],
  [
    (tracer) => tracer.section({ point: [0, 0, 0], normal: [0, 0, 0] }),
    'section: normal: expected a direction',
  ],
  [
    (tracer) => tracer.measure({ mask: 1 }),
    "measure: object: expected an object's index or name, found an object",
  ],
])('a wrong call is refused: %$', async ([call, message]) => {
  await expect(call(await of({ ...ball([0, 3, 0], 1), name: 'ball' }, FLOOR))).rejects.toMatchObject({
    code: 'invalid-option',
    message: expect.stringContaining(message),
  });
});
