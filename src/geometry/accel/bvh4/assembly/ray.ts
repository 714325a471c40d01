// The twin of src/geometry/shapes/ray.ts.
import { RAY_DIRECTION, RAY_ORIGIN } from '../memory-layout';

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

  // The terms of the triangle test, which `prepareForTriangles` computes.
  kx: usize;
  ky: usize;
  kz: usize;
  originMagnitude: f32;
  inverseZ: f64;
  shearX: f64;
  shearY: f64;

  @inline originOn(axis: usize): f64 {
    return load<f64>(changetype<usize>(this) + 8 * axis, RAY_ORIGIN);
  }

  @inline directionOn(axis: usize): f64 {
    return load<f64>(changetype<usize>(this) + 8 * axis, RAY_DIRECTION);
  }

  @inline prepareForTriangles(): void {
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

/** These are single instructions on x86, where `max` must also care for NaN and the sign of zero. */
export function fastMax(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function magnitudeOf(x: f64, y: f64, z: f64): f64 {
  return fastMax(fastMax(abs(x), abs(y)), abs(z));
}
