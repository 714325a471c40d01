// Long work is written as generators that yield their progress. The same code can then run on a worker, or in short
// slices on the calling thread, and it can be aborted at every yield.
import { CellwalkError } from './errors.js';

/** How far a long call has come. */
export interface Progress {
  /** What the call is doing. Only the neural denoiser reports `denoise`. */
  stage: 'load' | 'build' | 'trace' | 'render' | 'denoise' | 'compare';
  /** The fraction of the stage that is done, from 0 to 1. */
  fraction: number;
}

/** The options that every long call takes. */
export interface TaskOptions {
  /** Aborts the call, which then rejects with the code `aborted`. */
  signal?: AbortSignal;
  /** Is called from time to time while the call runs. */
  onProgress?: (progress: Progress) => void;
}

/** Long CPU work. It yields the fraction done wherever it can be paused, or a promise that it has to wait for. */
export type Coroutine<Result> = Generator<number | Promise<unknown>, Result, void>;

/** Work on the calling thread lets the event loop run after this long. */
const SLICE_MS = 25;
const BATCH_ITEMS = 16_384;

/** It goes by the methods, so that a signal from another realm or from a polyfill passes too. */
export const isSignal = (value: unknown): boolean =>
  typeof (value as Partial<AbortSignal> | null | undefined)?.addEventListener === 'function' &&
  'aborted' in (value as object);

function faultOf(options: { signal?: unknown; onProgress?: unknown } | null): string | undefined {
  if (!options) return 'expected an object';
  const { signal, onProgress } = options;
  if (signal !== undefined && !isSignal(signal)) return 'signal: expected an AbortSignal';
  if (onProgress !== undefined && typeof onProgress !== 'function') return 'onProgress: expected a function';
  return undefined;
}

/** One stage of a long call. It reports the progress, and throws when the call must stop. */
export class Task {
  private sliceStart = performance.now();
  private reported = 0;

  constructor(
    private readonly stage: Progress['stage'],
    private readonly options: TaskOptions = {},
    /** Throws if the tracer that owns the task has been disposed of. */
    private readonly checkOwner?: () => void,
  ) {
    // A render starts its task before the code that validates its options has loaded.
    const fault = faultOf(options);
    if (fault) throw new CellwalkError('invalid-option', `${stage}: ${fault}`);
    this.check();
  }

  get signal(): AbortSignal | undefined {
    return this.options.signal;
  }

  /** Throws if the task has been aborted or its owner has been disposed of. */
  check(): void {
    this.checkOwner?.();
    const { signal } = this.options;
    if (signal?.aborted) {
      throw new CellwalkError('aborted', `The ${this.stage} was aborted.`, { cause: signal.reason });
    }
  }

  report(fraction: number): void {
    // Work that is repeated, as after a device loss, must not move a progress bar backwards.
    this.reported = Math.max(this.reported, fraction);
    this.options.onProgress?.({ stage: this.stage, fraction: this.reported });
    this.check();
  }

  /** Returns a subtask whose progress covers the range from `from` to `to` of this task's. */
  part(from: number, to: number): Task {
    const onProgress = ({ fraction }: Progress) => this.report(from + (to - from) * fraction);
    return new Task(this.stage, { signal: this.signal, onProgress }, this.checkOwner);
  }

  /** Runs a coroutine in slices. Input events, timers and abort signals are handled between the slices. */
  async run<Result>(
    steps: Coroutine<Result>,
    onProgress = (fraction: number) => this.report(fraction),
  ): Promise<Result> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (typeof step.value !== 'number') {
        await this.wait(step.value);
        continue;
      }
      if (performance.now() - this.sliceStart < SLICE_MS) continue;
      await nextTurn();
      onProgress(step.value);
      this.check();
      this.sliceStart = performance.now();
    }
  }

  /** Waits for work that cannot itself be cancelled, and stops waiting if the task is aborted. */
  async wait<Result>(work: Promise<Result>): Promise<Result> {
    const { signal } = this.options;
    if (!signal) return work;
    let wake = (): void => undefined;
    const aborted = new Promise<void>((resolve) => (wake = resolve));
    if (signal.aborted) wake();
    signal.addEventListener('abort', wake);
    try {
      await Promise.race([work, aborted]);
    } finally {
      signal.removeEventListener('abort', wake);
    }
    this.check();
    return work;
  }
}

/** Maps the progress of a coroutine onto the range from `from` to `to` of a larger job. */
export function* progressRange<Result>(
  from: number,
  to: number,
  steps: Coroutine<Result>,
): Coroutine<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    yield typeof step.value === 'number' ? from + (to - from) * step.value : step.value;
  }
}

/** Calls `work` on consecutive ranges of `count` cheap items, and can be paused between them. */
export function* inBatches(count: number, work: (start: number, end: number) => void): Coroutine<void> {
  for (let start = 0; start < count; start += BATCH_ITEMS) {
    if (start > 0) yield start / count;
    work(start, Math.min(start + BATCH_ITEMS, count));
  }
}

/** Waits for a promise inside a coroutine, as `await` does in an async function. */
export function* awaited<Value>(promise: Promise<Value>): Coroutine<Value> {
  const settled: Value[] = [];
  yield promise.then((value) => settled.push(value));
  return settled[0];
}

/** Lets the event loop run. Unlike a timer, a message is neither delayed by 4 ms nor throttled in a hidden tab. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
