/** This is a single instruction on x86, where `max` must also care for NaN and the sign of zero. */
export function fastMax(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(b), f64x2.splat(a)), 0);
}

export function magnitudeOf(x: f64, y: f64, z: f64): f64 {
  return fastMax(fastMax(abs(x), abs(y)), abs(z));
}

/** Returns the largest of the first three lanes. */
export function largestOf(point: v128): f32 {
  const yzx = f32x4.shuffle(point, point, 1, 2, 0, 3);
  const zxy = f32x4.shuffle(point, point, 2, 0, 1, 3);
  return f32x4.extract_lane(f32x4.pmax(f32x4.pmax(point, yzx), zxy), 0);
}

/** Rounds three f64 in memory to the first three lanes of a vector. */
export function toFloats(address: usize): v128 {
  const xy = f32x4.demote_f64x2_zero(v128.load(address));
  return f32x4.shuffle(xy, f32x4.demote_f64x2_zero(v128.load64_zero(address, 16)), 0, 1, 4, 5);
}
