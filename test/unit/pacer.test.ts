// Runs the dispatch loop on a modelled GPU without timestamp queries. See modelled-gpu.ts for the model.
import { describe, expect, test } from 'vitest';
import { Task } from '../../src/core/task.js';
import { GpuContext } from '../../src/gpu/context.js';
import { queueDispatches } from '../../src/gpu/dispatch.js';
import { Pacer } from '../../src/gpu/pacer.js';
import { modelledGpu, virtualClock, workgroupIndex } from '../support/modelled-gpu.js';
import { sized } from '../support/setting.js';

/** The tiles of a 1080p picture. */
const [ACROSS, DOWN] = [240, 135];
const TILES = ACROSS * DOWN;

const HOSTS = {
  '1 ms': { latencyMs: 1 },
  '100 ms': { latencyMs: 100 },
  '100 ms polls': { latencyMs: 100, polls: true },
};

function setUp(width, host, model) {
  const clock = virtualClock();
  const gpu = modelledGpu(clock, { width, ...HOSTS[host], ...model });
  const sceneBuffers = { context: GpuContext.of(gpu.device), dispatchUniforms: gpu.device.createBuffer({}) };
  const newKernel = () => ({ pacer: new Pacer(), pipeline: { getBindGroupLayout() {} } });
  const kernel = newKernel();
  const queue = (cost, workgroups, samples = 1, jobKernel = kernel) =>
    queueDispatches(
      sceneBuffers,
      { kernel: jobKernel, bindings: [{ buffer: { cost } }], workgroups, samples: [0, samples] },
      new Task('render'),
    );
  /** The time that no schedule can beat, since a sweep over the workgroups ends with a whole wave. */
  const idealMs = (cost, workgroups, samples) => Math.ceil(workgroups / width) * cost * samples;
  // A narrow device gets a smaller picture, so that a sweep does not take minutes.
  const tiles = Math.min(TILES, 50 * width);

  /** Renders about `ms` of work in passes, and returns the time that this took and the least that it could have. */
  async function render(cost, ms, passes = 1) {
    const samples = Math.ceil(ms / passes / idealMs(cost, tiles, 1));
    const started = clock.now;
    const renderPasses = async () => {
      for (let pass = 1; pass < passes; pass++) await queue(cost, tiles, samples);
      await (
        await queue(cost, tiles, samples)
      ).done;
    };
    await clock.run(renderPasses());
    return { ms: gpu.freeAt - started, idealMs: passes * idealMs(cost, tiles, samples) };
  }

  /** Renders until the pacer has found the width, and returns the time that was lost meanwhile. */
  async function warmUp(cost) {
    const started = clock.now;
    let usefulMs = 0;
    const renderPasses = async () => {
      const samples = Math.ceil(300 / idealMs(cost, tiles, 1));
      for (; !kernel.pacer.search.isSettled && clock.now < 60_000; usefulMs += idealMs(cost, tiles, samples))
        await queue(cost, tiles, samples);
      await gpu.device.queue.onSubmittedWorkDone();
    };
    await clock.run(renderPasses());
    return gpu.freeAt - started - usefulMs;
  }

  const run = (...job) => clock.run(queue(...job).then(({ done }) => done));
  const longestMs = () => gpu.dispatches.reduce((most, { ms }) => Math.max(most, ms), 0);
  return { clock, gpu, kernel, newKernel, tiles, queue, run, render, warmUp, longestMs };
}

const grid = (...axes) =>
  axes.reduce((rows, axis) => rows.flatMap((row) => axis.map((value) => [...row, value])), [[]]);
const ALL_HOSTS = Object.keys(HOSTS);
const WIDTHS = sized([2, 23, 512, 3000, 4096], [2, 3, 23, 184, 512, 3000, 4096]);

describe('at least 90% of the device is in use', () => {
  // Short waves take very many dispatches to cover 100 ms, so most of those cases are left to the sweep.
  const cases = sized(
    [
      ...grid(WIDTHS, [2.7, 22, 60], ALL_HOSTS),
      ...grid([2, 4096], [0.01, 0.13], ['1 ms']),
      [512, 0.13, '100 ms polls'],
    ],
    grid(WIDTHS, [0.01, 0.03, 0.05, 0.13, 0.6, 2.7, 9, 22, 45, 60], ALL_HOSTS),
  );
  test.each(cases)(
    'with %d workgroups at once, %d ms per sample and waits of %s',
    async (width, cost, host) => {
      const { render, warmUp, longestMs } = setUp(width, host);
      const lostMs = await warmUp(cost);
      expect(lostMs).toBeLessThan(host === '1 ms' ? 500 + 50 * cost : 8000 + 100 * cost);
      const { ms, idealMs } = await render(cost, cost < 1 ? 1200 : 10_000, 3);
      expect(idealMs / ms).toBeGreaterThanOrEqual(0.9);
      expect(longestMs()).toBeLessThanOrEqual(250);
    },
  );

  test('when a busy host takes longer to encode a dispatch than a wave takes', async () => {
    const { render, warmUp } = setUp(512, '1 ms', { latencyMs: 40, encodeMs: 0.15 });
    expect(await warmUp(0.01)).toBeLessThan(3000);
    const { ms, idealMs } = await render(0.01, 2000);
    expect(idealMs / ms).toBeGreaterThanOrEqual(0.9);
  });

  test('in a first render of 2.5 s, with waits of 1 ms', async () => {
    const { ms, idealMs } = await setUp(512, '1 ms').render(2.7, 2500);
    expect(idealMs / ms).toBeGreaterThanOrEqual(0.9);
  });

  test.each(ALL_HOSTS)(
    'over five minutes, with the first search and the later ones, and waits of %s',
    async (host) => {
      const { ms, idealMs } = await setUp(3000, host).render(60, 300_000);
      expect(idealMs / ms).toBeGreaterThanOrEqual(0.9);
    },
  );
});

test.each([2, 512])(
  'a long job soon leaves its cautious dispatches, with %d workgroups at once',
  async (width) => {
    const { gpu, run, warmUp } = setUp(width, '1 ms');
    await warmUp(0.2);
    const before = gpu.dispatches.length;
    await run(0.2, 1500 * width);
    // Filling the reserve of 60 ms with single waves would take 300 dispatches.
    expect(gpu.dispatches.length - before).toBeLessThan(100);
  },
);

describe('no dispatch takes over 250 ms', () => {
  const jumps = sized(
    [...grid([2, 23, 4096], [0.01, 0.06, 0.24], ['1 ms']), [512, 0.24, '100 ms polls'], [2, 0.06, '100 ms']],
    grid(WIDTHS, [0.01, 0.03, 0.06, 0.13, 0.24], ALL_HOSTS),
  );
  test.each(jumps)(
    'when a call costs 1,000 times the last, with %d workgroups at once, %d ms per sample and waits of %s',
    async (width, cost, host) => {
      const { run, warmUp, tiles, longestMs } = setUp(width, host);
      await warmUp(cost);
      await run(1000 * cost, tiles, 4);
      expect(longestMs()).toBeLessThanOrEqual(250);
    },
  );

  test.each(grid([2, 512], [0.01, 0.06], sized(['1 ms'], ALL_HOSTS)))(
    'when cheap and costly calls alternate from the start, with %d workgroups at once, %d ms per sample and waits of %s',
    async (width, cost, host) => {
      const { run, tiles, longestMs } = setUp(width, host);
      for (let round = 0; round < 8; round++) for (const times of [1, 1000]) await run(times * cost, tiles);
      expect(longestMs()).toBeLessThanOrEqual(250);
    },
  );

  const PARTS = {
    'the lower half': (x, y) => y > DOWN / 2,
    'the last row': (x, y) => y === DOWN - 1,
    'a few columns': (x) => x >= 100 && x < 108,
    'a small square': (x, y) => x >= 50 && x < 60 && y >= 70 && y < 80,
  };
  test.each(grid(Object.keys(PARTS), sized([2, 512], WIDTHS), sized(['1 ms'], ALL_HOSTS)))(
    'when %s of a picture costs 1,000 times the rest, with %d workgroups at once and waits of %s',
    async (part, width, host) => {
      const { run, warmUp, longestMs } = setUp(width, host);
      const cost = (tile) => (PARTS[part](tile % ACROSS, Math.floor(tile / ACROSS)) ? 60 : 0.06);
      await run(cost, TILES, width > 2 ? 6 : 1);
      await warmUp(0.06);
      await run(cost, TILES, width > 2 ? 6 : 1);
      expect(longestMs()).toBeLessThanOrEqual(250);
    },
  );
});

test('each workgroup takes each of its samples once, in order', async () => {
  const { gpu, run } = setUp(184, '1 ms');
  const [workgroups, samples] = [1013, 400];
  await run(0.3, workgroups, samples);
  const taken = new Array(workgroups).fill(0);
  for (const { fields, count } of gpu.dispatches)
    for (let index = fields.first; index < fields.first + count; index++) {
      const workgroup = workgroupIndex(index, fields);
      taken[workgroup] = taken[workgroup] === fields.firstSample ? fields.endSample : NaN;
    }
  expect(new Set(taken)).toEqual(new Set([samples]));
  expect(gpu.dispatches.some((dispatch) => dispatch.samples > 1 && dispatch.fields.blockSize > 1)).toBe(true);
});

describe.each(ALL_HOSTS)('with waits of %s', (host) => {
  const { latencyMs } = HOSTS[host];

  test.each(latencyMs > 1 ? sized([2.7], [0.13, 2.7]) : [0.13, 2.7])(
    'a canvas at %d ms per sample fills its frames, and then never waits',
    async (cost) => {
      const { clock, gpu, kernel, queue } = setUp(512, host);
      const FRAME_MS = 30;
      let [workgroups, waits, mostBytes] = [64, 0, 0];
      /** Each frame is as large as the pacer's estimate allows. */
      async function showFrames(count) {
        for (let frame = 0; frame < count; frame++) {
          const [started, bytes] = [clock.now, gpu.writtenBytes];
          await queue(cost, workgroups);
          waits += clock.now > started;
          mostBytes = Math.max(mostBytes, gpu.writtenBytes - bytes);
          const growth = FRAME_MS / (kernel.pacer.estimateMs(workgroups, 1) ?? FRAME_MS);
          workgroups = Math.max(Math.round(workgroups * Math.min(growth, 1.5)), 64);
          await clock.at(started + 1000 / 30);
        }
      }
      await clock.run(showFrames(latencyMs > 1 ? 600 : 60));
      const { buffers } = gpu;
      [waits, mostBytes] = [0, 0];
      await clock.run(showFrames(30));
      expect({ waits, buffers: gpu.buffers }).toEqual({ waits: 0, buffers });
      expect(mostBytes).toBeLessThan(12_000);
      expect((workgroups / 512) * cost).toBeGreaterThan(FRAME_MS / 2);
    },
  );

  test('picks during a long render are answered soon, and do not slow it', async () => {
    const { clock, gpu, kernel, newKernel, queue, warmUp } = setUp(512, host);
    await warmUp(2.7);
    const [started, samples, picker, waits] = [clock.now, 60, newKernel(), []];
    const pickAgainAndAgain = async () => {
      while (clock.now < started + 8000) {
        const asked = clock.now;
        await (
          await queue(1, 1, 1, picker)
        ).done;
        waits.push(clock.now - asked);
      }
    };
    await clock.run(Promise.all([queue(2.7, TILES, samples), pickAgainAndAgain()]));
    expect(Math.max(...waits)).toBeLessThan(300 + 5 * latencyMs);
    const sweepMs = Math.ceil(TILES / 512) * 2.7;
    expect((samples * sweepMs) / (gpu.freeAt - started)).toBeGreaterThanOrEqual(0.9);
    expect(Math.abs(Math.log2(kernel.pacer.estimateMs(TILES, 1) / sweepMs))).toBeLessThan(
      latencyMs > 1 ? 1 : 0.1,
    );
  });
});
