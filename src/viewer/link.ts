// The address always says what is on show: `?scene=URL`, and the rest after `#`, which no server sees.
import * as z from 'zod/mini';
import { CellwalkError } from '../core/errors.js';
import { parseOptions } from '../core/validation.js';
import { cameraSchema, type Camera } from '../scene/camera-schema.js';
import { DEFAULT_SETTINGS, settingsSchema, type Settings } from './settings.js';

const LINK_VERSION = 1;
/** Longer links break in chat programs and mail. Such a text stays in the tab instead. */
const LONGEST_TEXT = 32_000;
const STORED_TEXT = `cellwalk-text-v${LINK_VERSION}`;

export interface Link {
  scene?: string;
  gallery?: string;
  /** Scene JSON: an edit, or a file of the user's. */
  text?: string;
  /** An edit that is not valid, or not yet on show. */
  draft?: string;
  camera?: Camera;
  settings: Settings;
}

async function pack(text: string): Promise<string> {
  const bytes = new Uint8Array(
    await new Response(new Blob([text]).stream().pipeThrough(new CompressionStream('deflate'))).arrayBuffer(),
  );
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
}

async function unpack(packed: string): Promise<string> {
  try {
    const bytes = Uint8Array.from(atob(packed.replaceAll('-', '+').replaceAll('_', '/')), (letter) =>
      letter.charCodeAt(0),
    );
    return await new Response(
      new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate')),
    ).text();
  } catch (cause) {
    throw new CellwalkError(
      'invalid-option',
      'link: the scene in it is damaged; the link may have been cut short',
      { cause },
    );
  }
}

function parseValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export async function readLink(url: URL): Promise<Link> {
  const fields = new URLSearchParams(url.hash.slice(1));
  if (Number(fields.get('v')) > LINK_VERSION)
    throw new CellwalkError('invalid-option', 'link: it comes from a newer cellwalk than this page');
  const textOf = (key: string) => {
    const packed =
      fields.get(key) === 'stored'
        ? sessionStorage.getItem(`${STORED_TEXT}-${key}`)
        : (fields.get(key) ?? undefined);
    if (packed === null)
      throw new CellwalkError(
        'invalid-option',
        'link: its scene was too large for a link, and stayed in the tab that made it',
      );
    return packed === undefined ? undefined : unpack(packed);
  };
  const view = fields.get('camera')?.split('_').map(Number);
  const camera = view && {
    ...(parseValue(fields.get('lens') ?? '{}') as object),
    position: view.slice(0, 3),
    lookAt: view.slice(3, 6),
    up: view.slice(6, 9),
    fov: view[9],
  };
  return {
    scene: url.searchParams.get('scene') ?? undefined,
    gallery: fields.get('gallery') ?? undefined,
    text: await textOf('text'),
    draft: await textOf('draft'),
    ...parseOptions(z.object({ camera: z.optional(cameraSchema) }), { camera }, 'link'),
    settings: parseOptions(
      settingsSchema,
      Object.fromEntries([...fields].map(([key, value]) => [key, parseValue(value)])),
      'link',
    ),
  };
}

/** `whole` is false when the link works only in this tab. */
export async function writeLink(
  page: URL,
  { scene, gallery, text, draft, camera, settings }: Link,
): Promise<{ url: URL; whole: boolean }> {
  const fields = new URLSearchParams({ v: String(LINK_VERSION), ...(gallery && { gallery }) });
  if (camera) {
    const { position, lookAt, up, fov, ...lens } = camera;
    fields.set('camera', [...position, ...lookAt, ...up, fov].join('_'));
    if (JSON.stringify(lens) !== '{}') fields.set('lens', JSON.stringify(lens));
  }
  for (const [key, value] of Object.entries<unknown>(settings)) {
    if (value !== DEFAULT_SETTINGS[key as keyof Settings])
      fields.set(key, typeof value === 'string' ? value : JSON.stringify(value));
  }
  let whole = true;
  for (const [key, content] of Object.entries({ text, draft })) {
    if (content === undefined) continue;
    const packed = await pack(content);
    fields.set(key, packed.length > LONGEST_TEXT ? 'stored' : packed);
    if (packed.length <= LONGEST_TEXT) continue;
    whole = false;
    try {
      sessionStorage.setItem(`${STORED_TEXT}-${key}`, packed);
    } catch (cause) {
      sessionStorage.removeItem(`${STORED_TEXT}-${key}`);
      throw new CellwalkError(
        'limit-exceeded',
        'This scene is too large to outlast a reload. Use "Save scene" to keep your edits.',
        { cause },
      );
    }
  }
  const url = new URL(page);
  if (scene === undefined) url.searchParams.delete('scene');
  else url.searchParams.set('scene', scene);
  url.hash = fields.toString();
  return { url, whole };
}
