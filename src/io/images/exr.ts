// Decodes OpenEXR images with three.js's loader.
import { EXRLoader } from 'virtual:exr-loader';
import { latin1 } from '../text.js';
import { checkDataSize } from './image-size.js';
import type { Decoder } from './pixels.js';

/** The value of three.js's `FloatType`. */
const FLOAT_TYPE = 1015;
/** How much of a file is searched for the image's size. */
const HEADER_BYTES = 65_536;
/** The most that each compression can shrink data: none, RLE, ZIPS, ZIP, PIZ, PXR24, B44, B44A, DWAA and DWAB. */
const MAX_RATIOS = [1, 64, 1032, 1032, 1032, 1032, 3, 11, 66_048, 66_048];
/** The smallest pixel is one half float. */
const LEAST_BITS = 16;

export const decodeExr: Decoder = (bytes) => {
  const header = latin1(bytes, HEADER_BYTES);
  const valueOf = (attribute: string, length: number) => {
    const at = header.indexOf(attribute) + attribute.length + 4;
    return header.includes(attribute) ? bytes.slice(at, at + length) : undefined;
  };
  const window = valueOf('dataWindow\0box2i\0', 16);
  if (window) {
    const [left, top, right, bottom] = new Int32Array(window.buffer);
    const ratio = MAX_RATIOS.at(valueOf('compression\0compression\0', 1)?.[0] ?? -1) ?? Infinity;
    checkDataSize([right - left + 1, bottom - top + 1], LEAST_BITS / ratio, bytes.length);
  }
  const { width, height, data: bottomUp } = new EXRLoader().setDataType(FLOAT_TYPE).parse(bytes.buffer);
  // three.js returns the bottom row first.
  const data = new Float32Array(4 * width * height);
  for (let row = 0; row < height; row++)
    data.set(bottomUp.subarray(4 * width * row, 4 * width * (row + 1)), 4 * width * (height - 1 - row));
  return { width, height, data };
};
