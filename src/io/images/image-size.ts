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

/**
 * Checks an image's size, and throws if `bytes` of pixel data cannot hold it even at the format's best compression. So a
 * tiny file cannot make a decoder fill gigabytes.
 */
export function checkDataSize([width, height]: Size, leastBitsPerPixel: number, bytes: number): void {
  checkImageSize(width, height);
  if (8 * bytes < width * height * leastBitsPerPixel)
    throw new RangeError(
      `it claims ${width} × ${height} pixels, which its ${formatCount(bytes)} bytes of image data cannot hold`,
    );
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const pngSize = (bytes: Uint8Array): Size | undefined =>
  bytes.length >= 24 ? [viewOf(bytes).getUint32(16), viewOf(bytes).getUint32(20)] : undefined;

export const ktx2Size = (bytes: Uint8Array): Size | undefined =>
  bytes.length >= 28
    ? [viewOf(bytes).getUint32(20, true), viewOf(bytes).getUint32(24, true) || 1]
    : undefined;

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
