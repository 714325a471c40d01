import { messageOf } from '../../core/errors.js';
import type { TaskOptions } from '../../core/task.js';
import { byId, element, onClick } from '../dom.js';
import { isCancellation } from '../status.js';

/**
 * Runs the tab's work, and shows its progress and its errors in the panel. The viewer's own progress card would cancel
 * a scene that is loading, each time the camera moves.
 */
export class Activity {
  private readonly running = new Map<string, AbortController>();
  private readonly bar = byId('analyse-progress', HTMLProgressElement);

  /** `restart` is what the button does that follows a cancellation or an error. */
  constructor(restart: () => void) {
    onClick('analyse-stop', () => {
      if (this.running.size === 0) {
        restart();
        return;
      }
      this.abortAll();
      this.show('stopped', 'Cancelled.');
    });
  }

  /** `label` says what is being done. Work with the same label that is still running is aborted. */
  async run(label: string, work: (options: TaskOptions) => Promise<void>): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    this.running.get(label)?.abort();
    this.running.set(label, controller);
    this.show('busy', label);
    this.bar.removeAttribute('value');
    try {
      await work({
        signal,
        onProgress: ({ fraction }) => {
          if (!signal.aborted) this.bar.value = fraction;
        },
      });
    } catch (error) {
      if (!signal.aborted && !isCancellation(error)) {
        this.abortAll();
        this.show('failed', messageOf(error));
      }
    }
    if (!signal.aborted) this.end(label);
  }

  abort(label: string): void {
    this.running.get(label)?.abort();
    if (this.running.has(label)) this.end(label);
  }

  private end(label: string): void {
    this.running.delete(label);
    const other = [...this.running.keys()].at(-1);
    this.show(other ? 'busy' : 'done', other ?? '');
  }

  abortAll(): void {
    for (const controller of this.running.values()) controller.abort();
    this.running.clear();
    this.show('done', '');
  }

  private show(stage: 'busy' | 'done' | 'stopped' | 'failed', text: string): void {
    element('analyse-activity').dataset.stage = stage;
    element('analyse-status').textContent = text;
    element('analyse-stop').textContent = stage === 'busy' ? 'Cancel' : 'Start again';
  }
}
