// What the tab gives each of its tools, and what they share for showing results.
import type { Child } from '../../core/elements.js';
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import type { TaskOptions } from '../../core/task.js';
import type { ViewRay } from '../../tracer/types/view.js';
import { byId, fillDefinitionList, h } from '../dom.js';
import type { ViewerState } from '../state.js';
import type { Activity } from './activity.js';
import type { Overlay } from './overlay.js';
import type { Subject } from './subject.js';

export interface ToolContext {
  subject: Subject;
  state: ViewerState;
  overlay: Overlay;
  activity: Activity;
  /** Holds the results. It is emptied before each `show`. */
  results: HTMLElement;
}

/** A tool is made for one scene and dropped with it, so no result that it keeps can go stale. */
export interface Tool {
  /** Reads the tool's fields, and shows its results. It is called again whenever a field changes. */
  show(options: TaskOptions): Promise<void> | void;
  click?(ray: ViewRay, options: TaskOptions): Promise<void>;
}

/** Returns a field's number, or NaN if an optional field is empty. A value that the field does not allow is an error. */
export function numberIn(id: string): number {
  const input = byId(id, HTMLInputElement);
  if (input.validity.valid) return input.valueAsNumber;
  const name = input.labels?.[0].textContent.trim() ?? id;
  throw new CellwalkError('invalid-option', `${name}: ${input.validationMessage}`);
}

export function facts(entries: Record<string, string>): HTMLElement {
  const list = h('dl', { class: 'facts' });
  fillDefinitionList(list, entries);
  return list;
}

export const note = (...children: Child[]): HTMLElement => h('p', { class: 'hint' }, ...children);
export const warning = (text: string): HTMLElement => h('p', { class: 'hint warning' }, text);

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

export function button(label: Child, action: () => unknown): HTMLButtonElement {
  const made = h('button', { type: 'button' }, label);
  made.addEventListener('click', () => void action());
  return made;
}
