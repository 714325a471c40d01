/** An RGBA image, top row first. It holds either 8-bit values as the file stores them, or linear floats. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array | Float32Array;
  /** What was wrong with a file that could be read all the same. */
  warning?: string;
}

export type Decoder = (bytes: Uint8Array<ArrayBuffer>) => Pixels | Promise<Pixels>;

/** Takes over the pixels that a WebAssembly codec returns, without a copy. */
export const pixelsOf = ({ width, height, data }: ImageData): Pixels => ({
  width,
  height,
  data: new Uint8Array(data.buffer, data.byteOffset, data.length),
});

export function joinBytes(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
