// Encodes JPEG with mozjpeg and WebP with libwebp. Each image gets an instance of its own, because an instance never gives
// memory back.
import startJpeg, { type MozJPEGModule } from '@jsquash/jpeg/codec/enc/mozjpeg_enc.js';
import jpegWasm from '@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm?url&inline';
import { defaultOptions as jpegDefaults } from '@jsquash/jpeg/meta.js';
import startWebp, { type WebPModule } from '@jsquash/webp/codec/enc/webp_enc.js';
import webpWasm from '@jsquash/webp/codec/enc/webp_enc.wasm?url&inline';
import { defaultOptions as webpDefaults } from '@jsquash/webp/meta.js';
import { CellwalkError, messageOf } from '../core/errors.js';
import { inlineWasmOptions } from '../core/inline-wasm.js';
import { toPixels } from '../film/display.js';
import type { RenderedImage } from '../film/settings.js';

/** The packages' types refer to a namespace that they do not export. */
type Start<Module> = (options: object) => Promise<Module>;

/** Turns a codec's failure, which in practice means that its memory ran out, into an error for the user. */
async function encoded(format: string, encode: () => Promise<Uint8Array | null>): Promise<Uint8Array> {
  try {
    const bytes = await encode();
    if (!bytes) throw new RangeError('the encoder refused it');
    return bytes;
  } catch (cause) {
    const message = `the image cannot be encoded as ${format} (${messageOf(cause)}); write a .png instead`;
    throw new CellwalkError('write-failed', message, { cause });
  }
}

/** JPEG has no alpha, so the image is laid over white, as a browser would lay a PNG over a white page. */
export function encodeJpeg(image: RenderedImage, quality: number): Promise<Uint8Array> {
  const data = toPixels(image);
  for (let at = 0; at < data.length; at += 4)
    for (let channel = 0; channel < 3; channel++)
      data[at + channel] = 255 - ((255 - data[at + channel]) * data[at + 3]) / 255;
  return encoded('JPEG', async () => {
    const codec = await (startJpeg as Start<MozJPEGModule>)(inlineWasmOptions(jpegWasm));
    return codec.encode(data, image.width, image.height, { ...jpegDefaults, quality });
  });
}

/** A quality of 100 is lossless. */
export function encodeWebp(image: RenderedImage, quality: number): Promise<Uint8Array> {
  // In a lossless file, the quality only says how hard the encoder tries.
  const options = quality === 100 ? { lossless: 1 } : { quality, use_sharp_yuv: 1 };
  return encoded('WebP', async () => {
    const codec = await (startWebp as Start<WebPModule>)(inlineWasmOptions(webpWasm));
    return codec.encode(toPixels(image), image.width, image.height, { ...webpDefaults, ...options });
  });
}
