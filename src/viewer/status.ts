// The progress card and the error card that appear over the picture.
import { CellwalkError, messageOf } from '../core/errors.js';
import type { Progress, TaskOptions } from '../core/task.js';
import { byId, element, onClick } from './dom.js';

const STAGE_NAMES: Record<Progress['stage'], string> = {
  load: 'Loading',
  build: 'Building',
  trace: 'Tracing',
  render: 'Rendering',
  denoise: 'Denoising',
  compare: 'Comparing',
};
/** The progress card appears only after this long, so that quick work does not make it flicker. */
const SHOW_AFTER_MS = 150;

/** Tells whether work ended because it was cancelled or its tracer was replaced. Neither counts as a failure. */
export const isCancellation = (error: unknown): boolean =>
  error instanceof CellwalkError && ['aborted', 'disposed'].includes(error.code);

export function showError(error: unknown): void {
  if (isCancellation(error)) return;
  element('error').hidden = false;
  element('error-text').textContent = messageOf(error);
}

export function clearError(): void {
  element('error').hidden = true;
  element('error-text').textContent = '';
}

let current: AbortController | undefined;

/** Runs long work with a progress card and a Cancel button. Starting new work cancels any that is still running. */
export async function withProgress<Result>(work: (options: TaskOptions) => Promise<Result>): Promise<Result> {
  current?.abort();
  const controller = (current = new AbortController());
  const [card, text, bar] = [element('busy'), element('busy-text'), byId('progress', HTMLProgressElement)];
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
