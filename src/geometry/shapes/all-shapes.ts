// The list of all shapes. It loads on demand, and registry.ts says why.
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
import { KINDS, PRIMITIVE_TYPES, SHAPES } from './registry.js';
import type { OperandShape, PrimitiveType, Shape } from './shape.js';
import { sphere } from './sphere.js';
import { torus } from './torus.js';
import { triangle } from './triangle.js';

/** The shapes that have an interior, indexed by kind. */
const operands: OperandShape[] = [];

/** A shape's kind is its index here. registry.ts names some of the kinds, so a new shape goes at the end. */
const ALL_SHAPES: (Shape | PrimitiveType)[] = [
  triangle,
  sphere,
  ellipsoid,
  box,
  cone,
  disk,
  plane,
  quadric,
  torus,
  createCompoundType(operands),
  instance,
  implicit,
  blob,
];

/** Completes the tables of registry.ts. */
export function registerAllShapes(): void {
  for (const [kind, shape] of ALL_SHAPES.entries()) {
    KINDS[kind] = shape;
    if ('intersect' in shape) PRIMITIVE_TYPES[kind] = shape;
    if (!('surface' in shape)) continue;
    SHAPES[kind] = shape;
    if ('interior' in shape) operands[kind] = shape as OperandShape;
  }
}
