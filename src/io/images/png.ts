// Decodes PNG with Rust's png crate. A browser's own decoder would premultiply the colours by alpha.
import start, { decode } from '@jsquash/png/codec/pkg/squoosh_png.js';
import wasmUrl from '@jsquash/png/codec/pkg/squoosh_png_bg.wasm?url&inline';
import { onDemand } from '../../core/on-demand.js';
import { wasmBytes } from '../../core/inline-wasm.js';
import { joinBytes, pixelsOf, type Decoder, type Pixels } from './pixels.js';
import { readPngChunks } from './png-chunks.js';

const loadPlainDecoder = onDemand(() => import('./plain-png.js'));

const SIGNATURE_BYTES = 8;

let started: Promise<unknown> | undefined;

async function decodeWithWasm(bytes: Uint8Array): Promise<Pixels> {
  await (started ??= start(wasmBytes(wasmUrl)));
  return pixelsOf(decode(bytes));
}

/** The plain decoder explains what is wrong with a damaged file. It also rounds 16 bits to 8, where the other truncates. */
export const decodePng: Decoder = async (bytes) => {
  const file = readPngChunks(bytes);
  const hasEnd = file.chunks.at(-1)?.type === 'IEND';
  const parts = [bytes.subarray(0, SIGNATURE_BYTES), ...file.chunks.map(({ whole }) => whole)];
  const pixels =
    (file.depth <= 8 && hasEnd ? await decodeWithWasm(joinBytes(parts)).catch(() => undefined) : undefined) ??
    (await loadPlainDecoder()).decodePlainPng(file);
  return hasEnd
    ? pixels
    : { ...pixels, warning: 'this PNG file lacks its IEND chunk, but has all its pixels' };
};
