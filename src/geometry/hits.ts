import type { WalkCounters } from './counters.js';
import type { Rays } from './rays.js';

/** How long a query took. */
export interface Timing {
  /** The time in milliseconds. */
  ms: number;
  /** `gpu` is the time in kernels alone, from timestamp queries. `wall` is the elapsed time, including transfers. */
  clock: 'gpu' | 'wall';
}

/** What a ray query also returns when its options ask for it. */
export interface Measurements {
  /** The traversal steps and intersection tests of all rays together. Present with the option `counters`. */
  counters?: WalkCounters;
  /** Present with the option `timing`. */
  timing?: Timing;
}

/**
 * The nearest hit of each ray, in the order of the rays. For a miss, `t` is Infinity, `object` and `primitive` are -1,
 * and the other fields are zero.
 */
export interface Hits<Distances extends Rays = Rays> extends Measurements {
  /** The hit lies at origin + t × direction. The array has the same type as the rays. */
  t: Distances;
  /** The index of the object in the scene's `objects`. */
  object: Int32Array;
  /** The index of the face in its mesh, or 0 for other shapes. */
  primitive: Int32Array;
  /** Three numbers per ray: the outward unit normal of the geometry, whichever side was hit. */
  normal: Float32Array;
  /**
   * Two numbers per ray: the texture coordinates of the shape or mesh. A mesh without any gives the barycentric weights
   * of the triangle's second and third vertex.
   */
  uv: Float32Array;
  /** Three numbers per ray: a point on the surface, however long the ray was. Present with the option `positions`. */
  position?: Float64Array;
  /**
   * A ray that starts this far from `position`, along or against `normal`, cannot hit the same spot again. Present with
   * the option `positions`.
   */
  clearance?: Float32Array;
  /** The index in `tracer.parts`, or -1 for a miss. Present if the option `fields` names it. */
  part?: Int32Array;
  /**
   * Three numbers per ray: the weights of the triangle's three vertices, or zeros for any other shape. Present if the
   * option `fields` names it.
   */
  barycentric?: Float32Array;
  /**
   * Three numbers per ray: the triangle's vertices, as its model file or its mesh numbers them, counted from 0. They are
   * -1 unless the hit is on a `mesh` or a `triangle`. Present if the option `fields` names it.
   */
  vertices?: Int32Array;
}

export const HIT_FIELDS = [
  't',
  'object',
  'part',
  'primitive',
  'normal',
  'uv',
  'position',
  'clearance',
  'barycentric',
  'vertices',
] as const;

/** The name of a field of `Hits` that the option `fields` can ask for. */
export type HitField =
  | 't'
  | 'object'
  | 'part'
  | 'primitive'
  | 'normal'
  | 'uv'
  | 'position'
  | 'clearance'
  | 'barycentric'
  | 'vertices';

/** The result of `intersect` with the option `fields`: `t`, and the fields that were asked for. */
export type ChosenHits<Field extends HitField, Distances extends Rays = Rays> = Pick<
  Required<Hits<Distances>>,
  't' | Field
> &
  Measurements;

/** The result of `occluded`: 1 for each ray that hits anything, and 0 for the others. */
export type Blocked = Uint8Array & Measurements;
