import type { Vec3 } from '../../core/math/vec3.js';
import type {
  Approximation,
  ClosestOptions,
  ContainsOptions,
  GeometricOptions,
  SweepOptions,
} from './geometric.js';
import type { RaycastOptions } from './options.js';

/** Three numbers, in an array, a typed array, or an object such as three.js's `Vector3`. */
export type VectorLike =
  | ArrayLike<number>
  | {
      /** The first coordinate. */
      readonly x: number;
      /** The second coordinate. */
      readonly y: number;
      /** The third coordinate. */
      readonly z: number;
    };

/** The nearest hit of a single ray. */
export interface RaycastHit {
  /** The hit lies at origin + t × direction. */
  t: number;
  /** The point on the surface. */
  position: Vec3;
  /** The outward unit normal of the geometry, whichever side was hit. */
  normal: Vec3;
  /** The index of the object in the scene's `objects`. */
  object: number;
  /** The index in `tracer.parts`. */
  part: number;
  /** The index of the face in its mesh, or 0 for other shapes. */
  primitive: number;
  /** The weights of the triangle's three vertices, or zeros for any other shape. */
  barycentric: Vec3;
  /** The triangle's vertices, as its model file or its mesh numbers them. They are -1 unless it is of a `mesh` or a `triangle`. */
  vertices: Vec3;
  /** The texture coordinates, as in `Hits`. */
  uv: [number, number];
}

/** A point of a surface that a single query has found. Its fields are those of `Contacts`. */
export interface Contact
  extends Approximation, Pick<RaycastHit, 'position' | 'object' | 'part' | 'primitive' | 'barycentric'> {
  /** For `closest`, the outward unit normal. For `sweep`, the unit vector towards the ball's centre. */
  normal: Vec3;
}

/** The result of a single `closest`. */
export interface ClosestPoint extends Contact {
  /** The distance from the given point. */
  distance: number;
}

/** The result of a single `sweep`. */
export interface SweepHit extends Contact {
  /** The ball's centre is at origin + t × direction when it first touches anything. */
  t: number;
}

/** The options of a batch, as a single query takes them. It cannot be aborted, and reports no progress. */
export type SingleOptions<Options> = Omit<Options, 'signal' | 'onProgress'>;

/** The options of `tracer.cpu`. */
export interface CpuOptions {
  /** With `false`, the code of `closest`, `sweep` and winding numbers is not downloaded. The default is `true`. */
  geometric?: boolean;
}

/** Single queries that answer at once, on the calling thread. They see each update as soon as it has finished. */
export interface CpuTracer {
  /** Returns the nearest hit of a ray, or null if it hits nothing. */
  raycast(origin: VectorLike, direction: VectorLike, options?: RaycastOptions): RaycastHit | null;
  /** Tells whether a ray hits anything. It is faster than `raycast`. */
  occluded(origin: VectorLike, direction: VectorLike, options?: RaycastOptions): boolean;
  /** Tells whether a point is inside a solid or a closed mesh. */
  contains(point: VectorLike, options?: SingleOptions<ContainsOptions>): boolean;
  /** Returns the nearest point of any surface, or null if none is in range. */
  closest(point: VectorLike, options?: SingleOptions<ClosestOptions>): ClosestPoint | null;
  /** Returns the generalised winding number: 1 inside, 0 outside, and in between near holes. */
  windingNumber(point: VectorLike, options?: SingleOptions<GeometricOptions>): number;
  /** Returns where a ball whose centre follows the ray first touches a surface, or null if it never does. */
  sweep(
    origin: VectorLike,
    direction: VectorLike,
    options: SingleOptions<SweepOptions> & Pick<RaycastOptions, 'tMin' | 'tMax'>,
  ): SweepHit | null;
}
