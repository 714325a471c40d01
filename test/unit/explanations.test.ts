// The plain words of a comparison must follow from its figures, also when those are not the expected ones.
import { describe, expect, test } from 'vitest';
import { compare } from '../../src/index.js';
import { explain, explainGrowth } from '../../src/tracer/compare/explanation.js';
import { EXPERIMENTS } from '../../src/tracer/compare/experiments.js';

/** Returns an entry whose rays take `ns` each. The three kinds differ in a way that a fit can tell apart. */
function entry(label, steps, tests, ns, rest = {}) {
  const figures = (moreSteps, moreTests) => {
    const [stepsPerRay, testsPerRay] = [steps * moreSteps, tests * moreTests];
    const time = typeof ns === 'function' ? ns(stepsPerRay, testsPerRay) : ns;
    return { rays: 100, stepsPerRay, testsPerRay, raysPerSecond: 1e9 / time };
  };
  const rays = { camera: figures(1, 1), shadow: figures(0.5, 1.5), bounce: figures(1.5, 0.5) };
  const { raysPerSecond } = rays.camera;
  return { label, accelerator: label, build: {}, rays, raysPerSecond, spread: 0.01, buildMs: 1, ...rest };
}
const plainGrid = (steps, tests, ns, fullestLeaf, emptyCells) =>
  entry('plain grid', steps, tests, ns, {
    accelerator: 'grid',
    build: { levels: 1 },
    nodes: 1000,
    fullestLeaf,
    emptyCells,
  });
const reportOf = (entries, rest) => ({
  entries,
  agree: true,
  backend: 'gpu',
  primitives: 500,
  warnings: [],
  ...rest,
});
const words = (...args) => explain(reportOf(...args)).join(' ');

describe('the explanation', () => {
  test('credits the counts when they account for the lead', () => {
    expect(words([entry('bvh', 20, 3, 100), entry('octree', 21, 30, 250)])).toBe(
      'bvh is 2.5 times as fast as octree: an average ray takes 20 steps and 3 tests in it, against 21 steps and 30 tests. It wins with fewer tests.',
    );
  });

  test('admits it when they do not', () => {
    expect(words([entry('bvh', 40, 30, 100), entry('octree', 20, 3, 250)])).toContain(
      'The counts do not explain',
    );
  });

  test('prices a trade of steps for tests with the fitted costs', () => {
    const ns = (steps, tests) => 2 * steps + 10 * tests;
    expect(words([entry('kdtree', 40, 4, ns), entry('octree', 20, 20, ns)])).toContain(
      'more steps to save tests, which pays: a fit to all the times puts a step at 2 ns and a test at 10 ns.',
    );
  });

  test('credits WebAssembly on the CPU, and only there', () => {
    const entries = [entry('bvh4', 20, 20, 100), entry('bvh', 20, 5, 250)];
    expect(words(entries, { backend: 'cpu' })).toContain('its lead comes from its code');
    expect(words(entries)).not.toContain('WebAssembly');
  });

  test.each([
    [plainGrid(10, 7, 50, 8, 300), /cells suit this scene.*The plain grid is 2 times as fast as kdtree/],
    [
      plainGrid(10, 7, 300, 8, 300),
      /cells suit this scene.*kdtree, the fastest tree, is 3 times as fast as the plain grid/,
    ],
    [
      plainGrid(10, 300, 900, 450, 990),
      /do not suit.*99% of its 1,000 cells are empty.*450 of the 500.*300 tests/,
    ],
    [plainGrid(200, 5, 400, 12, 950), /spends its work on empty space: 95%/],
  ])("reads the plain grid's fate from its cells, and reports its true speed", (grid, expected) => {
    expect(words([grid, entry('kdtree', 45, 6, 100)])).toMatch(expected);
  });

  test('names no winner among noisy times, and explains nothing if the hits differ', () => {
    const entries = [entry('bvh', 20, 3, 100, { spread: 0.9 }), entry('octree', 21, 30, 130)];
    expect(words(entries)).toMatch(/^The times do not separate the leaders[^]*30 tests\.$/);
    expect(words(entries, { agree: false })).toBe('');
  });

  test('calls growth slow only if it is', () => {
    const growth = (tests) =>
      explainGrowth([
        reportOf([entry('none', 1, 9, 1)], { primitives: 10 }),
        reportOf([entry('none', 1, tests, 1)], { primitives: 10_000 }),
      ])[0];
    expect(growth(19)).toMatch(/grows 1,000 times.*from 10 to 20 in none.*more slowly/);
    expect(growth(9999)).not.toContain('more slowly');
  });
});

test.each([
  ['spheres', /^Equal cells suit this scene.*the fewest of all/],
  ['stadium', /^Equal cells do not suit this scene/],
])('the counts of the experiment "%s" teach its lesson', async (name, lesson) => {
  const options = { accelerators: ['plain grid', 'bvh'], backend: 'cpu', rays: 256, repeats: 1 };
  const { explanation, agree } = await compare(EXPERIMENTS[name].scene, options);
  expect([explanation[0], agree]).toEqual([expect.stringMatching(lesson), true]);
});
