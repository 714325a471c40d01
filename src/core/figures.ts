// Sums up lists of values, and formats numbers and tables for people.
import { printable } from './format.js';

/** The figures of the finite values. They are NaN if there are none. */
export interface Summary {
  count: number;
  min: number;
  max: number;
  mean: number;
  rms: number;
}

export function summaryOf(lists: Float64Array[]): Summary {
  let [count, min, max, sum, squares] = [0, Infinity, -Infinity, 0, 0];
  for (const values of lists)
    for (const value of values) {
      if (!Number.isFinite(value)) continue;
      count++;
      min = Math.min(min, value);
      max = Math.max(max, value);
      sum += value;
      squares += value * value;
    }
  if (count === 0) min = max = NaN;
  return { count, min, max, mean: sum / count, rms: Math.sqrt(squares / count) };
}

export const formatNumber = (value: number, digits = 7): string => String(Number(value.toPrecision(digits)));

/** Rounds a vector at the same decimal place in all of its numbers, which hides noise such as 1e-17 beside 1. */
export function formatVector(vector: readonly number[], digits = 10): string {
  const largest = Math.max(...vector.map(Math.abs), 1e-6);
  const decimals = Math.max(digits - 1 - Math.floor(Math.log10(largest)), 0);
  return `[${vector.map((value) => Number(value.toFixed(decimals))).join(', ')}]`;
}

/** Lines up rows of cells in columns. */
export function formatTable(rows: string[][]): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell.replaceAll('\n', ' '))));
  const widths = cells[0].map((_, at) => cells.reduce((most, row) => Math.max(most, row[at].length), 0));
  return cells
    .map(
      (row) =>
        `${row
          .map((cell, at) => cell.padEnd(widths[at] + 2))
          .join('')
          .trimEnd()}\n`,
    )
    .join('');
}
