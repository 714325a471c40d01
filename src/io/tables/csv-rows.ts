// Splits delimited text into rows of cells, and keeps track of their lines.
import Papa from 'papaparse';

/** The delimiter that stands for any run of spaces and tabs. */
export const BLANKS = ' ';
const BLOCK_CHARACTERS = 2 ** 18;

export interface Row {
  cells: string[];
  /** The line on which the row starts, counting from 1. */
  line: number;
  /** Whether a quote in the row is not closed, or is followed by more text. */
  hasBadQuote: boolean;
}

function parseBlock(text: string, delimiter: string): Pick<Papa.ParseResult<string[]>, 'data' | 'errors'> {
  if (delimiter !== BLANKS) return Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  return { data: text.split('\n').map((line) => line.trim().split(/[ \t]+/)), errors: [] };
}

/** Yields the rows a block at a time, with the fraction of the text that has been read. Rows with no content are left out. */
export function* rowBlocks(text: string, delimiter: string): Generator<{ rows: Row[]; fraction: number }> {
  for (let start = 0, line = 1, size = BLOCK_CHARACTERS; start < text.length;) {
    const lineEnd = text.indexOf('\n', start + size);
    const end = lineEnd < 0 ? text.length : lineEnd;
    const block = text.slice(start, end);
    const { data, errors } = parseBlock(block, delimiter);
    // A quoted cell may hold line breaks. If the block ends inside one, a longer block is tried.
    if (end < text.length && errors.at(0)?.code === 'MissingQuotes') {
      size *= 2;
      continue;
    }
    const [hasQuotes, badRows] = [block.includes('"'), new Set(errors.map(({ row }) => row))];
    const rows: Row[] = [];
    for (const [index, cells] of data.entries()) {
      const hasBadQuote = badRows.has(index);
      if (hasBadQuote || cells.some((cell) => cell.trim())) rows.push({ cells, line, hasBadQuote });
      line++;
      if (hasQuotes) for (const cell of cells) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    }
    [start, size] = [end + 1, BLOCK_CHARACTERS];
    yield { rows, fraction: end / text.length };
  }
}
