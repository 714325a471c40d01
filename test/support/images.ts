import { toPixels } from '../../src/index.js';

/** How many pixels of two images differ, on screen, by more than `levels` of 255. */
export function differingPixels(image, other, levels = 2) {
  const [first, second] = [toPixels(image), toPixels(other)];
  let count = 0;
  for (let at = 0; at < first.length; at += 4) {
    if ([0, 1, 2].some((channel) => Math.abs(first[at + channel] - second[at + channel]) > levels)) count++;
  }
  return count;
}

export const colorCount = (image) => new Set(new Uint32Array(toPixels(image).buffer)).size;

export const pixelOf = ({ data, width }, x, y) => [
  ...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 4),
];
