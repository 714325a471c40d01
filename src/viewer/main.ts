// The viewer's entry point. It connects the parts of index.html to one `ViewerState`, and opens the scene in the URL.
import { onDemand } from '../core/on-demand.js';
import { setUpControls } from './controls.js';
import { onClick } from './dom.js';
import { setUpEditTab } from './edit/index.js';
import { setUpFiles } from './files.js';
import { setUpGallery } from './gallery.js';
import { setUpGpuAdvice } from './gpu-advice.js';
import { setUpLab } from './lab/index.js';
import { Picture } from './picture.js';
import { setUpSplitter } from './splitter.js';
import { ViewerState } from './state.js';
import { setUpStatus, showError } from './status.js';
import { onFirstShow, setUpTabs } from './tabs.js';
import { openFromUrl, syncUrl } from './url-sync.js';
import { setUpUndo } from './work/undo-controls.js';

/** Where `cellwalk view` serves this page. */
const COMMAND_PATH = '/cellwalk-viewer/';

const state = new ViewerState();
const picture = new Picture(state);
setUpStatus();
setUpTabs();
setUpSplitter();
picture.addControls(setUpLab(state, picture));
setUpEditTab(state, picture);
for (const setUp of [setUpControls, setUpGallery, setUpFiles, setUpGpuAdvice, setUpUndo, syncUrl])
  setUp(state);
onClick('save-image', () =>
  import('./save-image.js').then(({ showSaveDialog }) => showSaveDialog(state), showError),
);
onClick('save-scene', () =>
  import('./save-scene.js').then(({ saveScene }) => saveScene(state)).catch(showError),
);
onFirstShow(
  'json',
  () => void import('./editor.js').then(({ setUpEditor }) => setUpEditor(state), showError),
);
const analysis = onDemand(async () => (await import('./analyse/panel.js')).setUpAnalysis(state, picture));
onFirstShow('analyse', () => void analysis().catch(showError));
// A click that comes while the tab's code loads waits for it. That code replaces this handler with its own.
picture.clicks.set(
  'analyse',
  (x, y) => void analysis().then(() => picture.clicks.get('analyse')?.(x, y), showError),
);
void openFromUrl(state);

const served = new URLSearchParams(location.search).get('scene');
if (location.pathname === COMMAND_PATH && served?.startsWith('/'))
  import('./work/follow-file.js').then(
    ({ followFile }) => followFile(state, served, () => openFromUrl(state)),
    showError,
  );
