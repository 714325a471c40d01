import type { Vec3 } from '../../core/math/vec3.js';
import type { MaskOptions, RaycastOptions } from './options.js';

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

/** Single queries that answer at once, on the calling thread. They see each update as soon as it has finished. */
export interface CpuTracer {
  /** Returns the nearest hit of a ray, or null if it hits nothing. */
  raycast(origin: VectorLike, direction: VectorLike, options?: RaycastOptions): RaycastHit | null;
  /** Tells whether a ray hits anything. It is faster than `raycast`. */
  occluded(origin: VectorLike, direction: VectorLike, options?: RaycastOptions): boolean;
  /** Tells whether a point is inside a solid or a closed mesh. */
  contains(point: VectorLike, options?: Pick<MaskOptions, 'mask'>): boolean;
}
