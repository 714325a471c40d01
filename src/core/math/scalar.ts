/** The largest relative error of one f32 operation, in whichever direction a GPU rounds. */
export const F32_EPSILON = 2 ** -23;

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);
/** This is faster than Math.max, because it has no special cases for NaN or the sign of zero. */
export const fastMax = (a: number, b: number): number => (a > b ? a : b);
/** This has no branch to mispredict, and so suits numbers in a random order. They must be finite, and it may round. */
export const branchlessMax = (a: number, b: number): number => (a + b + Math.abs(a - b)) / 2;
/** Returns -1 for a negative number and otherwise 1, without a branch that the processor could mispredict. */
export const signOf = (value: number): number => 1 - 2 * +(value < 0);
export const mix = (a: number, b: number, t: number): number => a + (b - a) * t;

/** Returns the length of (x, y), without overflow or underflow. Math.hypot is several times slower. */
export function hypot(x: number, y: number): number {
  const longer = Math.max(Math.abs(x), Math.abs(y));
  return longer && longer * Math.sqrt(1 + (Math.min(Math.abs(x), Math.abs(y)) / longer) ** 2);
}

export const radians = (degrees: number): number => (degrees * Math.PI) / 180;

const f32 = new Float32Array(1);
const bits = new Int32Array(f32.buffer);

/** Returns the smallest f32 that is not below `value`. */
export function roundUp(value: number): number {
  f32[0] = value;
  if (f32[0] < value) bits[0] += value > 0 ? 1 : -1;
  return f32[0];
}

/** Returns the largest f32 that is not above `value`. */
export function roundDown(value: number): number {
  return -roundUp(-value);
}

export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Returns the sine and the cosine. They are exact at right angles, so a wall stays axis-aligned after a quarter turn.
 */
export function sineCosine(degrees: number): [number, number] {
  const quarters = (degrees % 360) / 90;
  if (!Number.isInteger(quarters)) return [Math.sin(radians(degrees)), Math.cos(radians(degrees))];
  const sines = [0, 1, 0, -1];
  return [sines[quarters & 3], sines[(quarters + 1) & 3]];
}

const f64 = new Float64Array(1);
const halves = new Uint32Array(f64.buffer);

/** Returns the power of two that scales a positive, normal `value` into the range from 1/2 up to 1. */
export function unitScale(value: number): number {
  f64[0] = value;
  halves[1] = (2045 - (halves[1] >>> 20)) << 20;
  halves[0] = 0;
  return f64[0];
}
