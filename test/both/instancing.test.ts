import { beforeEach, describe, expect, test } from 'vitest';
import { readDragon } from '../support/dragon.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { bruteForce, expectAnswers } from '../support/oracle.js';
import { makeRays, randomRays, ray, raysOf } from '../support/rays.js';
import { cube, glow, SAMPLES } from '../support/samples.js';
import { FAST_STRUCTURES, STRUCTURES, structuresFor, tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';

const ball = { type: 'mesh', ...bumpyBall(6) };
const instance = (of, translate, rest = {}) => ({ type: 'instance', of, transform: { translate, ...rest } });
const rays = randomRays(cube(2.5), 500);

describe.each(STRUCTURES)('$label', ({ label, options }) => {
  beforeEach(() => shareKernels(TEMPLATES.showcase));

  test('traces nested, mirrored and unevenly scaled instances', async () => {
    const scene = {
      definitions: {
        ball,
        pair: {
          type: 'group',
          children: [
            instance('ball', [-1, 0, 0], { scale: [0.5, -0.9, 0.4] }),
            instance('ball', [1, 0, 0], { scale: 0.6 }),
          ],
        },
        four: {
          type: 'group',
          children: [instance('pair', [0, 1, 0], { rotate: [0, 40, 0] }), instance('pair', [0, -1, 0])],
          transform: { rotate: [10, 0, 0] },
        },
      },
      objects: [
        instance('four', [0, 0, 1]),
        instance('four', [0, 0, -1], { scale: [-1, 1, 1] }),
        instance('ball', [0, 0, 0], { scale: 0.3 }),
      ],
    };
    const tracer = await tracerFor(scene, options);
    expect(tracer.stats).toMatchObject({ instances: 9, triangles: 9 * 120 });
    expect(await expectAnswers(tracer, rays, bruteForce(scene, rays, 3))).toBeGreaterThan(80);
  });

  test('moves instances by rebuilding only the TLAS', async () => {
    const scene = {
      definitions: { ball: { type: 'mesh', ...bumpyBall(16) } },
      objects: [-2, 0, 2].map((x) => instance('ball', [x, 0, 0])),
    };
    const tracer = await tracerFor(scene, options);
    const transform = { translate: [0, 2, 0.5], scale: 0.7, rotate: [0, 0, 30] };
    const report = await tracer.update([{ object: 1, transform }]);
    expect(report).toMatchObject({ rebuilt: 1, refitted: 0, primitives: 3 });
    expect(report.uploadedBytes).toBeLessThan(2000);
    const moved = { ...scene, objects: scene.objects.with(1, { ...scene.objects[1], transform }) };
    expect(await expectAnswers(tracer, rays, bruteForce(moved, rays, 3))).toBeGreaterThan(60);
    expect(scene.objects[1].transform).toEqual({ translate: [0, 0, 0] });
  });

  test.each(['object', 'definition'])('follows a deforming mesh, as an %s', async (kind) => {
    const sceneWith = (mesh) =>
      kind === 'object'
        ? { objects: [mesh] }
        : { definitions: { ball: mesh }, objects: [-1, 1].map((x) => instance('ball', [x, 0, 0])) };
    const tracer = await tracerFor(sceneWith(ball), options);
    const positions = ball.positions.map((value, at) =>
      at % 3 === 0 ? value + 1.5 * ball.positions[at + 1] : 2 * value,
    );
    const { rebuilt, refitted } = await tracer.update([
      { [kind]: kind === 'object' ? 0 : 'ball', positions },
    ]);
    const levels = kind === 'object' ? 1 : 2;
    expect({ rebuilt, refitted }).toEqual(
      label.startsWith('bvh') ? { rebuilt: 0, refitted: levels } : { rebuilt: levels, refitted: 0 },
    );
    await tracer.validate();
    expect(
      await expectAnswers(tracer, rays, bruteForce(sceneWith({ ...ball, positions }), rays, 3)),
    ).toBeGreaterThan(60);
  });
});

test('an instance passes its material only to parts that have none', async () => {
  shareKernels(TEMPLATES.showcase);
  const halves = [
    { ...ball, transform: { translate: [-1.2, 0, 0] } },
    { ...ball, material: glow([0, 1, 0]), transform: { translate: [1.2, 0, 0] } },
  ];
  const tracer = await tracerFor({
    camera: { position: [0, 0, 10], fov: 13 },
    definitions: { halves: { type: 'group', children: halves } },
    objects: [{ type: 'instance', of: 'halves', material: glow([1, 0, 0]) }],
  });
  expect([...(await tracer.render({ width: 2, height: 1, samples: 1 })).data]).toEqual([
    1, 0, 0, 1, 0, 1, 0, 1,
  ]);
});

test('a refused update names its error and leaves the tracer as it was', async () => {
  const tracer = await tracerFor({ objects: [SAMPLES.box, ball], definitions: { ball } });
  const refusals = [
    [{ object: 2, transform: {} }, 'index 2 is out of range'],
    [{ object: 0, positions: [0, 0, 0] }, 'only a mesh has vertices'],
    [{ object: 1, positions: [0, 0, 0] }, `expected ${ball.positions.length} numbers`],
    [{ definition: 'bal', transform: {} }, 'did you mean "ball"'],
    [{ object: 0, transform: { scale: 0 } }, 'singular'],
  ];
  const probe = raysOf([ray([0.6, 0.8, 5], [0, 0, -1])]);
  const before = await tracer.intersect(probe);
  for (const [change, message] of refusals) {
    await expect(tracer.update([{ object: 0, transform: { translate: [9, 9, 9] } }, change])).rejects.toThrow(
      message,
    );
  }
  expect(await tracer.intersect(probe)).toEqual(before);
  expect(before.t[0]).toBeCloseTo(4.5, 5);
});

test.each(structuresFor({ gpu: ['kdtree'], cpu: ['bvh'] }, FAST_STRUCTURES))(
  '10,000 dragons of 202k triangles fit 100 MB in $label',
  async ({ options }) => {
    const dragon = await readDragon('202k');
    const positionOf = (index) => [0.3 * (index % 100), 0, 0.3 * Math.floor(index / 100)];
    const objects = Array.from({ length: 10_000 }, (_, index) => instance('dragon', positionOf(index)));
    const tracer = await tracerFor(
      { definitions: { dragon: { type: 'mesh', ...dragon } }, objects },
      options,
    );
    expect(tracer.stats.triangles).toBe((10_000 * dragon.indices.length) / 3);
    expect(tracer.stats.bytes).toBeLessThan(100e6);

    const [{ t: depth }] = bruteForce(sceneOf(dragon), raysOf([ray([0, 1, 0], [0, -1, 0])]));
    expect(depth).toBeLessThan(1);
    const { t, object } = await tracer.intersect(
      makeRays(10_000, (index) => ray(positionOf(index).with(1, 1), [0, -1, 0])),
    );
    expect([...object]).toEqual([...object.keys()]);
    expect(t.filter((distance) => !(Math.abs(distance - depth) < 1e-4))).toHaveLength(0);
  },
);
