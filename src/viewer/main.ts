// The viewer's entry point. It connects the parts of index.html to one `ViewerState`, and opens the scene in the URL.
import { setUpControls } from './controls.js';
import { setUpFiles } from './files.js';
import { setUpGallery } from './gallery.js';
import { setUpLab } from './lab/index.js';
import { Picture } from './picture.js';
import { setUpSaving } from './saving.js';
import { ViewerState } from './state.js';
import { setUpStatus, showError } from './status.js';
import { onFirstShow, setUpTabs } from './tabs.js';
import { openFromUrl, syncUrl } from './url-sync.js';

const state = new ViewerState();
const picture = new Picture(state);
setUpStatus();
setUpTabs();
picture.addControls(setUpLab(state, picture));
setUpSaving(state, picture);
for (const setUp of [setUpControls, setUpGallery, setUpFiles, syncUrl]) setUp(state);
onFirstShow(
  'edit',
  () => void import('./editor.js').then(({ setUpEditor }) => setUpEditor(state), showError),
);
onFirstShow(
  'analyse',
  () =>
    void import('./analyse/panel.js').then(({ setUpAnalysis }) => setUpAnalysis(state, picture), showError),
);
void openFromUrl(state);
