// Ranks the measured structures, and sums up the result in one sentence.
import { formatCount, formatFigure } from '../../core/format.js';
import { fastestFirst, isClearlyFaster, isUnsettled, MAX_TIE_GAP } from './order.js';
import type { Report, ReportEntry } from './report.js';

export const setupMs = (entry: ReportEntry): number => entry.buildMs + entry.uploadMs;
const listOf = (entries: ReportEntry[]) =>
  new Intl.ListFormat('en-GB').format(entries.map(({ label }) => label));

/** Finds the fastest entries, and after how many rays each entry overtakes the one that is built and uploaded first. */
export function rankEntries(
  measured: ReportEntry[],
): Pick<Report, 'entries' | 'fastest' | 'outcome' | 'agree' | 'verdict'> {
  if (measured.length === 0)
    return { entries: [], fastest: [], agree: true, verdict: 'No structure could be measured.' };
  const firstReady = measured.reduce((best, entry) => (setupMs(entry) < setupMs(best) ? entry : best));
  const entries = measured.map((entry) => {
    const savedPerRay = 1 / firstReady.raysPerSecond - 1 / entry.raysPerSecond;
    const breakEvenRays = isClearlyFaster(entry, firstReady)
      ? Math.ceil((setupMs(entry) - setupMs(firstReady)) / 1000 / savedPerRay)
      : null;
    return { ...entry, paysOffAfterRays: entry === firstReady ? 0 : breakEvenRays };
  });
  const ranked = fastestFirst(entries);
  const fastest = ranked.filter((entry) => !isClearlyFaster(ranked[0], entry));
  const isNoisy = fastest.some((entry) => isUnsettled(ranked[0], entry));
  const outcome = isNoisy ? 'too-noisy' : fastest.length > 1 ? 'tie' : 'winner';
  const mismatched = entries.filter(({ mismatches }) => mismatches > 0);
  const verdict =
    mismatched.length > 0
      ? `The structures disagree (${listOf(mismatched)}), so these times should not be trusted.`
      : isNoisy
        ? noisyVerdict(ranked, fastest)
        : verdictOf(ranked, fastest, firstReady.label);
  return {
    entries,
    fastest: fastest.map(({ label }) => label),
    outcome,
    agree: mismatched.length === 0,
    verdict,
  };
}

function noisyVerdict(ranked: ReportEntry[], fastest: ReportEntry[]): string {
  const slower = ranked.filter((entry) => !fastest.includes(entry));
  const rest = slower.length > 0 ? `; ${listOf(slower)} ${slower.length > 1 ? 'are' : 'is'} not` : '';
  return `Too noisy to tell which of ${listOf(fastest)} is fastest${rest}.`;
}

function verdictOf(ranked: ReportEntry[], fastest: ReportEntry[], firstReady: string): string {
  const [best] = ranked;
  if (ranked.length === 1)
    return `${best.label} traces ${formatFigure(best.raysPerSecond / 1e6)} million rays per second.`;
  const next = ranked.find((entry) => !fastest.includes(entry));
  const lead = next
    ? `, ${(best.raysPerSecond / next.raysPerSecond).toFixed(2)}× as fast as ${next.label}`
    : '';
  const head =
    fastest.length > 1
      ? `${listOf(fastest)} tie for fastest, within ${100 * MAX_TIE_GAP}%${lead}`
      : `${best.label} is fastest${lead}`;
  if (fastest.some(({ label }) => label === firstReady))
    return `${head}, and ${fastest.length > 1 ? firstReady : 'it'} is also the quickest to build.`;
  const payOff = Math.min(...fastest.map(({ paysOffAfterRays }) => paysOffAfterRays ?? Infinity));
  return payOff < Infinity
    ? `${head}; below ${formatCount(Number(payOff.toPrecision(2)))} rays, ${firstReady} finishes first because it builds sooner.`
    : `${head}.`;
}
