// Timing and table printing, shared by the benchmarks.
import { inject } from 'vitest';
import { formatFigure } from '../../src/core/format.js';
import { median } from '../../src/core/math/scalar.js';
import { FAST_STRUCTURES } from '../support/setting.js';

/**
 * The variable `CELLWALK_BENCH` can override the number of repeats and the structures to measure. For example:
 * `{"repeats": 3, "entries": {"deep": {"accelerator": "kdtree"}}}`. With `{"tiny": true}` the scenes and batches are too
 * small to mean anything, which shows in seconds whether a section still runs.
 */
const tuning = JSON.parse(inject('benchTuning') ?? '{}');

export const unlessTiny = (full, tiny) => (tuning.tiny ? tiny : full);
const REPEATS = tuning.repeats ?? unlessTiny(5, 1);
/** The repeats of a measurement that takes seconds. */
export const FEW_REPEATS = Math.min(REPEATS, 3);
/** The structures to measure, each with its label and its options for `createTracer`. */
export const ENTRIES = tuning.entries
  ? Object.entries(tuning.entries).map(([label, options]) => ({ label, options }))
  : FAST_STRUCTURES;

/**
 * Times the functions in `runs`. Each runs once to warm up, unless they are warm already, and then they take turns, so that a drift in the machine's
 * speed affects them equally. Returns each function's first `output`, its median time `ms`, and its `spread`: half the
 * range of its times, as a fraction of the median.
 */
export async function interleave(runs, repeats = REPEATS, areWarm = false) {
  const results = [];
  for (const run of runs) results.push({ output: areWarm ? undefined : await run(), times: [] });
  for (let round = 0; round < repeats; round++) {
    for (const [index, run] of runs.entries()) {
      const started = performance.now();
      await run();
      results[index].times.push(performance.now() - started);
    }
  }
  return results.map(({ output, times }) => ({ output, ...summaryOf(times) }));
}

export const summaryOf = (times) => ({
  ms: median(times),
  spread: (Math.max(...times) - Math.min(...times)) / 2 / median(times),
});

/** Formats a figure with the spread of a result of `interleave`, as in "5.5× ±17%". */
export const withSpread = (value, { spread }, unit = '') =>
  `${formatFigure(value)}${unit} ±${Math.round(100 * spread)}%`;

/** Prints a Markdown table. The first row is the header. */
export function printTable(title, rows) {
  const lines = [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
  console.log([`${title}\n`, ...lines].join('\n'));
}

/** Prints a table from its columns, which are lists of cells by their titles. */
export function printColumns(title, labels, columns) {
  printTable(title, [
    ['', ...Object.keys(columns)],
    ...labels.map((label, row) => [label, ...Object.values(columns).map((cells) => cells[row])]),
  ]);
}

/** Counts the rays whose hit distances in `t` and `other` differ by more than rounding error. */
export function disagreements(rays, t, other) {
  let count = 0;
  for (let ray = 0; ray < other.length; ray++) {
    const scale =
      Math.hypot(rays[8 * ray], rays[8 * ray + 1], rays[8 * ray + 2]) + Math.min(t[ray], other[ray]);
    if (t[ray] !== other[ray] && !(Math.abs(t[ray] - other[ray]) <= 1e-4 * scale)) count++;
  }
  return count;
}
