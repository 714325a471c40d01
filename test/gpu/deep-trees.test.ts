// A kernel's stack holds fewer entries than a tree can be deep. These rays overflow it, and must lose nothing.
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { bvh4 } from '../../src/geometry/accel/bvh4/index.js';
import { LINKS, MAX_DEPTH, NODE_WORDS } from '../../src/geometry/accel/bvh4/layout.js';
import { SHORT_STACK_SIZE } from '../../src/geometry/accel/short-stack.js';
import { makeRays, ray } from '../support/rays.js';
import { tracerFor } from '../support/setting.js';
import { shareKernels, TEMPLATES } from '../support/shared-kernels.js';
import { intercept } from '../support/spies.js';

const random = randomStream(3);
const SHELLS = 48;

// Each shell of triangles is twice as far from the origin as the last. A ray from the origin starts in the deepest
// leaf, with every shell still on its stack, and passes most of them before it hits one.
const shells = {
  type: 'mesh',
  positions: Array.from({ length: 6 * SHELLS }, (_, index) => {
    const center = [0, 1, 2].map(() => 0.4 + 0.5 * random());
    const radius = 2 ** Math.floor(index / 6);
    return [0, 1, 2].flatMap(() => center.map((value) => radius * (value + 0.2 * (random() - 0.5))));
  }).flat(),
};
const rays = makeRays(512, () =>
  ray(
    [0, 0, 0],
    [0, 1, 2].map(() => 0.4 + 0.5 * random()),
  ),
);

const SCENES = {
  'a mesh': { objects: [shells] },
  // The ray enters this BLAS while the stack is full of the TLAS's entries.
  'a mesh and an instance of it': {
    definitions: { shells },
    objects: [shells, { type: 'instance', of: 'shells', transform: { scale: 2 ** -46, rotate: [0, 0, 5] } }],
  },
};

// Each closed tetrahedron is a solid of its own, and starts twice as high as the last. A tall one holds them all, so a
// point at the bottom is known to be inside only after its upward ray has passed all the others.
const tetrahedron = (radius, bottom, top) => ({
  type: 'mesh',
  positions: [-radius, -radius, bottom, 2 * radius, -radius, bottom, -radius, 2 * radius, bottom, 0, 0, top],
  indices: [0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3],
});
const TOWER = {
  objects: [
    ...Array.from({ length: 24 }, (_, floor) => tetrahedron(2 ** floor / 4, 2 ** floor, 1.5 * 2 ** floor)),
    tetrahedron(2 ** 25, -(2 ** 25), 2 ** 25),
  ],
};

const TREES = [
  { accelerator: 'bvh', build: { leafSize: 1, bins: 2 } },
  { accelerator: 'bvh4', build: { leafSize: 1 } },
  { accelerator: 'kdtree', build: { leafSize: 1, maxDepth: 64 } },
  { accelerator: 'octree', build: { leafSize: 1, intersectionCost: 100 } },
];

/** A binary tree must reach the second word of the trail. A four-wide one pushes up to three entries per depth. */
const MIN_DEPTHS = { bvh: 32, kdtree: 32, octree: SHORT_STACK_SIZE, bvh4: SHORT_STACK_SIZE / 2 };

async function expectBruteForceHits(tracer, scene) {
  const expected = await (
    await tracerFor(scene, { backend: 'cpu', device: undefined, accelerator: 'none' })
  ).intersect(rays);
  const { object, primitive } = await tracer.intersect(rays);
  expect(new Set(expected.primitive).size).toBeGreaterThan(SHELLS);
  expect({ object, primitive }).toEqual({ object: expected.object, primitive: expected.primitive });
}

// No small scene makes the builder go as deep as it may, so this tree is made by hand.
test('bvh4 finds the same hits as brute force at its greatest depth', async () => {
  shareKernels(TEMPLATES.showcase);
  const build = await bvh4.builder();
  intercept(
    bvh4,
    'builder',
    async () =>
      function* (primitives, ...rest) {
        const built = yield* build(primitives, ...rest);
        // Each node has three leaves of three triangles, and then a node that holds all the nearer shells.
        const nodes = new Uint32Array(MAX_DEPTH * NODE_WORDS);
        for (let node = 0; node < MAX_DEPTH; node++) {
          const leaves = [0, 3, 6].map((first) => 16 * (9 * node + first) + 3);
          nodes.set(
            [...leaves, node + 1 < MAX_DEPTH ? 16 * (node + 1) : leaves[0]],
            node * NODE_WORDS + LINKS,
          );
        }
        const references = Uint32Array.from(new Set(built.references)).sort().reverse();
        return yield* bvh4.refit({ ...built, nodes, references, stackSize: MAX_DEPTH }, primitives);
      },
  );
  const tracer = await tracerFor(SCENES['a mesh'], { accelerator: 'bvh4', threads: 0 });
  expect(tracer.stats.depth).toBe(MAX_DEPTH);
  await expectBruteForceHits(tracer, SCENES['a mesh']);
});

describe.each(TREES)('$accelerator', (options) => {
  test.each(Object.keys(SCENES))('finds the same hits as brute force in %s', async (name) => {
    shareKernels(TEMPLATES.showcase);
    const tracer = await tracerFor(SCENES[name], options);
    expect(tracer.stats.depth).toBeGreaterThan(MIN_DEPTHS[options.accelerator]);
    await expectBruteForceHits(tracer, SCENES[name]);
  });

  test('counts every crossing above a point', async () => {
    const tracer = await tracerFor(TOWER, options);
    const points = Float64Array.from([0.5, 1.75, 3.5, 7, 2 ** 26].flatMap((z) => [0.03, 0.02, z]));
    expect([...(await tracer.contains(points))]).toEqual([1, 1, 1, 1, 0]);
  });

  test('does the same work as the CPU, whose stack cannot overflow', async () => {
    const workOn = async (backend) => {
      const tracer = await tracerFor(SCENES['a mesh'], { ...options, ...backend });
      return (await tracer.intersect(rays, { counters: true })).counters;
    };
    const [gpu, cpu] = [await workOn({}), await workOn({ backend: 'cpu', device: undefined })];
    // The two round differently, so a ray may graze a cell in only one of them.
    expect(gpu.steps / cpu.steps).toBeCloseTo(1, 2);
    expect(gpu.tests / cpu.tests).toBeCloseTo(1, 2);
  });
});
