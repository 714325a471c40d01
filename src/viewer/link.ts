// Reads and writes viewer links. The scene's URL goes in `?scene=`, and everything else goes after the `#`, which
// browsers do not send to the server. docs/viewer.md lists the fields.
import * as z from 'zod/mini';
import { CellwalkError } from '../core/errors.js';
import { parseOptions } from '../core/validation.js';
import type { ModelPose } from '../io/parsed-scene.js';
import { cameraSchema, type Camera } from '../scene/camera-schema.js';
import { DEFAULT_SETTINGS, settingsSchema, type Settings } from './settings.js';

const LINK_VERSION = 2;
/** Longer links break in chat programs and mail, so a longer packed text is only in the browser's stored work. */
const MAX_PACKED_LENGTH = 32_000;
/** Version 1 kept such a text in the tab's session storage. */
const STORAGE_KEY = 'cellwalk-text-v1';

const nameOrIndex = z.optional(z.union([z.string(), z.int()]));
const poseSchema = z.object({
  up: z.optional(z.enum(['y', 'z'])),
  animation: nameOrIndex,
  time: z.optional(z.number()),
  variant: nameOrIndex,
});

export interface Link {
  /** The version that the link was read in, if it says. */
  version?: number;
  scene?: string;
  gallery?: string;
  /** Scene JSON, from the editor or from a local file. */
  text?: string;
  /** Editor text that is invalid, or has not been applied yet. */
  draft?: string;
  camera?: Camera;
  settings: Settings;
  /** For a model that `scene` names: its pose, and whether it goes without a stage. */
  pose?: ModelPose;
  plain?: boolean;
  /** The id of the work that this browser has stored for the link, and the texts that only that has. */
  work?: string;
  stored: ('text' | 'draft')[];
}

/** Compresses text with zlib's deflate and encodes it as base64url. */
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
  const version = Number(fields.get('v')) || undefined;
  if (version && version > LINK_VERSION)
    throw new CellwalkError(
      'invalid-option',
      'link: it was made by a newer version of cellwalk than this page runs',
    );
  const stored = (['text', 'draft'] as const).filter((key) => version !== 1 && fields.get(key) === 'stored');
  const textOf = (key: 'text' | 'draft') => {
    if (stored.includes(key)) return undefined;
    const packed =
      fields.get(key) === 'stored'
        ? sessionStorage.getItem(`${STORAGE_KEY}-${key}`)
        : (fields.get(key) ?? undefined);
    if (packed === null)
      throw new CellwalkError(
        'invalid-option',
        'link: its scene was too large to fit in a link, so it opens only in the tab that made it',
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
  const pose = fields.has('pose') ? parseValue(fields.get('pose') ?? '') : undefined;
  return {
    version,
    stored,
    work: fields.get('work') ?? undefined,
    plain: fields.has('plain') || undefined,
    scene: url.searchParams.get('scene') ?? undefined,
    gallery: fields.get('gallery') ?? undefined,
    text: await textOf('text'),
    draft: await textOf('draft'),
    ...parseOptions(
      z.object({ camera: z.optional(cameraSchema), pose: z.optional(poseSchema) }),
      { camera, pose },
      'link',
    ),
    settings: parseOptions(
      settingsSchema,
      Object.fromEntries([...fields].map(([key, value]) => [key, parseValue(value)])),
      'link',
    ),
  };
}

/** Returns the URL of `page` with the link's fields. `shareable` is false if the link works only in this browser. */
export async function writeLink(
  page: URL,
  { scene, gallery, text, draft, camera, settings, pose, plain, work, stored }: Link,
): Promise<{ url: URL; shareable: boolean }> {
  const fields = new URLSearchParams({
    v: String(LINK_VERSION),
    ...(gallery && { gallery }),
    ...(work && { work }),
    ...(plain && { plain: 'true' }),
    ...(pose && { pose: JSON.stringify(pose) }),
  });
  if (camera) {
    const { position, lookAt, up, fov, ...lens } = camera;
    fields.set('camera', [...position, ...lookAt, ...up, fov].join('_'));
    if (JSON.stringify(lens) !== '{}') fields.set('lens', JSON.stringify(lens));
  }
  for (const [key, value] of Object.entries<unknown>(settings)) {
    if (value !== DEFAULT_SETTINGS[key as keyof Settings])
      fields.set(key, typeof value === 'string' ? value : JSON.stringify(value));
  }
  for (const key of stored) fields.set(key, 'stored');
  for (const [key, content] of Object.entries({ text, draft })) {
    const packed = content === undefined ? undefined : await pack(content);
    if (packed) fields.set(key, packed.length > MAX_PACKED_LENGTH ? 'stored' : packed);
  }
  const shareable = fields.get('text') !== 'stored' && fields.get('draft') !== 'stored';
  const url = new URL(page);
  if (scene === undefined) url.searchParams.delete('scene');
  else url.searchParams.set('scene', scene);
  url.hash = fields.toString();
  return { url, shareable };
}
