// The charts of a sweep: over the values of one build parameter, or over the size of a scene.
import * as Plot from '@observablehq/plot';
import type { Chart } from './charts.js';
import { describeParameter } from './glossary.js';
import { POISSON_MODEL } from './model.js';
import { intervalOf } from './order.js';
import { RAY_KINDS, type Report, type ReportEntry } from './report.js';
import { setupMs } from './verdict.js';

export function parameterChart({ entries }: Report, parameter: string): Chart {
  const [{ accelerator }] = entries;
  const valueOf = (entry: ReportEntry) => String(entry.build[parameter]);
  const points = entries.flatMap((entry) =>
    RAY_KINDS.flatMap((kind) =>
      entry.rays[kind] ? [{ x: valueOf(entry), y: entry.rays[kind].raysPerSecond / 1e6, kind }] : [],
    ),
  );
  return {
    caption: `Speed of ${accelerator} against ${parameter}`,
    help: `${parameter}: ${describeParameter(accelerator, parameter)}`,
    series: RAY_KINDS,
    options: {
      marginBottom: 36,
      x: { type: 'point', label: parameter, domain: entries.map(valueOf) },
      y: { label: 'million rays per second', zero: true, grid: true },
      marks: [Plot.line(points, { x: 'x', y: 'y', stroke: 'kind', marker: 'circle' })],
    },
  };
}

const referenceLine = (y: number, text: string) => [
  Plot.ruleY([y], { strokeDasharray: '4 3' }),
  Plot.text([y], {
    y: (value: number) => value,
    text: () => text,
    frameAnchor: 'left',
    textAnchor: 'start',
    dx: 4,
    dy: -7,
  }),
];

export function sizeCharts(reports: readonly Report[]): Chart[] {
  const [{ generator = '' }] = reports;
  const points = reports
    .toSorted((a, b) => a.primitives - b.primitives)
    .flatMap(({ primitives, entries }) => entries.map((entry) => ({ ...entry, primitives })));
  const series = [...new Set(points.map(({ label }) => label))];
  const lineChart = (
    caption: string,
    unit: string,
    help: string,
    y: (entry: ReportEntry) => number | undefined,
    marks: Plot.Markish[] = [],
  ): Chart => ({
    caption: `${caption} against size, for ${generator}`,
    help,
    series,
    options: {
      marginBottom: 36,
      x: { type: 'log', label: 'primitives', ticks: 4 },
      marginLeft: 48,
      y: { type: 'log', label: unit, grid: true, tickFormat: ',' },
      marks: [...marks, Plot.line(points, { x: 'primitives', y, stroke: 'label', marker: 'circle' })],
    },
  });
  const hasModel = generator === 'poisson-spheres';
  const theory = hasModel ? ' The dashed lines are what theory predicts for a very large scene.' : '';
  const [minTests, maxTests] = POISSON_MODEL.gridTests;
  const [y1, y2] = [0, 1].map((end) => (entry: ReportEntry) => intervalOf(entry)[end] / 1e6);
  return [
    lineChart(
      'Speed',
      'million rays per second',
      'Higher is better. The error bars show where the true speed likely lies.',
      ({ raysPerSecond }) => raysPerSecond / 1e6,
      [Plot.ruleX(points, { x: 'primitives', y1, y2, stroke: 'label', marker: 'tick' })],
    ),
    lineChart(
      'Tests per camera ray',
      'tests',
      `A test intersects the ray with one primitive.${theory}`,
      ({ rays }) => rays.camera?.testsPerRay,
      hasModel
        ? [
            referenceLine(minTests, 'model: plain grid, minimum'),
            referenceLine(maxTests, 'model: plain grid, maximum'),
            referenceLine(POISSON_MODEL.kdTests, 'model: ideal kd-tree'),
          ]
        : [],
    ),
    lineChart(
      'Steps per camera ray',
      'steps',
      `A step visits one cell or tree node.${theory}`,
      ({ rays }) => rays.camera?.stepsPerRay,
      hasModel ? [referenceLine(POISSON_MODEL.gridSteps, 'model: plain grid')] : [],
    ),
    lineChart('Build time', 'milliseconds', 'Lower is better. It passes before the first ray.', setupMs),
    lineChart('Memory', 'MiB', 'The structure and the geometry together.', ({ bytes }) => bytes / 2 ** 20),
  ];
}
