// Solids that a function defines.
import * as z from 'zod';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { common, properBounds, tolerance } from './object-fields.js';
import { coordinate, distance, point, refuse } from './values.js';

/** No point of a blob may outweigh the threshold by more, nor be this many times sharper than another. */
const BLOB_RANGE = 1e12;

const marchingCubes = {
  tessellate: z
    .boolean()
    .optional()
    .describe('Trace a closed mesh made by marching cubes. `resolution` and `tolerance` imply it'),
  resolution: z.int().min(2).max(LIMITS.cubes).optional().describe('Cubes along the longest side'),
  tolerance,
};

const implicitSchema = strictObject({
  type: z.literal('implicit'),
  expression: z.string().describe('In x, y and z; negative inside'),
  bounds: properBounds,
  parameters: z.record(z.string(), coordinate).optional().describe('Names that the expression may use'),
  capped: z.boolean().default(false).describe('Close the solid where the bounds cut it'),
  ...marchingCubes,
  ...common,
}).superRefine(({ parameters = {} }, context) => {
  for (const name of Object.keys(parameters)) {
    if (!/^[a-z_]\w*$/i.test(name) || /^[xyz]$/.test(name))
      refuse(
        context,
        ['parameters', name],
        'expected a name of letters, digits and "_", other than x, y and z',
      );
  }
});

const blobSchema = strictObject({
  type: z.literal('blob'),
  points: z
    .array(strictObject({ center: point, a: coordinate.default(1), b: distance.default(1) }))
    .min(1)
    .max(LIMITS.operands)
    .describe('Each adds a·exp(−b·r²)'),
  threshold: distance.describe('Inside is where the sum exceeds it'),
  ...marchingCubes,
  ...common,
}).superRefine(({ points, threshold }, context) => {
  const widest = points.reduce((least, { b }) => Math.min(least, b), Infinity);
  if (!(threshold > 0 && widest > 0)) return;
  points.forEach(({ a, b }, index) => {
    if (Math.abs(a) > BLOB_RANGE * threshold)
      refuse(context, ['points', index, 'a'], `expected at most 1e12 times the threshold, found ${a}`);
    if (b > BLOB_RANGE * widest)
      refuse(context, ['points', index, 'b'], `expected at most 1e12 times the least b, found ${b}`);
  });
});

export const fieldSchemas = [implicitSchema, blobSchema] as const;

export const wantsCubes = ({
  tessellate,
  resolution,
  tolerance,
}: z.output<(typeof fieldSchemas)[number]>): boolean => tessellate ?? (resolution ?? tolerance) !== undefined;
