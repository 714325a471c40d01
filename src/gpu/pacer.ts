// Chooses the size of each dispatch, so that the device is full, the page stays responsive and no GPU watchdog fires.
//
// Sizes are whole waves (see width-search.ts). A job may cost a thousand times as much as the one before it, so it
// begins with dispatches that would still be short if it did. They grow as the job's own timings come in.
import type { NumberRange } from '../core/math/interval.js';
import { clamp } from '../core/math/scalar.js';
import type { BatchTiming } from './device-queue.js';
import { WidthSearch, type Trial } from './width-search.js';

/** The time of a dispatch whose cost is known. */
const TARGET_MS = 40;
/** The time, at the earlier cost, of a dispatch whose cost is not known. A single wave may take longer. */
const CAUTIOUS_MS = 0.2;
/** No dispatch is planned to take longer than this, which leaves a margin for error below 250 ms. */
const LIMIT_MS = 100;
/** A dispatch is at most this fraction of the job's finished work, so a costly part is met in small doses first. */
const MAX_SHARE = 0.25;
/** A wave is taken to be this long until one has been timed. */
const FIRST_WAVE_MS = 4;
/** The work in flight besides what covers the latency. It is enough for a whole frame of a canvas. */
const RESERVE_MS = 60;
/** Until the width is known, most of the device may be unused, so little is queued at each trial size. */
const TRIAL_RESERVE_MS = 2;
/** Short dispatches are submitted together, up to this time or this number. */
const BATCH_MS = 2;
export const BATCH_DISPATCHES = 8;
const MAX_SAMPLES_AT_ONCE = 16;
const MAX_BLOCK_SIZE = 16;
/** WebGPU's default limit on the number of workgroups in one dimension. */
export const MAX_WORKGROUPS_PER_DIMENSION = 65_535;

/** What is known about the speed of one kernel on one scene. */
export class Pacer {
  /** The sums of the recent batches' timings and waves. Older batches fade. */
  private ms = 0;
  private idleMs = 0;
  private waves = 0;

  constructor(readonly search = new WidthSearch()) {}

  get waveMs(): number {
    return this.ms > 0 ? this.ms / this.waves : FIRST_WAVE_MS;
  }

  wavesOf(workgroups: number): number {
    return Math.ceil(workgroups / this.search.width);
  }

  /** Returns the GPU time that a job is expected to take, or undefined while that is unknown. */
  estimateMs(workgroups: number, samples: number): number | undefined {
    // The host cannot tell how much of `idleMs` was really idle, so it takes most of it to be.
    return this.ms > 0
      ? (this.wavesOf(workgroups) * samples * (this.ms - 0.8 * this.idleMs)) / this.waves
      : undefined;
  }

  record(dispatches: Dispatch[], trial: Trial | undefined, timing: BatchTiming): void {
    const { search } = this;
    const { width } = search;
    const kept = Math.exp(-timing.ms / (TARGET_MS / 2 + timing.latencyMs));
    this.ms = kept * this.ms + timing.ms;
    this.idleMs = kept * this.idleMs + timing.idleMs;
    // A trial's dispatches may take fewer waves than the width suggests, so theirs are not rounded up.
    this.waves = dispatches.reduce(
      (sum, { count, samples }) => sum + (trial ? Math.max(count / width, 1) : this.wavesOf(count)) * samples,
      kept * this.waves,
    );
    // A trial can take two waves, so there is no new search while that would be too long and one wave is not.
    if (this.waveMs < LIMIT_MS / 1.5 || this.waveMs > 2.5 * LIMIT_MS) search.age(timing.ms, this.waveMs);
    if (trial && trial === search.trial) search.record(trial, dispatches.length, workOf(dispatches), timing);
    if (search.width !== width) this.waves = this.ms / search.waveMs;
  }
}

/** One dispatch: `count` workgroups from `first`, in the order of dispatch.wgsl, with `samples` samples each. */
export interface Dispatch {
  first: number;
  count: number;
  firstSample: number;
  samples: number;
  blockSize: number;
}

const workOf = (dispatches: Dispatch[]) =>
  dispatches.reduce((sum, { count, samples }) => sum + count * samples, 0);

/** Divides one job into batches of dispatches. It sweeps over all the workgroups for each range of samples. */
export class Schedule {
  /** The job's workgroups times its samples, and how much of that has been handed out and has finished. */
  readonly work: number;
  plannedWork = 0;
  private finishedWork = 0;
  private finishedMs = 0;
  private next: Omit<Dispatch, 'count'>;
  /** No workgroup of the latest sweep took longer than this, which limits the samples that it may take at once. */
  private longestMs = 0;
  private maxSamples = 1;
  /** Whether the search has seen that its time for one wave holds for this job. */
  private hasTimedWave = false;
  /**
   * Whether the job queues only about as much as it has finished. Otherwise it would fill the whole reserve with
   * hundreds of cautious dispatches before its first timing came in. A short job must not wait for timings, and nor must
   * one whose timings would be held up by other work.
   */
  private readonly startsSlowly: boolean;

  constructor(
    private readonly pacer: Pacer,
    private readonly workgroups: number,
    private readonly sampleRange: NumberRange,
    isDeviceIdle: boolean,
  ) {
    this.startsSlowly =
      isDeviceIdle && (pacer.estimateMs(workgroups, sampleRange[1] - sampleRange[0]) ?? 0) > RESERVE_MS;
    this.work = workgroups * (sampleRange[1] - sampleRange[0]);
    this.next = { first: 0, firstSample: sampleRange[0], samples: 1, blockSize: 1 };
  }

  /** How much work should be in flight before the next batch waits. */
  get reserveMs(): number {
    if (this.trial && !this.pacer.search.isSettled) return TRIAL_RESERVE_MS;
    return this.startsSlowly ? clamp(this.finishedMs, TRIAL_RESERVE_MS, RESERVE_MS) : RESERVE_MS;
  }

  /** Returns the next dispatches, the time that they should take, and a function to call with the time that they took. */
  nextBatch(): { dispatches: Dispatch[]; expectedMs: number; record: (timing: BatchTiming) => void } {
    const { pacer, trial, workgroups } = this;
    const dispatches: Dispatch[] = [];
    let expectedMs = 0;
    while (this.plannedWork < this.work && expectedMs < BATCH_MS && dispatches.length < BATCH_DISPATCHES) {
      const dispatch = this.nextDispatch(trial);
      dispatches.push(dispatch);
      // A trial of up to two waves may turn out to be one, and must keep the device busy even then.
      const waves = pacer.wavesOf(dispatch.count) * dispatch.samples;
      expectedMs += (trial && waves === 2 ? 1 : waves) * pacer.waveMs;
    }
    const record = (timing: BatchTiming) => {
      this.finishedWork += workOf(dispatches);
      this.finishedMs += timing.ms;
      const atMostMs = timing.ms + timing.latencyMs;
      this.longestMs = Math.max(this.longestMs, atMostMs);
      const last = dispatches.find(({ first, count }) => first + count === workgroups);
      if (last) [this.maxSamples, this.longestMs] = [(last.samples * LIMIT_MS) / this.longestMs, atMostMs];
      const { search } = pacer;
      const trialBefore = search.trial;
      pacer.record(dispatches, trial, timing);
      this.hasTimedWave ||= trial?.factor === 1 || (search.trial !== trialBefore && search.wasGrowthFree);
    };
    return { dispatches, expectedMs, record };
  }

  /** The search's trial, if this job can take part in it. */
  private get trial(): Trial | undefined {
    const { width, trial } = this.pacer.search;
    return this.workgroups > width && (this.next.first === 0 || this.next.samples === 1) ? trial : undefined;
  }

  private nextDispatch(trial: Trial | undefined): Dispatch {
    const { pacer, workgroups, next } = this;
    const { search, waveMs } = pacer;
    const { width } = search;
    const provenWaves = (ms: number) =>
      (this.finishedWork / Math.min(width, workgroups)) * Math.min(MAX_SHARE, ms / this.finishedMs);
    const waves = Math.max(CAUTIOUS_MS / waveMs, Math.min(TARGET_MS / waveMs, provenWaves(TARGET_MS)));
    if (next.first === 0) {
      // With several samples at once, a lane seldom idles while its neighbour finishes a long path. Enough waves must
      // remain to even out the workgroups.
      const wanted = Math.max(
        waves / pacer.wavesOf(workgroups),
        Math.min(waves / 8, this.maxSamples, MAX_SAMPLES_AT_ONCE),
      );
      next.samples = trial ? 1 : clamp(Math.floor(wanted), 1, this.sampleRange[1] - next.firstSample);
      // A costly block must be a small part of a wave.
      next.blockSize = clamp(Math.floor(width / 64), 1, MAX_BLOCK_SIZE);
    }
    let count = width * Math.max(Math.floor(waves / next.samples), 1);
    if (trial) {
      let { factor } = trial;
      // A leap beyond two waves finds the width sooner, and is safe as far as this job's own timings say so. Four are
      // risked while growth is free, if a thousandfold cost would make even a single wave too long.
      if (factor === 2) {
        const risked = search.wasGrowthFree && search.waveMs > 1.25 * CAUTIOUS_MS ? 4 : 0;
        const proven = this.hasTimedWave ? provenWaves(LIMIT_MS) : 0;
        factor = Math.max(factor, Math.min(LIMIT_MS / search.waveMs, Math.max(risked, proven)));
      }
      const size = Math.ceil(width * factor);
      trial.size = Math.min(trial.size ?? size, size);
      // A sweep is divided evenly, because a small dispatch at its end would spoil the average. To learn anything, a
      // trial of a greater width must divide it into fewer dispatches.
      const parts = Math.min(
        Math.ceil(workgroups / trial.size),
        factor > 1 ? pacer.wavesOf(workgroups) - 1 : Infinity,
      );
      count = Math.ceil(workgroups / parts);
    }
    const dispatch = {
      ...next,
      count: Math.min(count, workgroups - next.first, MAX_WORKGROUPS_PER_DIMENSION),
    };
    this.plannedWork += dispatch.count * next.samples;
    next.first = (next.first + dispatch.count) % workgroups;
    if (next.first === 0) next.firstSample += next.samples;
    return dispatch;
  }
}
