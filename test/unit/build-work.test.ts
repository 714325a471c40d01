// Counts the work of the builders and of validation, on scenes that can make it grow out of proportion.
import { describe, expect, test } from 'vitest';
import { packScene } from '../../src/compile/pack-scene.js';
import { randomStream } from '../../src/core/math/random.js';
import { Task } from '../../src/core/task.js';
import { ONLY_SHARD } from '../../src/geometry/accel/parallel-build.js';
import { Primitives } from '../../src/geometry/accel/primitives.js';
import { ACCELERATORS } from '../../src/geometry/accel/registry.js';
import { structureStatistics } from '../../src/geometry/accel/statistics.js';
import { validateStructure } from '../../src/geometry/accel/validate.js';
import { Ray } from '../../src/geometry/shapes/ray.js';
import { loadScene } from '../../src/index.js';
import { bumpyBall, sceneOf } from '../support/meshes.js';
import { FAST_STRUCTURES, STRUCTURES } from '../support/setting.js';

const runSteps = (steps) => new Task('build').run(steps);
const random = randomStream(3);
const near = (point, distance) => point.map((value) => value + distance * (2 * random() - 1));
const triangles = (count, cornersOf) =>
  sceneOf({ positions: Float32Array.from(Array.from({ length: count }, cornersOf).flat(2)) });

/** Returns the scene's primitives. Their `shapeTests` counts how often one is tested against a cell or clipped. */
async function primitivesOf(scene) {
  const { tlas } = await runSteps(packScene(await loadScene(scene)));
  const primitives = await runSteps(Primitives.measure(tlas.geometry.f32, tlas.bounded));
  primitives.shapeTests = 0;
  return Object.defineProperty(primitives, 'geometry', {
    get: () => (primitives.shapeTests++, tlas.geometry.f32),
  });
}

const buildOf = async (primitives, name, build, shard = ONLY_SHARD) =>
  runSteps((await ACCELERATORS[name].builder())(primitives, ACCELERATORS[name].options.parse(build), shard));

const validate = (name, structure, primitives) =>
  runSteps(validateStructure({ name, structure }, primitives, primitives.geometry, new Ray()));

const sliver = () => {
  const start = near([-0.8, -0.8, -0.8], 0.5);
  return [start, near(start, 0.005), start.map((value) => value + 1.6)];
};
const LONG_PRIMITIVES = {
  'diagonal slivers': triangles(4000, sliver),
  'triangles as wide as the scene': triangles(4000, () => [0, 1, 2].map(() => near([0, 0, 0], 1))),
};

describe.each(Object.keys(LONG_PRIMITIVES))('with %s', (sceneName) => {
  test.each(FAST_STRUCTURES)('the work of building $label is bounded by its budget', async ({ options }) => {
    const primitives = await primitivesOf(LONG_PRIMITIVES[sceneName]);
    await buildOf(primitives, options.accelerator, options.build ?? {});
    // The default budget is 1 MiB plus 256 bytes per primitive, and a reference takes one word of it.
    const budgetWords = (2 ** 20 + 256 * primitives.count) / 4;
    expect(primitives.shapeTests).toBeLessThan(1.5 * budgetWords);
  });
});

test('a kd-tree splits a terrain along its rows of vertices, where a plane cuts no triangle', async () => {
  // The 167 rows are a prime number, so none falls on the boundary of a bin.
  const scene = { objects: [{ type: 'generator', generator: 'terrain', count: 2 * 167 ** 2 }] };
  const primitives = await primitivesOf(scene);
  await buildOf(primitives, 'kdtree', {});
  expect(primitives.shapeTests).toBeLessThan(0.6 * primitives.count);
});

test.each(['grid', 'octree', 'kdtree', 'bvh'])(
  'the shards of a %s join to the cells of one build',
  async (name) => {
    // The pile crowds some cells of a grid so much that they get no sub-grid.
    const pile = triangles(600, (_, index) => [0, 1, 2].map(() => near([index % 2, 0.5, index % 3], 1e-6)));
    const primitives = await primitivesOf({ objects: [...sceneOf(bumpyBall(24)).objects, ...pile.objects] });
    const build = name === 'grid' ? { leafSize: 4 } : {};
    const parts = [];
    for (let index = 0; index < 3; index++)
      parts.push(await buildOf(primitives, name, build, { index, count: 3 }));
    const joined = (await ACCELERATORS[name].joiner())(parts);
    const whole = await buildOf(primitives, name, build);
    const [actual, expected] = [joined, whole].map((structure) =>
      structureStatistics({ name, structure }, 1),
    );
    expect([actual.nodes, actual.expectedCost]).toEqual([expected.nodes, expected.expectedCost]);
    for (const part of parts) expect(part.references.length).toBeLessThan(0.6 * whole.references.length);
    await validate(name, joined, primitives);
  },
);

describe.each(STRUCTURES)('validating $label on coincident triangles', ({ options }) => {
  const { accelerator: name } = options;
  const CORNERS = [
    [-1, -1, 0.2],
    [1, -0.8, -0.3],
    [0, 1, 0.1],
  ];
  async function buildPile(count) {
    const primitives = await primitivesOf(
      triangles(count, () => CORNERS.map((corner) => near(corner, 1e-6))),
    );
    const budget = name === 'grid' ? { memoryBudget: 32 * count } : {};
    return [primitives, await buildOf(primitives, name, { ...options.build, ...budget })];
  }

  test('reads references in proportion to their number', async () => {
    const readsPerReference = async (count) => {
      const [primitives, structure] = await buildPile(count);
      let reads = 0;
      const references = new Proxy(structure.references, { get: (target, key) => (reads++, target[key]) });
      await validate(name, { ...structure, references }, primitives);
      return reads / structure.references.length;
    };
    const [small, large] = [await readsPerReference(300), await readsPerReference(1200)];
    expect(large).toBeLessThan(1.5 * small);
  });

  test('still finds a primitive that is missing from every leaf', async () => {
    const [primitives, structure] = await buildPile(300);
    const [lost, other] = [primitives.references[250], primitives.references[0]];
    structure.references = structure.references.map((each) => (each === lost ? other : each));
    await expect(validate(name, structure, primitives)).rejects.toThrow('primitive 250 is missing');
  });
});

test.each(FAST_STRUCTURES)(
  'validating $label finds a triangle that is listed in the wrong pile',
  async ({ options }) => {
    const { accelerator: name, build = {} } = options;
    const primitives = await primitivesOf(
      triangles(600, (_, index) =>
        [0, 1, 2].map((corner) => [corner % 2, corner >> 1, 0].map((value) => value + (index < 300 ? 0 : 9))),
      ),
    );
    const structure = await buildOf(primitives, name, build);
    await validate(name, structure, primitives);
    const [a, b] = [primitives.references[290], primitives.references[590]];
    structure.references = structure.references.map((each) => (each === a ? b : each === b ? a : each));
    await expect(validate(name, structure, primitives)).rejects.toThrow('primitive 290 is missing');
  },
);
