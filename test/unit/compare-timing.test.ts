// How long a comparison measures, and what it concludes. The device and the clock are models, so no test is timed.
import { describe, expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { RAY_WORDS } from '../../src/geometry/rays.js';
import { compare, formatReports } from '../../src/index.js';
import { medianInterval } from '../../src/tracer/compare/order.js';
import { runSuite, suiteFileName } from '../../src/tracer/compare/suite.js';
import { SceneTracer } from '../../src/tracer/tracer.js';
import { scatteredSpheres } from '../support/meshes.js';
import { intercept } from '../support/spies.js';

const SCENE = { objects: scatteredSpheres(12, 0.1) };

/**
 * Models a device on which a ray takes `msPerRay(structure)`. Each structure's first batch takes `compileMs` more, and a
 * result is noticed `delayMs` late. Returns the clock.
 */
function modelDevice(msPerRay, { compileMs = 0, delayMs = 0 } = {}) {
  const clock = { ms: 0 };
  const compiled = new Set();
  intercept(performance, 'now', () => clock.ms);
  for (const query of ['intersect', 'occluded'])
    intercept(SceneTracer.prototype, query, async function (call, rays, options) {
      // Only the call that makes the workload needs true hits.
      if (options.positions) return call(rays, options);
      const count = rays.length / RAY_WORDS;
      const ms = count * msPerRay(this.stats.accelerator);
      clock.ms += ms + (compiled.has(this) ? 0 : compileMs);
      compiled.add(this);
      const noticedAt = clock.ms + delayMs;
      await Promise.resolve();
      clock.ms = Math.max(clock.ms, noticedAt);
      const t = new Float32Array(count).fill(Infinity);
      return { t, normal: [], counters: { steps: count, tests: count }, timing: { ms, clock: 'gpu' } };
    });
  return clock;
}

/** Compares `grid` with `bvh`, whose rays take `ratio` times as long. Each batch is up to `noise` slower or faster. */
async function race(ratio, noise, options = {}, device = {}) {
  const random = randomStream(5);
  const msPerRay = (name) => 0.05 * (name === 'bvh' ? ratio : 1) * (1 + noise * (2 * random() - 1));
  const clock = modelDevice(msPerRay, device);
  const report = await compare(SCENE, {
    accelerators: ['grid', 'bvh'],
    backend: 'cpu',
    rays: 256,
    ...options,
  });
  return { ...report, elapsedMs: clock.ms };
}

test('the interval of a median has the ranks that tables of the sign test give for 90%', () => {
  const ranksOf = (count) => medianInterval(Array.from({ length: count }, (_, index) => count - index));
  expect([5, 8, 11, 20, 100].map(ranksOf)).toEqual([
    [1, 5],
    [2, 7],
    [3, 9],
    [6, 15],
    [42, 59],
  ]);
});

describe('a comparison', () => {
  test('stops after five runs if the order is clear', async () => {
    expect(await race(1.5, 0.02)).toMatchObject({ repeats: 5, outcome: 'winner', fastest: ['grid'] });
  });

  test('goes on until a lead stands out from the noise', async () => {
    const { repeats, outcome, fastest, entries, elapsedMs } = await race(1.15, 0.5);
    expect([outcome, fastest]).toEqual(['winner', ['grid']]);
    expect(repeats).toBeGreaterThan(5);
    expect(entries[0].interval[0]).toBeGreaterThan(entries[1].interval[1]);
    expect(elapsedMs).toBeLessThan(20_000);
  });

  test('calls a tie only when the runs show that the gap is small', async () => {
    expect(await race(1.01, 0.05)).toMatchObject({
      outcome: 'tie',
      verdict: expect.stringContaining('tie for'),
    });
  });

  test('says "too noisy" when the time is up, and not before', async () => {
    const report = await race(1.01, 0.93, { timeBudgetMs: 1000 });
    expect(report).toMatchObject({ outcome: 'too-noisy', verdict: expect.stringMatching(/^Too noisy/) });
    expect(report.elapsedMs).toBeGreaterThan(1000);
    expect(report.elapsedMs).toBeLessThan(2 * 1000);
    expect(await formatReports([report], 'text')).not.toMatch(/\btie\b/);
  });

  test('takes exactly the runs that are asked for, and trusts one run only with a large lead', async () => {
    expect(await race(1.5, 0, { repeats: 1 })).toMatchObject({ repeats: 1, outcome: 'too-noisy' });
  });

  test("does not take a browser's late results for slow tracing", async () => {
    const { entries } = await race(0.002, 0, { rays: 4096, timeBudgetMs: 6000 }, { delayMs: 100 });
    expect(entries.map(({ cutOff }) => cutOff)).toEqual([false, false]);
  });
});

describe('the suite', () => {
  const run = async (msPerRay, device) => {
    const clock = modelDevice(() => msPerRay, device);
    const reports = await runSuite({ backend: 'cpu' }, [SCENE, SCENE, SCENE]);
    return { reports, seconds: clock.ms / 1000, measured: reports.map(({ entries }) => entries.length) };
  };

  test.each([
    ['a fast device', 2e-5, { compileMs: 50, delayMs: 20 }],
    ['a slow device', 0.1, { compileMs: 1000 }],
  ])('measures everything in about a minute on %s', async (_name, msPerRay, device) => {
    const { reports, seconds, measured } = await run(msPerRay, device);
    expect(measured).toEqual([6, 6, 6]);
    expect(Math.abs(seconds - 60)).toBeLessThan(6);
    for (const { repeats, suite } of reports) expect([repeats >= 5, suite]).toEqual([true, 1]);
  });

  test('ends on time where kernels take seconds to compile, and lists what it did not reach', async () => {
    const { reports, seconds } = await run(0.01, { compileMs: 6000 });
    expect(Math.abs(seconds - 60)).toBeLessThan(10);
    for (const { entries, failures } of reports) expect(entries.length + failures.length).toBe(6);
    expect(await formatReports(reports, 'text')).toContain('bvh4: not measured: the time was up');
    expect(await formatReports(reports, 'html')).not.toMatch(/undefined|>NaN/);
  });

  test('names its file after the adapter, with nothing that a path could trip over', () => {
    expect(suiteFileName([{ adapter: { name: 'NVIDIA GeForce(R) ../RTX 4090' } }])).toBe(
      'cellwalk-suite-nvidia-geforce-r-rtx-4090',
    );
  });
});
