// Decodes JPEG in JavaScript, for the files and the pages that libjpeg cannot serve.
import decode from 'jpeg-js/lib/decoder.js';
import { LIMITS } from '../../core/limits.js';
import { checkImageSize } from './image-size.js';
import type { JpegHeader } from './jpeg-segments.js';
import { joinBytes, type Pixels } from './pixels.js';

const START = Uint8Array.of(0xff, 0xd8);
const END = Uint8Array.of(0xff, 0xd9);
/** Adobe's segment, which says that four components are CMYK. Browsers assume that, but jpeg-js must be told. */
const CMYK = Uint8Array.of(0xff, 0xee, 0, 14, ...new TextEncoder().encode('Adobe'), 0, 100, 0, 0, 0, 0, 0);

/** The file is put together afresh, because jpeg-js stops at stray bytes and at a missing end marker. */
export function decodePlainJpeg({ segments, scans, sampling }: JpegHeader): Pixels {
  // A segment of the file's own comes later, and so overrules this one.
  const parts = [START, ...(sampling.length === 4 ? [CMYK] : []), ...segments, scans, END];
  const { width, height, data } = decode(joinBytes(parts), {
    useTArray: true,
    maxResolutionInMP: LIMITS.textureSide ** 2 / 1e6,
    maxMemoryUsageInMB: 4096,
  });
  checkImageSize(width, height);
  const hasEnd = scans.some((byte, at) => byte === END[0] && scans[at + 1] === END[1]);
  return { width, height, data, ...(!hasEnd && { warning: 'this JPEG file lacks its end marker' }) };
}
