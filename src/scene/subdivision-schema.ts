import * as z from 'zod/mini';
import { strictObject } from '../core/validation.js';
import { objectFields, tolerance } from './object-fields.js';
import { coordinateList, numbers, refuse } from './values.js';

const index = z.int().check(z.gte(0));
const indices = numbers(z.array(index));
const faces = z.array(indices.check(z.minLength(3))).check(z.minLength(1));
const sharpness = z.number().check(z.gte(0));

const fields = strictObject({
  type: z.literal('subdivision'),
  scheme: z._default(z.enum(['catmull-clark', 'butterfly']), 'catmull-clark'),
  levels: z.optional(z.int().check(z.gte(0), z.lte(12))),
  tolerance,
  url: z.optional(z.string()),
  positions: z.optional(coordinateList(3)),
  faces: z.optional(faces),
  uvs: z.optional(coordinateList(2)),
  uvFaces: z.optional(faces),
  creases: z.optional(
    z.array(
      z.union(
        [
          numbers(z.tuple([index, index, z.optional(sharpness)]), 3),
          strictObject({ vertices: indices.check(z.minLength(2)), sharpness: z.optional(sharpness) }),
        ],
        { error: '[from, to], [from, to, sharpness] or { vertices, sharpness }' },
      ),
    ),
  ),
  ...objectFields,
});

export const subdivisionSchema = fields.check(
  z.superRefine((object, context) => {
    const { url, positions, faces, uvs, uvFaces, levels } = object;
    if (levels !== undefined && object.tolerance !== undefined)
      refuse(context, ['levels'], 'expected either levels or a tolerance, found both');
    if (url !== undefined) {
      if (positions ?? faces ?? uvs ?? uvFaces)
        refuse(context, ['url'], 'expected either a url or inline data, found both');
      return;
    }
    if (!positions || !faces) refuse(context, [], 'expected a "url", or "positions" and "faces"');
  }),
);
