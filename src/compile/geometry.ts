// The forms that a scene object takes between flattening and packing: a mesh, an exact shape or a compound.
import type { Affine } from '../core/math/affine.js';
import type { Box } from '../core/math/box.js';
import type { Vec3 } from '../core/math/vec3.js';
import type { Coroutine } from '../core/task.js';
import type { DeferredMesh, MeshArrays } from '../scene/deferred-mesh.js';
import type { ObjectOfType, SceneObject } from '../scene/object-schema.js';
import type { Body } from './compound/body.js';
import type { PackedCompound } from './compound/pack.js';
import type { Operand } from './compound/tree.js';
import type { StandaloneSolid } from './exact-shapes.js';
import type { Tessellation } from './tessellation/mesh-builder.js';

export interface Mesh extends MeshArrays {
  /** Maps the mesh into the space of its TLAS or BLAS. */
  placement: Affine;
  /** Is present if the arrays are those of a mesh that gets its normals later. */
  deferred?: DeferredMesh;
  /** Whether the mesh approximates a curved surface, and `normals` are that surface's true normals. */
  isSmooth?: boolean;
}

/** A compound's body with the functions that pack it. They are methods so that their code can load on demand. */
export interface PackableBody extends Body {
  /** Grows `box` to contain the placed body. Returns false if the body is unbounded. */
  growBox(placement: Affine, box: Box): boolean;
  /** A representative point in the body's own space, which exists even if the body is unbounded. */
  center(): Vec3;
  /** Packs the placed body. `partOf` allocates the part of an operand, and returns its offset. */
  pack(placement: Affine, partOf: (operand: Operand) => number): Coroutine<PackedCompound | undefined>;
}

/** `materials` maps the material of each operand to its index in the scene's `MaterialList`. */
type Compound = { body: PackableBody; materials?: readonly number[] };
type Solid = StandaloneSolid | (Compound & { placement: Affine });

/** What an object is traced as. */
export type Geometry = Mesh | Solid;
/** A scene object that is a shape itself, and does not stand for other objects. */
export type ShapeObject = Exclude<SceneObject, { type: 'group' | 'instance' } | ExpandedObject>;

export const isMesh = (geometry: Geometry): geometry is Mesh => 'positions' in geometry;
export const triangleCount = (mesh: Mesh): number => (mesh.indices?.length ?? mesh.positions.length / 3) / 3;
export const primitiveCount = (geometry: Geometry): number =>
  isMesh(geometry) ? triangleCount(geometry) : 1;

/**
 * Returns the twelve numbers of a placement, column by column. A plain array changes its representation with its values,
 * which would make a loop over a mesh's vertices compile again.
 */
export const matrixOf = ({ x, y, z, origin }: Affine): Float64Array =>
  Float64Array.of(...x, ...y, ...z, ...origin);

/** Grows `box` to contain the solid. Returns false if the solid is unbounded. */
export const solidExtent = (solid: Solid, box: Box): boolean =>
  'body' in solid
    ? solid.body.growBox(solid.placement, box)
    : solid.shape.extent(solid.placement, solid.parameters, box);

const COMPLEX_TYPES = ['csg', 'implicit', 'blob', 'patch', 'nurbs', 'curve', 'subdivision'] as const;
/** An object that is slow to tessellate or compile. `CompileCache` keeps the result. */
export type ComplexObject = ObjectOfType<(typeof COMPLEX_TYPES)[number]>;
/** What a complex object becomes: a compound or a smooth mesh. */
export type PreparedShape = Compound | (Tessellation & { isSmooth: true });

export const isComplex = (object: SceneObject): object is ComplexObject =>
  (COMPLEX_TYPES as readonly string[]).includes(object.type);

const EXPANDED_TYPES = ['generator', 'points', 'lines'] as const;
/** An object that stands for many simple shapes, which together are one part. */
export type ExpandedObject = ObjectOfType<(typeof EXPANDED_TYPES)[number]>;

export const isExpanded = (object: SceneObject): object is ExpandedObject =>
  (EXPANDED_TYPES as readonly string[]).includes(object.type);
