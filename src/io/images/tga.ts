import { decodeTga as decode } from '@lunapaint/tga-codec';
import { checkDataSize, viewOf } from './image-size.js';
import type { Decoder } from './pixels.js';

const HEADER_BYTES = 18;
/** A packet of one byte and one pixel repeats that pixel at most this often. */
const LONGEST_RUN = 128;

export const decodeTga: Decoder = async (bytes) => {
  const view = viewOf(bytes);
  const [imageType, depth] = [bytes[2], bytes[16]];
  checkDataSize(
    [view.getUint16(12, true), view.getUint16(14, true)],
    imageType & 8 ? (8 + depth) / LONGEST_RUN : depth,
    bytes.length - HEADER_BYTES,
  );
  // Writers disagree on what the top bit of a 16-bit colour means, so it is not declared as alpha to the decoder.
  if (depth === 16 && (imageType & 7) === 2) bytes[17] &= 0xf0;
  const { width, height, data } = (await decode(bytes, { detectAmbiguousAlphaChannel: true })).image;
  return { width, height, data };
};
