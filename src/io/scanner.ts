import { problemError, type Problem } from '../core/errors.js';
import { quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import type { Vec3 } from '../core/math/vec3.js';
import { positionFinder } from './text.js';

const [LINE_FEED, SPACE, HASH, BACKSLASH, NO_BREAK_SPACE, BYTE_ORDER_MARK] = [
  0x0a, 0x20, 0x23, 0x5c, 0xa0, 0xfeff,
];
const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;
/** How the Windows C library printed NaN and infinity before 2015. Fewer decimals round them to such as "1.#J". */
const WINDOWS_NOT_FINITE = /^[+-]?1\.#(ind|inf|[qs]na[no]?|[iqs]o|in|j|r)\d*(e[+-]\d+)?(?!\S)/i;
const NOT_FINITE = /^[+-]?([qs]?nan[qs]?(\(\w*\)|0x[\da-f]+)?|na|inf(inity)?|∞)$/i;

const isBlank = (code: number) => code <= SPACE || code === NO_BREAK_SPACE || code === BYTE_ORDER_MARK;

/**
 * A tokeniser for text formats with `#` comments (OBJ, MTL, PLY, STL, NFF). It tracks offsets for messages.
 */
export class Scanner {
  /** The offset of the word last read. */
  wordStart = 0;
  private at = 0;
  private readonly positionOf: ReturnType<typeof positionFinder>;

  constructor(
    private readonly text: string,
    private readonly file: string,
    /** Whether a statement ends with its line, unless a backslash continues it. */
    private readonly byLine: boolean,
  ) {
    this.positionOf = positionFinder(text);
  }

  /** The fraction of the text that has been read. */
  get fraction(): number {
    return this.at / this.text.length;
  }

  /** Returns the first word of the next statement, or '' at the end of the file. */
  keyword(): string {
    this.skipBlanks(false);
    return this.word();
  }

  /** Returns the next word, or '' at the end of the statement. */
  word(): string {
    this.skipBlanks(this.byLine);
    this.wordStart = this.at;
    for (; this.at < this.text.length; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (isBlank(code) || (code === BACKSLASH && this.continuesLine())) break;
      if (code === HASH && !WINDOWS_NOT_FINITE.test(this.text.slice(this.wordStart, this.at + 32))) break;
    }
    return this.text.slice(this.wordStart, this.at);
  }

  /**
   * Reads the rest of the line as a name or a path. Since those may contain spaces and "#", only a "#" with a
   * space on both sides starts a comment.
   */
  restOfLine(): string {
    const start = this.at;
    this.skipToLineEnd();
    return this.text
      .slice(start, this.at)
      .replace(/\s#\s.*/, '')
      .trim()
      .replace(/\s/g, ' ')
      .replace(/^"(.*)"$/, '$1');
  }

  /** Moves to the next line, from the end of one. */
  skipLineEnd(): void {
    this.at = Math.min(this.at + 1, this.text.length);
  }

  private skipToLineEnd(): void {
    const end = this.text.indexOf('\n', this.at);
    this.at = end < 0 ? this.text.length : end;
  }

  /**
   * The fast path of `number`: parses a decimal of up to 15 digits without creating a string. The digits and
   * the power of ten are both exact in a double, so their quotient is correctly rounded. Any other word is
   * left unread, and the result is NaN.
   */
  private shortDecimal(): number {
    this.skipBlanks(this.byLine);
    const { text, at: start } = this;
    const isNegative = text.charCodeAt(start) === MINUS;
    let at = start + +isNegative,
      digits = 0,
      value = 0,
      divisor = 0;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) {
        value = 10 * value + (code - ZERO);
        divisor *= 10;
        digits++;
      } else if (code === POINT && divisor === 0) divisor = 1;
      else if (code <= SPACE) break;
      else return NaN;
    }
    if (digits === 0 || digits > 15) return NaN;
    this.wordStart = start;
    this.at = at;
    return (isNegative ? -value : value) / (divisor || 1);
  }

  peek(): string {
    const { at, wordStart } = this;
    const word = this.word();
    this.at = at;
    this.wordStart = wordStart;
    return word;
  }

  numberFollows(): boolean {
    return DECIMAL.test(this.peek());
  }

  /** Reads a number. `what` describes it in an error message. */
  number(what: string): number {
    const short = this.shortDecimal();
    if (!Number.isNaN(short)) return short;
    const word = this.word();
    if (!DECIMAL.test(word)) this.unexpected(`a number for ${what}`, word);
    const value = Number(word);
    if (Math.abs(value) > LIMITS.coordinate)
      this.unexpected(`a number within ±${LIMITS.coordinate} for ${what}`, word);
    return value;
  }

  /** Reads a number, but returns NaN for any spelling of NaN or infinity, and for a number beyond the limit. */
  numberOrNaN(what: string): number {
    const short = this.shortDecimal();
    if (!Number.isNaN(short)) return short;
    const word = this.word();
    if (DECIMAL.test(word)) return Math.abs(Number(word)) <= LIMITS.coordinate ? Number(word) : NaN;
    if (!NOT_FINITE.test(word) && !WINDOWS_NOT_FINITE.test(word))
      this.unexpected(`a number for ${what}`, word);
    return NaN;
  }

  /** Describes the word for which `numberOrNaN` has just returned NaN. */
  notFinite(what: string): Problem {
    const word = this.text.slice(this.wordStart, this.at);
    const range = DECIMAL.test(word) ? ` within ±${LIMITS.coordinate}` : '';
    return this.problem(`expected a number${range} for ${what}, found ${quote(word)}`);
  }

  vector(what: string): Vec3 {
    return [this.number(what), this.number(what), this.number(what)];
  }

  unexpected(expected: string, word: string): never {
    const end = this.at < this.text.length ? 'the end of the line' : 'the end of the file';
    const hint = /^[+-]?\d+,\d/.test(word)
      ? '; write decimals with a point, and separate numbers with spaces'
      : '';
    this.fail(`expected ${expected}, found ${word ? quote(word) : end}${hint}`);
  }

  problem(message: string, offset = this.wordStart): Problem {
    return { file: this.file, ...this.positionOf(offset), message };
  }

  fail(message: string, offset = this.wordStart): never {
    throw problemError([this.problem(message, offset)]);
  }

  private continuesLine(): boolean {
    return this.byLine && /^[ \t]*\n/.test(this.text.slice(this.at + 1, this.at + 32));
  }

  skipBlanks(stopAtLineEnd: boolean): void {
    const { text } = this;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (code === LINE_FEED && stopAtLineEnd) return;
      if (isBlank(code)) this.at++;
      else if (code === HASH) this.skipToLineEnd();
      else if (code === BACKSLASH && this.continuesLine()) this.at = text.indexOf('\n', this.at) + 1;
      else return;
    }
  }
}
