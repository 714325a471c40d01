import { CellwalkError, messageOf, problemError } from '../../core/errors.js';
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import { runOnWorker } from '../background/run-on-worker.js';
import { latin1, rejectHtml } from '../text.js';
import { checkImageSize, ktx2Size, pngSize, webpSize, type Size } from './image-size.js';
import { readJpegHeader } from './jpeg-segments.js';
import type { Decoder, Pixels } from './pixels.js';

/** An image with fewer pixels is decoded in about the time that a worker takes to start. */
const MIN_WORKER_PIXELS = 2 ** 21;

interface Format {
  name: string;
  start: RegExp;
  load: () => Promise<Decoder>;
  /** For a format that can be decoded on a worker: the size that a file declares, and the worker's script. */
  background?: { sizeOf: (bytes: Uint8Array) => Size | undefined; load: () => Promise<{ default: string }> };
}

/** A format is recognised by its magic number, since extensions are often wrong. Decoders load on demand. */
const FORMATS: Format[] = [
  {
    name: 'PNG',
    start: /^\x89PNG/,
    load: async () => (await import('./png.js')).decodePng,
    background: { sizeOf: pngSize, load: () => import('./png-worker.js?script') },
  },
  {
    name: 'JPEG',
    start: /^\xff\xd8\xff/,
    load: async () => (await import('./jpeg.js')).decodeJpeg,
    background: {
      sizeOf: (bytes) => readJpegHeader(bytes)?.size,
      load: () => import('./jpeg-worker.js?script'),
    },
  },
  {
    name: 'WebP',
    start: /^RIFF.{4}WEBP/s,
    load: async () => (await import('./webp.js')).decodeWebp,
    background: { sizeOf: webpSize, load: () => import('./webp-worker.js?script') },
  },
  {
    name: 'KTX2',
    start: /^\xabKTX 20\xbb/,
    load: async () => (await import('./ktx2.js')).decodeKtx2,
    background: { sizeOf: ktx2Size, load: () => import('./ktx2-worker.js?script') },
  },
  { name: 'BMP', start: /^BM.{13}\0{3}/s, load: async () => (await import('./bmp.js')).decodeBmp },
  { name: 'Radiance HDR', start: /^#\?/, load: async () => (await import('./hdr.js')).decodeHdr },
  { name: 'OpenEXR', start: /^v\/1/, load: async () => (await import('./exr.js')).decodeExr },
  {
    name: 'TGA',
    // TGA has no magic number, so it comes last. These are the valid colour map types, image types and bit depths.
    // eslint-disable-next-line no-control-regex -- The header is binary.
    start: /^.[\0\x01][\x01-\x03\x09-\x0b].{13}[\x08\x0f\x10\x18\x20]./s,
    load: async () => (await import('./tga.js')).decodeTga,
  },
];

async function decodeAs({ load, background }: Format, given: Uint8Array, task: Task): Promise<Pixels> {
  const size = background?.sizeOf(given);
  if (size) checkImageSize(...size);
  // The decoders and `postMessage` read the whole underlying ArrayBuffer, so they need a copy rather than a view.
  const bytes = new Uint8Array(given);
  const decoded =
    background && size && size[0] * size[1] >= MIN_WORKER_PIXELS
      ? await runOnWorker<Pixels>(onDemand(background.load), bytes, task)
      : undefined;
  return decoded ?? (await onDemand(load)())(bytes);
}

export async function decodeImage(bytes: Uint8Array, file: string, task: Task): Promise<Pixels> {
  const head = latin1(bytes, 64);
  const format = FORMATS.find(({ start }) => start.test(head));
  if (!format) {
    rejectHtml(head, file);
    throw problemError(
      [{ file, message: `expected an image: ${FORMATS.map(({ name }) => name).join(', ')}` }],
      'unsupported-format',
    );
  }
  try {
    return await decodeAs(format, bytes, task);
  } catch (error) {
    task.check();
    // What a decoder throws on a worker arrives as `worker-failed`.
    if (error instanceof CellwalkError && error.code !== 'worker-failed')
      throw problemError([{ file, message: error.message }], error.code);
    throw problemError([
      {
        file,
        message: `this ${format.name} file is damaged, cut short or of an unsupported kind (${messageOf(error)})`,
      },
    ]);
  }
}
