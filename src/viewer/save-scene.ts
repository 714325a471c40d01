import { sceneText } from './document.js';
import { download } from './dom.js';
import { setValues } from './edit/json-edits.js';
import type { ActiveScene, ViewerState } from './state.js';
import { showNotice } from './status.js';

export const stemOf = ({ loaded }: ActiveScene): string => loaded.fileName.replace(/\.\w+$/, '') || 'scene';

/** Downloads the scene with the current camera and picture settings. The user's comments and layout survive. */
export function saveScene({ active, settings, draft }: ViewerState): void {
  if (!active) return;
  const { integrator, samples, denoise, exposure, toneMapping } = settings;
  const { document, loaded, camera } = active;
  const chosen = Object.entries({ integrator, samples, denoise, exposure, toneMapping }).filter(
    ([, value]) => value !== undefined,
  );
  const text = setValues(sceneText(document, loaded), [], { camera });
  download(setValues(text, ['render'], Object.fromEntries(chosen)), `${stemOf(active)}.json`);
  const needed = [
    ...(loaded.isModel ? [loaded.fileName] : []),
    ...[...loaded.opened.session.used].map(({ name }) => name),
  ];
  if (draft !== undefined)
    showNotice('saved', 'The saved scene is the last valid one, without the errors in the JSON tab.');
  else if (needed.length > 0)
    showNotice(
      'saved',
      `${stemOf(active)}.json refers to ${needed.join(', ')}. Keep them in one folder, and open them together.`,
    );
}
