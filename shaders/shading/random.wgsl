// See src/math/random.ts. Integer arithmetic only, so both back ends draw the same numbers.

fn hash(value: u32) -> u32 {
  var mixed = (value ^ (value >> 16u)) * 0x85ebca6bu;
  mixed = (mixed ^ (mixed >> 13u)) * 0xc2b2ae35u;
  return mixed ^ (mixed >> 16u);
}

fn hashPair(key: u32, value: u32) -> u32 { return hash(hash(key + 0x9e3779b9u) ^ value); }

fn unitFloat(bits: u32) -> f32 { return f32(bits >> 8u) * 0x1p-24f; }

fn shuffle(index: u32, count: u32, key: u32) -> u32 {
  let width = 32u - countLeadingZeros(max(count - 1u, 1u));
  let mask = (1u << width) - 1u;
  let half = (width + 1u) >> 1u;
  var place = index;
  // Each round permutes 0 to mask, so the walk must come back below count, at the latest to index.
  loop {
    place = ((place ^ key) * 0x2c1b3c6du) & mask;
    place ^= place >> half;
    place = ((place + (key >> 16u)) * 0x297a2d39u) & mask;
    place ^= place >> half;
    if (place < count) { break; }
  }
  return (place + (key >> 8u)) % count;
}
