// Twin of shaders/shading/random.wgsl: integer arithmetic only, so both back ends draw the same numbers.

/** A bijective mix of 32 bits, with the multipliers of MurmurHash3's finaliser. */
export function hash(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

export function hashPair(key: number, value: number): number {
  return hash(hash(key + 0x9e3779b9) ^ value);
}

/** A number in [0, 1) that f32 holds exactly. */
export function unitFloat(bits: number): number {
  return (bits >>> 8) / 2 ** 24;
}

/** The place of `index` in a shuffle of 0 to `count` - 1 that `key` selects. */
export function shuffle(index: number, count: number, key: number): number {
  const width = 32 - Math.clz32(Math.max(count - 1, 1));
  const mask = (1 << width) - 1;
  const half = (width + 1) >> 1;
  let place = index;
  // Each round permutes 0 to mask, so the walk must come back below count, at the latest to index.
  do {
    place = Math.imul(place ^ key, 0x2c1b3c6d) & mask;
    place ^= place >>> half;
    place = Math.imul(place + (key >>> 16), 0x297a2d39) & mask;
    place ^= place >>> half;
  } while (place >= count);
  return (place + (key >>> 8)) % count;
}

/** A seeded stream of numbers in [0, 1). */
export function randomStream(seed: number): () => number {
  let drawn = 0;
  return () => unitFloat(hashPair(seed, hash(drawn++)));
}
