// The options and results of the geometric queries.
import type { Bounds } from '../../core/math/box.js';
import type { Vec3 } from '../../core/math/vec3.js';
import type { HitField, Hits } from '../../geometry/hits.js';
import type { Rays } from '../../geometry/rays.js';
import type { Transform } from '../../scene/types/transform.js';
import type { BoundsDescription, NumberList } from '../../scene/types/values.js';
import type { MaskOptions, QueryOptions } from './options.js';

/** An object of the scene: its index in `objects`, or its `name`. */
export type ObjectKey = number | string;

/** An object, or a part of one: by a name in `tracer.parts` that no object has, or by its index there. */
export type PartKey =
  | ObjectKey
  | {
      /** The index in `tracer.parts`. */
      part: number;
    };

/** The type of a result that has the precision of its input. */
export type ArrayOf<Input extends Rays> = Input extends Float32Array ? Float32Array : Float64Array;

/** The options of every query about distances, insides, measures and sections. */
export interface GeometricOptions extends MaskOptions {
  /**
   * Meshes stand in for the shapes that have no closed form, such as CSG objects. This is how far they may lie from the true
   * surfaces, in the scene's units. By default it is about a ten-thousandth of each such shape's size.
   */
  tolerance?: number;
}

/** What a geometric query says about its own accuracy. */
export interface Approximation {
  /** How far the surfaces that the query used may lie from the true ones. It is 0 if all of them were exact. */
  tolerance: number;
}

/** The options of `intersectAll`. */
export interface AllHitsOptions<Field extends HitField = HitField>
  extends MaskOptions, Pick<QueryOptions, 'side'> {
  /** The most hits to return for one ray. The nearest are kept. By default there is no limit. */
  maxHits?: number;
  /** The fields to return, beside `offsets`, `t` and `front`. The default is `object`, `primitive`, `normal` and `uv`. */
  fields?: readonly Field[];
}

/** Every hit of a batch of rays. The fields that `Hits` has too are as it describes them, with one entry per hit. */
export interface AllHits<Distances extends Rays = Rays> extends Omit<Hits<Distances>, 'counters' | 'timing'> {
  /** One number per ray, and one more. The hits of ray i are those from `offsets[i]` up to `offsets[i + 1]`, nearest first. */
  offsets: Uint32Array;
  /** 1 where the ray meets the front of a surface, as it does when it enters a solid, and 0 where it meets the back. */
  front: Uint8Array;
}

/** The result of `intersectAll` with the option `fields`. */
export type ChosenAllHits<Field extends HitField, Distances extends Rays = Rays> = Pick<
  Required<AllHits<Distances>>,
  'offsets' | 't' | 'front' | Field
>;

/** The options of `closest`. */
export interface ClosestOptions extends GeometricOptions {
  /** Surfaces further away than this are not found. A small value makes the query much faster. The default is `Infinity`. */
  maxDistance?: number;
  /** Whether `distance` is negative where the winding number is over ½. The default is `false`. */
  signed?: boolean;
}

/** The points of surfaces that a batch has found. Where it found none, the three indices are -1 and the rest is zero. */
export interface Contacts extends Approximation {
  /** Three numbers per point. */
  position: Float64Array;
  /** Three numbers per point. For `closest`, the outward unit normal. For `sweep`, the unit vector towards the ball's centre. */
  normal: Float32Array;
  /** The index of the object in the scene's `objects`. */
  object: Int32Array;
  /** The index in `tracer.parts`. */
  part: Int32Array;
  /** The index of the face in its mesh, or 0 for other shapes. */
  primitive: Int32Array;
  /** Three numbers per point: the weights of the triangle's three vertices, or zeros for any other shape. */
  barycentric: Float32Array;
}

/** The result of `closest`. */
export interface ClosestPoints<Distances extends Rays = Rays> extends Contacts {
  /** The distance of each point, or Infinity if nothing is in range. The array has the same type as the points. */
  distance: Distances;
}

/** The options of `contains`. */
export interface ContainsOptions extends GeometricOptions {
  /**
   * `"parity"` counts the crossings of closed meshes, and ignores open ones. `"winding"` asks whether the winding number is
   * over ½, which also works for meshes with holes or overlaps. The default is `"parity"`.
   */
  rule?: 'parity' | 'winding';
}

/** The options of `sweep`. */
export interface SweepOptions extends GeometricOptions {
  /** The radius of the ball. */
  radius: number;
}

/** The result of `sweep`. */
export interface SweepHits<Distances extends Rays = Rays> extends Contacts {
  /** The ball's centre is at origin + t × direction when it first touches anything. It is Infinity if it never does. */
  t: Distances;
}

/** The options of `distance`. */
export interface DistanceOptions extends GeometricOptions {
  /** If the objects are further apart than this, the query stops early and gives Infinity. The default is `Infinity`. */
  maxDistance?: number;
}

/** The least distance between two objects. */
export interface Gap extends Approximation {
  /** It is 0 if they touch, if they cross, or if one holds the other. It is Infinity if either is empty or out of range. */
  distance: number;
  /** The point of the first object that is nearest to the second. At a distance of 0, it is a point that both have. */
  positionA: Vec3;
  /** The point of the second object that is nearest to the first. */
  positionB: Vec3;
}

/** The options of `clashes`. */
export interface ClashOptions extends GeometricOptions {
  /** Two things clash if their distance is at most this. The default is `0`. */
  clearance?: number;
  /** Whether to pair up the scene's `objects`, or the entries of `tracer.parts`, as in a model file. The default is `"objects"`. */
  between?: 'objects' | 'parts';
}

/** Two things that are too close. */
export interface Clash extends Gap {
  /** The lower of their indices, in the scene's `objects` or in `tracer.parts`. */
  a: number;
  /** The higher index. */
  b: number;
}

/** The options of `timeOfImpact`. The mask chooses the objects that the moving one can hit. */
export interface ImpactOptions extends GeometricOptions {
  /** The object's transform at the end of the motion, as `update` would take it. */
  to: Transform;
}

/** The first contact of a moving object. */
export interface Impact extends Approximation {
  /** The fraction of the motion, from 0 to 1, that is done at the contact. */
  time: number;
  /** The index of the object that is hit. */
  object: number;
  /** A point where the two touch. */
  position: Vec3;
}

/** The result of `measure`. */
export interface Measures extends Approximation {
  /** The area of all surfaces. */
  area: number;
  /** The volume, with any holes closed. It is negative for a mesh that is inside out. Overlaps count twice. */
  volume: number;
  /** The centre of the volume or, if there is none, of the area. */
  centroid: Vec3;
  /** The inertia tensor about the centroid at a density of 1, as nine numbers. */
  inertia: number[];
  /** Whether the surfaces have no holes. */
  closed: boolean;
  /** The indices of the objects that have shapes without bounds, such as planes. Those shapes are not measured. */
  unbounded: number[];
}

/** The plane of a `section`, and its options. */
export interface SectionOptions extends GeometricOptions {
  /** A point of the plane. */
  point: NumberList;
  /** The plane's normal, of any length. */
  normal: NumberList;
}

/** One connected line of a section. */
export interface SectionLoop {
  /** The index of the object that it belongs to. */
  object: number;
  /**
   * Three numbers per point, in order. Seen from where the normal points, an outline runs counter-clockwise and a hole runs
   * clockwise. The first point is not repeated at the end.
   */
  points: Float64Array;
  /** Whether the last point joins the first. It does not where the plane passes through a hole in a surface. */
  closed: boolean;
}

/** The result of `section`. */
export interface Section extends Approximation {
  /** The lines, ordered by their objects. */
  loops: SectionLoop[];
  /** The length of all lines. For a curved shape it is that of the true curve. */
  length: number;
  /** The area within the closed loops, less that of their holes. */
  area: number;
  /** The indices of the objects that have shapes without bounds, such as planes. Those shapes are not cut. */
  unbounded: number[];
}

/** The options of `visibility`. */
export interface VisibilityOptions extends MaskOptions {
  /** Three numbers per point, or three for all: the normal of the surface that it lies on. The point then sees only that side. */
  normals?: NumberList;
  /** Three numbers for each direction to look in, such as towards the sun. By default the directions are spread all round. */
  directions?: NumberList;
  /** One number per direction. The result is the sum over the free ones. By default each has an equal share of 1. */
  weights?: NumberList;
  /** The number of rays per point, if there are no `directions`. The default is `256`. */
  samples?: number;
  /** Surfaces further away than this block nothing. The default is `Infinity`. */
  maxDistance?: number;
}

/** The options of `thickness`. */
export interface ThicknessOptions extends MaskOptions {
  /** A thicker wall gives Infinity. The default is `Infinity`. */
  maxDistance?: number;
}

/** The options of `distanceField`. */
export interface DistanceFieldOptions extends GeometricOptions {
  /** The number of samples along x, y and z, or one number for all three. Each is at least 2. */
  size: number | Vec3;
  /** The box whose corners are the outermost samples. By default it is the scene's, grown by a twentieth of its size. */
  bounds?: BoundsDescription;
}

/** Signed distances on a grid. */
export interface DistanceField {
  /** The number of samples along x, y and z. */
  size: Vec3;
  /** The box whose corners are the outermost samples. */
  bounds: Bounds;
  /** The signed distances, with x changing fastest and z slowest. They are negative inside. */
  values: Float32Array;
}
