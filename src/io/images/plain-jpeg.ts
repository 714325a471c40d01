// Decodes JPEG in JavaScript, for the files and the pages that libjpeg cannot serve.
import decode from 'jpeg-js/lib/decoder.js';
import { LIMITS } from '../../core/limits.js';
import { checkImageSize } from './image-size.js';
import type { Decoder } from './pixels.js';

export const decodePlainJpeg: Decoder = (bytes) => {
  const { width, height, data } = decode(bytes, {
    useTArray: true,
    maxResolutionInMP: LIMITS.textureSide ** 2 / 1e6,
    maxMemoryUsageInMB: 4096,
  });
  checkImageSize(width, height);
  return { width, height, data };
};
