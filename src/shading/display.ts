import { clamp } from '../math/scalar.js';
import { srgbFromLinear } from '../scene/color.js';
import type { RenderedImage } from './settings.js';

const TABLE_SIZE = 16_384;
let srgbTable: Uint8Array | undefined;

/**
 * An image as opaque 8-bit sRGB, ready for `ImageData` or a PNG. Normals are stored as they are; depth runs from
 * white at the nearest hit to dark grey at the farthest.
 */
export function toPixels({ data, integrator }: Pick<RenderedImage, 'data' | 'integrator'>): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint8ClampedArray(data.length);
  const table = (srgbTable ??= Uint8Array.from({ length: TABLE_SIZE + 1 }, (_, step) => Math.round(255 * srgbFromLinear(step / TABLE_SIZE))));
  const shadeOf = integrator === 'depth' ? depthShader(data) : undefined;
  for (let at = 0; at < data.length; at += 4) {
    for (let channel = at; channel < at + 3; channel++) {
      if (shadeOf) pixels[channel] = 255 * shadeOf(at);
      else if (integrator === 'normals') pixels[channel] = 255 * data[channel];
      else pixels[channel] = table[(clamp(data[channel], 0, 1) * TABLE_SIZE + 0.5) | 0];
    }
    pixels[at + 3] = 255;
  }
  return pixels;
}

/** Shades by inverse distance, so that a floor that runs to the horizon leaves contrast for what is near. */
function depthShader(data: Float32Array): (at: number) => number {
  const nearnessAt = (at: number) => data[at + 3] / data[at];
  let [least, most] = [Infinity, 0];
  for (let at = 0; at < data.length; at += 4) {
    if (!(data[at] > 0)) continue;
    least = Math.min(least, nearnessAt(at));
    most = Math.max(most, nearnessAt(at));
  }
  return (at) => (data[at] > 0 ? data[at + 3] * (most > least ? 0.12 + (0.88 * (nearnessAt(at) - least)) / (most - least) : 1) : 0);
}
