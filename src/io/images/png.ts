// Decodes PNG with Rust's png crate. A browser's own decoder would premultiply the colours by alpha.
import start, { decode } from '@jsquash/png/codec/pkg/squoosh_png.js';
import wasmUrl from '@jsquash/png/codec/pkg/squoosh_png_bg.wasm?url&inline';
import { onDemand } from '../../core/on-demand.js';
import { wasmBytes } from '../../core/inline-wasm.js';
import { pixelsOf, type Decoder, type Pixels } from './pixels.js';

const loadPlainDecoder = onDemand(() => import('./plain-png.js'));

const BIT_DEPTH_AT = 24;
const IEND = 0x49454e44;

const CRC_TABLE = new Int32Array(256).map((_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crcOf(bytes: Uint8Array, from: number, to: number): number {
  let crc = -1;
  for (let at = from; at < to; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 255];
  return ~crc;
}

/** Whether every chunk up to the last is there, with the right checksum. The WebAssembly decoder does not check. */
function isIntact(bytes: Uint8Array<ArrayBuffer>): boolean {
  const view = new DataView(bytes.buffer);
  for (let at = 8; at + 12 <= bytes.length;) {
    const end = at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length || crcOf(bytes, at + 4, end) !== view.getInt32(end)) return false;
    if (view.getUint32(at + 4) === IEND) return true;
    at = end + 4;
  }
  return false;
}

let started: Promise<unknown> | undefined;

async function decodeWithWasm(bytes: Uint8Array): Promise<Pixels> {
  await (started ??= start(wasmBytes(wasmUrl)));
  return pixelsOf(decode(bytes));
}

/** The plain decoder explains what is wrong with a damaged file. It also rounds 16 bits to 8, where the other truncates. */
export const decodePng: Decoder = async (bytes) =>
  (bytes[BIT_DEPTH_AT] <= 8 && isIntact(bytes)
    ? await decodeWithWasm(bytes).catch(() => undefined)
    : undefined) ?? (await loadPlainDecoder()).decodePlainPng(bytes);
