import * as z from 'zod/mini';
import { compose, IDENTITY, isSingular, rotation, scaleAndMove, type Affine } from '../core/math/affine.js';
import { readVec3, splat } from '../core/math/vec3.js';
import { strictObject } from '../core/validation.js';
import type { Transform } from './types/transform.js';
import { coordinate, numbers, point, refuse } from './values.js';

/** Inverting an affine matrix keeps the zeros of its last row, but can round the 1, above all in f32. */
const CORNER_TOLERANCE = 1e-6;

const fields = strictObject({
  scale: z.optional(z.union([coordinate, point], { error: 'a number or three numbers' })),
  rotate: z.optional(point),
  translate: z.optional(point),
  matrix: z.optional(numbers(z.array(coordinate), 16).check(z.length(16))),
});

export const transformSchema = fields.check(
  z.superRefine((transform, context) => {
    const { matrix, scale, rotate, translate } = transform;
    // The field's own schema has already reported a wrong length.
    if (matrix && matrix.length !== 16) return;
    if (matrix && (scale ?? rotate ?? translate) !== undefined) {
      refuse(context, ['matrix'], 'expected either a matrix or scale, rotate and translate, found both');
    } else if (
      matrix &&
      (matrix[3] !== 0 || matrix[7] !== 0 || matrix[11] !== 0 || Math.abs(matrix[15] - 1) > CORNER_TOLERANCE)
    ) {
      refuse(
        context,
        ['matrix'],
        'expected an affine matrix in column-major order: numbers 4, 8 and 12 are 0, and number 16 is 1',
      );
    } else if (isSingular(parentFromObject(transform))) {
      refuse(context, [matrix ? 'matrix' : 'scale'], 'the transform is singular: it flattens the object');
    }
  }),
  z.meta({ id: 'transform' }),
);

/** Returns the matrix that maps an object's own space to its parent's. */
export function parentFromObject(transform: Transform | undefined): Affine {
  if (!transform) return IDENTITY;
  const { matrix, scale = 1, rotate = [0, 0, 0], translate = [0, 0, 0] } = transform;
  if (matrix)
    return {
      x: readVec3(matrix, 0),
      y: readVec3(matrix, 4),
      z: readVec3(matrix, 8),
      origin: readVec3(matrix, 12),
    };
  const scaling = scaleAndMove(typeof scale === 'number' ? splat(scale) : scale, [0, 0, 0]);
  return { ...compose(rotation(rotate), scaling), origin: translate };
}
