// Makes the images that a `pbr` material needs from the kinds that only MTL has: opacity maps and height maps.
import { clamp } from '../../core/math/scalar.js';
import type { Coroutine } from '../../core/task.js';

/** An RGBA image, top row first. */
export interface ByteImage {
  width: number;
  height: number;
  data: Uint8Array;
}

/** How a map's pixels become single values: `base + gain × channel`, where the channel is MTL's `-imfchan`. */
export interface ScalarOptions {
  channel?: string;
  base: number;
  gain: number;
}

/** MTL gives heights no unit. This is the height of white above black, as a fraction of the image's width. */
export const HEIGHT_RANGE = 0.01;

export const WHITE: ByteImage = { width: 1, height: 1, data: Uint8Array.of(255, 255, 255, 255) };

/** A normal map is blue, while a height map is grey, apart from the noise of JPEG. */
export function isGrey({ data }: ByteImage): boolean {
  let tint = 0;
  for (let at = 0; at < data.length; at += 4)
    tint += Math.abs(data[at + 2] - data[at]) + Math.abs(data[at + 2] - data[at + 1]);
  return tint < 4 * data.length;
}

export function hasAlpha({ data }: ByteImage): boolean {
  for (let at = 3; at < data.length; at += 4) if (data[at] < 255) return true;
  return false;
}

/** Returns a function from a pixel's index to its value. Any channel but r, g, b and m (alpha) means the luminance. */
function scalarsOf(
  { data }: ByteImage,
  { channel = 'l', base, gain }: ScalarOptions,
): (pixel: number) => number {
  const index = ['r', 'g', 'b', 'm'].indexOf(channel);
  const unit = gain / 255;
  return index >= 0
    ? (pixel) => base + unit * data[4 * pixel + index]
    : (pixel) =>
        base +
        unit * (0.2126 * data[4 * pixel] + 0.7152 * data[4 * pixel + 1] + 0.0722 * data[4 * pixel + 2]);
}

/** Returns `color` with its alpha replaced by the values of `opacity`, at the size of the larger of the two. */
export function* withOpacity(
  color: ByteImage,
  opacity: ByteImage,
  options: ScalarOptions,
): Coroutine<ByteImage> {
  const { width, height } = color.data.length >= opacity.data.length ? color : opacity;
  const [data, opacityAt] = [new Uint8Array(4 * width * height), scalarsOf(opacity, options)];
  const nearest = (image: ByteImage, x: number, y: number) =>
    Math.floor(((y + 0.5) * image.height) / height) * image.width +
    Math.floor(((x + 0.5) * image.width) / width);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const from = 4 * nearest(color, x, y);
      for (let part = 0; part < 3; part++) data[at + part] = color.data[from + part];
      data[at + 3] = Math.round(255 * clamp(opacityAt(nearest(opacity, x, y)), 0, 1));
    }
    if (y % 16 === 0) yield 1;
  }
  return { width, height, data };
}

/** Returns the tangent-space normal map of a height map, by central differences. Green points up the image. */
export function* normalsOfHeights(
  image: ByteImage,
  options: ScalarOptions,
  repeats: boolean,
): Coroutine<ByteImage> {
  const { width, height } = image;
  const [data, heightAt] = [new Uint8Array(4 * width * height), scalarsOf(image, options)];
  const inside = (at: number, size: number) => (repeats ? (at + size) % size : clamp(at, 0, size - 1));
  const perStep = (HEIGHT_RANGE * width) / 2;
  for (let y = 0, at = 0; y < height; y++) {
    const [above, row, below] = [y - 1, y, y + 1].map((own) => inside(own, height) * width);
    for (let x = 0; x < width; x++, at += 4) {
      const right = perStep * (heightAt(row + inside(x - 1, width)) - heightAt(row + inside(x + 1, width)));
      const up = perStep * (heightAt(below + x) - heightAt(above + x));
      const half = 127.5 / Math.sqrt(right * right + up * up + 1);
      data[at] = Math.round(127.5 + half * right);
      data[at + 1] = Math.round(127.5 + half * up);
      data[at + 2] = Math.round(127.5 + half);
      data[at + 3] = 255;
    }
    if (y % 16 === 0) yield 1;
  }
  return { width, height, data };
}
