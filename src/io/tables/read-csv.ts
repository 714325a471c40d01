// Reads rays or points from delimited text: CSV in any of its dialects, and XYZ.
import { formatProblem, problemError } from '../../core/errors.js';
import { formatCount, quote } from '../../core/format.js';
import type { Coroutine } from '../../core/task.js';
import { decodeText, utf16Encoding } from '../text.js';
import { NumberReader } from './csv-numbers.js';
import { BLANKS, rowBlocks, type Row } from './csv-rows.js';
import { filledCells, isComment, structureOf } from './csv-structure.js';
import type { Dialect, InputTable, RowLayout } from './table.js';

export interface CsvOptions {
  /** The decimal mark. By default the numbers themselves show it. */
  decimal?: Dialect['decimal'];
  /** Whether a row without a header may have further columns after the fields. */
  leadingColumns?: boolean;
}

const LINES_LISTED = 5;
const TOTAL = /^\s*((grand |sub)?totals?|sum|summe|gesamt|mean|average)\s*:?\s*$/i;

function textFormatOf(bytes: Uint8Array, isGuessed: boolean): Omit<Dialect, 'delimiter' | 'decimal'> {
  const encoding = (utf16Encoding(bytes) ?? 'utf-8') as Dialect['encoding'];
  const head = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes.subarray(0, 2 ** 16));
  return {
    encoding,
    newline: /^[^\n]*\r\n/.test(head) ? '\r\n' : '\n',
    // Windows-1252 cannot hold every name. Programs that write it read UTF-8 too, if that starts with the mark.
    hasByteOrderMark: isGuessed || head.startsWith('\ufeff'),
  };
}

function describeSkipped(lines: number[]): string {
  if (lines.length === 1) return `line ${lines[0]} is skipped as a title or a comment`;
  const more = lines.length > LINES_LISTED ? ` and ${formatCount(lines.length - LINES_LISTED)} more` : '';
  return `lines ${lines.slice(0, LINES_LISTED).join(', ')}${more} are skipped as titles or comments`;
}

export function* readCsv(
  bytes: Uint8Array,
  file: string,
  layout: RowLayout,
  { decimal, leadingColumns = false }: CsvOptions = {},
): Coroutine<InputTable> {
  function fail(line: number | undefined, message: string): never {
    throw problemError([{ file, line, message }], 'read-failed');
  }
  let isGuessed = false;
  const text = decodeText(bytes, file, () => (isGuessed = true));
  const structure = structureOf(text, layout, leadingColumns, fail);
  const { delimiter, names, columns, firstLine, hasHeader } = structure;
  const { fields } = layout;
  const numbers = new NumberReader(fail, decimal);
  const carried = names.flatMap((name, column) =>
    columns.includes(column) ? [] : [{ name, column, cells: new Array<string>() }],
  );
  const skipped = [...structure.titles];
  let [values, count, lastLine] = [new Float64Array(1024 * fields.length), 0, 0];

  // A cell too many shifts the later ones. If the last column may be empty, the surplus is then an empty cell, so rows may
  // end in empty cells only if all of them do.
  const endsInRequiredField = fields.some(
    ({ fallback }, at) => fallback === undefined && columns[at] === names.length - 1,
  );
  let firstWidth: number | undefined;
  const checkWidth = (row: Row) => {
    const width = row.cells.length;
    firstWidth ??= width;
    const fits =
      (width === firstWidth || endsInRequiredField) &&
      (width === names.length || (width > names.length && filledCells(row).length <= names.length));
    if (fits) return;
    const isFirstRowOdd = width === names.length;
    const hint = delimiter === ',' && width > names.length ? '; a cell with a comma needs quotes' : '';
    fail(
      row.line,
      `expected ${isFirstRowOdd ? firstWidth : names.length} cells, as in the ${hasHeader && !isFirstRowOdd ? 'header' : 'first row'}, found ${width}${hint}`,
    );
  };

  const addRow = (row: Row) => {
    const { cells, line } = row;
    if (row.hasBadQuote) fail(line, 'a quoted cell does not end with a quote; write a quote inside it as ""');
    // A label may start with "#" too.
    if (isComment(row) && (columns.includes(0) || cells.length < names.length)) {
      skipped.push(line);
      return;
    }
    checkWidth(row);
    const start = fields.length * count++;
    if (start === values.length) {
      const earlier = values;
      (values = new Float64Array(2 * start)).set(earlier);
    }
    for (let field = 0; field < fields.length; field++) {
      const cell = columns[field] < 0 ? '' : cells[columns[field]];
      let value = cell ? numbers.read(cell, line) : NaN;
      if (Number.isNaN(value))
        value =
          (cell.trim() ? undefined : fields[field].fallback) ??
          fail(
            line,
            `expected a number for ${quote(names[columns[field]])}, found ${cell.trim() ? quote(cell) : 'an empty cell'}`,
          );
      values[start + field] = value;
    }
    const fault = layout.faultOf(values, start);
    if (fault) fail(line, fault);
    for (const own of carried) own.cells.push(cells[own.column]);
    lastLine = line;
  };

  for (const { rows, fraction } of rowBlocks(text, delimiter)) {
    for (const row of rows) if (row.line >= firstLine) addRow(row);
    yield fraction;
  }
  if (count === 0) fail(undefined, 'the file has a header but no rows');
  const mark = numbers.finish(delimiter);
  const warnings = skipped.length > 0 ? [formatProblem({ file, message: describeSkipped(skipped) })] : [];
  if (carried.some(({ cells }) => TOTAL.test(cells[count - 1])))
    warnings.push(
      formatProblem({
        file,
        line: lastLine,
        message: 'this row looks like a total, but is read like the others',
      }),
    );
  return {
    count,
    values: values.slice(0, fields.length * count),
    carried: carried.filter(({ name, cells }) => name || cells.some(Boolean)),
    dialect: {
      // Blanks cannot set off an empty cell or a name with a space, so they are not written.
      delimiter: delimiter !== BLANKS ? delimiter : mark === ',' ? ';' : ',',
      decimal: mark,
      ...textFormatOf(bytes, isGuessed),
    },
    warnings,
  };
}
