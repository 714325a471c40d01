import { CellwalkError, messageOf, problemError } from '../core/errors.js';
import { formatBytes, quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { platform } from '../core/platform.js';

/** A file that can be read, and that can name files beside it. */
export interface Resource {
  /** What messages call it; its ending tells the format. */
  name: string;
  /** Equal for two resources that are the same file. */
  identity: string | File;
  read(signal?: AbortSignal): Promise<Uint8Array>;
  sibling(reference: string): Resource;
}

export function checkFileSize(file: string, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  const message = `the file is ${formatBytes(bytes)}, over the limit of ${formatBytes(LIMITS.fileBytes)}`;
  throw problemError([{ file, message }], 'limit-exceeded');
}

export function readFailure(file: string, reason: string, cause?: unknown): CellwalkError {
  const problem = { file, message: `cannot be read: ${reason}` };
  return new CellwalkError('read-failed', `${file}: ${problem.message}`, { problems: [problem], cause });
}

const hasScheme = (reference: string) => /^[a-z][a-z0-9+.-]+:/i.test(reference);

function parseUrl(reference: string, parse: () => URL): URL {
  try {
    return parse();
  } catch (error) {
    throw readFailure(reference, 'it is not a valid URL', error);
  }
}

export function resourceAt(place: string | URL): Resource {
  const name = String(place);
  return urlResource(place instanceof URL ? place : parseUrl(name, () => platform.locate(name)), name);
}

function urlResource(url: URL, name: string): Resource {
  return {
    name: url.protocol === 'data:' ? 'data URL' : name,
    identity: url.href,
    async read(signal) {
      try {
        return url.protocol === 'file:' && platform.readFile
          ? await platform.readFile(url)
          : await download(url, name, signal);
      } catch (error) {
        throw error instanceof CellwalkError ? error : readFailure(name, messageOf(error), error);
      }
    },
    sibling(reference) {
      const local = url.protocol === 'file:';
      // On a disk, "#" and "?" are parts of a name.
      const escaped =
        local && !hasScheme(reference)
          ? reference.replace(/[#?]|%(?![0-9a-f]{2})/gi, encodeURIComponent)
          : reference;
      const target = parseUrl(reference, () => new URL(escaped, url));
      if (target.protocol === 'file:' && !local)
        throw readFailure(reference, 'a scene from the web may not name local files');
      return urlResource(target, reference);
    },
  };
}

async function download(url: URL, name: string, signal?: AbortSignal): Promise<Uint8Array> {
  const response = await fetch(url, { signal });
  const reader = response.body?.getReader();
  try {
    if (!response.ok)
      throw readFailure(name, `the server answered ${response.status} ${response.statusText}`.trim());
    checkFileSize(name, Number(response.headers.get('content-length')));
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let received = 0;
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
      checkFileSize(name, (received += chunk.value.length));
      chunks.push(chunk.value);
    }
    return new Uint8Array(await new Blob(chunks).arrayBuffer());
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

/** One of the files that a user picked or dropped together. */
export function fileResource(file: File, files: readonly File[]): Resource {
  return {
    name: file.name,
    identity: file,
    async read() {
      checkFileSize(file.name, file.size);
      try {
        return new Uint8Array(await file.arrayBuffer());
      } catch (error) {
        throw readFailure(file.name, messageOf(error), error);
      }
    },
    sibling(reference) {
      if (/^https?:/i.test(reference)) return resourceAt(reference);
      return fileResource(findFile(reference, file, files), files);
    },
  };
}

function findFile(reference: string, from: File, files: readonly File[]): File {
  const urlOf = (file: File) =>
    new URL((file.webkitRelativePath || file.name).split('/').map(encodeURIComponent).join('/'), 'file:///');
  const wanted = parseUrl(reference, () => new URL(reference, urlOf(from))).href;
  const exact = files.find((file) => urlOf(file).href === wanted);
  if (exact) return exact;
  // A file picker drops the folders, so the bare name has to do.
  const bareName = (path: string) => path.replace(/^.*[\\/]/, '');
  const named = files.filter(
    (file) => bareName(file.name).toLowerCase() === bareName(reference).toLowerCase(),
  );
  if (named.length === 1) return named[0];
  const reason =
    named.length === 0
      ? `it is not among the files given; open it together with ${quote(from.name)}`
      : 'several of the files given have that name';
  throw readFailure(reference, reason);
}
