import { printable } from '../../core/format.js';
import type { Progress, TaskOptions } from '../../core/task.js';
import type { AdapterInfo } from '../../gpu/context.js';

const { stderr } = process;
const CLEAR_LINE = '\r\x1b[K';

/** Standard output is kept for results. */
export function say(text: string): void {
  stderr.write(`${stderr.isTTY ? CLEAR_LINE : ''}${printable(text)}\n`);
}

export function print(text: string): void {
  if (stderr.isTTY) stderr.write(CLEAR_LINE);
  process.stdout.write(text);
}

export const printJson = (value: unknown): void => print(`${JSON.stringify(value, null, 2)}\n`);

export function warn(warnings: readonly string[]): void {
  for (const warning of new Set(warnings)) say(`warning: ${warning}`);
}

export const placeOf = (adapter: AdapterInfo | null): string =>
  adapter ? `${adapter.name}${adapter.software ? ' (a software adapter)' : ''}` : 'the CPU';

/** A terminal gets a line that updates itself; a log, one line every few seconds. */
function progressPrinter(): (progress: Progress) => void {
  let shownAt = performance.now();
  return ({ stage, fraction }) => {
    if (performance.now() - shownAt < (stderr.isTTY ? 100 : 5000)) return;
    shownAt = performance.now();
    const line = `${stage} ${Math.floor(100 * fraction)}%`;
    stderr.write(stderr.isTTY ? `${CLEAR_LINE}${line}` : `${line}\n`);
  };
}

export const task: TaskOptions = { onProgress: progressPrinter() };
