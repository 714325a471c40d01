import type { Child } from '../../core/elements.js';
import { formatCount } from '../../core/format.js';
import type { TaskOptions } from '../../core/task.js';
import { h } from '../dom.js';
import type { Activity } from './activity.js';
import { button } from './tool.js';

const PAGE_ROWS = 50;

interface Rows {
  headings: string[];
  count: number;
  /** Returns the cells of a row, or undefined to leave it out. */
  cellsOf(index: number, options: TaskOptions): Promise<Child[] | undefined> | Child[];
  /** Is called with undefined when the chosen row is pressed again. */
  onChoose(index: number | undefined): void;
}

/** A table in which one row can be chosen. A scene can have thousands of parts, so it grows by a page at a time. */
export class ChoiceTable {
  readonly element: HTMLElement;
  private readonly body = h('tbody');
  private readonly more: HTMLButtonElement;
  private readonly buttons = new Map<number, HTMLButtonElement>();
  private chosen?: number;
  private next = 0;

  constructor(
    private readonly rows: Rows,
    activity: Activity,
  ) {
    const head = h('tr', {}, ...rows.headings.map((heading) => h('th', { scope: 'col' }, heading)));
    this.more = button('', () => activity.run('Listing more', (options) => this.addPage(options)));
    this.more.hidden = true;
    const table = h('table', { class: 'choices' }, h('thead', {}, head), this.body);
    this.element = h('div', {}, table, this.more);
  }

  async addPage({ signal, onProgress }: TaskOptions): Promise<void> {
    const [first, end] = [this.next, Math.min(this.next + PAGE_ROWS, this.rows.count)];
    for (let index = first; index < end; index++) {
      const cells = await this.rows.cellsOf(index, { signal });
      if (signal?.aborted) return;
      if (cells) this.addRow(index, cells);
      this.next = index + 1;
      onProgress?.({ stage: 'trace', fraction: (this.next - first) / (end - first) });
    }
    this.more.textContent = `Show more (${formatCount(this.rows.count - end)} left)`;
    this.more.hidden = end === this.rows.count;
  }

  choose(index: number | undefined): void {
    this.chosen = index;
    for (const [own, made] of this.buttons) made.setAttribute('aria-pressed', String(own === index));
    this.rows.onChoose(index);
  }

  private addRow(index: number, [name, ...figures]: Child[]): void {
    const made = h('button', { type: 'button', 'aria-pressed': String(index === this.chosen) }, name);
    const row = h('tr', {}, h('th', { scope: 'row' }, made), ...figures.map((cell) => h('td', {}, cell)));
    row.addEventListener('click', () => this.choose(index === this.chosen ? undefined : index));
    this.buttons.set(index, made);
    this.body.append(row);
  }
}
