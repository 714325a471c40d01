import { problemError } from '../core/errors.js';

/** Decodes the first `length` bytes as one character each, for matching magic numbers and headers. */
export const latin1 = (bytes: Uint8Array, length: number): string =>
  Array.from(bytes.subarray(0, length), (byte) => String.fromCharCode(byte)).join('');

/** Returns the `TextDecoder` label of a UTF-16 file, or undefined for any other file. */
export function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // There is no byte-order mark. Every format starts with ASCII, so in UTF-16 every second byte is zero.
  if (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0) return 'utf-16be';
  return undefined;
}

function decode(bytes: Uint8Array, onGuess?: () => void): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Only names and comments can contain non-ASCII bytes, so a wrong guess changes no geometry.
    onGuess?.();
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/**
 * Decodes a text file in UTF-8, UTF-16 or Windows-1252, and converts its line endings to line feeds.
 * `onGuess` is called if the encoding had to be guessed.
 */
export function decodeText(bytes: Uint8Array, file: string, onGuess?: () => void): string {
  const text = decode(bytes, onGuess);
  const refuse = (message: string) => problemError([{ file, message }], 'unsupported-format');
  if (text.includes('\0')) throw refuse('expected text in UTF-8, UTF-16 or Windows-1252, found binary data');
  rejectHtml(text, file);
  // Old DOS editors end a file with Ctrl-Z.
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.includes('\r') ? body.replace(/\r\n?/g, '\n') : body;
}

/** Returns a function from an offset in `text` to its line and column. */
export function positionFinder(text: string): (offset: number) => { line: number; column: number } {
  let [line, lineStart] = [1, 0];
  let lineEnd: number | undefined;
  return (offset) => {
    // Offsets mostly come in increasing order, so the search continues from the previous one.
    if (lineEnd === undefined || offset < lineStart) [line, lineStart, lineEnd] = [1, 0, text.indexOf('\n')];
    while (lineEnd >= 0 && lineEnd < offset) {
      line++;
      lineStart = lineEnd + 1;
      lineEnd = text.indexOf('\n', lineStart);
    }
    return { line, column: offset - lineStart + 1 };
  };
}

export function rejectHtml(start: string, file: string): void {
  if (!/^\s*<(!doctype html|html)/i.test(start)) return;
  throw problemError(
    [
      {
        file,
        message: 'found an HTML page instead of the file; the server may have answered with an error page',
      },
    ],
    'unsupported-format',
  );
}
