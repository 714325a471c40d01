import { allocate } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import type { Rays } from './rays.js';

/** The work of a call, summed over its rays. */
export interface WalkCounters {
  /** Cells or nodes visited. */
  steps: number;
  /** Primitives tested. */
  tests: number;
}

export interface Timing {
  ms: number;
  /** `gpu` is the time in kernels alone, by timestamp queries. Without them, `wall` also counts the transfers. */
  clock: 'gpu' | 'wall';
}

/** What a query returns on request. */
interface Measurements {
  counters?: WalkCounters;
  timing?: Timing;
}

/** In ray order. A miss has `t` Infinity, `object` and `primitive` -1, and zeros elsewhere. */
export interface Hits<Distances extends Rays = Rays> extends Measurements {
  /** Of the same type as the rays. */
  t: Distances;
  /** The index in the scene's `objects`. */
  object: Int32Array;
  /** The face's index in its mesh; 0 for other shapes. */
  primitive: Int32Array;
  /** Three numbers a ray: the outward unit normal of the geometry, whichever side was hit. */
  normal: Float32Array;
  /** Two numbers a ray: the shape's or mesh's own, or else the weights of a triangle's second and third vertex. */
  uv: Float32Array;
  /** With `positions`: three numbers a ray, on the surface however long the ray was. */
  position?: Float64Array;
  /** With `positions`: a ray that starts this far from `position` along ±`normal` cannot meet the same spot. */
  clearance?: Float32Array;
}

export type Blocked = Uint8Array & Measurements;

export function allocateHits(rays: Rays, count: number, positions: boolean): Hits {
  return allocate(`the hits of ${formatCount(count)} rays`, () => ({
    t: rays.BYTES_PER_ELEMENT === 4 ? new Float32Array(count) : new Float64Array(count),
    object: new Int32Array(count),
    primitive: new Int32Array(count),
    normal: new Float32Array(3 * count),
    uv: new Float32Array(2 * count),
    ...(positions && { position: new Float64Array(3 * count), clearance: new Float32Array(count) }),
  }));
}

export function viewOfHits(hits: Hits, first: number, end: number): Hits {
  return {
    t: hits.t.subarray(first, end),
    object: hits.object.subarray(first, end),
    primitive: hits.primitive.subarray(first, end),
    normal: hits.normal.subarray(3 * first, 3 * end),
    uv: hits.uv.subarray(2 * first, 2 * end),
    position: hits.position?.subarray(3 * first, 3 * end),
    clearance: hits.clearance?.subarray(first, end),
    counters: undefined,
  };
}

export function copyHits(part: Hits, whole: Hits, first: number): void {
  whole.t.set(part.t, first);
  whole.object.set(part.object, first);
  whole.primitive.set(part.primitive, first);
  whole.normal.set(part.normal, 3 * first);
  whole.uv.set(part.uv, 2 * first);
  whole.position?.set(part.position ?? [], 3 * first);
  whole.clearance?.set(part.clearance ?? [], first);
}

/** Adds `part` to `sum`, field by field. */
export function addCounters(sum: WalkCounters | undefined, part: WalkCounters | undefined): void {
  if (sum && part) for (const name of Object.keys(part) as (keyof WalkCounters)[]) sum[name] += part[name];
}
