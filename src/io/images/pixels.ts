/** An RGBA image, top row first. It holds either 8-bit values as the file stores them, or linear floats. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array | Float32Array;
}

export type Decoder = (bytes: Uint8Array<ArrayBuffer>) => Pixels | Promise<Pixels>;

/** Takes over the pixels that a WebAssembly codec returns, without a copy. */
export const pixelsOf = ({ width, height, data }: ImageData): Pixels => ({
  width,
  height,
  data: new Uint8Array(data.buffer, data.byteOffset, data.length),
});
