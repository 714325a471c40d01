// Reads numbers as spreadsheets write them, and works out whether a file's decimal mark is a point or a comma.
import { quote } from '../../core/format.js';
import type { Dialect } from './table.js';

type Mark = Dialect['decimal'];

const PLAIN = /^[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?$/i;
const INFINITY = /^[+-]?(?:inf|infinity|∞)$/i;
/** In a number such as 1,234 or 1.234, the mark may be a decimal mark or may set off the thousands. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** A number with its thousands set off. The groups are the separator and any decimal mark. */
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;

const HINT = 'say which is the decimal mark with --decimal point or --decimal comma';
const nameOf = (mark: Mark) => (mark === '.' ? 'point' : 'comma');
const otherThan = (mark: string): Mark => (mark === '.' ? ',' : '.');
const tidy = (cell: string) => cell.trim().replace('−', '-');

export const isNumeric = (cell: string): boolean =>
  [PLAIN, INFINITY, GROUPED].some((pattern) => pattern.test(tidy(cell)));

/** Reads the numbers of one file, all of which must have the same decimal mark. */
export class NumberReader {
  /** The first cell that had a decimal mark. */
  private first?: { mark: Mark; cell: string; line: number };
  /** Whether any cell has shown that the mark does not set off thousands. */
  private isCertain = false;

  constructor(
    private readonly fail: (line: number, message: string) => never,
    /** The decimal mark, if the user has named it. */
    private readonly given?: Mark,
  ) {}

  /** Returns NaN if the cell is not a number. */
  read(written: string, line: number): number {
    let cell = written;
    if (!PLAIN.test(cell) && !PLAIN.test((cell = tidy(cell)))) return this.readUnusual(cell, line);
    const mark = cell.includes('.') ? '.' : cell.includes(',') ? ',' : undefined;
    if (!mark) return Number(cell);
    if (this.given && mark !== this.given && AMBIGUOUS.test(cell)) return Number(cell.replace(mark, ''));
    this.noteMark(mark, cell, line);
    this.isCertain ||= !AMBIGUOUS.test(cell);
    return Number(mark === ',' ? cell.replace(',', '.') : cell);
  }

  /** Returns the file's decimal mark. A doubtful one is accepted only if it is the usual mark beside this delimiter. */
  finish(delimiter: string): Mark {
    const { first, given } = this;
    const usual = delimiter === ';' ? ',' : '.';
    if (given || !first) return given ?? usual;
    if (!this.isCertain && first.mark !== usual)
      this.fail(
        first.line,
        `the ${nameOf(first.mark)} in ${quote(first.cell)} may be a decimal mark or may set off thousands; ${HINT}`,
      );
    return first.mark;
  }

  private readUnusual(cell: string, line: number): number {
    if (INFINITY.test(cell)) return cell.startsWith('-') ? -Infinity : Infinity;
    const match = GROUPED.exec(cell);
    if (!match) return NaN;
    const separator = match[1];
    const mark = '.,'.includes(separator) ? otherThan(separator) : (match.at(2) as Mark | undefined);
    if (mark) {
      this.noteMark(mark, cell, line);
      this.isCertain = true;
    }
    return Number(cell.replaceAll(separator, '').replace(',', '.'));
  }

  private noteMark(mark: Mark, cell: string, line: number): void {
    if (this.given && mark !== this.given)
      this.fail(line, `expected a number with a decimal ${nameOf(this.given)}, found ${quote(cell)}`);
    const first = (this.first ??= { mark, cell, line });
    if (first.mark !== mark)
      this.fail(
        line,
        `${quote(cell)} has a decimal ${nameOf(mark)}, but ${quote(first.cell)} on line ${first.line} has a decimal ${nameOf(first.mark)}; ` +
          `if one of them sets off thousands, ${HINT}`,
      );
  }
}
