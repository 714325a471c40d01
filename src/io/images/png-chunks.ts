import { checkDataSize, viewOf } from './image-size.js';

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

/** The chunks that decide the pixels. Damage in any other, such as a colour profile, does not matter. */
const NEEDED = ['IHDR', 'PLTE', 'tRNS', 'IDAT', 'IEND'];
/** The number of channels, and the bit depths that are allowed, for each colour type. */
const COLOR_TYPES: Partial<Record<number, [number, number[]]>> = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  3: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};
/** Deflate spends at least two bits on 258 bytes. */
const MAX_DEFLATE_RATIO = 1032;

export interface PngFile {
  width: number;
  height: number;
  depth: number;
  channels: number;
  hasPalette: boolean;
  isInterlaced: boolean;
  /** The needed chunks. `whole` includes a chunk's length, type and checksum. */
  chunks: { type: string; data: Uint8Array; whole: Uint8Array }[];
}

/** Reads the header, and checks the chunks' checksums, which the WebAssembly decoder does not. */
export function readPngChunks(bytes: Uint8Array): PngFile {
  const view = viewOf(bytes);
  const chunks: PngFile['chunks'] = [];
  for (let at = 8; at + 8 <= bytes.length && chunks.at(-1)?.type !== 'IEND';) {
    const type = String.fromCharCode(...bytes.subarray(at + 4, at + 8));
    const end = at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length) break;
    if (NEEDED.includes(type)) {
      if (crcOf(bytes, at + 4, end) !== view.getInt32(end))
        throw new RangeError(`the checksum of its ${type} chunk is wrong`);
      chunks.push({ type, data: bytes.subarray(at + 8, end), whole: bytes.subarray(at, end + 4) });
    }
    at = end + 4;
  }
  if (chunks.at(0)?.type !== 'IHDR') throw new RangeError('it does not start with an IHDR chunk');
  const [width, height, depth, colorType] = [view.getUint32(16), view.getUint32(20), bytes[24], bytes[25]];
  const [channels, depths] = COLOR_TYPES[colorType] ?? [0, []];
  if (!depths.includes(depth)) throw new RangeError(`no PNG has colour type ${colorType} and ${depth} bits`);
  const stored = chunks.reduce((sum, { type, data }) => sum + (type === 'IDAT' ? data.length : 0), 0);
  checkDataSize([width, height], (channels * depth) / MAX_DEFLATE_RATIO, stored);
  return {
    width,
    height,
    depth,
    channels,
    hasPalette: colorType === 3,
    isInterlaced: bytes[28] === 1,
    chunks,
  };
}
