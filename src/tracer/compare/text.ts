// Lays out comparison reports for a terminal: the verdict, a chart and the reasons first, and then the tables.
import { formatFigure, printable } from '../../core/format.js';
import { explainGrowth } from './explanation.js';
import { describeParameter } from './glossary.js';
import { fitCosts } from './model.js';
import { fastestFirst, intervalOf } from './order.js';
import type { Report } from './report.js';
import {
  definitionsOf,
  describeEntry,
  fitTables,
  isSizeSweep,
  notesOf,
  reportTables,
  suiteHeading,
  titleOf,
  type Definition,
  type Table,
} from './tables.js';

const BAR_WIDTH = 30;
const LINE_WIDTH = 100;

const wrapped = (text: string) =>
  text.replace(new RegExp(`(?=.{${LINE_WIDTH + 1}})(.{1,${LINE_WIDTH}}) `, 'gy'), '$1\n');

function speedChart({ entries }: Report): string {
  const ranked = fastestFirst(entries);
  const width = Math.max(...ranked.map(({ label }) => label.length));
  const millions = (rate: number) => formatFigure(rate / 1e6);
  const rows = ranked.map((entry) => {
    const bar = '#'.repeat(Math.ceil((BAR_WIDTH * entry.raysPerSecond) / ranked[0].raysPerSecond));
    return `${entry.label.padEnd(width)}  ${bar.padEnd(BAR_WIDTH + 1)} ${millions(entry.raysPerSecond)} (${intervalOf(entry).map(millions).join(' to ')})`;
  });
  return ['Speed: millions of rays per second, and where the true speed likely lies', ...rows].join('\n');
}

/** Returns a function that lists definitions, leaving out those that it has listed before. */
function definer(): (definitions: Definition[]) => string[] {
  const seen = new Set<string>();
  return (definitions) =>
    definitions
      .map(([term, meaning]) => `  ${term}: ${meaning}`)
      .filter((line) => !seen.has(line) && seen.add(line));
}

export function toText(reports: readonly Report[]): string {
  const define = definer();
  const tableText = ({ caption, head, rows, terms, warnings = [] }: Table) => {
    const lines = [head, ...rows];
    const widths = head.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
    const padded = lines.map((cells) =>
      cells
        .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
        .join('  '),
    );
    return [caption, ...padded, ...define(terms), ...warnings.map(wrapped)].join('\n');
  };
  const reportText = (report: Report) => {
    const { entries, parameter, explanation = [] } = report;
    const [head, notes] = [`${titleOf(report)}\n${report.verdict}`, notesOf(report).map(wrapped).join('\n')];
    if (entries.length === 0) return [head, notes];
    const [{ accelerator }] = entries;
    const names: Definition[] = parameter
      ? [
          [accelerator, describeEntry(entries[0]).about],
          [parameter, describeParameter(accelerator, parameter)],
        ]
      : entries.map((entry) => [entry.label, describeEntry(entry).about]);
    return [
      head,
      [speedChart(report), ...define([...names, ...definitionsOf('primitive')])].join('\n'),
      ...explanation.map(wrapped),
      ...reportTables(report).map(tableText),
      notes,
    ];
  };
  const blocks = [
    ...suiteHeading(reports),
    ...(isSizeSweep(reports) ? explainGrowth(reports).map(wrapped) : []),
    ...reports.flatMap(reportText),
    ...fitTables(fitCosts(reports)).map(tableText),
  ];
  return `${printable(blocks.join('\n\n'))}\n`;
}
