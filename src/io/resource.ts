// One interface for reading files, whether they come from a URL, the disk, memory or a file picker.
import { CellwalkError, messageOf } from '../core/errors.js';
import { quote } from '../core/format.js';
import { platform } from '../core/platform.js';
import { baseName } from './file-names.js';
import { fileError } from './file-errors.js';
import { checkFileSize, collectBytes } from './file-size.js';
import { latin1, rejectHtml } from './text.js';

/** A file that can be read, and that can resolve references to other files. */
export interface Resource {
  /** The name that messages use. Its extension selects the format. */
  name: string;
  /** A value that is equal for two resources that are the same file. */
  identity: string | File;
  read(signal?: AbortSignal): Promise<Uint8Array>;
  /** Resolves a reference relative to this file. */
  sibling(reference: string): Resource;
}

export function readError(file: string, reason: string, cause?: unknown): CellwalkError {
  const problem = { file, message: `cannot be read: ${reason}` };
  return new CellwalkError('read-failed', `${file}: ${problem.message}`, { problems: [problem], cause });
}

const hasScheme = (reference: string) => /^[a-z][a-z0-9+.-]+:/i.test(reference);

function parseUrl(reference: string, parse: () => URL): URL {
  try {
    return parse();
  } catch (error) {
    throw readError(reference, 'it is not a valid URL', error);
  }
}

/** Returns the resource at a URL or, in Node, at a path. */
export function resourceAt(location: string | URL): Resource {
  const name = String(location);
  return urlResource(location instanceof URL ? location : parseUrl(name, () => platform.locate(name)), name);
}

/** Returns the end of a message that says where a file was looked for, unless its name says so already. */
function placeTried(url: URL, name: string): string {
  if (url.protocol === 'data:' || hasScheme(name)) return '';
  // A URL's password and query may be secret, so they are left out.
  const place = url.protocol === 'file:' ? percentDecoded(url.pathname) : url.origin + url.pathname;
  return place === name ? '' : ` (tried ${place})`;
}

function urlResource(url: URL, name: string): Resource {
  const tried = placeTried(url, name);
  return {
    name: url.protocol === 'data:' ? 'data URL' : name,
    identity: url.href,
    async read(signal) {
      try {
        return url.protocol === 'file:' && platform.readFile
          ? await platform.readFile(url)
          : await readResponse(await fetch(url, { signal }), name, signal, tried);
      } catch (error) {
        throw error instanceof CellwalkError ? error : readError(name, messageOf(error) + tried, error);
      }
    },
    sibling(reference) {
      const local = url.protocol === 'file:';
      // In a path on disk, "#", "?" and a lone "%" are ordinary characters, so they must be escaped.
      const escaped =
        local && !hasScheme(reference)
          ? reference.replace(/[#?]|%(?![0-9a-f]{2})/gi, encodeURIComponent)
          : reference;
      const target = parseUrl(reference, () => new URL(escaped, url));
      if (target.protocol === 'file:' && !local)
        throw readError(reference, 'a scene from the web may not refer to local files');
      return urlResource(target, reference);
    },
  };
}

/** `tried` ends the message if the server refuses. */
export async function readResponse(
  response: Response,
  name: string,
  signal?: AbortSignal,
  tried = '',
): Promise<Uint8Array> {
  try {
    if (!response.ok)
      throw readError(name, `the server answered ${response.status} ${response.statusText}`.trim() + tried);
    checkFileSize(name, Number(response.headers.get('content-length')));
  } catch (error) {
    await response.body?.cancel();
    throw error;
  }
  return response.body ? collectBytes(response.body, name, signal) : new Uint8Array();
}

/**
 * Resolves a path that a model file contains, which often refers to its author's disk. Three forms are tried
 * in turn: the path as written, its base name, and the path in lower case, since servers are case-sensitive.
 */
export function resolveModelPath(model: Resource, written: string): Resource {
  const path = written.replace(/\\+/g, '/');
  const paths = new Set([
    ...(/^([a-z]:|\/\/)/i.test(path) ? [] : [path]),
    baseName(path),
    path.replace(/^([a-z]:|\/\/).*\//i, '').toLowerCase(),
  ]);
  // Once the file has been read, its own references resolve against the location where it was found.
  let found = model;
  return {
    name: written,
    identity: `${typeof model.identity === 'string' ? model.identity : model.identity.webkitRelativePath} ${written}`,
    async read(signal) {
      let failure: unknown;
      for (const tried of paths) {
        try {
          const candidate = model.sibling(tried.split('/').map(encodeURIComponent).join('/'));
          const bytes = await candidate.read(signal);
          // Many servers answer a missing file with their front page.
          rejectHtml(latin1(bytes, 64), written);
          found = candidate;
          return bytes;
        } catch (error) {
          failure ??= error;
        }
      }
      throw failure instanceof CellwalkError
        ? fileError(written, failure.problems[0].message, failure.code)
        : failure;
    },
    sibling: (reference) => found.sibling(reference),
  };
}

export function bytesResource(name: string, bytes: Uint8Array): Resource {
  return { name, identity: name, read: () => Promise.resolve(bytes), sibling: resourceAt };
}

/** Wraps `resource` so that `onRead` is called for each file read through it or through its siblings. */
export function observeReads(
  resource: Resource,
  onRead: (file: Resource, bytes: Uint8Array) => void,
): Resource {
  return {
    ...resource,
    async read(signal) {
      const bytes = await resource.read(signal);
      onRead(resource, bytes);
      return bytes;
    },
    sibling: (reference) => observeReads(resource.sibling(reference), onRead),
  };
}

/** Returns the resource for `file`, whose references resolve among the `files` picked or dropped with it. */
export function fileResource(file: File, files: readonly File[]): Resource {
  return {
    name: file.name,
    identity: file,
    async read() {
      checkFileSize(file.name, file.size);
      try {
        return new Uint8Array(await file.arrayBuffer());
      } catch (error) {
        throw readError(file.name, messageOf(error), error);
      }
    },
    sibling(reference) {
      if (/^(https?|data):/i.test(reference)) return resourceAt(reference);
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
  // A file picker discards folders, so fall back to matching the base name, in any letter case.
  const wantedName = baseName(percentDecoded(reference)).toLowerCase();
  const named = files.filter((file) => baseName(file.name).toLowerCase() === wantedName);
  const inOtherCase = named.find((file) => urlOf(file).href.toLowerCase() === wanted.toLowerCase());
  if (inOtherCase) return inOtherCase;
  if (named.length === 1) return named[0];
  const reason =
    named.length === 0
      ? `it is not among the files given; open it together with ${quote(from.name)}`
      : 'several of the files given have that name';
  throw readError(reference, reason);
}

/** Decodes percent escapes. A path that is not validly escaped, such as "100%.png", is returned unchanged. */
export function percentDecoded(reference: string): string {
  try {
    return decodeURIComponent(reference);
  } catch {
    return reference;
  }
}
