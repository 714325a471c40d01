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

const BAR_WIDTH = 24;

function clockTime(seconds: number): string {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return hours > 0
    ? `${hours} h ${minutes} min`
    : minutes > 0
      ? `${minutes} min ${seconds % 60} s`
      : `${seconds} s`;
}

/** A line that updates itself. The time left goes by the pace since the stage first moved, which leaves out compiling. */
function progressBar(): (progress: Progress) => void {
  let shownAt = performance.now();
  let first: (Progress & { at: number }) | undefined;
  return ({ stage, fraction }) => {
    const now = performance.now();
    if (first?.stage !== stage || first.fraction === 0 || fraction < first.fraction)
      first = { stage, fraction, at: now };
    if (now - shownAt < 100) return;
    shownAt = now;
    const secondsLeft = Math.ceil((((now - first.at) / 1000) * (1 - fraction)) / (fraction - first.fraction));
    const left = now - first.at > 500 && secondsLeft < Infinity ? `, ${clockTime(secondsLeft)} left` : '';
    const line = `${stage} [${'#'.repeat(Math.round(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, '-')}] ${Math.floor(100 * fraction)}%${left}`;
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
  };
}

export const task: TaskOptions = { onProgress: stderr.isTTY ? progressBar() : undefined };
