import { parseHTML } from 'linkedom';
import { describe, expect, test } from 'vitest';
import { compare, compareSizes, formatReports } from '../../src/index.js';
import { fitPoints, POISSON_MODEL } from '../../src/tracer/compare/model.js';
import { fitTables } from '../../src/tracer/compare/tables.js';
import { rankEntries } from '../../src/tracer/compare/verdict.js';
import { bumpyBall, scatteredSpheres, sceneOf } from '../support/meshes.js';

const entry = (label, raysPerSecond, buildMs, rest = {}) => ({
  label,
  raysPerSecond,
  buildMs,
  uploadMs: 0,
  spread: 0.02,
  mismatches: 0,
  ...rest,
});
const QUICK = { backend: 'cpu', rays: 256, repeats: 2 };

describe('the verdict', () => {
  test('names the fastest structure, and says when its slower build pays off', () => {
    // Each ray saves half a microsecond, and the build costs 100 ms more.
    const { verdict, entries } = rankEntries([
      entry('grid', 1e6, 20),
      entry('kdtree', 2e6, 120),
      entry('octree', 0.9e6, 50),
    ]);
    expect(verdict).toBe(
      'kdtree is fastest, 2.00× as fast as grid; below 200,000 rays, grid finishes first because it builds sooner.',
    );
    expect(entries.map(({ paysOffAfterRays }) => paysOffAfterRays)).toEqual([
      0,
      expect.closeTo(200_000, -1),
      null,
    ]);
  });

  test('calls a lead within the noise too noisy, and only a small and steady one a tie', () => {
    const rank = (speed, spread) =>
      rankEntries([entry('a', speed, 9, { spread }), entry('b', 1e6, 5), entry('c', speed / 2, 9)]);
    expect(rank(1.1e6, 0.1)).toMatchObject({
      fastest: ['a', 'b'],
      outcome: 'too-noisy',
      verdict: 'Too noisy to tell which of a and b is fastest; c is not.',
    });
    expect(rank(1.01e6, 0.01)).toMatchObject({
      fastest: ['a', 'b'],
      outcome: 'tie',
      verdict: 'a and b tie for fastest, within 5%, 2.00× as fast as c, and b is also the quickest to build.',
    });
  });

  test('distrusts the times when the hits differ', () => {
    expect(rankEntries([entry('a', 2e6, 1, { mismatches: 3 }), entry('b', 1e6, 1)])).toMatchObject({
      agree: false,
      verdict: expect.stringContaining('disagree (a)'),
    });
  });
});

test('the fit recovers the costs behind the times, and returns no negative cost', () => {
  const work = [
    [2, 30],
    [9, 12],
    [4, 4],
    [20, 50],
    [1, 8],
    [7, 70],
  ].map((pair) => [1, ...pair]);
  expect(fitPoints(work.map((each) => ({ work: each, ns: 100 + 12 * each[1] + 3 * each[2] })))).toMatchObject(
    {
      baseNs: expect.closeTo(100, 5),
      testNs: expect.closeTo(12, 5),
      stepNs: expect.closeTo(3, 5),
      undetermined: [],
    },
  );
  const fit = fitPoints(work.map((each) => ({ work: each, ns: 300 + 12 * each[1] - 2 * each[2] })));
  expect(fit).toMatchObject({ stepNs: 0, undetermined: ['step'] });
  const [{ rows, warnings }] = fitTables([{ accelerator: 'bvh', ...fit }]);
  expect([rows[0][3], ...warnings]).toEqual([
    '0 (?)',
    expect.stringMatching(/^Do not trust the fit of bvh.*a step/),
  ]);
});

test('the Poisson model has its known values', () => {
  expect([POISSON_MODEL.gridSteps, ...POISSON_MODEL.gridTests, POISSON_MODEL.kdTests]).toEqual(
    [13.7, 4.8, 7.0, 1.91].map((value) => expect.closeTo(value, 1)),
  );
});

test("users' text stays text in CSV, HTML and the terminal", async () => {
  const name = '=HYPERLINK("x"),<img src=x onerror=alert(1)>\u001b[2J';
  const report = await compare(
    { name, objects: scatteredSpheres(50, 0.1) },
    { ...QUICK, accelerators: [{ accelerator: 'bvh', label: '<script>&amp;' }, 'grid'] },
  );
  expect((await formatReports([report], 'csv')).split('\n')[1]).toMatch(
    /^"'=HYPERLINK\(""x""\),<img.*",50,cpu,wall,/,
  );
  expect(await formatReports([report], 'text')).not.toContain('\u001b');
  expect(JSON.parse(await formatReports([report], 'json'))).toMatchObject({
    version: 2,
    reports: [{ scene: name }],
  });

  const { document } = parseHTML(await formatReports([report], 'html'));
  expect(document.querySelectorAll('img, script, link, [src], [href]')).toHaveLength(0);
  expect(document.querySelector('h3').textContent).toContain(name);
  expect(document.querySelector('tbody th').textContent).toBe('<script>&amp;');
  expect(document.querySelector('svg').textContent).toContain('<script>&amp;');
});

test('a sweep of a build parameter measures each value, and checks all the values first', async () => {
  const ball = sceneOf(bumpyBall(20));
  const sweep = { accelerator: 'octree', parameter: 'maxDepth', values: [1, 2, 3] };
  const { entries } = await compare(ball, { ...QUICK, sweep });
  expect(entries.map(({ label, depth }) => [label, depth])).toEqual(
    [1, 2, 3].map((depth) => [`octree maxDepth=${depth}`, depth]),
  );
  await expect(compare(ball, { sweep: { ...sweep, values: [1, -1] } })).rejects.toThrow(
    'compare: build of octree: maxDepth: expected a number of at least 0',
  );
});

test('a sweep of sizes draws the model beside the measurements, and fits the costs', async () => {
  const reports = await compareSizes('poisson-spheres', { ...QUICK, sizes: [100, 1000, 3000] });
  expect(reports.map(({ primitives }) => primitives)).toEqual([100, 1000, 3000]);
  const { document } = parseHTML(await formatReports(reports, 'html'));
  expect(document.querySelectorAll('svg')).toHaveLength(5 + 3 * 5);
  expect(document.body.textContent).toMatch(/model: ideal kd-tree.*T₀ \+ tests × T_test/s);
});

test('every name that a report or the viewer prints is accepted as input', async () => {
  const scene = { objects: scatteredSpheres(20, 0.1) };
  const structuresOf = async (options) =>
    (await compare(scene, { ...QUICK, rays: 64, ...options })).entries.map(
      ({ label, accelerator, build }) => ({ label, accelerator, build }),
    );
  const sweep = { accelerator: 'plain grid', parameter: 'density', values: [0.5] };
  const printed = [
    ...(await structuresOf({})),
    ...(await structuresOf({ sweep })),
    ...(await structuresOf({ accelerators: [{ accelerator: 'grid', build: { resolution: [2, 3, 4] } }] })),
  ];
  expect(printed[6]).toMatchObject({ label: 'plain grid density=0.5', build: { levels: 1, density: 0.5 } });
  expect(await structuresOf({ accelerators: printed.map(({ label }) => label) })).toEqual(printed);
  const spelled = await structuresOf({
    accelerators: ['kd-tree', 'BVH', 'four-wide BVH', 'none (brute force)'],
  });
  expect(spelled.map(({ accelerator }) => accelerator)).toEqual(['kdtree', 'bvh', 'bvh4', 'none']);
  await expect(structuresOf({ accelerators: ['kd-tre'] })).rejects.toThrow('"kd-tre"');
});

test('the HTML leads with charts and heat maps, and explains every heading and parameter', async () => {
  const report = await compare(
    { objects: scatteredSpheres(50, 0.1) },
    { ...QUICK, accelerators: ['plain grid', 'kdtree', 'none'] },
  );
  const { document } = parseHTML(await formatReports([report], 'html'));
  const textsOf = (selector) =>
    [...document.querySelectorAll(selector)].map(({ textContent }) => textContent);
  expect(textsOf('figcaption, caption').map((text) => text.replace(/:.*/, ''))).toEqual([
    ...[
      'Speed',
      'Work per ray',
      'Where the work goes',
      'Build time',
      'Memory',
      'Total time against number of rays',
    ],
    ...['Tracing', 'Building'],
  ]);
  const parameters = Object.entries(report.entries[1].build).map(([name, value]) => `${name} = ${value}`);
  const headings = textsOf('thead th').filter((text) => text !== 'structure');
  expect(textsOf('dt')).toEqual(expect.arrayContaining([...headings, ...parameters]));
  expect(textsOf('dd')).not.toContain('');

  // Brute force takes one step and 50 tests for a ray that meets the scene's bounds, and nothing for another.
  const levels = new Set(Buffer.from(report.entries[2].heatMap.pixels, 'base64'));
  expect(levels).toEqual(new Set([0, Math.round(16 * Math.log2(51))]));
  await expect(formatReports([{ ...report, version: 3 }], 'text')).rejects.toThrow('newer version');
});
