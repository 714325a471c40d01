import type { Steps } from '../core/task.js';
import type { Affine } from '../math/affine.js';
import type { Box } from '../math/box.js';
import type { Vec3 } from '../math/vec3.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { Body } from '../shapes/compound/body.js';
import type { PackedCompound } from '../shapes/compound/pack.js';
import type { Operand } from '../shapes/compound/tree.js';
import { loneSolid, type LoneSolid } from '../shapes/from-object.js';
import { needsWork, type Catalogue } from './catalogue.js';

export interface Mesh {
  placement: Affine;
  positions: ArrayLike<number>;
  /** Without them the positions are taken three at a time. */
  indices?: ArrayLike<number>;
  normals?: ArrayLike<number>;
  uvs?: ArrayLike<number>;
  /** Three or four numbers a vertex. */
  colors?: ArrayLike<number>;
  faceIds?: ArrayLike<number>;
  /** It stands for a curved surface, whose own normals it has. */
  isSmooth?: boolean;
}

/** A compound's body, with the code that it needs and other shapes do not. */
export interface PackableBody extends Body {
  grow(placement: Affine, box: Box): boolean;
  middle(): Vec3;
  pack(placement: Affine, partOf: (operand: Operand) => number): Steps<PackedCompound | undefined>;
}

type Solid = LoneSolid | { body: PackableBody; placement: Affine };

/** What an object is traced as. */
export type Geometry = Mesh | Solid;
export type LeafObject = Exclude<SceneObject, { type: 'group' | 'instance' | 'generator' }>;

export const isMesh = (geometry: Geometry): geometry is Mesh => 'positions' in geometry;
export const triangleCount = (mesh: Mesh): number => (mesh.indices?.length ?? mesh.positions.length / 3) / 3;
export const primitiveCount = (geometry: Geometry): number =>
  isMesh(geometry) ? triangleCount(geometry) : 1;

/** Grows `box` to hold the solid; false when nothing can. */
export const solidExtent = (solid: Solid, box: Box): boolean =>
  'body' in solid
    ? solid.body.grow(solid.placement, box)
    : solid.shape.extent(solid.placement, solid.parameters, box);

export function geometryOf(object: LeafObject, placement: Affine, catalogue: Catalogue): Geometry {
  if (needsWork(object)) return { ...catalogue.workOf(object), placement };
  switch (object.type) {
    case 'triangle':
      return { placement, positions: object.vertices.flat(), normals: object.normals?.flat() };
    case 'polygon': {
      const indices = catalogue.modellers.triangulate(object.vertices, object.holes);
      const positions = [object.vertices, ...(object.holes ?? [])].flat(2);
      return { placement, positions, indices, faceIds: new Array<number>(indices.length / 3).fill(0) };
    }
    case 'mesh':
      return { ...object, positions: object.positions ?? [], placement };
    default:
      return loneSolid(object, placement);
  }
}
