// Decodes PNG in JavaScript, for the files and the pages that the WebAssembly decoder cannot serve.
import { decode } from 'fast-png';
import type { Decoder } from './pixels.js';

/** Decodes a PNG of any colour type and bit depth to 8-bit RGBA. */
export const decodePlainPng: Decoder = (bytes) => {
  const {
    width,
    height,
    depth,
    channels,
    data: samples,
    palette,
    transparency,
  } = decode(bytes, { checkCrc: true });
  const max = 2 ** depth - 1;
  const rowBytes = Math.ceil((width * depth) / 8);
  // Samples of fewer than 8 bits are packed, and each row starts on a new byte.
  const sampleAt = (x: number, y: number, channel: number) =>
    depth >= 8
      ? samples[(y * width + x) * channels + channel]
      : (samples[y * rowBytes + ((x * depth) >> 3)] >> (8 - depth - ((x * depth) & 7))) & max;
  const data = new Uint8Array(4 * width * height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const entry = channels === 1 ? palette?.[sampleAt(x, y, 0)] : undefined;
      // A tRNS chunk can mark one colour as transparent.
      let isKeyed = transparency !== undefined;
      for (let channel = 0; channel < 3; channel++) {
        const sourceChannel = channels < 3 ? 0 : channel;
        const sample = sampleAt(x, y, sourceChannel);
        data[at + channel] = entry ? entry[channel] : Math.round((255 * sample) / max);
        isKeyed &&= sample === transparency?.[sourceChannel];
      }
      if (entry) data[at + 3] = entry.at(3) ?? 255;
      else
        data[at + 3] =
          channels % 2 === 0 ? Math.round((255 * sampleAt(x, y, channels - 1)) / max) : isKeyed ? 0 : 255;
    }
  }
  return { width, height, data };
};
