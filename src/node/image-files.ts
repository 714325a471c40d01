// Encodes a rendered image and its AOVs as PNG, JPEG, WebP, PFM, Radiance HDR or OpenEXR files.
import { extname } from 'node:path';
import { deflateSync } from 'node:zlib';
import { encode } from 'fast-png';
import { clampMax, magnitude, readVec3 } from '../core/math/vec3.js';
import { hash } from '../core/math/random.js';
import { onDemand } from '../core/on-demand.js';
import { toPixels } from '../film/display.js';
import { encodeExr } from '../film/exr.js';
import { isSummed, type IdLayer, type Layer, type RenderedImage } from '../film/settings.js';

const loadLossy = onDemand(() => import('./lossy-images.js'));

export const DEFAULT_QUALITY = 90;

export interface EncodingOptions {
  /** The quality of a JPEG or WebP, from 1 to 100. */
  quality?: number;
  /** The keywords and values of a PNG's text chunks. */
  text?: Record<string, string>;
}

type Encoder = (image: RenderedImage, options: EncodingOptions) => Uint8Array | Promise<Uint8Array>;

function encodePng(image: RenderedImage, { text }: EncodingOptions): Uint8Array {
  const { width, height } = image;
  const data = toPixels(image);
  if (data.some((value, at) => at % 4 === 3 && value < 255))
    return encode({ width, height, channels: 4, data, text });
  // Every pixel is opaque, so the alpha channel is removed, in place.
  for (let pixel = 0; pixel < width * height; pixel++)
    for (let channel = 0; channel < 3; channel++) data[3 * pixel + channel] = data[4 * pixel + channel];
  return encode({ width, height, channels: 3, data: data.subarray(0, 3 * width * height), text });
}

/** Encodes a PFM: the linear values as little-endian f32, bottom row first. */
function encodePfm({ width, height, data }: RenderedImage): Uint8Array {
  const header = Buffer.from(`PF\n${width} ${height}\n-1.0\n`);
  const values = new Float32Array(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const target = (height - 1 - Math.floor(pixel / width)) * width + (pixel % width);
    for (let channel = 0; channel < 3; channel++) values[3 * target + channel] = data[4 * pixel + channel];
  }
  return Buffer.concat([header, new Uint8Array(values.buffer)]);
}

/** Encodes a Radiance HDR: RGBE pixels, top row first. */
function encodeHdr({ width, height, data }: RenderedImage): Uint8Array {
  const parts = [Buffer.from(`#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${height} +X ${width}\n`)];
  // A reader could mistake a flat row for a run-length encoded one, so rows use the run-length form whenever
  // the width allows it. Only literal runs are written.
  const hasRuns = width >= 8 && width < 2 ** 15;
  for (let y = 0; y < height; y++) {
    const row = Buffer.alloc(4 * width);
    for (let x = 0; x < width; x++) {
      const color = clampMax(readVec3(data, 4 * (y * width + x)), 1e38);
      if (magnitude(color) < 1e-32) continue;
      const exponent = Math.floor(Math.log2(magnitude(color) * (256 / 255.5))) + 1;
      [
        ...color.map((value) => Math.min(Math.round(value * 2 ** (8 - exponent)), 255)),
        exponent + 128,
      ].forEach((byte, channel) => (row[hasRuns ? channel * width + x : 4 * x + channel] = byte));
    }
    if (!hasRuns) {
      parts.push(row);
      continue;
    }
    const runs = [Buffer.of(2, 2, width >> 8, width & 255)];
    for (let at = 0; at < row.length;) {
      const count = Math.min(128, width - (at % width));
      runs.push(Buffer.of(count), row.subarray(at, (at += count)));
    }
    parts.push(Buffer.concat(runs));
  }
  return Buffer.concat(parts);
}

interface ImageFormat {
  encode: Encoder;
  /** Whether it takes a quality. */
  isLossy?: boolean;
  /** The greatest width and height, if that is less than a render's. */
  maxSide?: number;
  /** Whether it lays a transparent image over white. */
  fillsBackground?: boolean;
}

const EXR: ImageFormat = { encode: (image) => encodeExr(image, deflateSync) };
const JPEG: ImageFormat = {
  encode: async (image, { quality = DEFAULT_QUALITY }) => (await loadLossy()).encodeJpeg(image, quality),
  isLossy: true,
  fillsBackground: true,
};
const WEBP: ImageFormat = {
  encode: async (image, { quality = DEFAULT_QUALITY }) => (await loadLossy()).encodeWebp(image, quality),
  isLossy: true,
  maxSide: 16_383,
};

const FORMATS = new Map<string, ImageFormat>([
  ['.png', { encode: encodePng }],
  ['.pfm', { encode: encodePfm }],
  ['.hdr', { encode: encodeHdr }],
  ['.exr', EXR],
  ['.jpg', JPEG],
  ['.jpeg', JPEG],
  ['.webp', WEBP],
]);

export const IMAGE_EXTENSIONS = [...FORMATS.keys()];

export const imageFormatOf = (path: string): ImageFormat | undefined =>
  FORMATS.get(extname(path).toLowerCase());

/**
 * Turns an AOV into an image. Only a PFM (`isRaw`) can hold negative or infinite values. For other formats,
 * normals are mapped to [0, 1] and an infinite depth becomes 0.
 */
function layerImage(image: RenderedImage, layer: Layer, isRaw: boolean): RenderedImage {
  const values = image.layers?.[layer] ?? [];
  const data = new Float32Array(image.data.length).map((_, at) => {
    if (at % 4 === 3) return 1;
    const value = layer === 'depth' ? values[at >> 2] : values[3 * (at >> 2) + (at % 4)];
    if (isRaw) return value;
    return layer === 'normal' ? 0.5 + 0.5 * value : value < Infinity ? value : 0;
  });
  return {
    ...image,
    data,
    display: undefined,
    integrator: layer === 'albedo' ? 'whitted' : layer === 'normal' ? 'normals' : 'depth',
  };
}

/** A PFM (`isRaw`) holds the indices themselves. Other formats show each index in a colour of its own, and -1 in black. */
function idImage(image: RenderedImage, layer: IdLayer, isRaw: boolean): RenderedImage {
  const ids = image.layers?.[layer] ?? [];
  const data = new Float32Array(image.data.length).map((_, at) => {
    if (at % 4 === 3) return 1;
    const id = ids[at >> 2];
    if (isRaw) return id;
    return id < 0 ? 0 : 0.2 + (0.8 * ((hash(id + 1) >>> (8 * (at % 4))) & 255)) / 255;
  });
  return { ...image, data, display: undefined, integrator: 'normals' };
}

export interface ImageFile {
  path: string;
  encode: Encoder;
}

/**
 * Lists the files for an image and its AOVs. An EXR holds them all. Other formats need one file per AOV, such
 * as out.depth.png. AOVs are data, so those of a lossy format are PNGs. The list is empty if the extension is unknown.
 */
export function imageFiles(path: string, layers: readonly (Layer | IdLayer)[] = []): ImageFile[] {
  const format = imageFormatOf(path);
  if (!format) return [];
  const [extension, encode] = format.isLossy ? ['.png', encodePng] : [extname(path), format.encode];
  const isRaw = encode === encodePfm;
  const layerFiles = (format === EXR ? [] : layers).map((layer): ImageFile => ({
    path: `${path.slice(0, -extname(path).length)}.${layer}${extension}`,
    encode: (image, options) =>
      encode(isSummed(layer) ? layerImage(image, layer, isRaw) : idImage(image, layer, isRaw), options),
  }));
  return [{ path, encode: format.encode }, ...layerFiles];
}
