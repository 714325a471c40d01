import { extname } from 'node:path';
import { encode } from 'fast-png';
import { toPixels, type DisplayOptions } from '../shading/display.js';
import type { RenderedImage } from '../shading/settings.js';

type Encoder = (image: RenderedImage, display: DisplayOptions) => Uint8Array;

function png(image: RenderedImage, display: DisplayOptions): Uint8Array {
  const { width, height } = image;
  const data = toPixels(image, display);
  // Every pixel is opaque, so the alpha channel is squeezed out.
  for (let pixel = 0; pixel < width * height; pixel++)
    for (let channel = 0; channel < 3; channel++) data[3 * pixel + channel] = data[4 * pixel + channel];
  return encode({ width, height, channels: 3, data: data.subarray(0, 3 * width * height) });
}

/** The linear values as they are: little-endian f32, bottom row first. */
function pfm({ width, height, data }: RenderedImage): Uint8Array {
  const header = Buffer.from(`PF\n${width} ${height}\n-1.0\n`);
  const values = new Float32Array(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const target = (height - 1 - Math.floor(pixel / width)) * width + (pixel % width);
    for (let channel = 0; channel < 3; channel++) values[3 * target + channel] = data[4 * pixel + channel];
  }
  return Buffer.concat([header, new Uint8Array(values.buffer)]);
}

const ENCODERS = new Map<string, Encoder>([
  ['.png', png],
  ['.pfm', pfm],
]);

export const IMAGE_ENDINGS = [...ENCODERS.keys()];
export const encoderFor = (path: string): Encoder | undefined => ENCODERS.get(extname(path).toLowerCase());
