import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';

/** Throws if an image is empty or too large. Decoders call this before they allocate, where they can. */
export function checkImageSize(width: number, height: number): void {
  if (!(width >= 1 && height >= 1)) throw new RangeError('it has no pixels');
  if (Math.max(width, height) <= LIMITS.textureSide) return;
  throw new CellwalkError(
    'limit-exceeded',
    `the image is ${width} × ${height}, over the limit of ${formatCount(LIMITS.textureSide)} pixels per side`,
  );
}

export type Size = [width: number, height: number];

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const pngSize = (bytes: Uint8Array): Size | undefined =>
  bytes.length >= 24 ? [viewOf(bytes).getUint32(16), viewOf(bytes).getUint32(20)] : undefined;

/** The markers from 0xc0 to 0xcf start a frame, except for these three. */
const NOT_FRAMES = [0xc4, 0xc8, 0xcc];

/** Returns the size in a JPEG's frame header, or undefined if the segments before that are damaged. */
export function jpegSize(bytes: Uint8Array): Size | undefined {
  const view = viewOf(bytes);
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff;) {
    const marker = bytes[at + 1];
    if (marker >> 4 === 0xc && !NOT_FRAMES.includes(marker))
      return [view.getUint16(at + 7), view.getUint16(at + 5)];
    // Any number of 0xff bytes may pad a marker.
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

/** Reads the first chunk of a WebP, which is a lossy image, a lossless one, or the header of an extended file. */
export function webpSize(bytes: Uint8Array): Size | undefined {
  if (bytes.length < 32) return undefined;
  const view = viewOf(bytes);
  const bitsAt = (at: number, shift: number, count: number) =>
    (view.getUint32(at, true) >>> shift) % 2 ** count;
  const kind = String.fromCharCode(bytes[15]);
  if (kind === 'L') return [bitsAt(21, 0, 14) + 1, bitsAt(21, 14, 14) + 1];
  if (kind === 'X') return [bitsAt(24, 0, 24) + 1, bitsAt(27, 0, 24) + 1];
  return kind === ' ' ? [bitsAt(26, 0, 14), bitsAt(28, 0, 14)] : undefined;
}
