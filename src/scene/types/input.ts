import type { NumberList } from './values.js';

/**
 * All that a call accepts in place of the description `T`. Each vector, matrix, colour or other list of numbers may be a
 * typed array, and anything may be read-only, as `as const` makes it.
 *
 * @example
 * ```ts
 * const camera: Input<CameraDescription> = { position: Float32Array.of(0, 1, 5) };
 * ```
 */
export type Input<T> = T extends
  ArrayBufferView | AbortSignal | GPUDevice | ((...parameters: never[]) => unknown)
  ? T
  : T extends readonly (infer Item)[]
    ? | { readonly [Key in keyof T]: Input<T[Key]> }
      | (number extends Item ? Exclude<NumberList, number[]> : never)
    : T extends object
      ? { readonly [Key in keyof T]: Input<T[Key]> }
      : T;
