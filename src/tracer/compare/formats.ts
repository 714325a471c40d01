// Writes comparison reports as plain text, JSON, CSV or HTML.
import * as z from 'zod/mini';
import { CellwalkError } from '../../core/errors.js';
import { onDemand } from '../../core/on-demand.js';
import { parseOptions } from '../../core/validation.js';
import { fitCosts } from './model.js';
import { RAY_KINDS, REPORT_VERSION, type Report } from './report.js';
import { toText } from './text.js';

const loadHtml = onDemand(() => import('./html.js'));

const FORMATS = ['text', 'json', 'csv', 'html'] as const;
export type ReportFormat = (typeof FORMATS)[number];

export async function textOf(reports: readonly Report[], format: ReportFormat): Promise<string> {
  // Stored reports are written as they were, so the file's version is that of its newest report.
  const version = reports.length > 0 ? Math.max(...reports.map((report) => report.version)) : REPORT_VERSION;
  if (version > REPORT_VERSION)
    throw new CellwalkError(
      'invalid-option',
      `formatReports: a report has version ${version}, so it was made by a newer version of cellwalk`,
    );
  switch (parseOptions(z.enum(FORMATS), format, 'formatReports: format')) {
    case 'text':
      return toText(reports);
    case 'json':
      return `${JSON.stringify({ version, reports, fits: fitCosts(reports) }, null, 2)}\n`;
    case 'csv':
      return toCsv(reports, version);
    case 'html':
      return (await loadHtml()).toHtml(reports);
  }
}

type Field = string | number | boolean | null | undefined;

function csvField(value: Field): string {
  if (typeof value !== 'string') return String(value ?? '');
  // A leading quote stops a spreadsheet from evaluating text that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function toCsv(reports: readonly Report[], version: number): string {
  const reportKeys = ['scene', 'primitives', 'backend', 'clock'] as const;
  const entryKeys = [
    'label',
    'accelerator',
    'buildMs',
    'uploadMs',
    'compileMs',
    'bytes',
    'nodes',
    'depth',
    'referencesPerPrimitive',
    'raysPerSecond',
    'paysOffAfterRays',
    'cutOff',
    'mismatches',
  ] as const;
  const rayKeys = ['raysPerSecond', 'spread', 'stepsPerRay', 'testsPerRay'] as const;
  // The columns of version 2 come last, so that those of version 1 keep their places.
  const added = version > 1 ? ['interval.low', 'interval.high', 'repeats', 'fullestLeaf', 'outcome'] : [];
  const head = [
    ...reportKeys,
    'adapter',
    'softwareAdapter',
    ...entryKeys,
    ...RAY_KINDS.flatMap((kind) => rayKeys.map((key) => `${kind}.${key}`)),
    'failure',
    ...added,
  ];
  const rows = reports.flatMap((report): Field[][] => {
    const common = [...reportKeys.map((key) => report[key]), report.adapter?.name, report.adapter?.software];
    return [
      ...report.entries.map((entry) => [
        ...common,
        ...entryKeys.map((key) => entry[key]),
        ...RAY_KINDS.flatMap((kind) => rayKeys.map((key) => entry.rays[kind]?.[key])),
        '',
        ...[entry.interval?.[0], entry.interval?.[1], entry.repeats, entry.fullestLeaf, report.outcome].slice(
          0,
          added.length,
        ),
      ]),
      ...report.failures.map(({ label, reason }) => [
        ...common,
        label,
        ...new Array<Field>(head.length - common.length - added.length - 2).fill(''),
        reason,
        ...added.map(() => ''),
      ]),
    ];
  });
  return [head, ...rows].map((fields) => `${fields.map(csvField).join(',')}\n`).join('');
}
