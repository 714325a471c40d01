// The list of all shapes. A shape's kind is its index in `KINDS`. A reference has `KIND_BITS` bits for the kind, so
// there can be at most 16 kinds.
import { blob } from './blob.js';
import { box } from './box.js';
import { createCompoundType } from './compound/index.js';
import { cone } from './cone.js';
import { disk } from './disk.js';
import { ellipsoid } from './ellipsoid.js';
import { implicit } from './implicit.js';
import { instance } from './instance.js';
import { plane } from './plane.js';
import { quadric } from './quadric.js';
import type { OperandShape, PrimitiveType, Shape, ShapeKind } from './shape.js';
import { sphere } from './sphere.js';
import { torus } from './torus.js';
import { triangle } from './triangle.js';

/** The shapes that an acceleration structure can hold and that a hit can refer to. */
const PRIMITIVES = [triangle, sphere, ellipsoid, box, cone, disk, plane, quadric, torus];
/** The shapes that occur only as operands of compounds. */
const FIELDS = [implicit, blob];

/** The shapes that have an interior, indexed by kind. The loop below fills it in. */
const operands: OperandShape[] = [];

/** Everything that an acceleration structure can hold, indexed by kind. */
export const PRIMITIVE_TYPES: readonly PrimitiveType[] = [
  ...PRIMITIVES,
  createCompoundType(operands),
  instance,
];
export const KINDS: readonly ShapeKind[] = [...PRIMITIVE_TYPES, ...FIELDS];
/**
 * Everything that a hit can refer to, indexed by kind. Compounds and instances leave holes, because a hit on one refers
 * to an operand or to a primitive of the BLAS.
 */
export const SHAPES: Shape[] = [];

for (const shape of [...PRIMITIVES, ...FIELDS]) {
  SHAPES[KINDS.indexOf(shape)] = shape;
  if (shape.interior) operands[KINDS.indexOf(shape)] = shape as OperandShape;
}

export const TRIANGLE_KIND = 0;
export const SPHERE_KIND = KINDS.indexOf(sphere);
export const COMPOUND_KIND = PRIMITIVES.length;
export const INSTANCE_KIND = KINDS.indexOf(instance);
