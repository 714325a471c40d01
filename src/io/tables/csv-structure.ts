// Works out from a text file's first rows what its delimiter is, where its data starts, and which column holds what.
import { quote } from '../../core/format.js';
import { isNumeric } from './csv-numbers.js';
import { BLANKS, rowBlocks, type Row } from './csv-rows.js';
import { columnsByPosition, type RowLayout } from './table.js';

/** If two delimiters fit equally well, the earlier one is taken. */
const DELIMITERS = ['\t', ';', ',', '|', BLANKS];
const [SAMPLE_CHARACTERS, SAMPLE_ROWS] = [2 ** 17, 200];
/** A spreadsheet writes a value that it could not compute like a comment, as in #DIV/0! or #N/A. */
const ERROR_VALUE = /^#[\p{Lu}#¡¿][\p{Lu}\d#/!?]*$/u;
const COMMENT = /^\s*(#|\/\/)\s*/;

export interface Structure {
  delimiter: string;
  /** The name of each column. */
  names: string[];
  /** The column of each field of the layout, or -1 if it has none. */
  columns: number[];
  hasHeader: boolean;
  /** The data lies on this line and below it. */
  firstLine: number;
  /** The lines above the data that are neither a header nor blank. */
  titles: number[];
}

type Fail = (line: number | undefined, message: string) => never;

export const isComment = ({ cells }: Row): boolean =>
  COMMENT.test(cells[0]) && !(ERROR_VALUE.test(cells[0]) && cells.some(isNumeric));

/** Drops the empty cells at the end of a row. */
export function filledCells({ cells }: Row): string[] {
  let end = cells.length;
  while (end > 0 && !cells[end - 1].trim()) end--;
  return cells.slice(0, end);
}

/** Reduces "Origin X (mm)" to "originx". */
const keyOf = (name: string) => name.toLowerCase().replace(/\(.*\)|\[.*\]|[\s_.\-"']/g, '');

/** NumPy and CloudCompare write a header as a comment. */
function namesIn(row: Row, delimiter: string): string[] {
  const names = filledCells(row).map((cell, at) => (at > 0 ? cell : cell.replace(COMMENT, '')).trim());
  if (names[0] !== '' || !isComment(row)) return names;
  return delimiter === BLANKS ? names.slice(1) : [row.cells[0].trim(), ...names.slice(1)];
}

function columnsByName({ fields }: RowLayout, names: string[]): number[] {
  const keys = names.map(keyOf);
  return fields.map((field) => field.names.map((name) => keys.indexOf(name)).find((at) => at >= 0) ?? -1);
}

/** Whether a row that stands above the data is a text for people, as opposed to a damaged row or an unknown header. */
function isTitle(row: Row, delimiter: string, required: number): boolean {
  const cells = row.cells.filter((cell) => cell.trim());
  const text = cells.join(' ').replace(/\b(inf|infinity|nan)\b/gi, '0');
  if (/\d/.test(text) && !/\p{L}{2}/u.test(text)) return isComment(row);
  if (delimiter !== BLANKS) return cells.length < required;
  return isComment(row) || 2 * cells.filter(isNumeric).length < cells.length;
}

/** With `leadingColumns`, a row without a header may have further columns after the fields, as in an XYZ file. */
export function structureOf(text: string, layout: RowLayout, leadingColumns: boolean, fail: Fail): Structure {
  const isRequired = layout.fields.map(({ fallback }) => fallback === undefined);
  const requiredNames = layout.fields.filter((_, at) => isRequired[at]).map(({ names }) => names[0]);
  const isData = (row: Row) => row.cells.filter(isNumeric).length >= requiredNames.length;
  const missingIn = (names: string[]) =>
    columnsByName(layout, names).flatMap((column, at) =>
      column < 0 && isRequired[at] ? [layout.fields[at].names[0]] : [],
    );

  // Try each delimiter. The best one finds both a header and data, or else the most data, or else the most cells.
  const stated = /^"?sep=(.)"?\n/i.exec(text)?.[1];
  const [{ delimiter, rows, header }] = (stated ? [stated] : DELIMITERS)
    .map((delimiter) => {
      const [block] = [...rowBlocks(text.slice(0, SAMPLE_CHARACTERS), delimiter), { rows: [] }];
      const rows = block.rows.slice(stated ? 1 : 0, SAMPLE_ROWS);
      const header = rows.find((row) => missingIn(namesIn(row, delimiter)).length === 0);
      // Split at its commas, "1,500 202,250" would seem to hold the number "500 202".
      const isPlausible = (cell: string) => delimiter !== ',' || !/\d \d/.test(cell);
      const data = rows.filter((row) => isData({ ...row, cells: row.cells.filter(isPlausible) })).length;
      const numbers = rows.flatMap(({ cells }) => cells.filter(isNumeric)).length;
      const score = data > 0 ? 1 + data + (header ? SAMPLE_ROWS : 0) : header ? 1 : 1 - 1 / (1 + numbers);
      return { delimiter, rows, header, score };
    })
    .sort((a, b) => b.score - a.score);

  if (header) {
    const names = namesIn(header, delimiter);
    const columns = columnsByName(layout, names);
    const above = rows.slice(0, rows.indexOf(header));
    const stray = above.find((row) => isData(row) && isNumeric(row.cells[0]));
    if (stray) fail(stray.line, `this row of numbers stands above the header, on line ${header.line}`);
    for (const column of columns.filter((at) => at >= 0))
      if (names.filter((name) => keyOf(name) === keyOf(names[column])).length > 1)
        fail(header.line, `more than one column is named ${quote(names[column])}`);
    const titles = above.map(({ line }) => line);
    return { delimiter, names, columns, hasHeader: true, firstLine: header.line + 1, titles };
  }

  const start = rows.findIndex(
    (row) => (isData(row) && isNumeric(row.cells[0])) || !isTitle(row, delimiter, requiredNames.length),
  );
  if (start < 0) fail(undefined, `expected rows of ${layout.expected}, found none`);
  const first = rows[start];
  const cells = filledCells(first);
  // Between blanks, or above too few columns, only its width tells a header from a title.
  const above = start > 0 && !isComment(rows[start - 1]) ? rows[start - 1] : undefined;
  const unknownHeader = cells.some((cell) => /^\s*[+-]?\.?\d/.test(cell))
    ? (delimiter === BLANKS || cells.length < requiredNames.length) &&
      above?.cells.length === cells.length &&
      !above.cells.some(isNumeric) &&
      above
    : first;
  if (unknownHeader) {
    const names = namesIn(unknownHeader, delimiter);
    fail(
      unknownHeader.line,
      `the header has no column named ${missingIn(names).join(', ')}; expected ${requiredNames.join(', ')}, found ${quote(names.join(', '))}`,
    );
  }
  const columns =
    columnsByPosition(layout, leadingColumns ? Math.min(cells.length, layout.fields.length) : cells.length) ??
    fail(
      first.line,
      `expected ${layout.expected}, found ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}` +
        (cells.length > requiredNames.length ? `; add a header that names ${requiredNames.join(', ')}` : ''),
    );
  return {
    delimiter,
    names: cells.map((_, at) => layout.fields[columns.indexOf(at)]?.names[0] ?? `column_${at + 1}`),
    columns,
    hasHeader: false,
    firstLine: first.line,
    titles: rows.slice(0, start).map(({ line }) => line),
  };
}
