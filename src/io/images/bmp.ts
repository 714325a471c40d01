// Decodes Windows and OS/2 bitmaps. Each decoder on npm needs Node's Buffer, or lacks or misreads some of the kinds.
import { checkDataSize, viewOf } from './image-size.js';
import type { Decoder } from './pixels.js';

const FILE_HEADER_BYTES = 14;
const CORE_HEADER_BYTES = 12;
const COMPRESSION = { NONE: 0, RLE8: 1, RLE4: 2, BIT_FIELDS: 3, ALPHA_BIT_FIELDS: 6 };
/** The bits per pixel that each compression allows. */
const DEPTHS: Partial<Record<number, number[]>> = {
  [COMPRESSION.NONE]: [1, 2, 4, 8, 16, 24, 32],
  [COMPRESSION.RLE8]: [8],
  [COMPRESSION.RLE4]: [4],
  [COMPRESSION.BIT_FIELDS]: [16, 32],
  [COMPRESSION.ALPHA_BIT_FIELDS]: [16, 32],
};
/** Two bytes repeat a pixel at most this often. */
const LONGEST_RUN = 255;

/** Stores a palette index or a packed colour. Rows count in the file's order. */
type Put = (x: number, row: number, value: number) => void;

/** Returns the value with this index among those that start at byte `at`. */
function valueAt(view: DataView, at: number, index: number, depth: number): number {
  const start = at + ((index * depth) >> 3);
  if (depth <= 8) return (view.getUint8(start) >> (8 - depth - ((index * depth) & 7))) & ((1 << depth) - 1);
  if (depth === 32) return view.getUint32(start, true);
  return view.getUint16(start, true) | (depth === 24 ? view.getUint8(start + 2) << 16 : 0);
}

function readRuns(view: DataView, at: number, depth: number, height: number, put: Put): void {
  for (let x = 0, row = 0; row < height;) {
    const [count, code] = [view.getUint8(at), view.getUint8(at + 1)];
    at += 2;
    if (count > 0) {
      for (let index = 0; index < count; index++)
        put(x++, row, valueAt(view, at - 1, index % (8 / depth), depth));
    } else if (code === 0) [x, row] = [0, row + 1];
    else if (code === 1) return;
    else if (code === 2) {
      x += view.getUint8(at++);
      row += view.getUint8(at++);
    } else {
      for (let index = 0; index < code; index++) put(x++, row, valueAt(view, at, index, depth));
      at += 2 * Math.ceil((code * depth) / 16);
    }
  }
}

/** Returns the bits of a packed colour that hold red, green, blue and alpha. */
function masksOf(view: DataView, headerBytes: number, compression: number, depth: number): number[] {
  const stored = (channel: number) => view.getUint32(54 + 4 * channel, true);
  const hasAlpha = headerBytes >= 56 || compression === COMPRESSION.ALPHA_BIT_FIELDS;
  if (compression >= COMPRESSION.BIT_FIELDS)
    return [stored(0), stored(1), stored(2), hasAlpha ? stored(3) : 0];
  if (depth === 16) return [0x7c00, 0x3e0, 0x1f, 0];
  return [0xff0000, 0xff00, 0xff, depth === 32 && hasAlpha ? stored(3) : 0];
}

export const decodeBmp: Decoder = (bytes) => {
  const view = viewOf(bytes);
  const [pixelsAt, headerBytes] = [view.getUint32(10, true), view.getUint32(14, true)];
  const isCore = headerBytes === CORE_HEADER_BYTES;
  const [width, signedHeight, depth] = isCore
    ? [view.getUint16(18, true), view.getUint16(20, true), view.getUint16(24, true)]
    : [view.getInt32(18, true), view.getInt32(22, true), view.getUint16(28, true)];
  const compression = headerBytes >= 20 ? view.getUint32(30, true) : COMPRESSION.NONE;
  if (!DEPTHS[compression]?.includes(depth))
    throw new RangeError(`it has compression ${compression} and ${depth} bits per pixel`);
  const height = Math.abs(signedHeight);
  const hasRuns = compression === COMPRESSION.RLE8 || compression === COMPRESSION.RLE4;
  checkDataSize([width, height], hasRuns ? 16 / LONGEST_RUN : depth, Math.max(bytes.length - pixelsAt, 0));

  // A pixel that the runs skip stays clear, as in browsers.
  const data = new Uint8Array(4 * width * height);
  const masks = masksOf(view, headerBytes, compression, depth);
  const put: Put = (x, row, value) => {
    if (x >= width) return;
    const at = 4 * ((signedHeight < 0 ? row : height - 1 - row) * width + x);
    const entryAt = FILE_HEADER_BYTES + headerBytes + (isCore ? 3 : 4) * value;
    for (let channel = 0; channel < 4; channel++) {
      const mask = masks[channel];
      if (mask === 0) data[at + channel] = channel === 3 ? 255 : 0;
      else if (depth > 8) data[at + channel] = Math.round((255 * ((value & mask) >>> 0)) / mask);
      else if (entryAt < pixelsAt) data[at + channel] = bytes[entryAt + 2 - channel];
    }
  };
  if (hasRuns) readRuns(view, pixelsAt, depth, height, put);
  else {
    const rowBytes = 4 * Math.ceil((width * depth) / 32);
    for (let row = 0; row < height; row++)
      for (let x = 0; x < width; x++) put(x, row, valueAt(view, pixelsAt + row * rowBytes, x, depth));
  }
  return { width, height, data };
};
