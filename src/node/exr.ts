// Writes OpenEXR files: scan lines of 32-bit floats, with ZIP compression.
import { deflateSync } from 'node:zlib';
import { ALL_LAYERS, type IdLayer, type Layer, type RenderedImage } from '../film/settings.js';

const [MAGIC, VERSION, FLOAT, ZIP, ROWS_PER_BLOCK] = [20_000_630, 2, 2, 3, 16];
const LAYER_CHANNELS: Record<Layer | IdLayer, string[]> = {
  depth: ['Z'],
  normal: ['normal.X', 'normal.Y', 'normal.Z'],
  albedo: ['albedo.R', 'albedo.G', 'albedo.B'],
  object: ['object.id'],
  part: ['part.id'],
};

const integers = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer);
const floats = (...values: number[]) => Buffer.from(Float32Array.from(values).buffer);
const attribute = (name: string, type: string, value: Buffer) =>
  Buffer.concat([Buffer.from(`${name}\0${type}\0`), integers(value.length), value]);

/**
 * Applies OpenEXR's ZIP compression: put the even bytes before the odd ones, delta-encode them, and deflate.
 * A block that would not shrink is stored raw.
 */
function compressBlock(raw: Uint8Array): Uint8Array {
  const half = raw.length / 2;
  const byteAt = (at: number) => raw[at < half ? 2 * at : 2 * (at - half) + 1];
  const packed = deflateSync(raw.map((_, at) => (at === 0 ? raw[0] : byteAt(at) - byteAt(at - 1) + 128)));
  return packed.length < raw.length ? packed : raw;
}

export function encodeExr({ width, height, data, layers }: RenderedImage): Uint8Array {
  // The format requires the channels in alphabetical order.
  const sources = [
    { names: ['R', 'G', 'B', 'A'], values: data as Float32Array | Int32Array | undefined },
    ...ALL_LAYERS.map((layer) => ({ names: LAYER_CHANNELS[layer], values: layers?.[layer] })),
  ];
  const channels = sources
    .flatMap(({ names, values }) =>
      values ? names.map((name, offset) => ({ name, values, offset, stride: names.length })) : [],
    )
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const area = integers(0, 0, width - 1, height - 1);
  const header = Buffer.concat([
    integers(MAGIC, VERSION),
    attribute(
      'channels',
      'chlist',
      Buffer.concat([
        ...channels.flatMap(({ name }) => [Buffer.from(`${name}\0`), integers(FLOAT, 0, 1, 1)]),
        Buffer.of(0),
      ]),
    ),
    attribute('compression', 'compression', Buffer.of(ZIP)),
    attribute('dataWindow', 'box2i', area),
    attribute('displayWindow', 'box2i', area),
    attribute('lineOrder', 'lineOrder', Buffer.of(0)),
    attribute('pixelAspectRatio', 'float', floats(1)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    Buffer.of(0),
  ]);

  // The header is followed by a table of the blocks' offsets in the file, and then by the blocks.
  const offsets = new BigUint64Array(Math.ceil(height / ROWS_PER_BLOCK));
  const blocks: Uint8Array[] = [];
  for (let top = 0, at = header.length + offsets.byteLength; top < height; top += ROWS_PER_BLOCK) {
    const rows = Math.min(ROWS_PER_BLOCK, height - top);
    const block = new Float32Array(rows * channels.length * width);
    let out = 0;
    for (let y = top; y < top + rows; y++)
      for (const { values, offset, stride } of channels)
        for (let x = 0; x < width; x++) block[out++] = values[stride * (y * width + x) + offset];
    const bytes = compressBlock(new Uint8Array(block.buffer));
    offsets[top / ROWS_PER_BLOCK] = BigInt(at);
    blocks.push(integers(top, bytes.length), bytes);
    at += 8 + bytes.length;
  }
  return Buffer.concat([header, new Uint8Array(offsets.buffer), ...blocks]);
}
