import { byId, element, onClick } from '../dom.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';

/** Fields that hold text have an undo of their own. */
const TEXT_FIELDS = '.cm-editor, textarea, input:not([type]), input[type=text], input[type=search], dialog';

/** Sets up the buttons and the keys that undo and redo, and the button that drops all edits. */
export function setUpUndo(state: ViewerState): void {
  const travel = (direction: 'undo' | 'redo') => void state.travel(direction).catch(showError);
  for (const direction of ['undo', 'redo'] as const) {
    onClick(direction, () => travel(direction));
    state.on(
      ['scene', 'draft'],
      () => (byId(direction, HTMLButtonElement).disabled = !state.canTravel(direction)),
    );
  }
  addEventListener('keydown', (event) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !['z', 'y'].includes(key)) return;
    if (event.target instanceof Element && event.target.closest(TEXT_FIELDS)) return;
    event.preventDefault();
    travel(key === 'y' || event.shiftKey ? 'redo' : 'undo');
  });
  state.on(
    ['scene'],
    ({ document: { edit, source } }) =>
      (element('revert').hidden = edit === undefined || source === undefined),
  );
  onClick('revert', () => state.revise({ edit: undefined }).catch(showError));
}
