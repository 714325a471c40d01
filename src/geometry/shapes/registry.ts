// The shapes, by kind. A reference has `KIND_BITS` bits for the kind, so there can be at most 16 kinds.
//
// A program that traces only meshes should not download the other shapes. So these tables start with triangles and
// instances, and `registerAllShapes` in all-shapes.ts fills in the rest before a scene that needs them is packed.
import { instance } from './instance.js';
import type { PrimitiveType, Shape, ShapeKind } from './shape.js';
import { triangle } from './triangle.js';

export const TRIANGLE_KIND = 0;
export const SPHERE_KIND = 1;
export const COMPOUND_KIND = 9;
export const INSTANCE_KIND = 10;
export const IMPLICIT_KIND = 11;

/** Everything that an acceleration structure can hold. */
export const PRIMITIVE_TYPES: PrimitiveType[] = [triangle];
PRIMITIVE_TYPES[INSTANCE_KIND] = instance;
/** The primitives, and the shapes that occur only as operands of compounds. */
export const KINDS: ShapeKind[] = PRIMITIVE_TYPES.slice();
/**
 * Everything that a hit can refer to. Compounds and instances leave holes, because a hit on one refers to an operand or
 * to a primitive of the BLAS.
 */
export const SHAPES: Shape[] = [triangle];
