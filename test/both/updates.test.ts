// Tests that `update` gives the scene that a fresh build would, at a cost that follows the change.
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { createTracer } from '../../src/index.js';
import { ChangingScene } from '../support/changing-scene.js';
import { differingPixels } from '../support/images.js';
import { bumpyBall, scatteredSpheres } from '../support/meshes.js';
import { MODEL_TEXTS } from '../support/models.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { ON_GPU, sized, structuresFor, tracerFor } from '../support/setting.js';
import { shareKernels } from '../support/shared-kernels.js';
import { liveBuffers } from '../support/spies.js';

const BOX = { min: [-6, -6, -6], max: [6, 6, 6] };
const PICTURE = { width: 40, height: 40, samples: 1, camera: { position: [0, 0, 18], lookAt: [0, 0, 0] } };
const DOWN = raysOf([ray([0, 10, 0], [0, -1, 0])]);
const TEMPLATE = {
  definitions: { ball: { type: 'mesh', ...bumpyBall(4) } },
  objects: [
    { type: 'sphere', radius: 1, mask: 2, material: { type: 'emissive' } },
    { type: 'mesh', ...bumpyBall(3) },
    { type: 'instance', of: 'ball' },
  ],
  lights: [{ type: 'ambient' }],
};
// A scaled sphere stays a sphere, so the scenes here need no other shapes than the template's.
const share = () => shareKernels(TEMPLATE);

async function withFresh(scene, work) {
  const fresh = await createTracer(scene, { backend: 'cpu', accelerator: 'bvh', threads: 0 });
  return work(fresh).finally(() => fresh.dispose());
}

/** Returns the number of rays that hit. */
async function expectSameHits(tracer, model, mask, seed) {
  const { scene, indices } = model.seenWith(mask);
  const rays = randomRays(BOX, 300, seed);
  const [hits, blocked] = [await tracer.intersect(rays, { mask }), await tracer.occluded(rays, { mask })];
  const expected = await withFresh(scene, (fresh) => fresh.intersect(rays));
  expect([...hits.object]).toEqual([...expected.object].map((object) => indices[object] ?? -1));
  expect(hits.primitive).toEqual(expected.primitive);
  expect([...blocked]).toEqual([...expected.object].map((object) => Number(object >= 0)));
  expect([...expected.t].filter((t, at) => Math.abs(t - hits.t[at]) > 1e-3)).toEqual([]);
  return expected.t.filter(Number.isFinite).length;
}

describe.each(structuresFor({ gpu: ['bvh4'], cpu: ['bvh4', 'bvh', 'kdtree', 'octree', 'grid', 'none'] }))(
  '$label',
  ({ options }) => {
    test.for(sized([1, 2], [1, 2, 3, 4, 5, 6, 7, 8]))(
      'random updates equal a fresh build, seed %i',
      async (seed) => {
        share();
        // The larger scene takes most changes as additions, and the smaller is packed afresh again and again.
        const model = new ChangingScene(seed, seed % 2 ? 6 : 60);
        const tracer = await tracerFor(model.seenWith().scene, options);
        const cpu = await tracer.cpu();
        let hitCount = 0;
        for (let round = 1; round <= sized(24, 200); round++) {
          const before = model.objects.length;
          const changes = Array.from({ length: model.pick([1, 1, 2, 5]) }, () => model.change());
          const { added } = await tracer.update(changes);
          expect(added).toEqual([...model.objects.keys()].slice(before));
          hitCount += await expectSameHits(tracer, model, model.pick([~0, ~0, 1, 2]), round);
          if (round % 8 > 0) continue;

          await tracer.validate();
          const { scene, indices } = model.seenWith();
          const points = randomRays(BOX, 300, round).filter((_, at) => at % 8 < 3);
          await withFresh(scene, async (fresh) => {
            const { primitives, triangles, solids } = fresh.stats;
            expect(tracer.stats).toMatchObject({ primitives, triangles, solids });
            const inside = await fresh.contains(points);
            expect(inside.map((_, at) => cpu.contains(points.subarray(3 * at, 3 * at + 3)))).toEqual(inside);
            // The GPU's `contains` is slow to compile, and masks.test.ts covers it.
            if (!ON_GPU) expect(await tracer.contains(points)).toEqual(inside);
            // A pixel's ray may graze an outline, on which the two roundings of the scene can disagree.
            expect(differingPixels(await tracer.render(PICTURE), await fresh.render(PICTURE))).toBeLessThan(
              2,
            );
            const other = await fresh.cpu();
            for (let at = 0; at < points.length; at += 3) {
              const query = [points.subarray(at, at + 3), [1, 2, 3]];
              expect(cpu.raycast(...query)?.object).toBe(indices[other.raycast(...query)?.object]);
            }
          });
        }
        expect(hitCount).toBeGreaterThan(100);
      },
    );
  },
);

/** Sums the typed arrays that a value leads to. */
function bytesReachedFrom(root) {
  const [seen, waiting] = [new Set(), [root]];
  let bytes = 0;
  for (let value; waiting.length > 0;) {
    value = waiting.pop();
    if (ArrayBuffer.isView(value)) value = value.buffer;
    if (typeof value !== 'object' || value === null || seen.has(value)) continue;
    seen.add(value);
    if (value instanceof ArrayBuffer) bytes += value.byteLength;
    else
      for (const inner of value instanceof Map || value instanceof Set ? value : Object.values(value))
        waiting.push(inner);
  }
  return bytes;
}

test('a thousand rounds of adding, moving, recolouring and removing need no more memory than the first hundreds', async () => {
  share();
  const buffers = ON_GPU ? liveBuffers() : new Set();
  const random = randomStream(1);
  const tracer = await tracerFor({ objects: scatteredSpheres(200, 0.02) }, { accelerator: 'bvh4' });
  const cpu = await tracer.cpu();
  const peaks = [0, 1].map(() => ({ host: 0, device: 0, materials: 0 }));
  let [last] = (await tracer.update([{ add: { type: 'sphere', radius: 0.1 } }])).added;
  for (let round = 0; round < 1000; round++) {
    const place = () => ({ translate: [random(), random(), random()] });
    const material = () => ({ type: 'diffuse', color: [random(), 0, 0] });
    [last] = (
      await tracer.update([
        {
          add: {
            type: 'mesh',
            ...bumpyBall(3),
            transform: { scale: 0.1, translate: [0, 5, 0] },
            material: material(),
          },
        },
        { object: last, remove: true },
        { object: round % 200, transform: place(), material: material() },
      ])
    ).added;
    expect(cpu.raycast([0.01, 10, 0.01], [0, -1, 0]).object).toBe(last);
    if (round % 10 > 0) continue;
    expect((await tracer.intersect(DOWN)).object[0]).toBe(last);
    const { packed, world } = tracer.compiled;
    const now = {
      host: bytesReachedFrom([packed, world]),
      device: [...buffers].reduce((sum, { size }) => sum + size, 0),
      materials: packed.materials.length,
    };
    const peak = peaks[Number(round >= 400)];
    for (const key in now) peak[key] = Math.max(peak[key], now[key]);
  }
  // The memory rises and falls as stale records gather and are dropped. A leak would more than double the peak.
  for (const key in peaks[0]) expect(peaks[1][key], key).toBeLessThanOrEqual(1.2 * peaks[0][key]);
});

test('among 10,000 objects, the work of an update follows the change', async () => {
  share();
  const tracer = await tracerFor({
    materials: { paint: { type: 'diffuse' } },
    objects: scatteredSpheres(10_000, 0.01),
  });
  const { bytes } = tracer.stats;
  for (const change of [
    { object: 5, visible: false },
    { object: 6, mask: 4 },
    { object: 7, material: 'paint' },
    { object: 8, remove: true },
    { materials: { paint: { type: 'metal' } } },
    { lights: [] },
    { background: '#ffffff' },
  ]) {
    const report = await tracer.update([change]);
    expect(report).toMatchObject({ rebuilt: 0, refitted: 0, primitives: 0 });
    expect(report.uploadedBytes).toBeLessThan(1000);
  }
  let [primitives, uploadedBytes] = [0, 0];
  for (let round = 0; round < 100; round++) {
    const report = await tracer.update([
      round % 2
        ? { add: { type: 'sphere', radius: 0.01 } }
        : { object: 100 + round, transform: { translate: [0.1, 0, 0] } },
    ]);
    primitives += report.primitives;
    uploadedBytes += report.uploadedBytes;
  }
  expect(primitives / 100).toBeLessThan(0.005 * 10_000);
  expect(uploadedBytes / 100).toBeLessThan(0.02 * bytes);
});

describe('a bad update names its place, and leaves the tracer as it was', () => {
  const SCENE = {
    objects: [
      { type: 'sphere', radius: 1, name: 'ball' },
      { type: 'sphere', radius: 1, center: [5, 0, 0], name: 'twin' },
      { type: 'sphere', radius: 1, center: [9, 0, 0], name: 'twin' },
    ],
  };
  test.for([
    [{ object: 'bal', visible: false }, '[2].object: unknown object name "bal"; did you mean "ball"?'],
    [{ object: 'twin', visible: false }, '[2].object: objects 1 and 2 both have this name'],
    [{ object: 9, remove: true }, '[2].object: index 9 is out of range'],
    [{ object: 0, visible: true }, '[2].object: object 0 has been removed'],
    [{ object: 1, material: 'steel' }, '[2].material: unknown material "steel"'],
    [{ object: 1, mask: 0.5 }, '[2].mask: expected a whole number'],
    [{ object: 1, remove: true, mask: 2 }, '[2].mask: this key cannot stand beside "remove"'],
    [{ add: { type: 'sphere', radius: -1 } }, '[2].add.radius: expected a number above 0'],
    [{ add: { type: 'instance', of: 'nothing' } }, '[2].add.of: unknown definition "nothing"'],
    [{ add: { type: 'sphere', radius: 1 }, mask: 2 }, 'put it inside the new object'],
    [{ lights: [{ type: 'point' }] }, '[2].lights[0].position'],
    [{ materials: { a: { type: 'metl' } } }, '[2].materials.a.type'],
    [{ object: 1, position: [1, 2, 3] }, '[2].position: to move an object, give transform.translate'],
    [{ object: 1, scale: 2 }, '[2].scale: this key belongs in the transform'],
    [{ remove: 'ball' }, 'write { object: "ball", remove: true }'],
    [{ definitions: { a: { type: 'sphere', radius: -1 } } }, '[2].definitions.a.radius: expected a number'],
    [{ definitions: { a: { type: 'instance', of: 'b' } } }, '[2].definitions.a.of: unknown definition "b"'],
    [{ definitions: { a: { type: 'instance', of: 'a' } } }, '[2].definitions.a.of: cyclic definition'],
    [{ definitions: { a: { type: 'mesh', url: 'data:,' } } }, '[2].definitions.a.url'],
    [{ background: 'sky' }, '[2].background'],
    [{ add: { type: 'sphere', radius: 1e30, transform: { scale: 1e30 } } }, 'objects[4]'],
  ])('%j', async ([change, message]) => {
    share();
    const tracer = await tracerFor(SCENE, { accelerator: 'bvh4' });
    const [cpu, { stats, parts }] = [await tracer.cpu(), tracer];
    const good = [{ add: { type: 'sphere', radius: 2 } }, { object: 0, remove: true }];
    // The misspelt name must be looked up while its object is still there.
    const first = change.object === 'bal' ? [good[0], { object: 0, mask: 2 }] : good;
    await expect(tracer.update([...first, change])).rejects.toMatchObject({
      name: 'CellwalkError',
      message: expect.stringContaining(message),
    });
    expect([tracer.stats, tracer.parts]).toEqual([stats, parts]);
    expect((await tracer.intersect(DOWN)).t[0]).toBeCloseTo(9, 4);
    expect(cpu.raycast([0, 10, 0], [0, -1, 0])).toMatchObject({ t: 9, object: 0 });
    expect((await tracer.update(good)).added).toEqual([3]);
    expect((await tracer.intersect(DOWN)).t[0]).toBeCloseTo(8, 4);
  });
});

test('an empty scene can be filled, and `auto` leaves brute force as it grows', async () => {
  share();
  const tracer = await tracerFor({ objects: [] });
  expect(tracer.stats.accelerator).toBe('none');
  for (let index = 0; index < 40; index++)
    await tracer.update([{ add: { type: 'sphere', radius: 0.1, center: [0, index / 8, 0] } }]);
  expect(tracer.stats).toMatchObject({ accelerator: 'bvh4', primitives: 40 });
  expect((await tracer.intersect(DOWN)).object[0]).toBe(39);
  await tracer.update(Array.from({ length: 40 }, (_, object) => ({ object, remove: true })));
  expect(tracer.stats).toMatchObject({ primitives: 0, bounds: null });
  expect((await tracer.cpu()).raycast([0, 10, 0], [0, -1, 0])).toBeNull();
});

test('an update adds definitions, but replaces none', async () => {
  share();
  const tracer = await tracerFor({ objects: [] });
  const ball = { type: 'mesh', ...bumpyBall(4), material: 'paint' };
  const pair = { type: 'group', children: [{ type: 'instance', of: 'ball' }] };
  const change = { materials: { paint: { type: 'diffuse' } }, definitions: { pair, ball } };
  const add = { type: 'instance', of: 'pair' };
  await expect(tracer.update([{ add }, change])).rejects.toThrow('[0].add.of: unknown definition');
  await expect(tracer.update([change, { object: 5, mask: 2 }])).rejects.toThrow('out of range');
  await tracer.update([change]);
  const fresh = await withFresh({ ...change, objects: [add] }, (other) => other.intersect(DOWN));
  // The tracer has a copy of its own.
  ball.positions.fill(0);
  await tracer.update([{ add }]);
  expect(fresh.t[0]).toBeLessThan(10);
  expect((await tracer.intersect(DOWN)).t[0]).toBeCloseTo(fresh.t[0], 4);
  await expect(tracer.update([{ definitions: { ball } }])).rejects.toThrow('already has a definition "ball"');
});

test('an empty list of lights brings the default ones, and a light of no intensity brings darkness', async () => {
  share();
  const objects = [{ type: 'sphere', radius: 5 }];
  const tracer = await tracerFor({ objects, lights: [{ type: 'ambient', intensity: 0.01 }] });
  await tracer.update([{ lights: [] }]);
  const lit = await withFresh({ objects }, (fresh) => fresh.render(PICTURE));
  expect(differingPixels(await tracer.render(PICTURE), lit)).toBeLessThan(2);
  await tracer.update([{ lights: [{ type: 'ambient', intensity: 0 }] }]);
  expect((await tracer.render(PICTURE)).data.filter((value, at) => at % 4 < 3 && value !== 0)).toHaveLength(
    0,
  );
});

test("a removed object's parts keep their places, and lose their names", async () => {
  share();
  const tracer = await tracerFor({ objects: [{ type: 'sphere', radius: 1, name: 'ball' }] });
  await tracer.update([{ object: 'ball', remove: true }]);
  expect(tracer.parts).toEqual([
    { object: 0, name: undefined, names: [], path: 'objects[0]', removed: true },
  ]);
});

test('an added object may come from a model file', async () => {
  const url = `data:text/plain,${encodeURIComponent(MODEL_TEXTS['a.obj'])}`;
  const tracer = await tracerFor({ objects: [] });
  const fresh = await tracerFor({ objects: [{ type: 'mesh', url }] });
  await tracer.update([{ add: { type: 'mesh', url } }]);
  expect(tracer.stats.triangles).toBeGreaterThan(0);
  expect([tracer.stats.triangles, tracer.stats.bounds]).toEqual([fresh.stats.triangles, fresh.stats.bounds]);
});

test('a new definition may come from a model file, and outlives the objects that show it', async () => {
  const gltf = JSON.parse(MODEL_TEXTS['a.gltf']);
  // A mesh that two nodes show becomes a definition of the model.
  gltf.nodes = [{ mesh: 0 }, { mesh: 0, translation: [3, 0, 0] }];
  gltf.scenes = [{ nodes: [0, 1] }];
  const model = { type: 'mesh', url: `data:text/plain,${encodeURIComponent(JSON.stringify(gltf))}` };
  const tracer = await tracerFor({ objects: [] });
  for (const key of ['a', 'b']) await tracer.update([{ definitions: { [key]: model } }]);
  await tracer.update([{ add: { type: 'instance', of: 'a' } }]);
  const { triangles } = tracer.stats;
  await tracer.update([{ object: 0, remove: true }]);
  await tracer.update(['a', 'b'].map((of) => ({ add: { type: 'instance', of } })));
  expect([triangles, tracer.stats.triangles]).toEqual([2, 4]);
});
