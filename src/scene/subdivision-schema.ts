import * as z from 'zod/mini';
import { strictObject } from '../core/validation.js';
import { objectFields, tolerance } from './object-fields.js';
import type { ObjectOfType } from './types/validated.js';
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
        `expected ${(2 * positions.length) / 3} numbers, two per vertex, found ${uvs.length}`,
      );
    }
  }),
);

/** One sharp edge, between the vertices `from` and `to`. */
export interface Crease {
  from: number;
  to: number;
  /** For how many levels the edge stays sharp. It may be Infinity. */
  sharpness: number;
  /** The index in the object's `creases` that the edge came from, for error messages. */
  entry: number;
}

/** Expands an object's `creases`, in any of their forms, into single edges. */
export function creasesOf({ creases = [] }: ObjectOfType<'subdivision'>): Crease[] {
  return creases.flatMap((crease, entry) => {
    const { vertices, sharpness = Infinity } = Array.isArray(crease)
      ? { vertices: [crease[0], crease[1]], sharpness: crease[2] }
      : crease;
    return vertices.slice(1).map((to, step) => ({ from: vertices[step], to, sharpness, entry }));
  });
}
