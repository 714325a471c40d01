// Tests `tracer.cpu()`. The tests of updates, masks and identity in test/both/ use it beside each back end too.
import { expect, test } from 'vitest';
import { randomRays } from '../support/rays.js';
import { SHOWCASE } from '../support/samples.js';
import { STRUCTURES, tracerFor } from '../support/setting.js';

const BALL = { objects: [{ type: 'sphere', center: [1e7, 0, 0], radius: 2 }] };

test('a hit has every field, in world space, and a miss is null', async () => {
  const { raycast, occluded, contains } = await (await tracerFor(BALL)).cpu();
  expect(raycast([1e7, 0, 10], { x: 0, y: 0, z: -2 })).toEqual({
    t: 4,
    position: [1e7, 0, 2],
    normal: [0, 0, 1],
    object: 0,
    part: 0,
    primitive: 0,
    barycentric: [0, 0, 0],
    vertices: [-1, -1, -1],
    uv: [expect.any(Number), 0.5],
  });
  const ray = [Float64Array.of(1e7, 0, 10), Float32Array.of(0, 0, -1)];
  expect(raycast(...ray, { tMin: 9 }).t).toBe(12);
  expect(raycast(...ray, { side: 'back' }).t).toBe(12);
  expect([raycast(...ray, { tMax: 8 }), raycast(...ray, { mask: 2 }), raycast(ray[0], [0, NaN, 1])]).toEqual([
    null,
    null,
    null,
  ]);
  expect([occluded(...ray), occluded(...ray, { tMax: 7 })]).toEqual([true, false]);
  expect([contains([1e7, 1, 0]), contains([1e7, 3, 0]), contains([1e7, 1, 0], { mask: 2 })]).toEqual([
    true,
    false,
    false,
  ]);
});

test.for(STRUCTURES)('in $label, single rays equal a batch', async ({ options }) => {
  const tracer = await tracerFor(SHOWCASE, options);
  const cpu = await tracer.cpu();
  const rays = randomRays(tracer.stats.bounds, 500, 1, Float64Array);
  const fields = ['object', 'part', 'primitive', 'normal', 'uv', 'position', 'barycentric', 'vertices'];
  const hits = await tracer.intersect(rays, { fields });
  expect(hits.t.filter(Number.isFinite).length).toBeGreaterThan(100);
  for (let index = 0; index < 500; index++) {
    const hit = cpu.raycast(
      rays.subarray(8 * index, 8 * index + 3),
      rays.subarray(8 * index + 4, 8 * index + 7),
    );
    expect(hit?.t ?? Infinity).toBe(hits.t[index]);
    for (const field of hit ? fields : []) {
      const own = hits[field].constructor.from([hit[field]].flat());
      expect(own, field).toEqual(hits[field].subarray(own.length * index, own.length * (index + 1)));
    }
  }
});

test('wrong arguments are named, and so is a tracer that has been disposed of', async () => {
  const tracer = await tracerFor(BALL);
  const cpu = await tracer.cpu();
  const ray = [
    [0, 0, 0],
    [1, 0, 0],
  ];
  for (const [call, message] of [
    [
      () => cpu.raycast([0, 0], ray[1]),
      'raycast: origin: expected three numbers, as [x, y, z] or { x, y, z }, found a list of 2',
    ],
    [() => cpu.raycast(ray[0]), 'raycast: direction: expected three numbers'],
    [() => cpu.occluded(ray[0], ['1', 0, 0]), 'occluded: direction: expected three numbers'],
    [() => cpu.raycast(...ray, { tmax: 1 }), 'did you mean "tMax"?'],
    [() => cpu.raycast(...ray, { tMax: '1' }), 'raycast: tMax: expected a number'],
    [() => cpu.raycast(...ray, { mask: 0.5 }), 'raycast: mask: expected a whole number'],
    [() => cpu.raycast(...ray, { side: 1 }), 'raycast: side'],
    [() => cpu.raycast(...ray, null), 'raycast: expected an object'],
    [() => cpu.contains(7), 'contains: point: expected three numbers'],
  ])
    expect(call).toThrow(
      expect.objectContaining({ code: 'invalid-option', message: expect.stringContaining(message) }),
    );
  expect(await tracer.cpu()).toBe(cpu);
  tracer.dispose();
  expect(() => cpu.raycast(...ray)).toThrow(expect.objectContaining({ code: 'disposed' }));
  await expect(tracer.cpu()).rejects.toMatchObject({ code: 'disposed' });
});
