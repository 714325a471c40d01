// Reads and writes local files, with plain error messages.
import { randomUUID } from 'node:crypto';
import { constants, renameSync, rmSync, writeFileSync } from 'node:fs';
import { access, readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CellwalkError, messageOf } from '../core/errors.js';
import { checkFileSize } from '../io/file-size.js';
import type { Resource } from '../io/resource.js';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  EADDRINUSE: 'it is in use',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** Describes a system error in words. */
export const describeSystemError = (error: unknown) =>
  REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);

/**
 * Finds the file that matches `path` in any letter case, if `path` itself does not exist. Files made on
 * Windows and macOS often refer to each other in the wrong case.
 */
export async function findIgnoringCase(path: string): Promise<string> {
  if (path === dirname(path) || (await stat(path).catch(() => undefined))) return path;
  const folder = await findIgnoringCase(dirname(path));
  const matches = (await readdir(folder).catch(() => [])).filter(
    (name) => name.toLowerCase() === basename(path).toLowerCase(),
  );
  return join(folder, matches.length === 1 ? matches[0] : basename(path));
}

/** Returns a key that is the same for all names of a file, including links to it. */
export async function identityOf(path: string): Promise<string> {
  const found = await stat(path, { bigint: true }).catch(() => undefined);
  if (found?.ino) return `${found.dev}:${found.ino}`;
  return join(await realpath(dirname(path)).catch(() => dirname(path)), basename(path));
}

/** Does the same for a resource. It returns undefined for one that is not a local file. */
export async function identityOfResource({ identity }: Resource): Promise<string | undefined> {
  const isLocal = typeof identity === 'string' && identity.startsWith('file:');
  return isLocal ? identityOf(await findIgnoringCase(fileURLToPath(identity))) : undefined;
}

export async function readLocalFile(url: URL): Promise<Uint8Array> {
  try {
    const path = await findIgnoringCase(fileURLToPath(url));
    checkFileSize(path, (await stat(path)).size);
    return await readFile(path);
  } catch (cause) {
    throw cause instanceof CellwalkError ? cause : new Error(describeSystemError(cause), { cause });
  }
}

const writeError = (path: string, reason: string, cause?: unknown) =>
  new CellwalkError('write-failed', `${path}: cannot be written: ${reason}`, { cause });

/** A write that is still going on has touched its temporary file within this time. */
const ABANDONED_MS = 5000;

const temporaryPrefix = (path: string) => `.${basename(path).slice(0, 40)}.`;

/** Removes the temporary files of `path` that killed processes have left. */
export async function removeLeftovers(path: string): Promise<void> {
  const prefix = temporaryPrefix(path);
  // A name that was cut short may be shared with other files.
  if (!prefix.includes(basename(path))) return;
  for (const name of await readdir(dirname(path)).catch(() => [])) {
    if (!name.startsWith(prefix) || !/^[\da-f-]{36}\.tmp$/.test(name.slice(prefix.length))) continue;
    const found = await stat(join(dirname(path), name)).catch(() => undefined);
    if (found && Date.now() - found.mtimeMs > ABANDONED_MS)
      rmSync(join(dirname(path), name), { force: true });
  }
}

/** With `isUrgent` the write does not wait for the disk. That is safe if the process is killed, but not if the power fails. */
export type WriteFile = (content: Uint8Array | string, isUrgent?: boolean) => void;

/**
 * Checks that `path` can be written, so that a typo does not waste a long render. Returns a function that
 * writes the file.
 */
export async function prepareOutput(path: string): Promise<WriteFile> {
  // A symbolic link is kept, and the file that it points to is replaced.
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  if (existing && !existing.isFile())
    throw writeError(path, existing.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  await Promise.all([
    access(join(dirname(target), '.') + '/', constants.W_OK),
    existing && access(target, constants.W_OK),
  ]).catch((cause: unknown) => {
    const isMissing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    throw writeError(path, describeSystemError(cause) + (isMissing ? ` as ${dirname(path)}` : ''), cause);
  });

  // The write is atomic. It is also synchronous, so no signal handler can run in the middle of it.
  return (content, isUrgent = false) => {
    const temporary = join(dirname(target), `${temporaryPrefix(target)}${randomUUID()}.tmp`);
    try {
      writeFileSync(temporary, content, { flush: !isUrgent, mode: existing?.mode });
      renameSync(temporary, target);
    } catch (cause) {
      rmSync(temporary, { force: true });
      throw writeError(path, describeSystemError(cause), cause);
    }
  };
}
