import { CellwalkError, messageOf } from '../core/errors.js';
import type { Progress, TaskOptions } from '../core/task.js';
import { byId, onClick, part } from './dom.js';

const STAGE_NAMES: Record<Progress['stage'], string> = {
  load: 'Loading',
  build: 'Building',
  trace: 'Tracing',
  render: 'Rendering',
  compare: 'Comparing',
};
/** Quicker work would only make the card flicker. */
const SHOW_AFTER_MS = 150;

/** Work that was called off, or whose tracer has been replaced, has not failed. */
export const wasCalledOff = (error: unknown): boolean =>
  error instanceof CellwalkError && ['aborted', 'disposed'].includes(error.code);

export function showError(error: unknown): void {
  if (wasCalledOff(error)) return;
  part('error').hidden = false;
  part('error-text').textContent = messageOf(error);
}

export function clearError(): void {
  part('error').hidden = true;
  part('error-text').textContent = '';
}

let current: AbortController | undefined;

/** Runs one long piece of work at a time, with its progress and a way to cancel it. A new one cancels the last. */
export async function withProgress<Result>(work: (options: TaskOptions) => Promise<Result>): Promise<Result> {
  current?.abort();
  const controller = (current = new AbortController());
  const [card, text, bar] = [part('busy'), part('busy-text'), byId('progress', HTMLProgressElement)];
  text.textContent = 'Working';
  bar.removeAttribute('value');
  const timer = setTimeout(() => (card.hidden = current === undefined), SHOW_AFTER_MS);
  const onProgress = ({ stage, fraction }: Progress) => {
    if (current !== controller) return;
    text.textContent = STAGE_NAMES[stage];
    bar.value = fraction;
  };
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    clearTimeout(timer);
    if (current === controller) [current, card.hidden] = [undefined, true];
  }
}

export function setUpStatus(): void {
  onClick('cancel', () => current?.abort());
  onClick('dismiss', clearError);
}
