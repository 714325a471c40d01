// Writes a table as CSV.
import { inBatches, type Coroutine } from '../../core/task.js';
import { isNumeric } from './csv-numbers.js';
import type { Dialect, OutputTable } from './table.js';

/** A spreadsheet runs a cell that starts like this as a formula, even if the cell is quoted. */
const FORMULA = /^(\s*[=+\-@]|[\t\r])/;

function textCell(text: string, { delimiter }: Dialect): string {
  const inert = FORMULA.test(text) && !isNumeric(text) ? `'${text}` : text;
  // Other delimiters are quoted too, since a spreadsheet may split at any of them. A comma may be a decimal mark.
  const needsQuotes =
    inert.includes(delimiter) || /["\n\r\t;]|^ | $/.test(inert) || /,\s*[=+\-@]/.test(inert);
  return needsQuotes ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function numberCell(value: number, { decimal, delimiter }: Dialect): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? '' : value > 0 ? 'inf' : '-inf';
  if (decimal === '.' || Number.isInteger(value)) return String(value);
  const cell = String(value).replace('.', ',');
  return delimiter === ',' ? `"${cell}"` : cell;
}

/** Passes the text to `write` in pieces, since a large table would not fit in one string. */
export function* writeCsv(
  { count, columns }: OutputTable,
  dialect: Dialect,
  write: (text: string) => void,
): Coroutine<void> {
  const { delimiter, newline } = dialect;
  write(columns.map(({ name }) => textCell(name, dialect)).join(delimiter) + newline);
  const cells = new Array<string>(columns.length);
  yield* inBatches(count, (start, end) => {
    const lines: string[] = [];
    for (let row = start; row < end; row++) {
      for (let at = 0; at < columns.length; at++) {
        const value = columns[at].at(row);
        cells[at] =
          typeof value === 'string' ? value && textCell(value, dialect) : numberCell(value, dialect);
      }
      lines.push(cells.join(delimiter));
    }
    write(lines.join(newline) + newline);
  });
}
