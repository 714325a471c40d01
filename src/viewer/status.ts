// The cards with progress, errors and notices that appear over the picture.
import { CellwalkError, messageOf } from '../core/errors.js';
import type { Progress, TaskOptions } from '../core/task.js';
import { byId, element, h, onClick } from './dom.js';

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

const notices = new Map<string, HTMLElement>();

export function clearNotice(key: string): void {
  notices.get(key)?.remove();
}

/** Shows a message with a button for each action, until one is pressed. It replaces an earlier one with the same key. */
export function showNotice(key: string, text: string, actions: Record<string, () => unknown> = {}): void {
  clearNotice(key);
  const choices = Object.entries(actions);
  if (choices.length < 2) choices.push(['Dismiss', () => undefined]);
  const buttons = choices.map(([label, action]) => {
    const button = h('button', {}, label);
    button.addEventListener('click', () => {
      clearNotice(key);
      Promise.resolve().then(action).catch(showError);
    });
    return button;
  });
  const card = h('div', { class: 'card', 'data-notice': key }, h('p', {}, text), ...buttons);
  notices.set(key, element('notices').appendChild(card));
}

let current: AbortController | undefined;

const SUPERSEDED = 'superseded';

/** Tells whether work ended because other work began, and not because the user cancelled it. */
export const wasSuperseded = (error: unknown): boolean =>
  error instanceof Error && error.cause === SUPERSEDED;

export const isWorking = (): boolean => current !== undefined;

/** Runs long work with a progress card and a Cancel button. Starting new work cancels any that is still running. */
export async function withProgress<Result>(
  work: (options: TaskOptions) => Promise<Result>,
  subject?: string,
): Promise<Result> {
  current?.abort(SUPERSEDED);
  const controller = (current = new AbortController());
  const [card, text, bar] = [element('busy'), element('busy-text'), byId('progress', HTMLProgressElement)];
  text.textContent = 'Working';
  bar.removeAttribute('value');
  const timer = setTimeout(() => (card.hidden = current === undefined), SHOW_AFTER_MS);
  const onProgress = ({ stage, fraction }: Progress) => {
    if (current !== controller) return;
    text.textContent = subject
      ? `${STAGE_NAMES[stage]} ${subject}: ${Math.floor(100 * fraction)}%`
      : STAGE_NAMES[stage];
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
