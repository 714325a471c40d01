import * as z from 'zod/mini';
import { strictObject } from '../core/validation.js';
import { common, tolerance } from './object-fields.js';
import { coordinateList, refuse } from './values.js';

const index = z.int().check(z.gte(0));
const faces = z.array(z.array(index).check(z.minLength(3))).check(z.minLength(1));
const sharpness = z
  .number()
  .check(z.gte(0), z.describe('For how many levels it stays sharp; by default for all'));

const fields = strictObject({
  type: z.literal('subdivision'),
  scheme: z._default(z.enum(['catmull-clark', 'butterfly']), 'catmull-clark'),
  levels: z
    .optional(z.int().check(z.gte(0), z.lte(12)))
    .check(z.describe('By default as many as the tolerance needs')),
  tolerance,
  url: z.optional(z.string()).check(z.describe('An OBJ, PLY or STL file, relative to the scene file')),
  positions: z.optional(coordinateList(3)),
  faces: z.optional(faces).check(z.describe('Each a list of vertices, counted from 0')),
  uvs: z.optional(coordinateList(2)),
  uvFaces: z.optional(faces).check(z.describe('Like faces, but into uvs. Without it each vertex has one uv')),
  creases: z.optional(
    z.array(
      z.union(
        [
          z.tuple([index, index, z.optional(sharpness)]),
          strictObject({ vertices: z.array(index).check(z.minLength(2)), sharpness: z.optional(sharpness) }),
        ],
        { error: '[from, to], [from, to, sharpness] or { vertices, sharpness }' },
      ),
    ),
  ),
  ...common,
});
type Subdivision = z.output<typeof fields>;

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
    if (!positions || !faces) {
      refuse(context, [], 'expected a "url", or "positions" and "faces"');
      return;
    }
    const checkRange = (key: string, lists: number[][], count: number, what: string) => {
      const face = lists.findIndex((list) => list.some((entry) => entry >= count));
      if (face >= 0)
        refuse(
          context,
          [key, face],
          `index ${lists[face].reduce((a, b) => Math.max(a, b))} is out of range: there are ${count} ${what}`,
        );
    };
    checkRange('faces', faces, positions.length / 3, 'vertices');
    if (uvFaces) {
      checkRange('uvFaces', uvFaces, (uvs?.length ?? 0) / 2, 'uvs');
      if (uvFaces.length !== faces.length || uvFaces.some((list, face) => list.length !== faces[face].length))
        refuse(context, ['uvFaces'], 'expected as many faces as in "faces", each with as many corners');
    } else if (uvs && uvs.length / 2 !== positions.length / 3) {
      refuse(
        context,
        ['uvs'],
        `expected ${(2 * positions.length) / 3} numbers, two a vertex, found ${uvs.length}`,
      );
    }
  }),
);

export interface Crease {
  from: number;
  to: number;
  sharpness: number;
  /** Its place in `creases`. */ entry: number;
}

export function creasesOf({ creases = [] }: Subdivision): Crease[] {
  return creases.flatMap((crease, entry) => {
    const { vertices, sharpness = Infinity } = Array.isArray(crease)
      ? { vertices: [crease[0], crease[1]], sharpness: crease[2] }
      : crease;
    return vertices.slice(1).map((to, step) => ({ from: vertices[step], to, sharpness, entry }));
  });
}
