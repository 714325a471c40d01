// Takes the files that the user picks or drops. They may be loose, in folders or in a zip.
import { isSystemFile } from '../io/system-files.js';
import { byId, onClick } from './dom.js';
import { ACCEPTED_EXTENSIONS, withPath } from './dropped.js';
import type { ViewerState } from './state.js';
import { showError } from './status.js';

async function filesOfEntry(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile)
    return [
      withPath(
        await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
        entry.fullPath.slice(1),
      ),
    ];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  // The reader returns a folder's entries in batches, and an empty batch at the end.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return files;
    for (const inner of batch)
      if (!isSystemFile(inner.name)) for (const file of await filesOfEntry(inner)) files.push(file);
  }
}

export function setUpFiles(state: ViewerState): void {
  const open = async (pending: Promise<File[]>[]) => {
    const [{ openFiles }, ...lists] = await Promise.all([import('./open-files.js'), ...pending]);
    await openFiles(state, lists.flat());
  };

  const picker = byId('files', HTMLInputElement);
  picker.accept = ACCEPTED_EXTENSIONS.map((extension) => `.${extension}`).join();
  for (const id of ['open', 'drop-hint']) onClick(id, () => picker.click());
  picker.addEventListener('change', () => {
    const picked = [...(picker.files ?? [])];
    // Clearing the value makes the picker report a change even when the same file is picked again.
    picker.value = '';
    if (picked.length > 0) open([Promise.resolve(picked)]).catch(showError);
  });

  const onFiles = (
    type: 'dragenter' | 'dragover' | 'dragleave' | 'drop',
    action?: (items: DataTransferItem[]) => void,
  ) => {
    const listener = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle('dropping', type === 'dragenter' || type === 'dragover');
      action?.([...event.dataTransfer.items].filter(({ kind }) => kind === 'file'));
    };
    // The listener captures the event, so that the editor cannot insert a dropped file as text.
    addEventListener(type, listener, { capture: true });
  };
  for (const type of ['dragenter', 'dragover', 'dragleave'] as const) onFiles(type);
  onFiles('drop', (items) => {
    // The items become invalid when this handler returns, so they are read before any await.
    const pending = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry?.isDirectory ? filesOfEntry(entry) : Promise.resolve(file ? [file] : []);
    });
    open(pending).catch(showError);
  });
}
