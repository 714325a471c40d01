// Says how long the trials of `auto` may take, and whether that is enough for any.
import { GpuBackend } from '../../gpu/backend.js';
import type { AutoState, TrialHost } from './host.js';

/** The trials take at most this share of the wait that they might shorten. */
export const TRIAL_SHARE = 0.1;
/** A probe takes at least this long, so that neither a coarse clock nor a short pause can decide a trial. */
export const MIN_PROBE_MS = 40;
/** A winner has been timed against the present structure this many times. */
export const ROUNDS = 6;

/** Returns the tracer's state if trials may start now. */
export function readyForTrials({ auto, views }: TrialHost): AutoState | undefined {
  // A view would stall while its kernel is compiled again, and its frames would spoil the timings.
  return auto?.barred !== undefined || views.size > 0 ? undefined : auto;
}

/**
 * The least time that the trial of one candidate takes. It comes from what the first structure took on this device,
 * since no other builds sooner.
 */
export function leastTrialMs({ backend }: TrialHost, { first }: AutoState, probeMs = MIN_PROBE_MS): number {
  const compileMs = backend instanceof GpuBackend ? backend.context.longestCompileMs : 0;
  return first.buildMs + first.uploadMs + compileMs + (2 * ROUNDS + 1) * probeMs;
}
