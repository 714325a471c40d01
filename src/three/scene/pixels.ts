// Images as plain arrays, and the few operations on them that a conversion needs.
import { clamp } from '../../core/math/scalar.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { linearFromSrgb, srgbFromLinear } from '../../scene/color.js';

/** RGBA, with the row at v = 1 first. Bytes run from 0 to 255, and floats are linear. */
export interface Pixels<Data = Uint8Array | Float32Array> {
  width: number;
  height: number;
  data: Data;
  isSrgb: boolean;
}

export type Bytes = Pixels<Uint8Array>;

const decodingOf = (isSrgb: boolean) =>
  Float32Array.from({ length: 256 }, (_, byte) => (isSrgb ? linearFromSrgb(byte / 255) : byte / 255));

/** Reverses the order of the rows, in place. */
export function flipRows({ width, height, data }: Pixels): void {
  const length = 4 * width;
  for (let top = 0, bottom = (height - 1) * length; top < bottom; top += length, bottom -= length) {
    const row = data.slice(top, top + length);
    data.copyWithin(top, bottom, bottom + length);
    data.set(row, bottom);
  }
}

/** Returns linear floats, without the occasional NaN, infinity or negative value of a real environment map. */
export function toFloats({ width, height, data, isSrgb }: Pixels): Pixels<Float32Array> {
  const floats = new Float32Array(data.length);
  const decoded = data instanceof Uint8Array ? decodingOf(isSrgb) : undefined;
  for (let at = 0; at < data.length; at++)
    floats[at] = decoded ? decoded[data[at]] : data[at] > 0 ? Math.min(data[at], 1e18) : 0;
  return { width, height, data: floats, isSrgb: false };
}

/** Rounds floats to bytes. A colour is stored as sRGB, which keeps more of its dark tones. */
export function toBytes(pixels: Pixels, isColor: boolean): Bytes {
  const { width, height, data } = pixels;
  if (data instanceof Uint8Array) return pixels as Bytes;
  const bytes = new Uint8Array(data.length);
  for (let at = 0; at < data.length; at++) {
    const value = clamp(data[at], 0, 1);
    bytes[at] = Math.round(255 * (isColor && at % 4 < 3 ? srgbFromLinear(value) : value));
  }
  return { width, height, data: bytes, isSrgb: isColor };
}

export const whitePixel = (): Bytes => ({
  width: 1,
  height: 1,
  data: new Uint8Array(4).fill(255),
  isSrgb: false,
});

/** Returns `base` with its channel `to` multiplied by the linear value of channel `from` of `factor`, at the larger size. */
export function multiplyChannel(base: Bytes, to: number, factor: Bytes, from: number): Bytes {
  const [width, height] = [Math.max(base.width, factor.width), Math.max(base.height, factor.height)];
  const data = new Uint8Array(4 * width * height);
  const decoded = decodingOf(factor.isSrgb);
  const nearest = (pixels: Bytes, x: number, y: number) =>
    4 *
    (Math.floor(((y + 0.5) * pixels.height) / height) * pixels.width +
      Math.floor(((x + 0.5) * pixels.width) / width));
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const source = nearest(base, x, y);
      for (let channel = 0; channel < 4; channel++) data[at + channel] = base.data[source + channel];
      data[at + to] = Math.round(data[at + to] * decoded[factor.data[nearest(factor, x, y) + from]]);
    }
  }
  return { width, height, data, isSrgb: base.isSrgb };
}

/** Returns a copy in which `change` has been applied to each byte of one channel. */
export function mapChannel(pixels: Bytes, channel: number, change: (byte: number) => number): Bytes {
  const table = Uint8ClampedArray.from({ length: 256 }, (_, byte) => change(byte));
  const data = pixels.data.slice();
  for (let at = channel; at < data.length; at += 4) data[at] = table[data[at]];
  return { ...pixels, data };
}

/** A bilinear lookup. It is clamped at the edges, unless `wrapsAround` joins the left edge to the right one. */
export function sample(
  { width, height, data }: Pixels<Float32Array>,
  u: number,
  v: number,
  wrapsAround = false,
): Vec3 {
  const [x, y] = [u * width - 0.5, (1 - v) * height - 0.5];
  const color: Vec3 = [0, 0, 0];
  for (let corner = 0; corner < 4; corner++) {
    const column = Math.floor(x) + (corner & 1);
    const row = Math.floor(y) + (corner >> 1);
    const weight = (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
    const across = wrapsAround ? (column + width) % width : clamp(column, 0, width - 1);
    const at = 4 * (clamp(row, 0, height - 1) * width + across);
    for (let channel = 0; channel < 3; channel++) color[channel] += weight * data[at + channel];
  }
  return color;
}

export function meanColor({ data }: Pixels<Float32Array>): Vec3 {
  const sum: Vec3 = [0, 0, 0];
  for (let at = 0; at < data.length; at++) if (at % 4 < 3) sum[at % 4] += (4 * data[at]) / data.length;
  return sum;
}
