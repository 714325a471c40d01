// Draws the charts of comparison reports as SVG, with Observable Plot.
import * as Plot from '@observablehq/plot';
import { elementMaker } from '../../core/elements.js';
import { formatBytes, formatFigure } from '../../core/format.js';
import { workOf } from './explanation.js';
import { fastestFirst, intervalOf } from './order.js';
import type { Report, ReportEntry } from './report.js';
import { milliseconds } from './tables.js';
import { setupMs } from './verdict.js';

/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
const COLORS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#d55e00', '#56b4e9', '#8a8a8a'];
/** A chart of this width needs no shrinking on a phone, or in the viewer's panel. */
const SIZE = { width: 380, height: 230 };

const MAX_LABEL = 24;

export interface Chart {
  caption: string;
  /** How to read the chart. */
  help: string;
  series: readonly string[];
  /** Set if the chart names its series itself. */
  hasLabels?: boolean;
  colors?: readonly string[];
  options: Plot.PlotOptions;
}

export function chartFigure(page: Document, chart: Chart): HTMLElement {
  const h = elementMaker(page);
  const { caption, help, series, hasLabels, colors = COLORS, options } = chart;
  const color = { domain: series, range: colors };
  const svg = Plot.plot({
    ...SIZE,
    ...options,
    document: page,
    color,
    style: { background: 'transparent', fontSize: '12px' },
    ariaLabel: caption,
  });
  svg.setAttribute('role', 'img');
  // Plot puts `aria-label` on its groups, but ARIA forbids a label on an element without a role.
  for (const part of svg.querySelectorAll('g[aria-label]')) part.removeAttribute('aria-label');
  const keys = series.map((name, index) =>
    h('span', {}, h('i', { style: `background:${colors[index % colors.length]}` }), name),
  );
  return h(
    'figure',
    {},
    h('figcaption', {}, caption),
    series.length > 1 && !hasLabels && h('p', { class: 'key' }, ...keys),
    svg,
    h('p', { class: 'help' }, help),
  );
}

/** Returns the options that all charts with one bar for each structure share. `end` is where a bar's text goes. */
function barOptions(
  entries: ReportEntry[],
  unit: string,
  end: (entry: ReportEntry) => number,
  text: (entry: ReportEntry) => string,
  marks: Plot.Markish[],
): Plot.PlotOptions {
  const longest = (texts: string[]) => Math.max(...texts.map(({ length }) => length));
  const labels = entries.map(({ label }) => label);
  return {
    height: 42 + 22 * entries.length,
    marginTop: 4,
    marginBottom: 36,
    marginLeft: 14 + 6.5 * Math.min(longest(labels), MAX_LABEL),
    marginRight: 10 + 6.5 * longest(entries.map(text)),
    x: { label: unit, grid: true, ticks: 4, domain: [0, Math.max(...entries.map(end)) || 1] },
    y: {
      label: null,
      domain: labels,
      tickSize: 0,
      tickFormat: (label: string) => (label.length > MAX_LABEL ? `…${label.slice(1 - MAX_LABEL)}` : label),
    },
    marks: [...marks, Plot.text(entries, { x: end, y: 'label', text, textAnchor: 'start', dx: 5 })],
  };
}

/** Each structure has the same colour in every chart. */
const byStructure = ({ entries }: Report) => ({ series: entries.map(({ label }) => label), hasLabels: true });
const bars = (entries: ReportEntry[], x: (entry: ReportEntry) => number) =>
  Plot.barX(entries, { x, y: 'label', fill: 'label' });

export function speedChart(report: Report): Chart {
  const entries = fastestFirst(report.entries);
  const speed = (entry: ReportEntry) => entry.raysPerSecond / 1e6;
  const [low, high] = [0, 1].map((end) => (entry: ReportEntry) => intervalOf(entry)[end] / 1e6);
  return {
    ...byStructure(report),
    caption: 'Speed',
    help: `Longer is better. The error bars show ${report.version > 1 ? 'where the true speed likely lies' : 'the range of the runs'}; where two overlap, neither is clearly faster.`,
    options: barOptions(entries, 'million rays per second', high, (entry) => formatFigure(speed(entry)), [
      bars(entries, speed),
      Plot.ruleY(entries, {
        x1: low,
        x2: high,
        y: 'label',
        strokeWidth: 1.5,
        marker: 'tick',
        className: 'error-bars',
      }),
    ]),
  };
}

export function workChart({ entries: given }: Report): Chart {
  const entries = fastestFirst(given);
  const series = ['steps', 'tests'] as const;
  const parts = entries.flatMap((entry) =>
    series.map((kind) => ({ label: entry.label, kind, count: workOf(entry)[kind] })),
  );
  return {
    caption: 'Work per ray',
    help: 'Shorter is better. A step visits one cell or tree node, and a test intersects the ray with one primitive. Both are counted, not timed.',
    series,
    colors: ['#7d8ba1', '#b0559c'],
    options: barOptions(
      entries,
      'steps + tests',
      (entry) => workOf(entry).steps + workOf(entry).tests,
      (entry) => series.map((kind) => formatFigure(workOf(entry)[kind])).join(' + '),
      [Plot.barX(parts, { x: 'count', y: 'label', fill: 'kind' })],
    ),
  };
}

/** Returns the charts of what the speed costs: the build, the memory, and the two with the tracing. */
export function costCharts(report: Report): Chart[] {
  const entries = fastestFirst(report.entries);
  const mebibytes = ({ bytes }: ReportEntry) => bytes / 2 ** 20;
  // The axis reaches from where the builds decide to where only the speed does.
  const evenAt = entries.map((entry) =>
    Math.log10(Math.max(setupMs(entry), 0.1) * (entry.raysPerSecond / 1000)),
  );
  const [first, last] = [
    Math.max(Math.floor(Math.min(...evenAt)) - 1, 0),
    Math.max(Math.ceil(Math.max(...evenAt)) + 1, 2),
  ];
  const totals = entries.flatMap((entry) =>
    Array.from({ length: 41 }, (_, index) => {
      const rays = 10 ** (first + ((last - first) * index) / 40);
      return { label: entry.label, rays, ms: setupMs(entry) + (1000 * rays) / entry.raysPerSecond };
    }),
  );
  return [
    {
      ...byStructure(report),
      caption: 'Build time',
      help: `Shorter is better. It passes before the first ray${report.backend === 'gpu' ? ', and includes the upload to the GPU' : ''}.`,
      options: barOptions(entries, 'milliseconds', setupMs, (entry) => milliseconds(setupMs(entry)), [
        bars(entries, setupMs),
      ]),
    },
    {
      ...byStructure(report),
      caption: 'Memory',
      help: 'Shorter is better. It counts the structure and the geometry together.',
      options: barOptions(entries, 'MiB', mebibytes, ({ bytes }) => formatBytes(bytes), [
        bars(entries, mebibytes),
      ]),
    },
    {
      ...byStructure(report),
      hasLabels: false,
      caption: 'Total time against number of rays',
      help: 'The build plus the tracing, so the lowest line is the best choice. With few rays a quick build wins, and with many a high speed.',
      options: {
        marginBottom: 36,
        x: { type: 'log', label: 'rays', ticks: 4 },
        marginLeft: 64,
        y: { type: 'log', label: 'milliseconds', grid: true, ticks: 4, tickFormat: ',' },
        marks: [Plot.line(totals, { x: 'rays', y: 'ms', stroke: 'label' })],
      },
    },
  ];
}
