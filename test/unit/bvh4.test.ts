// The exactness tests in test/both/ run bvh4 in WebAssembly. These hold that to the TypeScript, and test its fallbacks.
import { describe, expect, test } from 'vitest';
import { SceneTraverser } from '../../src/cpu/scene-traverser.js';
import { WorkerExecutor } from '../../src/cpu/workers/worker-executor.js';
import { MAX_DEPTH } from '../../src/geometry/accel/bvh4/layout.js';
import { SimdBuilder } from '../../src/geometry/accel/bvh4/simd-builder.js';
import { SimdTraverser } from '../../src/geometry/accel/bvh4/simd-traverser.js';
import { CellwalkError } from '../../src/index.js';
import { bumpyBall, inRoom, scatteredSpheres, sceneOf } from '../support/meshes.js';
import { randomRays, ray, raysOf } from '../support/rays.js';
import { cube, SHOWCASE, SOLID_SHOWCASE } from '../support/samples.js';
import { once, tracerFor } from '../support/setting.js';
import { intercept } from '../support/spies.js';
import { STUDIO } from '../support/studio.js';

const BVH4 = { accelerator: 'bvh4' };
const MESH = sceneOf(inRoom(bumpyBall(60), 3));
const rays = randomRays(cube(1.2), 5000);
const SPHERES = scatteredSpheres(500, 0.05, [2, 2, 2]);
const SCENES = {
  triangles: MESH,
  spheres: { objects: SPHERES },
  'triangles and spheres in one leaf': { objects: [...sceneOf(bumpyBall(12)).objects, ...SPHERES] },
  instances: {
    definitions: { ball: { type: 'group', children: [...sceneOf(bumpyBall(6)).objects, SPHERES[0]] } },
    objects: SPHERES.slice(0, 40).map(({ center }, index) => ({
      type: 'instance',
      of: 'ball',
      transform: { translate: center, scale: [0.2, -0.1, 0.3], rotate: [10 * index, 20, 0] },
    })),
  },
  'every shape': SHOWCASE,
  solids: SOLID_SHOWCASE,
};

/** Lists the fields in which two results differ in any bit. */
const differences = (found, expected) =>
  Object.keys(expected).filter((key) => expected[key].some((value, at) => !Object.is(value, found[key][at])));

/** Makes the tracers that the test uses from now on traverse in TypeScript. */
const withoutSimd = () => intercept(SceneTraverser, 'open', async (_, world) => new SceneTraverser(world));

const AWKWARD_RAYS = [
  ray([0, 0, 3], [0, 0, -1]),
  ray([0, 0, 3], [-0, 0, -1e-20]),
  ray([1e6, 0.1, 0], [-1, 0, 0]),
  ray([0, 0, 0], [0, 1, 0], -Infinity),
  ray([0, 0, 3], [0, 0, -1], 2, 1),
  ray([0, 0, 3], [0, 0, 0]),
  ray([NaN, 0, 3], [0, 0, -1]),
  ray([0, 0, 3], [0, NaN, -1]),
  ray([0, 0, 3], [0, 0, -Infinity]),
  ray([0, 0, 3], [0, 0, -1], NaN),
  ray([0, 0, 3], [0, 0, -1], 0, NaN),
];

test.each(Object.keys(SCENES))('WebAssembly and TypeScript give the same bits for %s', async (name) => {
  const batches = [Float32Array, Float64Array].map((Type) =>
    Type.of(...raysOf(AWKWARD_RAYS, Type), ...randomRays(cube(2), 3000, 1, Type)),
  );
  const answers = async () => {
    const tracer = await tracerFor(SCENES[name], BVH4);
    const results = [];
    for (const batch of batches)
      results.push(await tracer.intersect(batch), await tracer.intersect(batch, { positions: true }), {
        isHit: await tracer.occluded(batch),
      });
    return results;
  };
  const calls = ['traverse', 'traceBatch'].map((method) =>
    intercept(SimdTraverser.prototype, method, (call, ...args) => call(...args)),
  );
  const callCount = () => calls.reduce((sum, { mock }) => sum + mock.calls.length, 0);
  const found = await answers();
  const simdCalls = callCount();
  withoutSimd();
  const expected = await answers();

  expect(simdCalls).toBeGreaterThan(0);
  expect(callCount()).toBe(simdCalls);
  expect(expected[0].t.filter(Number.isFinite).length).toBeGreaterThan(100);
  expect(found.flatMap((result, index) => differences(result, expected[index]))).toEqual([]);
});

test('a picture with cut-outs is the same in WebAssembly and in TypeScript', async () => {
  const render = async () => (await tracerFor(STUDIO, BVH4)).render({ width: 40, height: 30, samples: 2 });
  const { data } = await render();
  withoutSimd();
  expect(differences({ data }, { data: (await render()).data })).toEqual([]);
});

describe('without enough WebAssembly', () => {
  const expected = once(async () => (await tracerFor(MESH, { accelerator: 'kdtree' })).intersect(rays));
  const forbidGrowth = () =>
    intercept(WebAssembly.Memory.prototype, 'grow', function (grow, pages) {
      if (this.buffer.byteLength > 0) throw new RangeError('Maximum memory size exceeded');
      return grow(pages);
    });

  test.each([
    [
      'it is forbidden',
      () => intercept(WebAssembly, 'instantiate', () => Promise.reject(new WebAssembly.CompileError())),
      /wasm-unsafe-eval/,
    ],
    ['its memory cannot grow', forbidGrowth, /ran out of memory/],
  ])('the hits stay the same, with a warning, when %s', async (_, restrict, warning) => {
    const wanted = await expected();
    // This build takes the builder that earlier tests may have left, and is too large to leave one itself.
    await tracerFor(sceneOf(bumpyBall(120)), BVH4);
    restrict();
    const tracer = await tracerFor(MESH, BVH4);
    await tracer.validate();
    expect(differences(await tracer.intersect(rays), wanted)).toEqual([]);
    expect(tracer.stats.warnings).toEqual([expect.stringMatching(warning)]);
  });

  test('a traversal whose memory fills up goes on in TypeScript', async () => {
    const [wanted, tracer] = [await expected(), await tracerFor(MESH, BVH4)];
    forbidGrowth();
    const batches = intercept(SimdTraverser.prototype, 'traceBatch', (call, ...args) => call(...args));
    expect(differences(await tracer.intersect(rays), wanted)).toEqual([]);
    expect(batches.mock.results[0].value).toBeGreaterThan(0);
    expect(batches.mock.results.at(-1).value).toBe(0);
  });
});

test.each([
  ['a mesh around the origin', MESH],
  [
    'a mesh in map coordinates',
    { objects: [{ ...MESH.objects[0], transform: { translate: [4e6, 5e5, 9] } }] },
  ],
  ['a mesh among spheres', { objects: [...SPHERES, ...MESH.objects, ...SPHERES] }],
])('the boxes that WebAssembly measures are those of the other structures, for %s', async (_, scene) => {
  const boundsIn = async (accelerator) =>
    (await tracerFor(scene, { accelerator })).compiled.world.tlas.accel.structure.bounds;
  expect(await boundsIn('bvh4')).toEqual(await boundsIn('bvh'));
});

test('primitives that coincide, or halve in size, stay within the greatest depth', async () => {
  const shrinking = Array.from({ length: 4000 }, (_, index) => {
    const radius = 2 ** -Math.floor(index / 40);
    return { type: 'sphere', center: [3 * radius, 0, 0], radius };
  });
  const tracer = await tracerFor({ objects: shrinking }, BVH4);
  await tracer.validate();
  expect(tracer.stats.depth).toBeLessThanOrEqual(MAX_DEPTH);
  expect(tracer.stats.references).toBe(shrinking.length);
});

describe('a build on two threads', () => {
  const large = once(() => sceneOf(bumpyBall(280, 0.003)));
  const alone = once(async () => {
    const tracer = await tracerFor(large(), { ...BVH4, threads: 0 });
    return { stats: tracer.stats, hits: await tracer.intersect(rays, { counters: true }) };
  });

  /** A build never waits for its worker, so this one is held up until the worker has taken a subtree. */
  async function buildWith(runSubtree) {
    const jobs = intercept(WorkerExecutor.prototype, 'run', (run, ...args) =>
      args[0] === 'subtree' ? runSubtree(() => run(...args)) : run(...args),
    );
    intercept(SimdBuilder.prototype, 'build', function* (build, ...args) {
      for (const fraction of build(...args)) {
        yield fraction;
        while (jobs.mock.calls.length === 0) yield new Promise((resolve) => setTimeout(resolve, 5));
      }
    });
    return tracerFor(large(), { ...BVH4, threads: 2 });
  }

  test.each([
    ['a worker builds some subtrees', (run) => run()],
    ['the worker fails', () => Promise.reject(new CellwalkError('worker-failed', 'The worker stopped.'))],
  ])('gives the same tree when %s', async (_, runSubtree) => {
    const { stats, hits } = await alone();
    const tracer = await buildWith(runSubtree);
    expect([tracer.stats.nodes, tracer.stats.depth]).toEqual([stats.nodes, stats.depth]);
    expect(await tracer.intersect(rays, { counters: true })).toEqual(hits);
  });
});
