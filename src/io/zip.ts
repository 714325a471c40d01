// Lists the files of a zip archive. Each is unpacked in memory, and only when it is read.
import { Uint8ArrayReader, ZipReader, type FileEntry } from '@zip.js/zip.js/lib/zip-core-native.js';
import { CellwalkError, messageOf } from '../core/errors.js';
import { formatBytes, formatCount, quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { fileError } from './file-errors.js';
import { isSystemFile } from './system-files.js';

const MAX_ENTRIES = 100_000;

export interface ZipEntry {
  /** The path within the archive, with forward slashes and none at its start. */
  path: string;
  read(signal?: AbortSignal): Promise<Uint8Array<ArrayBuffer>>;
}

/** The bytes that have been unpacked. An archive shares this with the archives inside it. */
export interface Unpacked {
  bytes: number;
}

/** The result has the size that the entry declares, so an entry that lies about it cannot take more memory. */
async function unpack(entry: FileEntry, signal?: AbortSignal): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(entry.uncompressedSize);
  let length = 0;
  const write = (chunk: Uint8Array) => {
    if (length + chunk.length > bytes.length) throw new RangeError('it is larger than it declares');
    bytes.set(chunk, length);
    length += chunk.length;
  };
  await entry.getData(new WritableStream({ write }), { signal, checkCrc32: true, useWebWorkers: false });
  return bytes.subarray(0, length);
}

function entryOf(entry: FileEntry, path: string, archive: string, unpacked: Unpacked): ZipEntry {
  let isCounted = false;
  return {
    path,
    async read(signal) {
      if (entry.encrypted)
        throw fileError(
          archive,
          `${quote(path)} needs a password; unpack the archive first`,
          'unsupported-format',
        );
      const total = unpacked.bytes + (isCounted ? 0 : entry.uncompressedSize);
      if (total > LIMITS.fileBytes)
        throw fileError(
          archive,
          `with ${quote(path)} it unpacks to ${formatBytes(total)}, over the limit of ${formatBytes(LIMITS.fileBytes)}`,
          'limit-exceeded',
        );
      [unpacked.bytes, isCounted] = [total, true];
      try {
        return await unpack(entry, signal);
      } catch (error) {
        const message = `${quote(path)} cannot be unpacked; the archive may be damaged (${messageOf(error)})`;
        throw fileError(archive, message, 'read-failed');
      }
    },
  };
}

/** Leaves out folders and system files. `archive` is the name for messages. */
export async function listZip(
  bytes: Uint8Array,
  archive: string,
  unpacked: Unpacked = { bytes: 0 },
): Promise<ZipEntry[]> {
  const entries: ZipEntry[] = [];
  let count = 0;
  try {
    for await (const entry of new ZipReader(new Uint8ArrayReader(bytes)).getEntriesGenerator()) {
      if (++count > MAX_ENTRIES)
        throw fileError(
          archive,
          `it has more than the limit of ${formatCount(MAX_ENTRIES)} entries`,
          'limit-exceeded',
        );
      const path = entry.filename.replaceAll('\\', '/').replace(/^(\.?\/)+/, '');
      if (!entry.directory && !isSystemFile(path)) entries.push(entryOf(entry, path, archive, unpacked));
    }
  } catch (error) {
    if (error instanceof CellwalkError) throw error;
    throw fileError(
      archive,
      `this zip archive is damaged or cut short (${messageOf(error)})`,
      'unsupported-format',
    );
  }
  return entries;
}
