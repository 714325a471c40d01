// Keeps the page's URL, the browser's history and the stored work in step with the viewer's state. link.ts defines the
// URL's format.
import { CellwalkError, hasCode, messageOf } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { newDocumentId, type SceneDocument } from './document.js';
import { element, onClick } from './dom.js';
import { missingFiles } from './dropped.js';
import { DEFAULT_SCENE, galleryDocument } from './gallery.js';
import { readLink, writeLink, type Link } from './link.js';
import type { ActiveScene, ViewerState } from './state.js';
import { showError, showNotice } from './status.js';
import type { Work } from './work/work-store.js';

const loadStore = onDemand(() => import('./work/browser-store.js'));

/** The URL is written only after this long without a change, because browsers limit how often a page may set it. */
const DEBOUNCE_MS = 300;
/** A local file of this many characters or more is left out of the URL, unless it has been edited. */
const MAX_FILE_TEXT_LENGTH = 1_000_000;
/** What a link of version 1 shows if it names no scene. */
const FIRST_DEFAULT_SCENE = 'still-life';

/** The work that this page has shown, by its id. With it, Back works even where nothing can be stored. */
const shownWork = new Map<string, Work>();
/** The id of the document that the browser's present history entry stands for. */
let entryId: string | undefined;
/** While the scene of a new entry is loading, the URL must not be written for the one before. */
let pendingOpens = 0;

async function documentOf(link: Link): Promise<{ document: SceneDocument; draft?: string }> {
  const { version, scene, gallery, text, draft, work: id, pose, plain = version === 1, stored } = link;
  const work = id === undefined ? undefined : (shownWork.get(id) ?? (await (await loadStore()).loadWork(id)));
  if (stored.length > 0 && !work)
    throw new CellwalkError(
      'invalid-option',
      'link: its scene was too large to fit in a link, so it opens only in the browser that made it',
    );
  const { source, added } = work?.document ?? {};
  const base =
    scene !== undefined
      ? { source: scene }
      : (text !== undefined || stored.includes('text')) && !gallery
        ? { source }
        : galleryDocument(gallery ?? (version === 1 ? FIRST_DEFAULT_SCENE : DEFAULT_SCENE));
  const edit = stored.includes('text') ? work?.document.edit : text;
  // A bookmark or an old history entry must not overwrite the edits that its work has had since.
  const isOlder = (work?.document.edit ?? edit) !== edit;
  return {
    document: { ...base, id: (isOlder ? undefined : id) ?? newDocumentId(), added, pose, plain, edit },
    draft: stored.includes('draft') ? work?.draft : draft,
  };
}

/** Opens the scene, camera and settings that the page's URL describes. */
export async function openFromUrl(state: ViewerState): Promise<void> {
  pendingOpens++;
  try {
    const link = await readLink(new URL(location.href));
    const { document, draft } = await documentOf(link);
    [state.settings, entryId] = [link.settings, document.id];
    await state.open(document, link.camera, draft).catch(async (error: unknown) => {
      // A link that asks for the GPU should still open on a machine that has none.
      if (!hasCode(error, 'gpu-unavailable')) throw error;
      state.settings = { ...link.settings, backend: 'auto' };
      await state.open(document, link.camera, draft);
    });
  } catch (error) {
    const missing = missingFiles(messageOf(error));
    showError(error);
    if (missing.length > 0)
      showNotice('missing', `If you have ${missing[0]}, drop it on this page to open the scene.`);
    element('preparing').hidden = true;
  } finally {
    pendingOpens--;
  }
  await (await loadStore()).showWork(state);
}

/** What is to be written for one state. `work` is stored if the scene is the user's own, or has edits. */
function snapshotOf({ settings, draft }: ViewerState, { document, loaded, camera }: ActiveScene) {
  const { id = '', source, gallery, added, edit, pose, plain } = document;
  const isLocal = typeof source === 'object';
  const fits = loaded.text !== undefined && loaded.text.length < MAX_FILE_TEXT_LENGTH;
  const text = edit ?? (isLocal && fits ? loaded.text : undefined);
  const isKept = isLocal || (added ?? edit ?? draft) !== undefined;
  const link: Link = {
    scene: typeof source === 'string' && !gallery ? source : undefined,
    gallery,
    text,
    draft,
    camera,
    settings,
    ...(loaded.isModel && { pose, plain }),
    work: isKept ? id : undefined,
    stored: isLocal && text === undefined ? ['text'] : [],
  };
  const work: Work = {
    document: { ...document, id },
    name: loaded.scene.name ?? loaded.fileName,
    camera,
    draft,
  };
  const needsFiles = loaded.opened.session.used.size > 0 || (isLocal && text?.includes('"url"') !== false);
  return { id, link, work, isKept, needsFiles };
}

/** Updates the URL when the state changes and the state when the URL changes, and sets up "Copy link". */
export function syncUrl(state: ViewerState): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let pending: ReturnType<typeof snapshotOf> | undefined;
  let [writes, stores] = [Promise.resolve(), Promise.resolve()];
  let [navigations, lastChangeAt] = [0, -Infinity];

  const flush = (writesUrl = true) => {
    clearTimeout(timer);
    if (!pending) return;
    const [{ id, link, work, isKept }, navigation] = [pending, navigations];
    pending = undefined;
    const write = async () => {
      const { url } = await writeLink(new URL(location.href), link);
      if (navigation !== navigations || (pendingOpens > 0 && id !== entryId)) return;
      // Each scene has one entry in the browser's history, which follows its edits.
      history[id === entryId ? 'replaceState' : 'pushState'](null, '', url);
      entryId = id;
    };
    const wasKept = shownWork.has(id);
    const store = async () => {
      const { keep, forget, showWork } = await loadStore();
      await (isKept ? keep(state, work) : wasKept ? forget(state, id) : showWork(state));
    };
    if (isKept) shownWork.set(id, work);
    else shownWork.delete(id);
    if (writesUrl) writes = writes.then(write).catch(showError);
    stores = stores.then(store).catch(showError);
  };
  const schedule = (active: ActiveScene) => {
    if (pending?.id !== active.document.id) flush();
    pending = snapshotOf(state, active);
    clearTimeout(timer);
    timer = setTimeout(flush, DEBOUNCE_MS);
  };
  state.on(['tracer', 'camera', 'render', 'display', 'draft'], schedule);
  // An edit that comes alone is written at once, so that even a reload straight after it keeps it.
  state.on(['scene'], () => {
    if (performance.now() - lastChangeAt > DEBOUNCE_MS) flush();
    lastChangeAt = performance.now();
  });
  addEventListener('popstate', () => {
    navigations++;
    flush(false);
    void openFromUrl(state);
  });

  const button = element('copy-link');
  const label = button.textContent;
  const copy = async (active: ActiveScene) => {
    const { link, needsFiles } = snapshotOf(state, active);
    const { url, shareable } = await writeLink(new URL(location.href), { ...link, work: undefined });
    if (!shareable || needsFiles)
      throw new Error(
        'This scene is too large for a link, or needs files from your computer. Put it on a server, and open it with ?scene=URL.',
      );
    await navigator.clipboard.writeText(url.href);
    button.textContent = 'Copied';
    setTimeout(() => (button.textContent = label), 1500);
  };
  onClick('copy-link', () => state.active && copy(state.active).catch(showError));
}
