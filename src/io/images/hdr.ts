// Decodes Radiance HDR images with three.js's loader.
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { latin1 } from '../text.js';
import { checkDataSize } from './image-size.js';
import type { Decoder } from './pixels.js';

/** The value of three.js's `FloatType`. */
const FLOAT_TYPE = 1015;
/** How much of a file is searched for the image's size. */
const HEADER_BYTES = 16_384;
/** Each of the four channels spends two bytes on a run of at most 127 pixels. */
const LEAST_BITS = 64 / 127;

export const decodeHdr: Decoder = (bytes) => {
  const size = /^-Y +(\d+) +\+X +(\d+)/m.exec(latin1(bytes, HEADER_BYTES));
  if (!size) throw new RangeError('expected a size such as "-Y 512 +X 1024"');
  checkDataSize([Number(size[2]), Number(size[1])], LEAST_BITS, bytes.length);
  const { width, height, data } = new HDRLoader().setDataType(FLOAT_TYPE).parse(bytes.buffer);
  // three.js divides each mantissa by 255, but the format specifies 256.
  return { width, height, data: data.map((value) => (value * 255) / 256) };
};
