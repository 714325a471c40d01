// Writes OpenEXR files: scan lines of 32-bit floats, with ZIP compression.
import { ALL_LAYERS, type IdLayer, type Layer, type RenderedImage } from './settings.js';

const [MAGIC, VERSION, FLOAT, ZIP, ROWS_PER_BLOCK] = [20_000_630, 2, 2, 3, 16];
const LAYER_CHANNELS: Record<Layer | IdLayer, string[]> = {
  depth: ['Z'],
  normal: ['normal.X', 'normal.Y', 'normal.Z'],
  albedo: ['albedo.R', 'albedo.G', 'albedo.B'],
  object: ['object.id'],
  part: ['part.id'],
};

/** Compresses bytes in zlib's format. Node and the viewer each have their own. */
type Deflate = (bytes: Uint8Array) => Uint8Array;

function concat(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

const text = (value: string) => new TextEncoder().encode(value);
const integers = (...values: number[]) => new Uint8Array(Int32Array.from(values).buffer);
const floats = (...values: number[]) => new Uint8Array(Float32Array.from(values).buffer);
const attribute = (name: string, type: string, value: Uint8Array) =>
  concat([text(`${name}\0${type}\0`), integers(value.length), value]);

/**
 * Applies OpenEXR's ZIP compression: put the even bytes before the odd ones, delta-encode them, and deflate.
 * A block that would not shrink is stored raw.
 */
function compressBlock(raw: Uint8Array, deflate: Deflate): Uint8Array {
  const half = raw.length / 2;
  const byteAt = (at: number) => raw[at < half ? 2 * at : 2 * (at - half) + 1];
  const packed = deflate(raw.map((_, at) => (at === 0 ? raw[0] : byteAt(at) - byteAt(at - 1) + 128)));
  return packed.length < raw.length ? packed : raw;
}

export function encodeExr(
  { width, height, data, layers }: RenderedImage,
  deflate: Deflate,
): Uint8Array<ArrayBuffer> {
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
  const header = concat([
    integers(MAGIC, VERSION),
    attribute(
      'channels',
      'chlist',
      concat([
        ...channels.flatMap(({ name }) => [text(`${name}\0`), integers(FLOAT, 0, 1, 1)]),
        Uint8Array.of(0),
      ]),
    ),
    attribute('compression', 'compression', Uint8Array.of(ZIP)),
    attribute('dataWindow', 'box2i', area),
    attribute('displayWindow', 'box2i', area),
    attribute('lineOrder', 'lineOrder', Uint8Array.of(0)),
    attribute('pixelAspectRatio', 'float', floats(1)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    Uint8Array.of(0),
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
    const bytes = compressBlock(new Uint8Array(block.buffer), deflate);
    offsets[top / ROWS_PER_BLOCK] = BigInt(at);
    blocks.push(integers(top, bytes.length), bytes);
    at += 8 + bytes.length;
  }
  return concat([header, new Uint8Array(offsets.buffer), ...blocks]);
}
