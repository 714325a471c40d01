// The twin of src/geometry/shapes/ray.ts.
import { RAY_DIRECTION, RAY_ORIGIN } from '../memory-layout';
import { MIN_SLOPE, RAY_PADDING } from './host';
import { largestOf, toFloats } from './maths';

export const NO_HIT: u32 = 0;

/** A ray with its nearest hit so far. The fields up to `tests` lie at the offsets that ../memory-layout.ts gives. */
@unmanaged
export class Ray {
  originX: f64;
  originY: f64;
  originZ: f64;
  directionX: f64;
  directionY: f64;
  directionZ: f64;
  tMin: f64;
  t: f64;
  localX: f64;
  localY: f64;
  localZ: f64;
  reference: u32;
  innerReference: u32;
  instance: u32;
  latestCompound: u32;
  steps: i32;
  tests: i32;

  /** The address of the reference of the last triangle that `intersectTriangle` recorded. */
  hitLane: usize;
  /** For a ray of a batch: whether it can hit anything, and the factor that converts its t to the caller's. */
  isValid: bool;
  tPerUnit: f64;

  /** How far `enterLevel` moved the origin along the ray, and the hit before that. */
  shift: f64;
  earlierT: f64;
  earlierReference: u32;

  // The terms of the triangle test, named as in pbrt.
  kx: usize;
  ky: usize;
  kz: usize;
  inverseZ: f64;
  shearX: f64;
  shearY: f64;

  // The rest is in f32, for the tests that take four boxes or primitives at once.
  originMagnitude: f32;
  /** `tMin`, rounded. */
  near: f32;
  /** On each axis, 16 if the ray enters a box through its high side, or else 0. That is the offset of the side's row. */
  nearX: u8;
  nearY: u8;
  nearZ: u8;
  origin: v128;
  inverse: v128;
  /** The origin, moved by the ray padding towards the planes through which the ray enters a box, and away from them. */
  ahead: v128;
  behind: v128;

  @inline originOn(axis: usize): f64 {
    return load<f64>(changetype<usize>(this) + 8 * axis, RAY_ORIGIN);
  }

  @inline directionOn(axis: usize): f64 {
    return load<f64>(changetype<usize>(this) + 8 * axis, RAY_DIRECTION);
  }

  /** Computes the values that tests and traversals share. */
  @inline prepare(): void {
    const x = abs(this.directionX);
    const y = abs(this.directionY);
    const z = abs(this.directionZ);
    const kz = usize((i32(x < y) | i32(x < z)) * (1 + i32(y < z)));
    this.kz = kz;
    this.kx = (1 << kz) & 3;
    this.ky = 3 - kz - this.kx;
    // The dominant component is never below MIN_SLOPE.
    this.inverseZ = 1 / this.directionOn(kz);
    this.shearX = this.directionOn(this.kx) * this.inverseZ;
    this.shearY = this.directionOn(this.ky) * this.inverseZ;

    const origin = toFloats(changetype<usize>(this) + RAY_ORIGIN);
    const direction = toFloats(changetype<usize>(this) + RAY_DIRECTION);
    const signs = v128.and(direction, i32x4.splat(1 << 31));
    const slopes = f32x4.pmax(f32x4.abs(direction), f32x4.splat(MIN_SLOPE));
    const backward = i32x4.bitmask(signs);
    this.nearX = u8((backward & 1) << 4);
    this.nearY = u8((backward & 2) << 3);
    this.nearZ = u8((backward & 4) << 2);
    this.near = f32(this.tMin);
    this.origin = origin;
    this.inverse = f32x4.div(f32x4.splat(1), v128.or(slopes, signs));
    this.originMagnitude = largestOf(f32x4.abs(origin));
    // Moving the origin is equivalent to growing the box. The stored box includes the rest of the ray padding.
    const padding = v128.or(f32x4.splat(2 * RAY_PADDING * this.originMagnitude), signs);
    this.ahead = f32x4.add(origin, padding);
    this.behind = f32x4.sub(origin, padding);
    this.latestCompound = NO_HIT;
  }

  /** Keeps a hit if it is the nearest so far, and returns whether it did. A tie goes to the lower reference. */
  @inline recordHit(t: f64, reference: u32, x: f64, y: f64, z: f64): bool {
    if (!(t > this.tMin && (t < this.t || (t === this.t && reference < this.reference)))) return false;
    this.t = t;
    this.reference = reference;
    this.localX = x;
    this.localY = y;
    this.localZ = z;
    return true;
  }
}
