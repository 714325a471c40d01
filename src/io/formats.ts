// Tells the format of a scene or model file: by its extension if that is a known one, and otherwise by its content.
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import { readContent } from './content.js';
import { fileError } from './file-errors.js';
import { extensionOf, listExtensions, MODEL_EXTENSIONS, SCENE_EXTENSIONS } from './file-names.js';
import type { Resource } from './resource.js';
import { latin1, rejectHtml, utf16Encoding } from './text.js';

const loadJson = onDemand(() => import('./json.js'));
const loadArchives = onDemand(() => import('./archive.js'));

/** How much of a text is searched for a telling statement. It allows for a long licence in the comments. */
const HEAD_BYTES = 2 ** 16;
const [STL_HEADER_BYTES, STL_FACET_BYTES] = [84, 50];

/** The first of these that matches a text, without its `#` comments, gives its format. */
const TEXT_FORMATS: [string, RegExp][] = [
  ['ply', /^ply\s/i],
  ['stl', /^solid\b/i],
  // In NFF, `v` starts the view. In OBJ it starts a vertex, and `s` and `p` take fewer or other numbers.
  ['nff', /^[ \t]*v\s+(from|at|up|angle|hither|resolution)\s/m],
  ['obj', /^[ \t]*(v[tn]?[ \t]+[-+.\d]|(mtllib|usemtl)[ \t])/m],
  ['nff', /^[ \t]*(s([ \t]+[-+.\de]+){4}\s*$|(pp?[ \t]+\d+|c)\s+[-+.\d])/m],
];

/** A binary STL file has no magic number, but its facet count gives its size. Some programs pad its end. */
function isBinaryStl(bytes: Uint8Array): boolean {
  if (bytes.length < STL_HEADER_BYTES + STL_FACET_BYTES) return false;
  const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(STL_HEADER_BYTES - 4, true);
  return count === Math.floor((bytes.length - STL_HEADER_BYTES) / STL_FACET_BYTES);
}

async function formatOfContent(bytes: Uint8Array, file: string): Promise<string | undefined> {
  if (latin1(bytes, 4) === 'glTF') return 'glb';
  if (isBinaryStl(bytes)) return 'stl';
  const decoder = new TextDecoder(utf16Encoding(bytes));
  const head = decoder.decode(bytes.subarray(0, HEAD_BYTES)).trimStart();
  rejectHtml(head, file);
  // Every glTF file has an "asset", and every scene has "objects".
  if (/^[{/]/.test(head))
    return (await loadJson()).firstKeyAmong(decoder.decode(bytes), ['asset', 'objects']) === 'asset'
      ? 'gltf'
      : 'json';
  const statements = head.replace(/#.*/g, '').trimStart();
  return TEXT_FORMATS.find(([, pattern]) => pattern.test(statements))?.[0];
}

/** Returns a file's format as its usual extension, and throws unless it is one of `accepted`. */
async function formatOf(bytes: Uint8Array, file: string, accepted: string[]): Promise<string> {
  const extension = extensionOf(file);
  const isKnown = [...SCENE_EXTENSIONS, ...MODEL_EXTENSIONS].includes(extension);
  const format = isKnown ? extension : await formatOfContent(bytes, file);
  if (format && accepted.includes(format)) return format;
  const found = format
    ? `found the format .${format}`
    : bytes.length > 0
      ? 'unknown format'
      : 'the file is empty';
  throw fileError(file, `${found}; expected ${listExtensions(accepted)}`, 'unsupported-format');
}

/** A file that has been read, and whose format is known. */
export interface KnownFile {
  resource: Resource;
  bytes: Uint8Array;
  format: string;
  warnings: string[];
}

/** Reads a scene or model in one of the `accepted` formats. For a zip archive, it returns the one inside. */
export async function readKnownFile(given: Resource, accepted: string[], task: Task): Promise<KnownFile> {
  const content = await readContent(given, task);
  // An archive starts with its first entry or, if it is empty, with its end record.
  const isArchive = ['PK\x03\x04', 'PK\x05\x06'].includes(latin1(content, 4));
  if (!isArchive && extensionOf(given.name) === 'zip') {
    rejectHtml(latin1(content, 64), given.name);
    throw fileError(given.name, 'it is not a zip file, or it is damaged', 'unsupported-format');
  }
  const { resource, warnings } = isArchive
    ? await (await loadArchives()).openArchive(given, content, accepted, task)
    : { resource: given, warnings: [] };
  const bytes = isArchive ? await readContent(resource, task) : content;
  return { resource, bytes, format: await formatOf(bytes, resource.name, accepted), warnings };
}
