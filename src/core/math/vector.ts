import type { Affine } from './affine.js';
import { normalize, type Vec3 } from './vec3.js';

// V8 inlines only so much bytecode into one function, and a call through `Math` takes more of it.
const { abs, max, min, sqrt } = Math;

/**
 * A point, direction or colour that is changed in place, for code that runs at every hit. There, a new `Vec3` for each
 * result would cost more than the arithmetic. As in three.js, a method overwrites its own vector and returns it, so
 * `out.copy(a).addScaled(b, t)` sets `out` to a + b t.
 *
 * Reuse a vector by making it a field of a record, or a constant beside the function that needs it. Those functions
 * never yield, so renders that take turns cannot disturb each other.
 */
export class Vector {
  // A float field starts at 0.5 so that V8 stores it as a double from the start.
  x = 0.5;
  y = 0.5;
  z = 0.5;

  set(x: number, y: number, z: number): this {
    this.x = x;
    this.y = y;
    this.z = z;
    return this;
  }

  splat(value: number): this {
    this.x = this.y = this.z = value;
    return this;
  }

  copy(a: Vector): this {
    this.x = a.x;
    this.y = a.y;
    this.z = a.z;
    return this;
  }

  copyScaled(a: Vector, s: number): this {
    return this.set(a.x * s, a.y * s, a.z * s);
  }

  read(array: Float32Array | Float64Array, at: number): this {
    return this.set(array[at], array[at + 1], array[at + 2]);
  }

  write(array: Float32Array | Float64Array, at: number): void {
    array[at] = this.x;
    array[at + 1] = this.y;
    array[at + 2] = this.z;
  }

  fromVec3(a: Vec3): this {
    return this.set(a[0], a[1], a[2]);
  }

  toVec3(): Vec3 {
    return [this.x, this.y, this.z];
  }

  add(a: Vector): this {
    return this.set(this.x + a.x, this.y + a.y, this.z + a.z);
  }

  addScalar(s: number): this {
    return this.set(this.x + s, this.y + s, this.z + s);
  }

  addScaled(a: Vector, s: number): this {
    return this.set(this.x + a.x * s, this.y + a.y * s, this.z + a.z * s);
  }

  subtract(a: Vector): this {
    return this.set(this.x - a.x, this.y - a.y, this.z - a.z);
  }

  multiply(a: Vector): this {
    return this.set(this.x * a.x, this.y * a.y, this.z * a.z);
  }

  scale(s: number): this {
    return this.set(this.x * s, this.y * s, this.z * s);
  }

  blend(a: Vector, t: number): this {
    return this.scale(1 - t).addScaled(a, t);
  }

  absolute(): this {
    return this.set(abs(this.x), abs(this.y), abs(this.z));
  }

  clampMax(most: number): this {
    return this.set(min(this.x, most), min(this.y, most), min(this.z, most));
  }

  cross(a: Vector): this {
    const { x, y, z } = this;
    return this.set(y * a.z - z * a.y, z * a.x - x * a.z, x * a.y - y * a.x);
  }

  /** Applies the linear part of `map`, without its origin. */
  transform(map: Affine): this {
    const { x, y, z } = this;
    return this.set(
      map.x[0] * x + map.y[0] * y + map.z[0] * z,
      map.x[1] * x + map.y[1] * y + map.z[1] * z,
      map.x[2] * x + map.y[2] * y + map.z[2] * z,
    );
  }

  /** Scales to unit length, without overflow or underflow. A zero vector becomes `fallback`, or else +z. */
  normalize(fallback?: Vector): this {
    const { x, y, z } = this;
    const size = sqrt(x * x + y * y + z * z);
    if (!(size > 1e-150 && size < 1e150)) return this.fromVec3(normalize(this.toVec3(), fallback?.toVec3()));
    return this.set(x / size, y / size, z / size);
  }

  dot(a: Vector): number {
    return this.x * a.x + this.y * a.y + this.z * a.z;
  }

  /** Returns the dot product with the absolute values of `a`, which projects an error bound onto a direction. */
  absoluteDot(a: Vector): number {
    return this.x * abs(a.x) + this.y * abs(a.y) + this.z * abs(a.z);
  }

  length(): number {
    return sqrt(this.dot(this));
  }

  /** Returns the largest absolute component, which is the maximum norm. */
  magnitude(): number {
    return max(abs(this.x), abs(this.y), abs(this.z));
  }
}

export const X_AXIS = new Vector().set(1, 0, 0);
