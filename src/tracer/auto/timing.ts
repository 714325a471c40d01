// Times a small piece of the work that lies ahead, on one structure or on two in turn.
import { CellwalkError } from '../../core/errors.js';
import { median } from '../../core/math/scalar.js';
import { Task } from '../../core/task.js';
import type { HeldScene } from '../backend.js';
import { MIN_PROBE_MS, ROUNDS } from './budget.js';

/**
 * Traces about `size` rays or samples that stand for the work ahead, and returns their number and their results. The
 * same size gives the same rays.
 */
export type Probe = (
  scene: HeldScene,
  size: number,
  task: Task,
) => Promise<{ count: number; results: ArrayLike<number>[] }>;

export type Timing = Awaited<ReturnType<Probe>> & { size: number; ms: number };

/** The size of one workgroup. So small a probe measures the fixed cost of a call. */
const SMALLEST_SIZE = 64;
/** A probe takes at least this many times that fixed cost, or else the structure would hardly matter to its time. */
const OVERHEADS_PER_PROBE = 4;
/** The search for a GPU's width gets this many probes to end. It never ends if a probe cannot fill the device. */
const SETTLING_PROBES = 30;
/** A winner's times are under this fraction of the fastest time of the present structure. */
const CLEAR_LEAD = 0.9;
/** A candidate is given up once a probe has taken this many times as long as on the present structure. */
const HOPELESS = 4;

/** Is thrown inside a task that has passed its deadline. */
export class OutOfTime extends CellwalkError {
  constructor() {
    super('aborted', 'A trial ran out of time.');
  }
}

/** Returns a subtask that reports no progress, and that throws `OutOfTime` after the time that `deadline` returns. */
export const until = (task: Task, deadline: (fraction: number) => number): Task => {
  let fraction = 0;
  const options = { signal: task.signal, onProgress: (done: { fraction: number }) => ({ fraction } = done) };
  return new Task('build', options, () => {
    task.check();
    if (performance.now() > deadline(fraction)) throw new OutOfTime();
  });
};

async function time(probe: Probe, scene: HeldScene, size: number, task: Task): Promise<Timing> {
  const started = performance.now();
  return { ...(await probe(scene, size, task)), size, ms: performance.now() - started };
}

/**
 * Times ever larger probes, until they are long enough and their speed has stopped rising.
 * Returns the latest probe, with the time per ray or sample. It returns
 * undefined as soon as `goesOn` refuses, given that time, the next size, and the time that the probes must reach.
 */
export async function calibrate(
  probe: Probe,
  scene: HeldScene,
  goesOn: (itemMs: number, nextSize: number, probeMs: number) => boolean,
  task: Task,
): Promise<(Timing & { itemMs: number }) | undefined> {
  // The first probe may have to compile the kernel.
  await probe(scene, SMALLEST_SIZE, task);
  let latest = await time(probe, scene, SMALLEST_SIZE, task);
  const fixedMs = latest.ms;
  const wantedMs = Math.max(MIN_PROBE_MS, OVERHEADS_PER_PROBE * fixedMs);
  let itemMs = latest.ms / latest.count;
  for (let steady = 0; steady < (scene.isFindingWidth?.() ? SETTLING_PROBES : 1);) {
    const growth = latest.ms < wantedMs ? Math.min((1.25 * wantedMs) / latest.ms, 4) : 1;
    const size = Math.round(latest.size * growth);
    if (!goesOn(itemMs, size, wantedMs)) return undefined;
    latest = await time(probe, scene, size, task);
    const isSteady = latest.ms >= wantedMs && latest.ms / latest.count > CLEAR_LEAD * itemMs;
    steady = isSteady ? steady + 1 : 0;
    itemMs = Math.min(itemMs, latest.ms / latest.count);
  }
  // The work ahead comes in larger pieces than a probe, so the fixed cost hardly counts there.
  return { ...latest, itemMs: itemMs * (1 - fixedMs / latest.ms) };
}

/** How a candidate did. `speedup` is its speed as a multiple of the present structure's. */
export type Verdict = { is: 'faster' | 'no faster'; speedup: number } | { is: 'far slower' | 'different' };

/**
 * Runs the probe of `expected` on both structures in turn, so that a drift in the device's speed affects both. It stops
 * at the first round after which the candidate can no longer win.
 */
export async function duel(
  probe: Probe,
  present: HeldScene,
  candidate: HeldScene,
  expected: Timing,
  task: Task,
): Promise<Verdict> {
  const { size } = expected;
  // This uploads the candidate and compiles its kernel.
  await probe(candidate, SMALLEST_SIZE, task);
  const deadline = performance.now() + HOPELESS * expected.ms;
  try {
    // A driver is free to round differently in another kernel, and then a switch would change the results.
    const { results } = await probe(
      candidate,
      size,
      until(task, () => deadline),
    );
    if (!results.every((list, index) => areSame(list, expected.results[index]))) return { is: 'different' };
  } catch (error) {
    task.check();
    if (error instanceof OutOfTime) return { is: 'far slower' };
    throw error;
  }

  const [ofPresent, ofCandidate]: number[][] = [[], []];
  // A pause of the host can only lengthen a time, so the candidate is forgiven one slow round.
  const leads = () => ofCandidate.filter((ms) => ms >= CLEAR_LEAD * Math.min(...ofPresent)).length <= 1;
  while (ofPresent.length < ROUNDS && leads()) {
    ofPresent.push((await time(probe, present, size, task)).ms);
    ofCandidate.push((await time(probe, candidate, size, task)).ms);
  }
  return { is: leads() ? 'faster' : 'no faster', speedup: median(ofPresent) / median(ofCandidate) };
}

function areSame(list: ArrayLike<number>, other: ArrayLike<number>): boolean {
  for (let at = 0; at < list.length; at++) if (!Object.is(list[at], other[at])) return false;
  return true;
}
