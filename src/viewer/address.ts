// Keeps the address bar and the viewer's state in step.
import { CellwalkError } from '../core/errors.js';
import { onClick, part } from './dom.js';
import { FIRST_SCENE, galleryDocument } from './gallery.js';
import { readLink, writeLink } from './link.js';
import type { Shown, ViewerState } from './state.js';
import { showError, wasCalledOff } from './status.js';

/** Browsers limit how often a page may change its address. */
const QUIET_MS = 300;
/** A larger file of the user's is not put into the address unless it has been edited. */
const LARGEST_FILE_TEXT = 1_000_000;

export async function openAddress(state: ViewerState): Promise<void> {
  try {
    const { scene, gallery, text, draft, camera, settings } = await readLink(new URL(location.href));
    state.settings = settings;
    const base =
      scene !== undefined
        ? { source: scene }
        : text !== undefined && !gallery
          ? {}
          : galleryDocument(gallery ?? FIRST_SCENE);
    await state.open({ ...base, edit: text }, camera).catch(async (error: unknown) => {
      // A link made on a GPU should open without one.
      if (!(error instanceof CellwalkError) || error.code !== 'gpu-unavailable') throw error;
      state.settings = { ...settings, backend: 'auto' };
      await state.open({ ...base, edit: text }, camera);
    });
    if (draft !== undefined) state.setDraft(draft);
  } catch (error) {
    if (!wasCalledOff(error)) showError(error);
  }
}

export function followInAddress(state: ViewerState): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let latest = 0;

  const update = async ({ document: { source, gallery, edit }, loaded, camera }: Shown) => {
    const turn = ++latest;
    const isLocal = typeof source === 'object';
    const text =
      edit ?? (isLocal && (loaded.text?.length ?? 0) < LARGEST_FILE_TEXT ? loaded.text : undefined);
    const scene = typeof source === 'string' && !gallery ? source : undefined;
    const travels = !isLocal || (text !== undefined && !text.includes('"url"'));
    const link = {
      scene,
      gallery,
      text,
      draft: state.draft,
      camera: isLocal && text === undefined ? undefined : camera,
      settings: state.settings,
    };
    const { url, whole } = await writeLink(new URL(location.href), link);
    if (turn === latest) history.replaceState(null, '', url);
    return { url, whole: whole && travels };
  };

  state.on(['tracer', 'camera', 'look', 'display', 'draft'], (shown) => {
    clearTimeout(timer);
    timer = setTimeout(() => void update(shown).catch(showError), QUIET_MS);
  });
  addEventListener('hashchange', () => void openAddress(state));

  const button = part('copy-link');
  const label = button.textContent;
  const copy = async (shown: Shown) => {
    const { url, whole } = await update(shown);
    if (!whole)
      throw new Error(
        'This scene is too large for a link, or needs files that only you have. Put it on a server, and open it with ?scene=URL.',
      );
    await navigator.clipboard.writeText(url.href);
    button.textContent = 'Copied';
    setTimeout(() => (button.textContent = label), 1500);
  };
  onClick('copy-link', () => state.shown && copy(state.shown).catch(showError));
}
