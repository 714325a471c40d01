// The file format of parts and checkpoints: one line of JSON, followed by a film's sums as little-endian f32.
// Version 2 may add the layers `object` and `part` after those, as little-endian i32.
// A part is one horizontal band of an image, and a checkpoint is an unfinished render.
import { createHash } from 'node:crypto';
import { open, readFile } from 'node:fs/promises';
import * as z from 'zod/mini';
import { quote } from '../core/format.js';
import type { NumberRange } from '../core/math/interval.js';
import type { Film } from '../film/film.js';
import { filmWords } from '../film/pass.js';
import { ALL_LAYERS, ID_LAYERS, isSummed } from '../film/settings.js';
import { FIRST_SURFACE_WORDS, withFirstSurfaceGuides, withoutGuides } from '../film/stored-sums.js';
import { fileError } from '../io/file-errors.js';
import { readError } from '../io/resource.js';
import { latin1 } from '../io/text.js';
import { displayFields, INTEGRATORS } from '../scene/render-schema.js';
import type { IdLayers } from '../tracer/id-layers.js';
import { describeSystemError } from './files.js';

const FORMAT = 'cellwalk-film';
const FILM_VERSION = 2;
const MAX_HEADER_BYTES = 65_536;

const OPTIONS_OF_VERSION_1 = [
  'width',
  'height',
  'integrator',
  'samples',
  'guides',
  'maxDepth',
  'seed',
  'filter',
  'transparent',
  'clamp',
  'sampling',
  'aoDistance',
  'spd',
];

const count = z.int().check(z.gte(1));
const headerSchema = z.object({
  /** The scene's name, for messages. */
  scene: z.string(),
  /** A hash of the bytes of the scene's files. */
  sceneHash: z.string(),
  /** Everything besides the scene that the sums depend on. */
  options: z.catchall(
    z.object({
      width: count,
      height: count,
      integrator: z.enum(INTEGRATORS),
      samples: count,
      guides: z.boolean(),
    }),
    z.union([z.string(), z.number(), z.boolean()]),
  ),
  /** The settings that turn the sums into an image. */
  development: z.object({
    denoise: z.union([z.boolean(), z.literal('neural')]),
    layers: z.optional(z.array(z.enum(ALL_LAYERS))),
    ...displayFields,
  }),
  /** The part's number, counted from 1, and the number of parts. */
  part: z.tuple([count, count]),
  /** Whether `--stage` was given. A file without a stage may otherwise come from an older cellwalk. */
  isStageChosen: z.optional(z.boolean()),
  /** A checkpoint's time limit and noise level, which tell a quick render from a long one with the same sums. */
  stop: z.optional(z.string()),
  /** In a checkpoint, a hash of the unfinished picture that an interruption left. */
  pictureHash: z.optional(z.string()),
  /** The film's `renderScale`. */
  unit: z.number().check(z.positive()),
  /** The number of samples per pixel in the sums. */
  samplesDone: count,
  /** A hash of the sums. */
  filmHash: z.string(),
  /** The layers that follow the sums, in their order. A checkpoint has none. */
  ids: z._default(z.array(z.object({ layer: z.enum(ID_LAYERS), hash: z.string() })), []),
});

type FilmHeader = z.output<typeof headerSchema>;
/** The fields of the header that are known before the render starts. */
export type FilmSpec = Omit<FilmHeader, 'unit' | 'samplesDone' | 'filmHash' | 'ids'>;

/** The file format stores `aovs` under the key `guides`. */
export const filmSettingsOf = ({
  width,
  height,
  integrator,
  guides,
}: FilmHeader['options']): Film['settings'] => ({
  width,
  height,
  integrator,
  aovs: guides,
});

/** Returns the SHA-256 in hex. The data is fed in chunks, because `update` accepts at most 2 GiB. */
export function sha256({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const hash = createHash('sha256');
  for (let at = 0; at < byteLength; at += 2 ** 30)
    hash.update(new Uint8Array(buffer, byteOffset + at, Math.min(byteLength - at, 2 ** 30)));
  return hash.digest('hex');
}

/** Returns the first row of a part, and the row after its last. */
export function rowsOfPart(height: number, [index, parts]: [number, number]): NumberRange {
  return [Math.floor(((index - 1) * height) / parts), Math.floor((index * height) / parts)];
}

/** Returns the SHA-256 of a file, or undefined if it cannot be read. */
export const hashOfFile = (path: string): Promise<string | undefined> =>
  readFile(path).then(sha256, () => undefined);

export function encodeFilm(spec: FilmSpec, film: Film, idLayers: IdLayers = {}): Uint8Array {
  const ids = ID_LAYERS.flatMap((layer) => (idLayers[layer] ? { layer, values: idLayers[layer] } : []));
  // A file that needs nothing of version 2 stays readable for the machines of a farm that have not been upgraded.
  const isPlain =
    Object.keys(spec.options).every((key) => OPTIONS_OF_VERSION_1.includes(key)) &&
    !spec.development.denoise &&
    (spec.development.layers ?? []).every(isSummed);
  const { renderScale, samples } = film;
  const sums = isPlain && film.settings.aovs ? withoutGuides(film) : film.sums;
  const header = {
    format: FORMAT,
    version: isPlain ? 1 : FILM_VERSION,
    ...spec,
    unit: renderScale,
    samplesDone: samples,
    filmHash: sha256(sums),
    ...(ids.length > 0 && { ids: ids.map(({ layer, values }) => ({ layer, hash: sha256(values) })) }),
  };
  return Buffer.concat([
    Buffer.from(`${JSON.stringify(header)}\n`),
    ...[sums, ...ids.map(({ values }) => values)].map(
      (array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
    ),
  ]);
}

export interface FilmFile {
  path: string;
  header: FilmHeader;
  /** Reads the sums, and checks them against their hash. */
  read(): Promise<Float32Array>;
  /** Does the same for the layers `object` and `part`, if the file has them. */
  readIds(): Promise<IdLayers>;
}

/** Reads from `position` until `bytes` is full or the file ends. Returns the size of the file. */
async function readInto(path: string, bytes: Uint8Array, position: number): Promise<number> {
  try {
    const file = await open(path);
    try {
      for (let at = 0; at < bytes.length;)
        at +=
          (await file.read(bytes, at, Math.min(bytes.length - at, 2 ** 30), position + at)).bytesRead ||
          Infinity;
      return (await file.stat()).size;
    } finally {
      await file.close();
    }
  } catch (cause) {
    throw readError(path, describeSystemError(cause), cause);
  }
}

/** Reads and validates the header of a part or a checkpoint. */
export async function openFilm(path: string): Promise<FilmFile> {
  const start = Buffer.alloc(MAX_HEADER_BYTES);
  const size = await readInto(path, start, 0);
  const version = new RegExp(`^\\{"format":"${FORMAT}","version":(\\d+)`).exec(latin1(start, 64))?.[1];
  if (version === undefined)
    throw fileError(
      path,
      'expected a part or a checkpoint, as `cellwalk render` writes them',
      'unsupported-format',
    );
  if (Number(version) > FILM_VERSION)
    throw fileError(
      path,
      `it has format version ${version}, but this cellwalk reads only up to version ${FILM_VERSION}; upgrade cellwalk`,
      'unsupported-format',
    );
  const damaged = () => fileError(path, 'it is damaged or cut short; render it again');
  const headerBytes = start.indexOf('\n') + 1;
  let header: FilmHeader;
  try {
    header = headerSchema.parse(JSON.parse(start.toString('utf8', 0, headerBytes)));
  } catch {
    throw damaged();
  }
  const { options, part, filmHash, ids } = header;
  const [top, bottom] = rowsOfPart(options.height, part);
  const pixels = options.width * (bottom - top);
  const settings = filmSettingsOf(options);
  const lacksGuides = settings.aovs && Number(version) === 1;
  const words = (lacksGuides ? FIRST_SURFACE_WORDS : filmWords(settings)) * pixels;
  if (
    size !== headerBytes + 4 * (words + ids.length * pixels) ||
    part[0] > part[1] ||
    part[1] > options.height
  )
    throw damaged();
  return {
    path,
    header,
    async read() {
      const sums = new Float32Array(words);
      await readInto(path, new Uint8Array(sums.buffer), headerBytes);
      if (sha256(sums) !== filmHash) throw damaged();
      return lacksGuides ? withFirstSurfaceGuides(sums, settings, header.samplesDone) : sums;
    },
    async readIds() {
      const layers: IdLayers = {};
      for (const [index, { layer, hash }] of ids.entries()) {
        const values = (layers[layer] = new Int32Array(pixels));
        await readInto(path, new Uint8Array(values.buffer), headerBytes + 4 * (words + index * pixels));
        if (sha256(values) !== hash) throw damaged();
      }
      return layers;
    },
  };
}

/** Returns a hash that is equal for two renders exactly if their sums are. */
export const hashOfSpec = ({ sceneHash, options, part }: FilmSpec): string =>
  sha256(Buffer.from(JSON.stringify([sceneHash, Object.entries(options).sort(), part])));

/** Returns the reason why a stored film does not belong to the `wanted` render, or undefined if it does. */
export function describeMismatch(stored: FilmSpec, wanted: FilmSpec): string | undefined {
  if (stored.sceneHash !== wanted.sceneHash)
    return `it comes from another scene (${quote(stored.scene)}), or the scene's files have changed`;
  if (stored.part[1] !== wanted.part[1])
    return `it is one of ${stored.part[1]} parts, not of ${wanted.part[1]}`;
  const key = Object.keys({ ...stored.options, ...wanted.options }).find(
    (name) => stored.options[name] !== wanted.options[name],
  );
  if (key === 'guides') return 'it differs in --denoise, --layers or --noise';
  if (key === 'stage' && [stored, wanted].some(({ options }) => options.stage === 'auto')) {
    const [found, expected] = [stored, wanted].map(({ options }) =>
      'stage' in options ? options.stage : 'none',
    );
    const advice = [found, expected].includes('none')
      ? '; to match a file from an older cellwalk, pass --stage none'
      : '';
    return `it has the stage ${found}, not ${expected}${advice}`;
  }
  if (key && !OPTIONS_OF_VERSION_1.includes(key))
    return `it differs in --${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  return key && `it has ${key} ${String(stored.options[key])}, not ${String(wanted.options[key])}`;
}
