// Decides how many samples each pass of a render takes, and when the render is done.
import type { Task } from '../core/task.js';
import type { BackendFilm } from '../film/backend-film.js';
import type { FilmSettings } from './render-settings.js';

/** A pass takes at most this many times the samples that are done so far. */
const MAX_GROWTH = 4;
/** The noise is checked at fixed sample counts, so that the result does not depend on the machine's speed. */
const FIRST_NOISE_CHECK = 16;
const NOISE_CHECK_GROWTH = 1.2;

/** Until a GPU has reported on some work, a sample is taken to be this slow. */
const UNKNOWN_SAMPLE_MS = 50;
/** A coarse clock can measure a time of 0. */
const MIN_SAMPLE_MS = 1e-3;

/** Applies the `samples`, `timeLimit` and `noise` of a render to a film. */
export class StoppingRule {
  private readonly startSample: number;
  /** The sample count at which the render is likely to stop. It does not decide when it stops. */
  private expected: number;
  /** The sample count at which the noise is likely to be low enough. It is unknown before the first check. */
  private noiseSamples?: number;
  /** The time that one sample per pixel takes. It is unknown before the first pass. */
  private sampleMs = Infinity;
  /** Whether `expected` and `sampleMs` rest on measurements yet. */
  private canPredict = false;

  constructor(
    /** It may be replaced between passes by another film with the same samples. */
    public film: BackendFilm<never>,
    private readonly options: Pick<FilmSettings, 'samples' | 'timeLimit' | 'noise'>,
    /** The size of the film. */
    private readonly size: [width: number, height: number],
    private readonly started = performance.now(),
  ) {
    this.startSample = film.samples;
    this.expected = options.samples;
  }

  /** Returns the fraction of the render that is done at this sample count. */
  progressAt(samples: number): number {
    return Math.min((samples - this.startSample) / Math.max(this.expected - this.startSample, 1), 1);
  }

  /** Predicts the samples per pixel that are still to come, and their time. Returns undefined if it is too early. */
  rest(): { samples: number; ms: number } | undefined {
    const samples = this.expected - this.film.samples;
    return this.canPredict ? { samples, ms: samples * this.sampleMs } : undefined;
  }

  /** Adds samples for about `targetMs`, which may be Infinity. Returns true if the render is then done. */
  async addPass(targetMs: number, task: Task): Promise<boolean> {
    const { film, options } = this;
    const [firstSample, passStart] = [film.samples, performance.now()];
    if (firstSample >= options.samples) return true;
    const isFirst = firstSample === this.startSample;
    const fitting = Math.min(targetMs / this.sampleMs, this.samplesInTimeLeft(), MAX_GROWTH * firstSample);
    const isTimed = targetMs < Infinity || options.timeLimit !== undefined;
    const count = !isTimed ? Infinity : isFirst ? 1 : Math.max(Math.round(fitting), 1);
    let noiseCheck = options.noise ? FIRST_NOISE_CHECK : Infinity;
    while (noiseCheck <= firstSample) noiseCheck = Math.ceil(noiseCheck * NOISE_CHECK_GROWTH);
    const endSample = Math.min(firstSample + count, noiseCheck, options.samples);

    await film.addSamples(endSample, task.part(this.progressAt(firstSample), this.progressAt(endSample)));
    if (endSample === options.samples) return true;
    // On a GPU the pass is only queued by now, so the time that it has taken here is a lower bound.
    const elapsedMs = (performance.now() - passStart) / (endSample - firstSample);
    const estimateMs = film.estimateMs(...this.size);
    this.sampleMs = Math.max(elapsedMs, estimateMs ?? UNKNOWN_SAMPLE_MS, MIN_SAMPLE_MS);
    if (this.samplesInTimeLeft() < 0.5) return true;
    if (options.noise && endSample === noiseCheck) {
      const excess = (await film.noise(task)) / options.noise;
      if (excess <= 1) return true;
      this.noiseSamples = endSample * excess * excess;
    }
    // The first pass also compiles the kernel, so its time says little about later passes.
    const inTime = isFirst ? Infinity : endSample + this.samplesInTimeLeft();
    this.expected = Math.min(inTime, this.noiseSamples ?? Infinity, options.samples);
    this.canPredict =
      !isFirst && estimateMs !== undefined && (!options.noise || this.noiseSamples !== undefined);
    return false;
  }

  private samplesInTimeLeft(): number {
    const { timeLimit } = this.options;
    return timeLimit === undefined
      ? Infinity
      : (1000 * timeLimit - (performance.now() - this.started)) / this.sampleMs;
  }
}
