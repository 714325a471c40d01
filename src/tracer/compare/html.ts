// Lays out comparison reports as HTML: the verdict, the charts and the reasons first, and then the tables.
import { elementMaker, type Child } from '../../core/elements.js';
import { platform } from '../../core/platform.js';
import { chartFigure, costCharts, speedChart, workChart, type Chart } from './charts.js';
import { explainGrowth } from './explanation.js';
import { heatMapFigure } from './map-figures.js';
import { fitCosts } from './model.js';
import reportStyle from './report.css?raw';
import type { Report } from './report.js';
import { parameterChart, sizeCharts } from './sweep-charts.js';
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

const PAGE_STYLE =
  ':root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif; } body { max-width: 64em; margin: 2em auto; padding: 0 1em; }';

/** Lays out reports as one element, which both the viewer and the exported HTML file use. */
export function reportElement(page: Document, reports: readonly Report[]): HTMLElement {
  const h = elementMaker(page);
  const terms = (definitions: Definition[]) =>
    h(
      'dl',
      { class: 'terms' },
      ...definitions.map(([term, meaning]) => h('div', {}, h('dt', {}, term), h('dd', {}, meaning))),
    );
  const table = ({ caption, head, rows, best, terms: definitions, warnings = [] }: Table, about: string) => [
    h(
      'div',
      { class: 'scroll', tabindex: '0', role: 'group', 'aria-label': `${about}: ${caption}` },
      h(
        'table',
        {},
        h('caption', {}, caption),
        h('thead', {}, h('tr', {}, ...head.map((name) => h('th', { scope: 'col' }, name)))),
        h(
          'tbody',
          {},
          ...rows.map(([first, ...rest]) =>
            h(
              'tr',
              best?.includes(first) ? { class: 'best' } : {},
              h('th', { scope: 'row' }, first),
              ...rest.map((cell) => h('td', {}, cell)),
            ),
          ),
        ),
      ),
    ),
    ...warnings.map((warning) => h('p', { class: 'doubt' }, warning)),
    terms(definitions),
  ];
  const charts = (list: Chart[]) =>
    h('div', { class: 'charts' }, ...list.map((chart) => chartFigure(page, chart)));
  const reasons = (paragraphs: string[] = []) =>
    paragraphs.length > 0 &&
    h('div', { class: 'why' }, h('h4', {}, 'Why'), ...paragraphs.map((text) => h('p', {}, text)));
  const structures = ({ entries }: Report) => [
    h('h4', {}, 'The structures'),
    ...entries.map((entry) => {
      const { about, parameters } = describeEntry(entry);
      const summary = [h('b', {}, entry.label), ` ${about}`];
      return parameters.length > 0
        ? h('details', { class: 'structure' }, h('summary', {}, ...summary), terms(parameters))
        : h('p', { class: 'structure' }, ...summary);
    }),
    terms(definitionsOf('primitive')),
  ];

  const findings = (report: Report): Child[] =>
    report.entries.length === 0
      ? []
      : [
          charts([speedChart(report), workChart(report)]),
          reasons(report.explanation),
          heatMapFigure(page, report),
          charts([
            ...(report.parameter ? [parameterChart(report, report.parameter)] : []),
            ...costCharts(report),
          ]),
          ...structures(report),
          ...reportTables(report).flatMap((each) => table(each, report.scene)),
        ];
  const section = (report: Report, isFolded: boolean) => {
    const notes = h('ul', { class: 'notes' }, ...notesOf(report).map((note) => h('li', {}, note)));
    const body = [...findings(report), notes];
    return h(
      'section',
      {},
      h('h3', {}, titleOf(report)),
      h('p', { class: 'verdict' }, report.verdict),
      report.adapter?.software &&
        h('p', { class: 'help' }, 'These are the times of a software adapter, not of a real GPU.'),
      ...(isFolded ? [h('details', {}, h('summary', {}, 'Charts, reasons and tables'), ...body)] : body),
    );
  };

  const measured = reports.filter(({ entries }) => entries.length > 0);
  const isSweep = isSizeSweep(measured);
  const growth = (): Child[] => {
    const [speed, ...others] = sizeCharts(measured);
    const largest = measured.findLast(({ picture }) => picture);
    return [
      h('h3', {}, 'Growth with size'),
      charts([speed, others[0]]),
      reasons(explainGrowth(measured)),
      charts(others.slice(1)),
      largest && heatMapFigure(page, largest),
    ];
  };
  return h(
    'div',
    { class: 'report' },
    h('style', {}, reportStyle),
    ...suiteHeading(reports).map((heading) => h('p', { class: 'device' }, heading)),
    ...(isSweep ? growth() : []),
    ...reports.map((report) => section(report, isSweep)),
    ...fitTables(fitCosts(reports)).flatMap((each) => table(each, 'Fit')),
  );
}

export async function toHtml(reports: readonly Report[]): Promise<string> {
  const body = reportElement(await platform.newDocument(), reports).outerHTML;
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>cellwalk comparison</title><style>${PAGE_STYLE}</style>`;
  return `<!doctype html>\n<html lang="en"><head>${head}</head><body><main><h1>cellwalk</h1><h2>Acceleration structures compared</h2>${body}</main></body></html>\n`;
}
