// Hashes and a scrambled Sobol sequence. They use only integer arithmetic, so both back ends draw the same numbers.
import type { Vec2 } from './directions.js';

// V8 inlines only so much bytecode into one function, and a call through `Math` takes more of it.
const { imul } = Math;

/** Mixes 32 bits bijectively, with the multipliers of MurmurHash3's finaliser. */
export function hash(value: number): number {
  let mixed = imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

export function hashPair(key: number, value: number): number {
  return hash(hash(key + 0x9e3779b9) ^ value);
}

/** Maps the high 24 bits to a number in [0, 1) that f32 holds exactly. */
export function unitFloat(bits: number): number {
  return (bits >>> 8) / 2 ** 24;
}

export function reverseBits(value: number): number {
  let bits = ((value >>> 1) & 0x55555555) | ((value & 0x55555555) << 1);
  bits = ((bits >>> 2) & 0x33333333) | ((bits & 0x33333333) << 2);
  bits = ((bits >>> 4) & 0x0f0f0f0f) | ((bits & 0x0f0f0f0f) << 4);
  return (bits >>> 24) | ((bits >>> 8) & 0xff00) | ((bits & 0xff00) << 8) | (bits << 24);
}

/** Applies Owen scrambling to a number with reversed bits: `key` and the lower bits decide whether each bit flips. */
function scramble(value: number, key: number): number {
  let bits = imul(((value ^ imul(value, 0x3d20adea)) + key) | 0, (key >>> 16) | 1);
  bits ^= imul(bits, 0x05526c56);
  return bits ^ imul(bits, 0x53a22864);
}

/**
 * Sets `out` to a point of Sobol's sequence in the unit square, shuffled and scrambled by `key` (Burley, 2020). In every
 * grid of 2ⁿ equal cells, the first 2ⁿ points fall one to a cell. The point's index is given with its bits reversed.
 */
export function sobolPair(reversedIndex: number, key: number, out: Vec2): Vec2 {
  const shuffled = reverseBits(scramble(reversedIndex, key));
  // The generator matrix of the second dimension is Pascal's triangle, modulo 2.
  let second = shuffled ^ ((shuffled >>> 1) & 0x55555555);
  second ^= (second >>> 2) & 0x33333333;
  second ^= (second >>> 4) & 0x0f0f0f0f;
  second ^= (second >>> 8) & 0x00ff00ff;
  second ^= second >>> 16;
  out[0] = unitFloat(reverseBits(scramble(shuffled, hash(key + 1))));
  out[1] = unitFloat(reverseBits(scramble(second, hash(key + 2))));
  return out;
}

/** Returns a seeded generator of numbers in [0, 1). */
export function randomStream(seed: number): () => number {
  let drawn = 0;
  return () => unitFloat(hashPair(seed, hash(drawn++)));
}
