// Chooses how much of the network's work goes into one dispatch. Unlike a ray's, its cost is known in advance, as a
// number of multiply-adds. So all that has to be learnt is the device's speed.
import { clamp } from '../../core/math/scalar.js';
import type { BatchTiming } from '../device-queue.js';

const TARGET_MS = 40;
/** The first slice. It is short even on a software adapter. */
const MIN_WORK = 2 ** 24;
/** A slice that is short on any real GPU, even if its timings have misled. */
const MAX_WORK = 2 ** 32;
/** A slice is at most this many times the largest that has finished. */
const MAX_GROWTH = 4;

export class SlicePacer {
  /** The sums over the recent slices. Older ones fade. */
  private busyMs = 0;
  private work = 0;
  private largestWork = 0;

  /** The number of multiply-adds that the next slice may have. */
  get allowedWork(): number {
    const limit = clamp(MAX_GROWTH * this.largestWork, MIN_WORK, MAX_WORK);
    return this.busyMs > 0 ? clamp((TARGET_MS * this.work) / this.busyMs, MIN_WORK, limit) : limit;
  }

  /** Until the speed is known, a slice is taken to last the whole target, so that few are queued. */
  expectedMs(work: number): number {
    return this.work > 0 ? (work * this.busyMs) / this.work : TARGET_MS;
  }

  record(work: number, { ms, idleMs, latencyMs }: BatchTiming): void {
    const kept = Math.exp(-ms / (4 * TARGET_MS + latencyMs));
    // The host cannot tell how much of `idleMs` was really idle, so it takes most of it to be.
    this.busyMs = kept * this.busyMs + ms - 0.8 * idleMs;
    this.work = kept * this.work + work;
    this.largestWork = Math.max(this.largestWork, work);
  }
}
