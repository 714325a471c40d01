// Tracks the work in flight on a device, across all its tracers and calls, and times it by the host's clock.
import { clamp } from '../core/math/scalar.js';

/** A longer wait means that the host was busy, which more work in flight would not cure. */
const MAX_LATENCY_MS = 120;
/** A browser that polls its device can notice a batch a whole period late, and then take as long to notice the next. */
const LATENCIES_IN_FLIGHT = 2.5;
const MAX_BATCHES = 512;

/** What the host could see of one batch of dispatches. */
export interface BatchTiming {
  /** The time since the batch was submitted, or since the one before it was noticed to have finished. */
  ms: number;
  /** The part of that time in which the device may have had nothing to do. */
  idleMs: number;
  /** How long the host was blocked meanwhile, as far as it knows. */
  blockedMs: number;
  /** How late the host may notice that work has finished: about 1 ms in Chromium, and 100 ms in Firefox. */
  latencyMs: number;
}

export class DeviceQueue {
  private readonly batches: { expectedMs: number; noticed: Promise<unknown> }[] = [];
  private latencyMs = 0;
  private lastNotice = -Infinity;
  private blockedMs = 0;
  private encodingMs = 0;

  constructor(private readonly queue: GPUQueue) {}

  get isIdle(): boolean {
    return this.batches.length === 0;
  }

  /**
   * Returns undefined if the device needs more work to cover the latency and `reserveMs` besides. Otherwise it returns
   * a promise of that moment. Work that others submit meanwhile does not postpone it, so no caller starves.
   */
  whenShortOfWork(reserveMs: number): Promise<unknown> | undefined {
    let missingMs = reserveMs + LATENCIES_IN_FLIGHT * this.latencyMs;
    const last = this.batches.findLast(({ expectedMs }) => (missingMs -= expectedMs) + expectedMs <= 0);
    return (last ?? this.batches.at(-MAX_BATCHES))?.noticed;
  }

  /** Runs work that blocks the host. The device may run dry meanwhile, so that time must not pass for a kernel's. */
  blocking<Result>(work: () => Result): Result {
    const started = performance.now();
    const result = work();
    if (this.batches.length > 0) this.blockedMs += performance.now() - started;
    return result;
  }

  /** Encodes and submits a batch, and passes its timing to `record` when it has finished. */
  submit(
    encode: () => GPUCommandBuffer,
    expectedMs: number,
    record: (timing: BatchTiming) => void,
  ): Promise<void> {
    const { queue, batches } = this;
    const submitted = performance.now();
    // A wait for an empty queue measures the latency, apart from the time that the host itself was busy.
    // The longer waits count for more, because polling makes them vary.
    if (batches.length === 0)
      queue.onSubmittedWorkDone().then(
        () =>
          (this.latencyMs = clamp(
            performance.now() - submitted - this.blockedMs - this.encodingMs,
            0.7 * this.latencyMs,
            MAX_LATENCY_MS,
          )),
        () => undefined,
      );
    queue.submit([encode()]);
    const done = queue
      .onSubmittedWorkDone()
      .then(() => {
        const { latencyMs, lastNotice, blockedMs } = this;
        this.lastNotice = performance.now();
        const ms = this.lastNotice - Math.max(submitted, lastNotice);
        // A device that waits for the next dispatch to be encoded is not idle for lack of work: that is what a
        // dispatch costs. Handling its completion takes the host about as long again.
        const idleMs = clamp(submitted + latencyMs - lastNotice, 0, Math.min(ms, latencyMs));
        const costMs = Math.min(idleMs, 2 * this.encodingMs);
        this.encodingMs = batches.length > 1 ? Math.min(this.encodingMs - costMs / 2, latencyMs) : 0;
        this.blockedMs = 0;
        record({ ms, idleMs: Math.min(idleMs - costMs + blockedMs, ms), blockedMs, latencyMs });
      })
      .finally(() => batches.shift());
    this.encodingMs += performance.now() - submitted;
    batches.push({ expectedMs, noticed: done.catch(() => undefined) });
    return done;
  }
}
