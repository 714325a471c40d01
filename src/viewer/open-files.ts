// Opens the user's files as a scene, or adds them to the open one.
import { messageOf } from '../core/errors.js';
import { quote } from '../core/format.js';
import { checkFileSize } from '../io/file-size.js';
import { sceneText } from './document.js';
import { areAdditions, missingFiles, skyAmong, withAdded, withPath } from './dropped.js';
import { withSky } from './edit/light-edits.js';
import type { ViewerState } from './state.js';
import { clearNotice, showNotice } from './status.js';

async function expandZip(file: File): Promise<File[]> {
  if (!/\.zip$/i.test(file.name)) return [file];
  checkFileSize(file.name, file.size);
  const [{ listZip }, bytes] = await Promise.all([import('../io/zip.js'), file.arrayBuffer()]);
  const files: File[] = [];
  for (const entry of await listZip(new Uint8Array(bytes), file.name)) {
    const name = entry.path.replace(/^.*\//, '');
    files.push(
      withPath(new File([await entry.read()], name, { lastModified: file.lastModified }), entry.path),
    );
  }
  return files;
}

/** Adds files to the open scene, as one step of the undo history. `sky` becomes its environment. */
export async function addFiles(state: ViewerState, files: File[], sky?: File): Promise<void> {
  if (!state.active)
    throw new Error(`Open a scene or a model first, and then drop ${quote(files[0].name)} on it.`);
  const { document, loaded } = state.active;
  if (sky) state.checkNoDraft();
  await state.revise({
    added: withAdded(document.added, files),
    ...(sky && { edit: withSky(sceneText(document, loaded), loaded.scene, sky.name) }),
  });
  const { used } = state.active.loaded.opened.session;
  const unused = files.filter((file) => !used.has(file));
  if (unused.length < files.length) return;
  const [first] = files;
  const isImage = files.length === 1 && !/\.(mtl|bin)$/i.test(first.name);
  showNotice(
    'unused',
    `Nothing in this scene refers to ${files.length > 1 ? 'these files' : quote(first.name)}.`,
    isImage ? { 'Use it as the sky': () => addFiles(state, files, first) } : {},
  );
}

export async function openFiles(state: ViewerState, given: File[]): Promise<void> {
  // The library opens a lone zip. One that comes with other files may hold their textures, so it is unpacked here.
  const files = given.length === 1 ? given : (await Promise.all(given.map(expandZip))).flat();
  if (files.length === 0) throw new Error('The folder or zip contains no files to open.');
  clearNotice('unused');
  const { failed } = state;
  const missing = failed ? missingFiles(messageOf(failed.error).toLowerCase()) : [];
  // A scene that could not open without a file gets another try once that file comes.
  if (failed && files.some(({ name }) => missing.includes(name.toLowerCase()))) {
    const { document, camera, draft } = failed.step;
    return state.open({ ...document, added: withAdded(document.added, files) }, camera, draft);
  }
  const sky = skyAmong(files);
  if (areAdditions(files)) return addFiles(state, files, sky);
  await state.open({ source: files });
  const { active } = state;
  if (sky && active?.loaded.isModel)
    await state.change((text) => withSky(text, active.loaded.scene, sky.name));
}
