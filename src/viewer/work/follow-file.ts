// Follows the files that `cellwalk view` serves. src/node/viewer-server.ts is the other side.
import { element } from '../dom.js';
import type { ViewerState } from '../state.js';
import { clearError, clearNotice, isCancellation, showError, showNotice } from '../status.js';

/** The page asks instead of keeping a connection open, because a browser allows only six of those for all its tabs. */
const POLL_MS = 500;

/** Loads the scene's files again. The user's edits stay, and if the scene's own file has changed too the user chooses. */
async function reload(state: ViewerState): Promise<void> {
  const before = state.active?.loaded;
  await state.reload();
  clearError();
  const { active } = state;
  if (!active || !before || active.loaded.isModel) return;
  const [old, next] = [before, active.loaded].map(({ opened }) => opened.file?.bytes ?? new Uint8Array());
  if (old.length === next.length && old.every((byte, at) => byte === next[at])) return;
  if ((active.document.edit ?? state.draft) === undefined) clearNotice('conflict');
  else
    showNotice(
      'conflict',
      `${before.fileName} has changed on disk, and you have edited it here. The picture shows your version.`,
      {
        'Use the file': () => state.revise({ edit: undefined }),
        'Keep mine': () => undefined,
      },
    );
}

/** `reopen` tries the page's URL again, for a file that has never loaded. */
export async function followFile(
  state: ViewerState,
  source: string,
  reopen: () => Promise<void>,
): Promise<void> {
  state.on(['document'], () => clearNotice('conflict'));
  for (let seen: string | undefined; ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
    const isShown = !state.active || state.active.document.source === source;
    if (seen !== undefined && (document.hidden || !isShown || state.isBusy)) continue;
    const revision = await fetch('revision').then(
      (response) => (response.ok ? response.text() : undefined),
      () => undefined,
    );
    element('following').textContent = revision === undefined ? 'cellwalk view has stopped' : '';
    if (revision === undefined) continue;
    try {
      if (seen !== undefined && revision !== seen) await (state.active ? reload(state) : reopen());
    } catch (error) {
      // An edit has overtaken the reload, so the next turn tries again.
      if (isCancellation(error)) continue;
      showError(error);
    }
    seen = revision;
  }
}
