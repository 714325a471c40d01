import { quote } from '../../core/format.js';
import { unknownWord } from '../../core/validation.js';
import { fileError } from '../file-errors.js';

/**
 * Returns the index of the animation or variant that the user asks for. A string of digits is an index unless it is
 * also a name, because a command's flags are all strings.
 */
export function chooseIndex(kind: string, wanted: string | number, names: string[], file: string): number {
  if (typeof wanted === 'string' && names.includes(wanted)) return names.indexOf(wanted);
  const isIndex = /^\d+$/.test(String(wanted));
  if (isIndex && Number(wanted) < names.length) return Number(wanted);
  const label = isIndex ? wanted : quote(String(wanted));
  const named = names.filter(Boolean);
  if (names.length === 0) throw fileError(file, `there is no ${kind} ${label}: the file has no ${kind}s`);
  throw fileError(
    file,
    isIndex || named.length === 0
      ? `there is no ${kind} ${label}: expected an index from 0 to ${names.length - 1}`
      : unknownWord(kind, String(wanted), named),
  );
}
