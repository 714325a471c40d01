import * as z from 'zod';
import { strictObject } from '../core/validation.js';
import { common, tolerance } from './object-fields.js';
import { coordinateList, refuse } from './values.js';

const index = z.int().min(0);
const faces = z.array(z.array(index).min(3)).min(1);
const sharpness = z.number().min(0).describe('For how many levels it stays sharp; by default for all');

const fields = strictObject({
  type: z.literal('subdivision'),
  scheme: z.enum(['catmull-clark', 'butterfly']).default('catmull-clark'),
  levels: z.int().min(0).max(12).optional().describe('By default as many as the tolerance needs'),
  tolerance,
  url: z.string().optional().describe('An OBJ, PLY or STL file, relative to the scene file'),
  positions: coordinateList(3).optional(),
  faces: faces.optional().describe('Each a list of vertices, counted from 0'),
  uvs: coordinateList(2).optional(),
  uvFaces: faces.optional().describe('Like faces, but into uvs. Without it each vertex has one uv'),
  creases: z
    .array(
      z.union(
        [
          z.tuple([index, index, sharpness.optional()]),
          strictObject({ vertices: z.array(index).min(2), sharpness: sharpness.optional() }),
        ],
        { error: '[from, to], [from, to, sharpness] or { vertices, sharpness }' },
      ),
    )
    .optional(),
  ...common,
});
type Subdivision = z.output<typeof fields>;

export const subdivisionSchema = fields.superRefine((object, context) => {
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
        `index ${Math.max(...lists[face])} is out of range: there are ${count} ${what}`,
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
});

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
