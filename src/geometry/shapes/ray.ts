import { F32_EPSILON, fastMax } from '../../core/math/scalar.js';

/** The reference that names no primitive. */
export const NO_HIT = 0;

/** Stands in for an infinite distance. Its square, and its product with any `Ray.inverse`, are finite in f32. */
export const FAR = 2 ** 62;
/** No coordinate of a compiled scene exceeds this, in render space. */
export const MAX_SCENE_COORDINATE = 2 ** 56;
/** A ray whose origin has a larger coordinate than this is a miss. */
export const MAX_COORDINATE = 2 ** 60;
/**
 * A direction's components are raised to this magnitude before they are inverted. The ray padding covers the change.
 */
export const MIN_SLOPE = 2 ** -30;

/**
 * Acceleration structures treat a ray as a thin cone, RAY_PADDING × (|origin| + |t|) wide. That exceeds the rounding
 * errors of a traversal and an intersection test together, so no cell is skipped in which a test could find a hit.
 */
export const RAY_PADDING = 32 * F32_EPSILON;

/**
 * A ray in render space, with its nearest hit so far. The direction is scaled so that its largest component is near 1.
 *
 * Here and in the other reused objects, a float field starts at 0.5 so that V8 stores it as a double from the start.
 */
export class Ray {
  readonly origin = new Float64Array(3);
  readonly direction = new Float64Array(3);
  /** The reciprocal of each component of the direction. See `MIN_SLOPE`. */
  readonly inverse = new Float64Array(3);
  tMin = 0.5;
  /** The factor that converts this ray's t to the caller's t. */
  tPerUnit = 0.5;
  /** Whether the traversal ends at the first opaque hit that it finds. */
  anyHit = false;
  /** Tells whether the ray's current hit is opaque. Without it, every hit is. */
  isHitOpaque: ((ray: Ray) => boolean) | undefined = undefined;
  /** The ray's `RayFilter`, with its side as in `SIGN_OF_SIDE`. Only a `FilteringTester` reads these. */
  mask = -1;
  side = 0;
  /**
   * If a ray with a `side` has this, it tests nothing. It passes on each primitive that it may hit, and the instance that
   * holds the primitive, or NO_HIT.
   */
  collect: ((reference: number, instance: number) => void) | undefined = undefined;
  /**
   * Where the ray enters and leaves the structure's bounds. These are fields because V8 would box them as arguments.
   */
  near = 0.5;
  far = 0.5;
  /** The width of the cone at t = 0. See `RAY_PADDING`. */
  rayPadding = 0.5;
  /** Is added to `rayPadding`, for a test that errs by more than rounding does. */
  extraPadding = 0;
  /** The largest absolute coordinate of the origin. */
  originMagnitude = 0.5;

  /** The permutation of the axes in the triangle test, named as in pbrt: `kz` is the direction's dominant axis. */
  along = 2;
  kx = 0;
  ky = 1;
  /** The shear of the triangle test: direction[kx] / direction[kz], and likewise for `ky`. */
  shearX = 0.5;
  shearY = 0.5;

  /** The t of the nearest hit so far, or the end of the ray if there is none. */
  t = 0.5;
  /** The primitive that was hit. See reference.ts. */
  reference = NO_HIT;
  /** Where the hit lies on its primitive: barycentrics for a triangle, and a local position for other shapes. */
  readonly local = new Float64Array(3);

  /** When `reference` is an instance, the primitive of its BLAS that was hit. */
  innerReference = NO_HIT;
  /** For a ray in a BLAS, the instance through which it entered. */
  instance = NO_HIT;
  /** What an instance needs to trace this ray through a BLAS: a scratch ray, and the traversal of each BLAS. */
  blases?: { readonly ray: Ray; traverserOf(blas: number): (ray: Ray) => void };

  /** The last compound that was tested. It is not tested again, since a test is slow and many cells may list it. */
  latestCompound = NO_HIT;

  /** The counts of traversal steps and of intersection tests. */
  steps = 0;
  tests = 0;

  /** Computes the values that tests and traversals share. Call it after changing the origin or the direction. */
  prepare(): void {
    const { origin, direction, inverse } = this;
    const x = Math.abs(direction[0]);
    const y = Math.abs(direction[1]);
    const z = Math.abs(direction[2]);
    // Signs and axes are found by arithmetic, because branches on them would be unpredictable for random rays.
    inverse[0] = (1 - 2 * +(direction[0] < 0)) / fastMax(x, MIN_SLOPE);
    inverse[1] = (1 - 2 * +(direction[1] < 0)) / fastMax(y, MIN_SLOPE);
    inverse[2] = (1 - 2 * +(direction[2] < 0)) / fastMax(z, MIN_SLOPE);
    const along = (+(x < y) | +(x < z)) * (1 + +(y < z));
    this.latestCompound = NO_HIT;
    this.along = along;
    this.kx = (1 << along) & 3;
    this.ky = 3 - along - this.kx;
    this.shearX = direction[this.kx] * inverse[along];
    this.shearY = direction[this.ky] * inverse[along];
    this.originMagnitude = fastMax(fastMax(Math.abs(origin[0]), Math.abs(origin[1])), Math.abs(origin[2]));
  }

  /**
   * Keeps a hit if it is the nearest so far, and returns whether it did. A tie goes to the lower reference, so the
   * result does not depend on the order of the tests.
   */
  recordHit(t: number, reference: number, x: number, y: number, z: number): boolean {
    if (!(t > this.tMin && (t < this.t || (t === this.t && reference < this.reference)))) return false;
    this.t = t;
    this.reference = reference;
    this.local[0] = x;
    this.local[1] = y;
    this.local[2] = z;
    return true;
  }
}
