/** A point or a vector, as x, y and z. */
export type Vec3 = [number, number, number];

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const multiply = (a: Vec3, b: Vec3): Vec3 => [a[0] * b[0], a[1] * b[1], a[2] * b[2]];
export const scale = (a: Vec3, s: number): Vec3 => [a[0] * s, a[1] * s, a[2] * s];
export const addScaled = (a: Vec3, b: Vec3, s: number): Vec3 => [
  a[0] + b[0] * s,
  a[1] + b[1] * s,
  a[2] + b[2] * s,
];
export const absolute = (a: Vec3): Vec3 => [Math.abs(a[0]), Math.abs(a[1]), Math.abs(a[2])];
export const splat = (s: number): Vec3 => [s, s, s];
export const midpoint = (a: Vec3, b: Vec3): Vec3 => scale(add(a, b), 0.5);

export const clampMax = (a: Vec3, most: number): Vec3 => [
  Math.min(a[0], most),
  Math.min(a[1], most),
  Math.min(a[2], most),
];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vec3): number => Math.sqrt(dot(a, a));
/** Returns the largest absolute component, which is the maximum norm. */
export const magnitude = (a: Vec3): number => Math.max(Math.abs(a[0]), Math.abs(a[1]), Math.abs(a[2]));

export const cross = (a: Vec3, b: Vec3): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** Returns the unit vector along `a`, without overflow or underflow at any length. A zero vector gives `fallback`. */
export function normalize(a: Vec3, fallback: Vec3 = [0, 0, 1]): Vec3 {
  const largest = magnitude(a);
  if (!(largest > 0)) return fallback;
  const x = a[0] / largest;
  const y = a[1] / largest;
  const z = a[2] / largest;
  const size = Math.sqrt(x * x + y * y + z * z);
  return [x / size, y / size, z / size];
}

export const readVec3 = (array: ArrayLike<number>, at: number): Vec3 => [
  array[at],
  array[at + 1],
  array[at + 2],
];

/** Returns two unit vectors that form a right-handed frame with the unit vector `z`. */
export function perpendiculars(z: Vec3): [Vec3, Vec3] {
  const helper: Vec3 = Math.abs(z[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0];
  const y = normalize(cross(z, helper));
  return [cross(y, z), y];
}
