import { onDemand } from '../../core/on-demand.js';
import { element } from '../dom.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';
import { currentTab, onFirstShow, showTab } from '../tabs.js';

/** The tabs in which a click on the picture selects a part. */
const SELECTING_TABS = ['scene', 'edit', 'json'];

/** Connects the Edit tab, whose code is fetched when it is first needed. */
export function setUpEditTab(state: ViewerState, picture: Picture): void {
  const load = onDemand(async () => (await import('./panel.js')).setUpEditing(state, picture));
  onFirstShow('edit', () => void load().catch(showError));
  const select = async (x: number, y: number, focuses = false) => {
    const editing = await load();
    const point = await editing.pick(x, y);
    if (point && currentTab() === 'scene') showTab('edit');
    if (point && focuses) await editing.focus(point);
  };
  for (const tab of SELECTING_TABS) picture.clicks.set(tab, (x, y) => void select(x, y).catch(showError));
  const viewport = element('viewport');
  viewport.addEventListener('dblclick', ({ x, y }) => {
    const { left, top } = viewport.getBoundingClientRect();
    if (SELECTING_TABS.includes(currentTab())) select(x - left, y - top, true).catch(showError);
  });
  // A model has just been dropped to be looked at and staged, and its controls are here.
  state.on(['document'], ({ loaded }) => {
    if (loaded.isModel && currentTab() === 'scene') showTab('edit');
  });
}
