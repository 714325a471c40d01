import { viewOf, type Size } from './image-size.js';

const START_OF_SCAN = 0xda;
/** The markers from 0xc0 to 0xcf start a frame, except for these three. */
const NOT_FRAMES = [0xc4, 0xc8, 0xcc];

export interface JpegHeader {
  size: Size;
  /** The horizontal and vertical sampling factors of each component. */
  sampling: Size[];
  /** The segments before the first scan, each with its marker. */
  segments: Uint8Array[];
  /** The rest of the file, from the first scan's marker on. */
  scans: Uint8Array;
}

/** Skips stray bytes between segments, as libjpeg does. Returns undefined if there is no frame header. */
export function readJpegHeader(bytes: Uint8Array): JpegHeader | undefined {
  const segments: Uint8Array[] = [];
  let at = 2;
  while (at + 4 <= bytes.length && !(bytes[at] === 0xff && bytes[at + 1] === START_OF_SCAN)) {
    const marker = bytes[at + 1];
    const hasLength =
      bytes[at] === 0xff && marker >= 0xc0 && marker < 0xff && (marker < 0xd0 || marker > 0xd9);
    const length = hasLength ? 2 + ((bytes[at + 2] << 8) | bytes[at + 3]) : 1;
    if (hasLength) segments.push(bytes.subarray(at, at + length));
    at += length;
  }
  const frame = segments.find(([, marker]) => marker >> 4 === 0xc && !NOT_FRAMES.includes(marker));
  if (!frame || frame.length < 10) return undefined;
  return {
    size: [viewOf(frame).getUint16(7), viewOf(frame).getUint16(5)],
    sampling: Array.from({ length: frame[9] }, (_, at) => [frame[11 + 3 * at] >> 4, frame[11 + 3 * at] & 15]),
    segments,
    scans: bytes.subarray(at),
  };
}

/** Even a progressive file spends one bit on each block of 8 × 8 samples of each component. */
export function leastBitsPerPixel({ sampling }: JpegHeader): number {
  const most = (side: number) => Math.max(1, ...sampling.map((factors) => factors[side]));
  return sampling.reduce((sum, [across, down]) => sum + across * down, 0) / (64 * most(0) * most(1));
}
