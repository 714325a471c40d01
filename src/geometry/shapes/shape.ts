// The interfaces that a shape implements. all-shapes.ts lists the shapes.
//
// A primitive is not an object but a record: a run of words in the geometry buffer, which both back ends read. So a
// shape's functions take that buffer and `at`, the offset of the record. In TypeScript `at` counts words. In WGSL it
// counts rows of four words.
import type { Affine } from '../../core/math/affine.js';
import type { Box } from '../../core/math/box.js';
import type { Vec2 } from '../../core/math/directions.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import type { Interior } from './next-crossing.js';
import type { Ray } from './ray.js';

/** The word of every record that holds the offset of its part in the surfaces buffer. */
export const RECORD_PART = 3;

/** The geometry at a hit, with the error bounds that a spawned ray needs in order to leave the surface. */
export class SurfacePoint {
  /** The hit point. It is computed from the primitive, so its error does not grow with the length of the ray. */
  readonly position = new Vector();
  /** The outward unit normal. */
  readonly normal = new Vector();
  /** The texture coordinates. */
  u = 0.5;
  v = 0.5;
  /** How far off the surface a new ray must start, on each axis, so that no test hits the surface again. */
  readonly error = new Vector();
  /** A further offset that applies to each axis in proportion to the new ray's direction. Triangles need it. */
  errorAlongRay = 0.5;

  /** Without `needsUv`, a shape may leave out texture coordinates that are slow to compute. */
  constructor(readonly needsUv: boolean) {}

  setUv(uv: Vec2): void {
    this.u = uv[0];
    this.v = uv[1];
  }
}

/** The gradients of u and v with respect to position. Only their components in the tangent plane matter. */
export type UvGradients = [Vec3, Vec3];

/** What the shader assembler needs to know about a shape kind. */
export interface ShapeKind {
  /** The prefix of the shape's WGSL functions, written `<name>` below. */
  readonly name: string;
  /** The shape's WGSL file, as a path within shaders/ with no extension. The default is `geometry/shapes/<name>`. */
  readonly shader?: string;
  /** The other WGSL files that the shape's file needs. */
  readonly shaderImports?: readonly string[];
  /** A WGSL file of which this shape gets its own copy, with `${shape}` replaced by the shape's name. */
  readonly shaderTemplate?: string;
}

/** A shape kind that an acceleration structure can hold. */
export interface PrimitiveType extends ShapeKind {
  /** Whether the shader defines `<name>MayHit`, a quick test that returns false only for a certain miss. */
  readonly hasFilter?: boolean;
  /** Grows `box` to hold the primitive. Returns false if the primitive is unbounded. */
  bounds(geometry: Float32Array, at: number, box: Box): boolean;
  /**
   * Returns a map that takes the cube from -1 to 1 to a box around the primitive. Light sampling uses it where it can
   * fit more tightly than `bounds`.
   */
  hull?(geometry: Float32Array, at: number): Affine;
  /** Whether the surface may touch `cell`, faces included. It must never return false when the two touch. */
  overlaps(geometry: Float32Array, at: number, cell: Box): boolean;
  /**
   * Sets `out` to bounds of the part of the surface inside `cell`, and returns false if there is no such part. Builders
   * fall back on `overlaps` for a shape without it.
   */
  clip?(geometry: Float32Array, at: number, cell: Box, out: Box): boolean;
  /** Passes the ray's nearest hit to `ray.recordHit`. The shader defines `<name>Intersect`. */
  intersect(geometry: Float32Array, at: number, ray: Ray, reference: number): void;
  readonly interior?: Interior;
  /**
   * Whether the ray's origin is inside, for a solid whose `interior` is absent or cannot tell. The shader then defines
   * `<name>Contains`.
   */
  contains?(geometry: Float32Array, at: number, ray: Ray): boolean;
}

/** A shape kind that a hit can refer to. `local` is the position that its test passed to `recordHit`. */
export interface Shape extends ShapeKind {
  /** Sets every field of `out`. The shader defines `<name>Surface`. */
  surface(geometry: Float32Array, at: number, local: Vector, out: SurfacePoint): void;
  /** The shader defines `<name>UvGradients`. */
  uvGradients(geometry: Float32Array, at: number, local: Vec3): UvGradients;
}

/**
 * A shape that is intersected analytically, not tessellated. One is described by `placement`, the map from the shape's
 * local space, and by `parameters`, whose meaning each shape defines.
 */
interface ExactShape extends Shape {
  /** Returns the length of the record, which must be a multiple of 4. */
  recordWords(parameters: readonly number[]): number;
  /** Like `bounds`, before the shape is packed. `box` is in the space that `placement` maps to. */
  extent(placement: Affine, parameters: readonly number[], box: Box): boolean;
  /** Writes the record, except for the word `RECORD_PART`. */
  pack(geometry: Words, at: number, placement: Affine, parameters: readonly number[]): void;
}

/** An exact shape that an acceleration structure can hold directly. */
export type StandaloneShape = ExactShape & PrimitiveType;

/** An exact shape that can be an operand of a compound. */
export type OperandShape = ExactShape & { readonly interior: Interior };

/** An exact shape with its placement and parameters, before it is packed. */
export interface Solid<Kind extends ExactShape = StandaloneShape> {
  shape: Kind;
  placement: Affine;
  parameters: readonly number[];
}
