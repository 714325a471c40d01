// Decides what timed runs say about the order of two structures: that one is faster, that they tie, or nothing yet.
import { median } from '../../core/math/scalar.js';
import type { ReportEntry } from './report.js';

/** A smaller lead than this would not survive another run, however steady the repeats are. */
const MIN_LEAD = 0.03;
/** Two structures tie if neither can be ahead by more. It exceeds `MIN_LEAD`, so that every pair settles in the end. */
export const MAX_TIE_GAP = 0.05;
/** The chance that an interval misses the true median on one side, at most. */
const TAIL = 0.05;
/** With fewer runs, even their whole range misses the median too often. */
export const MIN_RUNS = 5;

export type Speed = Pick<ReportEntry, 'raysPerSecond' | 'spread' | 'interval'>;

/**
 * Returns a 90% confidence interval for the median of the times, from the sign test. It assumes no distribution, so a
 * few runs that were disturbed do not widen it for good.
 */
export function medianInterval(times: readonly number[]): [number, number] {
  const sorted = times.toSorted((a, b) => a - b);
  const count = sorted.length;
  if (count < MIN_RUNS) {
    // One run is trusted to within a factor of 2, and four runs to within 4% beyond their range.
    const doubt = 2 ** (1 / count ** 2);
    return [Math.min(sorted[0], median(sorted) / doubt), Math.max(sorted[count - 1], median(sorted) * doubt)];
  }
  // Add up the binomial distribution from one end. Each term within the tail lets one more run be left out.
  let [terms, term] = [0, 0.5 ** count];
  for (let sum = term; sum <= TAIL; sum += term) term *= (count - terms) / ++terms;
  return [sorted[terms - 1], sorted[count - terms]];
}

/** A report of version 1 has no interval, so the range of its runs stands in. */
export const intervalOf = ({ interval, raysPerSecond, spread }: Speed): readonly [number, number] =>
  interval ?? [raysPerSecond / (1 + spread), raysPerSecond * (1 + spread)];

export const isClearlyFaster = (a: Speed, b: Speed): boolean =>
  intervalOf(a)[0] > intervalOf(b)[1] && a.raysPerSecond > (1 + MIN_LEAD) * b.raysPerSecond;

const mayLeadFar = (a: Speed, b: Speed) => intervalOf(a)[1] > (1 + MAX_TIE_GAP) * intervalOf(b)[0];

/** Tells whether the runs show neither a lead nor a tie. */
export const isUnsettled = (a: Speed, b: Speed): boolean =>
  a !== b && !isClearlyFaster(a, b) && !isClearlyFaster(b, a) && (mayLeadFar(a, b) || mayLeadFar(b, a));

export const fastestFirst = <Entry extends Speed>(entries: readonly Entry[]): Entry[] =>
  entries.toSorted((a, b) => b.raysPerSecond - a.raysPerSecond);
