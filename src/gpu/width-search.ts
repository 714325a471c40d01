// Finds a kernel's width: the number of workgroups that the device runs at once, which WebGPU does not reveal. That
// many workgroups are a wave. A dispatch takes as long as a whole number of waves, so a trial compares the time of
// larger dispatches with that of one wave. The trials are ordinary work, and the search errs on the low side.
import type { BatchTiming } from './device-queue.js';

const MIN_WIDTH = 2;
/** The dispatches of each trial, as multiples of the width. A trial that raises the width is repeated. */
const FACTORS = [1, 0.5, 2, 1.25, 1.1, 1.04];
const MIN_TRIAL_MS = 8;
const MIN_DISPATCHES = 8;
/** Waves this short cannot be queued fast enough to keep the device busy, so an upper bound on their time has to do. */
const BRIEF_WAVE_MS = 0.06;
/** Searches become rarer with age, so that they cost little but a wrong width does not last. */
const REST_PER_AGE = 20;
const MAX_REST_MS = 120_000;
/** A copied search rests this long, because its trials would distort a comparison of the two kernels. */
const COPY_REST_MS = 10_000;

/** A series of dispatches of one size, with one sample each. */
export class Trial {
  /** The size of the dispatches, once the pacer has chosen it. */
  size?: number;
  /** The time that has passed without being measured, since the trial began or the host was last blocked. */
  leadInMs = 0;
  ms = 0;
  idleMs = 0;
  dispatches = 0;
  workgroups = 0;

  constructor(readonly factor: number) {}
}

export class WidthSearch {
  width = MIN_WIDTH;
  /** The time of one wave when this search began. */
  waveMs = 0;
  /** Whether any search has confirmed the width. */
  isSettled = false;
  /** Whether the latest trial's larger dispatches took just as long as one wave. */
  wasGrowthFree = false;
  trial? = new Trial(1);
  private firstWidth = MIN_WIDTH;
  private ageMs = 0;
  private restMs = 0;

  /** Returns a search for another kernel that starts from this one's width. */
  copy(): WidthSearch {
    return Object.assign(new WidthSearch(), this, { trial: undefined, restMs: COPY_REST_MS });
  }

  /** Lets time pass, and begins another search when one is due. */
  age(ms: number, waveMs: number): void {
    this.ageMs += ms;
    // A width that was found on quite different work is less certain, so it is checked sooner.
    this.restMs -= Math.abs(Math.log2(waveMs / this.waveMs)) > 2 ? 10 * ms : ms;
    if (this.restMs < 0) this.trial ??= new Trial(1);
  }

  /** Adds a batch to the current trial. */
  record(
    trial: Trial,
    dispatches: number,
    workgroups: number,
    { ms, idleMs, blockedMs, latencyMs }: BatchTiming,
  ): void {
    // A measurement has to begin at a moment when the host is up to date: at a poll, where the browser polls, and not
    // among the notices that piled up while the host was blocked.
    const wasBlocked = blockedMs > latencyMs + 1;
    if (wasBlocked || trial.leadInMs <= latencyMs / 2) {
      trial.leadInMs = wasBlocked ? 0 : trial.leadInMs + ms;
      return;
    }
    trial.ms += ms;
    trial.idleMs += idleMs;
    trial.dispatches += dispatches;
    trial.workgroups += workgroups;
    if (trial.ms < MIN_TRIAL_MS + 2.5 * latencyMs) return;
    // Once the device is full there is no hurry, and more dispatches even out an uneven picture.
    if (this.isSettled && trial.dispatches < MIN_DISPATCHES) return;
    const factor = this.conclude(trial);
    this.trial = factor ? new Trial(factor) : undefined;
  }

  /** Returns the factor of the next trial, if there is one. */
  private conclude({ factor, ms, idleMs, dispatches, workgroups }: Trial): number | undefined {
    const [dispatchMs, size] = [ms / dispatches, workgroups / dispatches];
    const ratio = dispatchMs / this.waveMs;
    this.wasGrowthFree = factor === 2 && Math.abs(ratio - 1) < 0.2;
    const isRough = idleMs > 0.25 * ms && dispatchMs > BRIEF_WAVE_MS;
    if (factor === 1) {
      // Idle time would pass for part of a wave, and larger dispatches would then seem to be free.
      if (isRough) return 1;
      this.waveMs = Math.max(ms - idleMs, 0.75 * ms) / dispatches;
      this.firstWidth = this.width;
      if (this.width === MIN_WIDTH) return 2;
    } else if (factor < 1) {
      // If half as many workgroups take less time, the width was more than one wave.
      if (ratio < 0.75) {
        [this.waveMs, this.width] = [dispatchMs, Math.max(Math.ceil(this.width / 2), MIN_WIDTH)];
        if (!this.isSettled && this.width > MIN_WIDTH) return factor;
      }
    } else {
      // More workgroups cannot take less time, so the work has become cheaper since the search began.
      if (ratio < 0.7) return 1;
      // One wave is easy to tell from two. A larger number of waves is less certain, so it gets a margin.
      const width = Math.floor(size / (ratio < 1.36 ? 1 : 1.1 * Math.max(Math.round(ratio), ratio)));
      const mayGrow = width > this.width || (isRough && factor === 2);
      this.width = Math.max(this.width, width);
      if (mayGrow) return factor;
    }
    const next = FACTORS.at(FACTORS.indexOf(factor) + 1);
    if (next) return next;
    if (this.width > 1.5 * this.firstWidth) return 1;
    this.isSettled = true;
    this.restMs = Math.min(REST_PER_AGE * this.ageMs, MAX_REST_MS);
    return undefined;
  }
}
