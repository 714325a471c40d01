// The store of work in this browser's IndexedDB, and its list in the Scene tab.
import { createStore, del, get, keys, set } from 'idb-keyval';
import { formatBytes } from '../../core/format.js';
import { element, h } from '../dom.js';
import type { ViewerState } from '../state.js';
import { clearNotice, showError, showNotice } from '../status.js';
import { storageAdvice, WorkStore, type Work } from './work-store.js';

const table = createStore('cellwalk', 'work');
const store = new WorkStore({
  get: (key) => get(key, table),
  set: (key, value) => set(key, value, table),
  del: (key) => del(key, table),
  keys: () => keys(table),
});

/** Where there is no storage there is no work to list or to load, and `keep` says so when that matters. */
export const loadWork = (id: string): Promise<Work | undefined> => store.load(id).catch(() => undefined);

/** The piece of work whose failure has been reported. Each move of the camera would otherwise report it again. */
let failedId: string | undefined;

export async function keep(state: ViewerState, work: Work): Promise<void> {
  try {
    await store.save(work);
    clearNotice('storage');
  } catch (error) {
    if (failedId !== work.document.id) showNotice('storage', storageAdvice(error));
    failedId = work.document.id;
  }
  await showWork(state);
}

export async function forget(state: ViewerState, id: string): Promise<void> {
  await store.remove(id).catch(() => undefined);
  await showWork(state);
}

let shown = '';

export async function showWork(state: ViewerState): Promise<void> {
  const records = await store.list().catch(() => []);
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  const rows = records.map(({ document: { id, edit }, name, savedAt, bytes, draft }) => ({
    id,
    name,
    facts: [
      format.format(savedAt),
      (edit ?? draft) !== undefined && 'edited',
      bytes > 0 && formatBytes(bytes),
    ],
    isOpen: id === state.active?.document.id,
  }));
  // Making the same buttons again would drop the keyboard focus.
  if (shown === (shown = JSON.stringify(rows))) return;
  element('work').hidden = rows.length === 0;
  element('work-list').replaceChildren(
    ...rows.map(({ id, name, facts, isOpen }) => {
      const open = h(
        'button',
        { 'aria-current': String(isOpen) },
        h('b', {}, name),
        h('small', {}, facts.filter(Boolean).join(' · ')),
      );
      const remove = h(
        'button',
        { class: 'icon', 'aria-label': `Remove ${name}`, title: 'Remove from this browser' },
        '×',
      );
      const reopen = async () => {
        const work = await loadWork(id);
        if (work) await state.open(work.document, work.camera, work.draft);
      };
      open.addEventListener('click', () => void reopen().catch(showError));
      const discard = async () => {
        const work = await loadWork(id);
        await forget(state, id);
        if (work)
          showNotice('removed', `${name} has been removed from this browser.`, {
            'Bring it back': () => keep(state, work),
          });
      };
      remove.addEventListener('click', () => void discard().catch(showError));
      // The open scene would be stored again at its next change.
      remove.disabled = isOpen;
      return h('li', {}, open, remove);
    }),
  );
}
