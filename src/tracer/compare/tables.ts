// Turns a report into tables and notes of plain text, which the text and HTML formats then lay out.
import { formatBytes, formatCount, formatFigure } from '../../core/format.js';
import { describeParameter, describeStructure, TERMS, type Term } from './glossary.js';
import type { CostFit } from './model.js';
import { fastestFirst, isUnsettled, MIN_RUNS } from './order.js';
import { RAY_KINDS, type Report, type ReportEntry } from './report.js';

export interface Table {
  caption: string;
  head: string[];
  rows: string[][];
  /** The labels of the rows to highlight. */
  best?: string[];
  /** What the headings mean. */
  terms: Definition[];
  /** Sentences that warn of doubtful rows. */
  warnings?: string[];
}

export type Definition = [term: string, meaning: string];

export const definitionsOf = (...terms: Term[]): Definition[] => terms.map((term) => [term, TERMS[term]]);

export const milliseconds = (ms: number): string => `${ms < 10 ? ms.toFixed(1) : formatCount(ms)} ms`;
const percent = (fraction: number) => `${Math.round(100 * fraction)}%`;
const labelOf = ({ label, cutOff }: ReportEntry) => (cutOff ? `${label} (cut off)` : label);

function payOff({ paysOffAfterRays: rays }: ReportEntry): string {
  if (rays === null) return 'no clear gain';
  return rays === 0 ? 'ready first' : `${formatCount(Number(rays.toPrecision(2)))} rays`;
}

const BUILD_TERMS = [
  'build',
  'upload',
  'memory',
  'nodes',
  'depth',
  'fullest leaf',
  'references per primitive',
  'pays off after',
] as const;
const FIT_TERMS = ['T₀', 'T_test', 'T_step', 'points', 'error'] as const;

export function reportTables({ entries, fastest: best }: Report): Table[] {
  const tracing = (entry: ReportEntry) =>
    RAY_KINDS.flatMap((kind) => {
      const figures = entry.rays[kind];
      if (!figures) return ['-', '-', '-'];
      return [
        `${formatFigure(figures.raysPerSecond / 1e6)} ±${percent(figures.spread)}`,
        formatFigure(figures.stepsPerRay),
        formatFigure(figures.testsPerRay),
      ];
    });
  return [
    {
      caption: 'Tracing: millions of rays per second, and steps and tests per ray',
      head: ['structure', ...RAY_KINDS.flatMap((kind) => [kind, 'steps', 'tests'])],
      rows: entries.map((entry) => [labelOf(entry), ...tracing(entry)]),
      best,
      terms: definitionsOf(...RAY_KINDS, '±', 'steps', 'tests'),
    },
    {
      caption: 'Building',
      head: ['structure', ...BUILD_TERMS],
      rows: entries.map((entry) => [
        entry.label,
        milliseconds(entry.buildMs),
        milliseconds(entry.uploadMs),
        formatBytes(entry.bytes),
        formatCount(entry.nodes),
        String(entry.depth),
        entry.fullestLeaf === undefined ? '-' : formatCount(entry.fullestLeaf),
        entry.referencesPerPrimitive.toFixed(2),
        payOff(entry),
      ]),
      best,
      terms: definitionsOf(...BUILD_TERMS),
    },
  ];
}

export function fitTables(fits: CostFit[]): Table[] {
  const rows = fits.map((fit) => [
    fit.accelerator,
    formatFigure(fit.baseNs),
    ...(['test', 'step'] as const).map((cost) =>
      fit.undetermined.includes(cost) ? '0 (?)' : formatFigure(fit[`${cost}Ns`]),
    ),
    String(fit.points),
    percent(fit.error),
  ]);
  const caption = 'Time per ray = T₀ + tests × T_test + steps × T_step, in nanoseconds';
  const warnings = fits
    .filter(({ undetermined }) => undetermined.length > 0)
    .map(
      ({ accelerator, undetermined }) =>
        `Do not trust the fit of ${accelerator}: it puts the cost of a ${undetermined.join(' and of a ')} at zero. Nothing is free, so these measurements cannot tell the costs apart.`,
    );
  const terms = definitionsOf(...FIT_TERMS);
  return rows.length > 0 ? [{ caption, head: ['structure', ...FIT_TERMS], rows, terms, warnings }] : [];
}

/** Returns what a structure is, and the build parameters that it ran with. */
export function describeEntry(entry: ReportEntry): { about: string; parameters: Definition[] } {
  const parameters = Object.entries(entry.build)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]): Definition => [
      `${name} = ${String(value)}`,
      describeParameter(entry.accelerator, name),
    ]);
  return { about: describeStructure(entry), parameters };
}

/** Returns a sentence on the neighbours in the order whose times are too noisy to rank, and what would help. */
function noiseNotes({ entries, repeats, version }: Report): string[] {
  const ranked = fastestFirst(entries);
  const pairs = ranked
    .slice(1)
    .flatMap((entry, index) =>
      isUnsettled(ranked[index], entry) ? [`${ranked[index].label} against ${entry.label}`] : [],
    );
  if (pairs.length === 0 || version === 1) return [];
  const cure = repeats < MIN_RUNS ? 'More runs' : 'An idle machine, more time or more rays';
  return [
    `The times were too noisy to rank ${new Intl.ListFormat('en-GB').format(pairs)}. ${cure} would help.`,
  ];
}

export const titleOf = ({ scene, primitives, entries }: Report): string =>
  primitives + entries.length > 0 ? `${scene}: ${formatCount(primitives)} primitives` : scene;

/** Returns sentences that say how the report was measured, and anything that should make a reader cautious. */
export function notesOf(report: Report): string[] {
  const { adapter, clock, repeats, entries } = report;
  const device = adapter
    ? `Measured on ${adapter.name}${adapter.software ? ', a software adapter: its times say nothing about real GPUs' : ''}.`
    : 'Measured on the CPU.';
  const sampled = entries.filter(({ cutOff }) => cutOff).map(({ label }) => label);
  const fewest = Math.min(repeats, ...entries.map((entry) => entry.repeats ?? repeats));
  const runs = `${fewest < repeats ? `${fewest} to ` : ''}${repeats} interleaved ${repeats === 1 ? 'run' : 'runs'}`;
  const method = ` Times are medians of ${runs}, taken with ${clock === 'gpu' ? 'timestamp queries' : 'the wall clock'}.`;
  return [
    `${device}${entries.length > 0 ? method : ''}`,
    ...noiseNotes(report),
    ...(report.agree && entries.length > 0 ? ['All structures returned the same hits.'] : []),
    ...entries
      .filter(({ mismatches }) => mismatches > 0)
      .map(
        ({ label, mismatches }) =>
          `${label} disagrees with the reference BVH on ${formatCount(mismatches)} rays.`,
      ),
    ...(sampled.length > 0
      ? [`Cut off by the time budget, and so measured on a sample of the rays: ${sampled.join(', ')}.`]
      : []),
    ...report.failures.map(({ label, reason }) => `${label}: ${reason}`),
  ];
}

export const isSizeSweep = (reports: readonly Report[]): boolean =>
  reports.length > 1 && reports.every(({ generator }) => generator && generator === reports[0].generator);

/** Returns the heading of the suite's reports, which names the device, or nothing for other reports. */
export function suiteHeading(reports: readonly Report[]): string[] {
  const { suite, adapter } = reports.at(0) ?? {};
  const device = adapter ? `${adapter.name}${adapter.software ? ', a software adapter' : ''}` : 'the CPU';
  return suite === undefined ? [] : [`Benchmark of ${device} (suite ${suite})`];
}
