// Builds other structures beside a tracer's present one, times them on its device, and keeps the fastest. No call waits
// for the trials except the one that started them.
import { levelsOf, worldOf } from '../../compile/pack-scene.js';
import { messageOf } from '../../core/errors.js';
import { formatCount, formatFigure } from '../../core/format.js';
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import { parseOptions } from '../../core/validation.js';
import { defaultBudgetBytes } from '../../geometry/accel/accelerator.js';
import { ACCELERATORS, type AcceleratorName } from '../../geometry/accel/registry.js';
import { bindingLimit } from '../../gpu/arenas.js';
import { GpuBackend } from '../../gpu/backend.js';
import { buildLevels } from '../build-world.js';
import type { Compiled } from '../compiled.js';
import type { TracerFacts } from '../stats.js';
import { leastTrialMs, readyForTrials, TRIAL_SHARE } from './budget.js';
import type { AutoState, Contender, TrialHost } from './host.js';
import { calibrate, duel, OutOfTime, until, type Probe, type Timing, type Verdict } from './timing.js';

const loadTraverser = onDemand(() => import('../../cpu/scene-traverser.js'));

/** The budget may not reach to all of these, so those that win most often come first. */
const CANDIDATES: AcceleratorName[] = ['kdtree', 'bvh', 'grid', 'octree'];
/** A build's progress is too uneven to predict its end until this fraction of its time has passed. */
const PREDICTABLE_AFTER = 0.25;

/** The work that lies ahead. */
export interface Forecast {
  probe: Probe;
  /** The number of rays or samples. */
  count: number;
  /** The work will not take longer than this, if that is known. */
  atMostMs?: number;
}

/**
 * Returns the structure that beat `present`, if any did. The caller must release it. This rejects only if `task` has to
 * stop: after any other failure, the tracer goes on as it was.
 */
export async function runTrials(
  host: TrialHost,
  present: Contender,
  forecast: Forecast,
  task: Task,
): Promise<Contender | undefined> {
  const auto = readyForTrials(host);
  if (!auto) return undefined;
  const trials = new Trials(host, auto, present, forecast, task);
  auto.barred = 'running';
  let isPointless = false;
  try {
    isPointless = await tracesWithSimd(host, present);
    if (isPointless)
      trials.facts.reason = `${auto.first.reason} On the CPU it also traces fastest, so it needs no trial.`;
    else await trials.run();
    task.check();
  } catch (error) {
    trials.winner?.held.release();
    task.check();
    host.adopt(present.compiled, { reason: `${auto.first.reason} Timing it failed: ${messageOf(error)}` });
    return undefined;
  } finally {
    auto.barred = isPointless ? 'pointless' : undefined;
  }
  host.adopt(present.compiled, trials.facts, trials.winner);
  return trials.winner;
}

/** On the CPU only bvh4 is traversed in WebAssembly, and no traversal in JavaScript comes near that. */
async function tracesWithSimd({ backend }: TrialHost, { compiled }: Contender): Promise<boolean> {
  if (backend instanceof GpuBackend) return false;
  return (await (await loadTraverser()).SceneTraverser.open(compiled.world)).simd !== undefined;
}

class Trials {
  winner?: Contender;
  /** What the tracer's statistics are to say. */
  readonly facts: Partial<TracerFacts> = {};
  /** The time at which the budget began. */
  private started?: number;
  private waitMs = 0;

  constructor(
    private readonly host: TrialHost,
    private readonly auto: AutoState,
    private readonly present: Contender,
    private readonly forecast: Forecast,
    private readonly task: Task,
  ) {}

  async run(): Promise<void> {
    const { host, auto, present, forecast } = this;
    const { retryMs } = auto;
    const isOpen = (name: AcceleratorName) => name !== nameOf(present) && (retryMs[name] ?? 0) <= this.leftMs;
    let probed = 0;
    // Each probe of a rising speed predicts too long a wait, so a refusal here is final.
    const goesOn = (itemMs: number, nextSize: number, probeMs: number) => {
      this.predictFrom(itemMs);
      probed += nextSize;
      const isAffordable =
        probed <= TRIAL_SHARE * forecast.count && leastTrialMs(host, auto, probeMs) <= this.leftMs;
      return isAffordable && CANDIDATES.some(isOpen);
    };
    const timing = await calibrate(forecast.probe, present.held, goesOn, this.task.part(0, 0));
    if (timing) this.predictFrom(timing.itemMs);

    const findings: string[] = [];
    for (const name of CANDIDATES)
      if (timing && isOpen(name) && leastTrialMs(host, auto, timing.ms) <= this.leftMs)
        findings.push(await this.tryCandidate(name, timing));

    const wait = `${formatFigure(this.waitMs / 1000)} s`;
    if (findings.length > 0)
      this.facts.reason = `With about ${wait} of tracing ahead, ${nameOf(present)} was timed against other structures on this device. ${findings.join(' ')}`;
    else if (nameOf(present) === auto.first.accelerator && Object.keys(retryMs).length === 0)
      this.facts.reason = `${auto.first.reason} With at most ${wait} of tracing ahead, no other build was worth a trial.`;
  }

  private get leftMs(): number {
    return this.deadline - performance.now();
  }

  private get deadline(): number {
    return (this.started ?? 0) + TRIAL_SHARE * this.waitMs;
  }

  private predictFrom(itemMs: number): void {
    // The present kernel is needed anyway, so the time to compile it is no part of the budget.
    this.started ??= performance.now();
    const { forecast } = this;
    this.waitMs = Math.min(forecast.count * itemMs, forecast.atMostMs ?? Infinity);
  }

  /** Returns a sentence on how the candidate did. */
  private async tryCandidate(name: AcceleratorName, timing: Timing): Promise<string> {
    const { host, auto, task, deadline } = this;
    const [leader, started] = [this.winner ?? this.present, performance.now()];
    let candidate: Contender | undefined;
    auto.retryMs[name] = Infinity;
    try {
      const build = buildOptionsFor(name, leader.compiled, host);
      // A build is given up early if its progress shows that it would leave no time for the rest of the trial.
      const buildLimitMs = this.leftMs - (leastTrialMs(host, auto, timing.ms) - auto.first.buildMs);
      const building = until(
        task,
        (fraction) => started + buildLimitMs * Math.max(fraction, PREDICTABLE_AFTER),
      );
      const { packed } = leader.compiled;
      const levels = await buildLevels(levelsOf(packed), { name, options: build }, host.pool, building);
      const buildMs = performance.now() - started;
      const world = worldOf(packed, levels);
      candidate = { compiled: { ...leader.compiled, world }, held: leader.held.holdBeside(world) };

      const timed = until(task, () => deadline);
      const verdict = await duel(this.forecast.probe, leader.held, candidate.held, timing, timed);
      if (verdict.is === 'faster') {
        // A winner may be tried again after an update.
        auto.retryMs[name] = 0;
        Object.assign(this.facts, { accelerator: name, build, buildMs: auto.first.buildMs + buildMs });
        [this.winner, candidate] = [candidate, this.winner];
      }
      return `${name} took ${formatCount(buildMs)} ms to build, and ${inWords(verdict, nameOf(leader))}.`;
    } catch (error) {
      auto.retryMs[name] = 0;
      task.check();
      if (error instanceof OutOfTime) {
        auto.retryMs[name] = 2 * (deadline - started);
        return `${name} ran out of time after ${formatCount(performance.now() - started)} ms.`;
      }
      auto.retryMs[name] = Infinity;
      return `${name} failed: ${messageOf(error)}`;
    } finally {
      candidate?.held.release();
    }
  }
}

const nameOf = ({ compiled }: Contender) => compiled.world.tlas.accel.name;

function inWords(verdict: Verdict, rival: AcceleratorName): string {
  if ('speedup' in verdict)
    return `traced ${verdict.speedup.toFixed(2)} times as fast as ${rival}${verdict.is === 'faster' ? '' : ', which is no clear gain'}`;
  return verdict.is === 'different' ? 'rounded its results differently' : `was far slower than ${rival}`;
}

/** Returns the default parameters, with a memory budget if the structure might outgrow a buffer of the device. */
function buildOptionsFor(name: AcceleratorName, { packed }: Compiled, { backend }: TrialHost) {
  const counts = levelsOf(packed).map(({ bounded }) => bounded.length);
  const stored = counts.reduce((sum, count) => sum + count);
  const largest = counts.reduce((most, count) => Math.max(most, count));
  const limit = backend instanceof GpuBackend ? bindingLimit(backend.context.device) : Infinity;
  // A BVH takes no budget. If it does not fit, its upload fails.
  const mayOverflow = name !== 'bvh' && defaultBudgetBytes(stored) > limit;
  const given = mayOverflow ? { memoryBudget: Math.floor((limit * largest) / stored) } : {};
  return parseOptions(ACCELERATORS[name].options, given, name) as Record<string, unknown>;
}
