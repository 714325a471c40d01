import { sceneText } from './document.js';
import { byId, download, onClick } from './dom.js';
import type { Shown, ViewerState } from './state.js';
import { showError } from './status.js';

const stemOf = ({ loaded }: Shown) => loaded.fileName.replace(/\.\w+$/, '') || 'scene';

/** Changes only the camera, so that the user's comments and layout stay. */
async function saveScene(shown: Shown): Promise<void> {
  const { applyEdits, modify } = await import('jsonc-parser');
  const text = sceneText(shown.document, shown.loaded);
  download(
    applyEdits(
      text,
      modify(text, ['camera'], shown.camera, { formattingOptions: { insertSpaces: true, tabSize: 2 } }),
    ),
    `${stemOf(shown)}.json`,
  );
}

async function saveImage(shown: Shown): Promise<void> {
  const png = await new Promise<Blob | null>((resolve) => byId('picture', HTMLCanvasElement).toBlob(resolve));
  if (!png) throw new Error('The browser could not make a PNG of the picture.');
  download(png, `${stemOf(shown)}.png`);
}

export function setUpSaving(state: ViewerState): void {
  onClick('save-image', () => state.shown && saveImage(state.shown).catch(showError));
  onClick('save-scene', () => state.shown && saveScene(state.shown).catch(showError));
}
