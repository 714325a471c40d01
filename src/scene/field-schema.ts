// Solids that a function defines.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { common, properBounds, tolerance } from './object-fields.js';
import { coordinate, distance, point, refuse } from './values.js';

/** No point of a blob may outweigh the threshold by more, nor be this many times sharper than another. */
const BLOB_RANGE = 1e12;

const marchingCubes = {
  tessellate: z
    .optional(z.boolean())
    .check(z.describe('Trace a closed mesh made by marching cubes. `resolution` and `tolerance` imply it')),
  resolution: z
    .optional(z.int().check(z.gte(2), z.lte(LIMITS.cubes)))
    .check(z.describe('Cubes along the longest side')),
  tolerance,
};

const implicitSchema = strictObject({
  type: z.literal('implicit'),
  expression: z.string().check(z.describe('In x, y and z; negative inside')),
  bounds: properBounds,
  parameters: z
    .optional(z.record(z.string(), coordinate))
    .check(z.describe('Names that the expression may use')),
  capped: z._default(z.boolean(), false).check(z.describe('Close the solid where the bounds cut it')),
  ...marchingCubes,
  ...common,
}).check(
  z.superRefine(({ parameters = {} }, context) => {
    for (const name of Object.keys(parameters)) {
      if (!/^[a-z_]\w*$/i.test(name) || /^[xyz]$/.test(name))
        refuse(
          context,
          ['parameters', name],
          'expected a name of letters, digits and "_", other than x, y and z',
        );
    }
  }),
);

const blobSchema = strictObject({
  type: z.literal('blob'),
  points: z
    .array(strictObject({ center: point, a: z._default(coordinate, 1), b: z._default(distance, 1) }))
    .check(z.minLength(1), z.maxLength(LIMITS.operands), z.describe('Each adds a·exp(−b·r²)')),
  threshold: distance.check(z.describe('Inside is where the sum exceeds it')),
  ...marchingCubes,
  ...common,
}).check(
  z.superRefine(({ points, threshold }, context) => {
    const widest = points.reduce((least, { b }) => Math.min(least, b), Infinity);
    if (!(threshold > 0 && widest > 0)) return;
    points.forEach(({ a, b }, index) => {
      if (Math.abs(a) > BLOB_RANGE * threshold)
        refuse(context, ['points', index, 'a'], `expected at most 1e12 times the threshold, found ${a}`);
      if (b > BLOB_RANGE * widest)
        refuse(context, ['points', index, 'b'], `expected at most 1e12 times the least b, found ${b}`);
    });
  }),
);

export const fieldSchemas = [implicitSchema, blobSchema] as const;

export const wantsCubes = ({
  tessellate,
  resolution,
  tolerance,
}: z.output<(typeof fieldSchemas)[number]>): boolean => tessellate ?? (resolution ?? tolerance) !== undefined;
