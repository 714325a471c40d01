// Finds the scene or model in a zip archive, and resolves its references among the archive's other files.
import { formatProblem } from '../core/errors.js';
import { quote } from '../core/format.js';
import type { Task } from '../core/task.js';
import { readContent } from './content.js';
import { fileError } from './file-errors.js';
import { baseName, extensionOf, listExtensions, SCENE_EXTENSIONS } from './file-names.js';
import { firstKeyAmong } from './json.js';
import { percentDecoded, readError, resourceAt, type Resource } from './resource.js';
import { utf16Encoding } from './text.js';
import { listZip, type Unpacked, type ZipEntry } from './zip.js';

/** Of one model in several formats, the first of these is opened, since it can hold the most. */
const PREFERENCE = ['glb', 'gltf', 'obj', 'ply', 'stl'];

/** macOS stores accented letters decomposed, while models mostly name them composed. */
const folded = (path: string) => path.normalize().toLowerCase();

function listNames(entries: ZipEntry[]): string {
  const names = entries.slice(0, 10).map(({ path }) => quote(path));
  return (
    names.join(', ') + (entries.length > names.length ? ` and ${entries.length - names.length} more` : '')
  );
}

/** Applies a relative path to the path of a file. No path leads out of the archive. */
function joinPaths(from: string, reference: string): string {
  const steps = reference.startsWith('/') ? [] : from.split('/').slice(0, -1);
  for (const step of reference.split(/[\\/]/)) {
    if (step === '..') steps.pop();
    else if (step && step !== '.') steps.push(step);
  }
  return steps.join('/');
}

/** Returns a function that gives the resource of an entry. */
function resourcesOf(archive: Resource, entries: ZipEntry[]): (entry: ZipEntry) => Resource {
  const byName = new Map<string, ZipEntry[]>();
  for (const entry of entries) {
    const name = folded(baseName(entry.path));
    if (!byName.get(name)?.push(entry)) byName.set(name, [entry]);
  }
  const find = (from: ZipEntry, reference: string): ZipEntry => {
    const wanted = joinPaths(from.path, percentDecoded(reference));
    const named = byName.get(folded(baseName(wanted))) ?? [];
    // Archives are often rearranged after export, so a file also counts if it is the only one of its name.
    const found =
      named.find(({ path }) => path === wanted) ??
      named.find(({ path }) => folded(path) === folded(wanted)) ??
      (named.length === 1 ? named[0] : undefined);
    if (found) return found;
    const reason = named.length > 0 ? 'several files of that name are' : 'it is not';
    throw readError(reference, `${reason} in the archive ${quote(baseName(archive.name))}`);
  };
  // A URL's query would hide the extension of the entry's name.
  const prefix = archive.name.replace(/(?<=\.zip)[?#].*|\?.*/i, '');
  const resourceOf = (entry: ZipEntry): Resource => ({
    name: `${prefix}/${entry.path}`,
    identity: `zip:${typeof archive.identity === 'string' ? archive.identity : archive.name}/${entry.path}`,
    read: (signal) => entry.read(signal),
    sibling: (reference) =>
      /^(https?|data):/i.test(reference) ? resourceAt(reference) : resourceOf(find(entry, reference)),
  });
  return resourceOf;
}

/** Downloads often come with a JSON file that describes them, so a scene is told by its content. */
async function isScene(resource: Resource, task: Task): Promise<boolean> {
  if (extensionOf(resource.name) === 'nff') return true;
  const bytes = await readContent(resource, task);
  return firstKeyAmong(new TextDecoder(utf16Encoding(bytes)).decode(bytes), ['objects']) !== undefined;
}

/** Returns the archive's only scene or, if it has none, its only model. */
export async function openArchive(
  archive: Resource,
  bytes: Uint8Array,
  accepted: string[],
  task: Task,
): Promise<{ resource: Resource; warnings: string[] }> {
  const file = archive.name;
  const unpacked: Unpacked = { bytes: 0 };
  const entries = await task.wait(listZip(bytes, file, unpacked));
  const ofFormats = (formats: string[]) =>
    formats.flatMap((format) => entries.filter(({ path }) => extensionOf(path) === format));
  const modelFormats = PREFERENCE.filter((format) => accepted.includes(format));

  // Some sites put the author's own archive inside theirs, beside the textures.
  const archives = ofFormats(['zip']);
  if (archives.length === 1 && ofFormats(modelFormats).length === 0) {
    const [inner] = archives;
    const content = await task.wait(inner.read(task.signal));
    for (const entry of await task.wait(listZip(content, `${file}/${inner.path}`, unpacked)))
      entries.push({ ...entry, path: `${inner.path}/${entry.path}` });
  }

  const resourceOf = resourcesOf(archive, entries);
  const scenes: ZipEntry[] = [];
  for (const entry of ofFormats(SCENE_EXTENSIONS.filter((format) => accepted.includes(format))))
    if (await isScene(resourceOf(entry), task)) scenes.push(entry);
  const candidates = scenes.length > 0 ? scenes : ofFormats(modelFormats);
  if (candidates.length === 0) {
    const found = entries.length > 0 ? listNames(entries) : 'no files';
    throw fileError(
      file,
      `expected ${listExtensions(accepted)} in the archive, found ${found}`,
      'unsupported-format',
    );
  }
  const [main, ...rest] = candidates;
  const stemOf = ({ path }: ZipEntry) => folded(baseName(path)).replace(/\.\w+?(\.gz)?$/, '');
  const isOtherFormat = (entry: ZipEntry) =>
    scenes.length === 0 &&
    stemOf(entry) === stemOf(main) &&
    extensionOf(entry.path) !== extensionOf(main.path);
  if (!rest.every(isOtherFormat))
    throw fileError(
      file,
      `expected one scene or model in the archive, found ${listNames(candidates)}; unpack it, and open one of them`,
    );
  const message = `the archive has its model in several formats; ${quote(main.path)} is opened, and not ${listNames(rest)}`;
  return { resource: resourceOf(main), warnings: rest.length > 0 ? [formatProblem({ file, message })] : [] };
}
