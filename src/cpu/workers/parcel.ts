import type { InputArray, OutputArrays } from '../../geometry/query.js';

/** A chunk's input and output. */
export interface ChunkArrays {
  input: InputArray;
  output: OutputArrays;
}

type AnyArray = OutputArrays[string];

/**
 * Returns the arrays that carry a chunk to a worker and back: a copy of its input, and an output of zeros. Posting the
 * chunk's own arrays would copy the whole batch behind them. This reuses the buffers of `earlier`, because new ones
 * would keep the garbage collector busy.
 */
export function packParcel(chunk: ChunkArrays, earlier?: ChunkArrays): ChunkArrays {
  const input = arrayLike(chunk.input, earlier?.input);
  input.set(chunk.input);
  const fields = Object.entries(chunk.output).map(
    ([name, array]) => [name, arrayLike(array, earlier?.output[name]).fill(0)] as const,
  );
  return { input, output: Object.fromEntries(fields) };
}

export const buffersIn = ({ input, output }: ChunkArrays): ArrayBuffer[] =>
  [input, ...Object.values(output)].map(({ buffer }) => buffer as ArrayBuffer);

function arrayLike<Array extends AnyArray>(model: Array, spare: AnyArray | undefined): Array {
  const { byteLength, length } = model;
  // A new buffer has room for a larger chunk.
  const buffer =
    spare && spare.buffer.byteLength >= byteLength ? spare.buffer : new ArrayBuffer(2 * byteLength);
  return new (model.constructor as new (buffer: ArrayBufferLike, at: number, length: number) => Array)(
    buffer,
    0,
    length,
  );
}
