// Keeps edited scenes and dropped files in the browser, so that they survive a reload.
import type { Camera } from '../../scene/camera-schema.js';
import type { SceneDocument } from '../document.js';
import { withPath } from '../dropped.js';

/** The part of idb-keyval that the store uses. */
export interface KeyValues {
  get(key: string): Promise<unknown>;
  set(key: string, value: unknown): Promise<void>;
  del(key: string): Promise<void>;
  keys(): Promise<IDBValidKey[]>;
}

export interface Work {
  document: SceneDocument & { id: string };
  name: string;
  camera?: Camera;
  draft?: string;
}

/** The record of a piece of work. Its files are stored apart, so that an edit does not write them again. */
export interface WorkRecord extends Work {
  savedAt: number;
  files: Partial<Record<'source' | 'added', string>>;
  bytes: number;
}

/** A stored file forgets the folder that it came in. */
type StoredFiles = { file: File; path: string }[];

const [WORK, FILES] = ['work ', 'files '];

/** The same files get the same key, so dropping them again takes no more room. */
const keyOf = (files: readonly File[]) =>
  FILES +
  JSON.stringify(files.map((file) => [file.webkitRelativePath || file.name, file.size, file.lastModified]));

export class WorkStore {
  constructor(private readonly table: KeyValues) {}

  /** The record is written first, so an edit is kept even if there is no room for the files. */
  async save(work: Work): Promise<void> {
    const { source, added, ...rest } = work.document;
    const lists = Object.entries({ source, added }).flatMap(([role, files]) =>
      typeof files === 'object' ? [{ role, files, key: keyOf(files) }] : [],
    );
    const record: WorkRecord = {
      ...work,
      document: { ...rest, ...(typeof source === 'string' && { source }) },
      savedAt: Date.now(),
      files: Object.fromEntries(lists.map(({ role, key }) => [role, key])),
      bytes: lists.flatMap(({ files }) => files).reduce((sum, { size }) => sum + size, 0),
    };
    await this.table.set(WORK + rest.id, record);
    const present = await this.table.keys();
    const missing = lists.filter(({ key }) => !present.includes(key));
    if (missing.length > 0) await this.sweep();
    for (const { key, files } of missing)
      await this.table.set(
        key,
        files.map((file) => ({ file, path: file.webkitRelativePath })) satisfies StoredFiles,
      );
  }

  /** Files that could not be stored are left out of the document. */
  async load(id: string): Promise<Work | undefined> {
    const record = (await this.table.get(WORK + id)) as WorkRecord | undefined;
    if (!record) return undefined;
    const document = { ...record.document };
    for (const role of ['source', 'added'] as const) {
      const key = record.files[role];
      const stored = key === undefined ? undefined : ((await this.table.get(key)) as StoredFiles | undefined);
      if (stored) document[role] = stored.map(({ file, path }) => withPath(file, path));
    }
    return { ...record, document };
  }

  /** Lists the records, the newest first. */
  async list(): Promise<WorkRecord[]> {
    const records = await Promise.all((await this.keysOf(WORK)).map((key) => this.table.get(key)));
    return (records.filter(Boolean) as WorkRecord[]).sort((a, b) => b.savedAt - a.savedAt);
  }

  async remove(id: string): Promise<void> {
    await this.table.del(WORK + id);
    await this.sweep();
  }

  /** Deletes the files that no record refers to. Those that another tab stores meanwhile are not among the keys. */
  private async sweep(): Promise<void> {
    const keys = await this.keysOf(FILES);
    const used = (await this.list()).flatMap(({ files }) => Object.values(files));
    for (const key of keys) if (!used.includes(key)) await this.table.del(key);
  }

  private async keysOf(kind: string): Promise<string[]> {
    return (await this.table.keys()).filter(
      (key): key is string => typeof key === 'string' && key.startsWith(kind),
    );
  }
}

/** Says why work could not be stored, and what to do about it. */
export function storageAdvice(error: unknown): string {
  const cause =
    error instanceof DOMException && error.name === 'QuotaExceededError'
      ? 'This browser’s storage is full. Remove something under “Your work” to make room.'
      : 'This browser does not let the page store files. A private window or a privacy setting may be the cause.';
  return `${cause} Until then, a reload can lose dropped files and long edits; “Save scene” keeps the edits.`;
}
