// Decodes WebP with libwebp. The browser's own decoder is missing in Node, and needs a canvas, which would
// premultiply the colours by alpha.
import start, { type WebPModule } from '@jsquash/webp/codec/dec/webp_dec.js';
import wasmUrl from '@jsquash/webp/codec/dec/webp_dec.wasm?url&inline';
import { inlineWasmOptions } from '../../core/inline-wasm.js';
import { requireWebAssembly } from '../wasm.js';
import { checkDataSize, webpSize } from './image-size.js';
import { pixelsOf, type Decoder } from './pixels.js';

/** A lossy image spends more than a bit on each block of 16 × 16 pixels. A lossless one has no such bound. */
const LEAST_LOSSY_BITS = 1 / 256;

let decoder: Promise<WebPModule> | undefined;

/** The cast is needed because the package's type refers to a namespace that it does not export. */
const startDecoder = start as (options: object) => Promise<WebPModule>;

export const decodeWebp: Decoder = async (bytes) => {
  const size = webpSize(bytes);
  if (size && String.fromCharCode(bytes[15]) === ' ') checkDataSize(size, LEAST_LOSSY_BITS, bytes.length);
  await requireWebAssembly('WebP');
  decoder ??= startDecoder(inlineWasmOptions(wasmUrl));
  const image = (await decoder).decode(bytes);
  if (!image) throw new RangeError('libwebp cannot decode it');
  return pixelsOf(image);
};
