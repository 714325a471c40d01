import { box } from './box.js';
import { cone } from './cone.js';
import { disk } from './disk.js';
import { ellipsoid } from './ellipsoid.js';
import { instance } from './instance.js';
import { plane } from './plane.js';
import { quadric } from './quadric.js';
import type { Shape, Traceable } from './shape.js';
import { sphere } from './sphere.js';
import { triangle } from './triangle.js';

/** A shape's place in this list is its kind. */
export const SHAPES: readonly Shape[] = [triangle, sphere, ellipsoid, box, cone, disk, plane, quadric];
export const TRIANGLE_KIND = 0;
export const INSTANCE_KIND = SHAPES.length;
export const TRACEABLES: readonly Traceable[] = [...SHAPES, instance];

// A reference names a primitive in one word: its record's offset, in units of four words, above its kind.
export const KIND_BITS = 4;

export const referenceTo = (at: number, kind: number): number => (at / 4) * 2 ** KIND_BITS + kind;
export const kindOf = (reference: number): number => reference & (2 ** KIND_BITS - 1);
export const recordOf = (reference: number): number => (reference >>> KIND_BITS) << 2;
