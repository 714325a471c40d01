import { printable } from '../../core/format.js';
import type { Progress, TaskOptions } from '../../core/task.js';
import type { AdapterInfo } from '../../gpu/context.js';

const { stderr } = process;
const CLEAR_LINE = '\r\x1b[K';

let isQuiet = false;

/** While the command is quiet, it shows only results, warnings and errors. */
export function setQuiet(quiet: boolean): void {
  isQuiet = quiet;
}

/** Writes a line to standard error, since standard output is reserved for results. */
export function logProblem(text: string): void {
  stderr.write(`${stderr.isTTY ? CLEAR_LINE : ''}${printable(text)}\n`);
}

export function logStatus(text: string): void {
  if (!isQuiet) logProblem(text);
}

/** Writes to standard output, after erasing any progress bar. */
export function print(text: string): void {
  if (stderr.isTTY) stderr.write(CLEAR_LINE);
  process.stdout.write(text);
}

export const printJson = (value: unknown): void => print(`${JSON.stringify(value, null, 2)}\n`);

export function warn(warnings: readonly string[]): void {
  for (const warning of new Set(warnings)) logProblem(`warning: ${warning}`);
}

export const NO_NETWORK = 'the neural denoiser needs a GPU, or --backend gpu; the filter is used instead';

export const describeDevice = (adapter: AdapterInfo | null): string =>
  adapter ? `${adapter.name}${adapter.software ? ' (a software adapter)' : ''}` : 'the CPU';

const BAR_WIDTH = 24;

export function formatDuration(seconds: number): string {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return hours > 0
    ? `${hours} h ${minutes} min`
    : minutes > 0
      ? `${minutes} min ${seconds % 60} s`
      : `${seconds} s`;
}

/**
 * Returns a callback that draws a progress bar. The time left is estimated from the rate since the stage
 * first made progress, which excludes the time spent compiling kernels.
 */
function progressBar(): (progress: Progress) => void {
  let shownAt = performance.now();
  let first: (Progress & { at: number }) | undefined;
  return ({ stage, fraction }) => {
    const now = performance.now();
    if (first?.stage !== stage || first.fraction === 0 || fraction < first.fraction)
      first = { stage, fraction, at: now };
    if (isQuiet || now - shownAt < 100) return;
    shownAt = now;
    const secondsLeft = Math.ceil((((now - first.at) / 1000) * (1 - fraction)) / (fraction - first.fraction));
    const left =
      now - first.at > 500 && secondsLeft < Infinity ? `, ${formatDuration(secondsLeft)} left` : '';
    const line = `${stage} [${'#'.repeat(Math.round(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, '-')}] ${Math.floor(100 * fraction)}%${left}`;
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
  };
}

/** The options for every long call. They show a progress bar if standard error is a terminal. */
export const taskOptions: TaskOptions = { onProgress: stderr.isTTY ? progressBar() : undefined };
