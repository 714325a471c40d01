// The rules for the indices and creases of subdivision surfaces. They are apart from the schema, so that they load only
// for a scene that has such a shape.
import type { Report } from './for-each-object.js';
import type { ObjectOfType } from './types/validated.js';

type Subdivision = ObjectOfType<'subdivision'>;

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
export function creasesOf({ creases = [] }: Subdivision): Crease[] {
  return creases.flatMap((crease, entry) => {
    const { vertices, sharpness = Infinity } = Array.isArray(crease)
      ? { vertices: [crease[0], crease[1]], sharpness: crease[2] }
      : crease;
    return vertices.slice(1).map((to, step) => ({ from: vertices[step], to, sharpness, entry }));
  });
}

function checkIndices({ positions = [], faces = [], uvs, uvFaces }: Subdivision, report: Report): void {
  const checkRange = (key: string, lists: number[][], count: number, what: string) => {
    const face = lists.findIndex((list) => list.some((entry) => entry >= count));
    if (face >= 0)
      report(
        [key, face],
        `index ${lists[face].reduce((a, b) => Math.max(a, b))} is out of range: there are ${count} ${what}`,
      );
  };
  checkRange('faces', faces, positions.length / 3, 'vertices');
  if (uvFaces) {
    checkRange('uvFaces', uvFaces, (uvs?.length ?? 0) / 2, 'uvs');
    if (uvFaces.length !== faces.length || uvFaces.some((list, face) => list.length !== faces[face].length))
      report(['uvFaces'], 'expected as many faces as in "faces", each with as many corners');
  } else if (uvs && uvs.length / 2 !== positions.length / 3) {
    report(['uvs'], `expected ${(2 * positions.length) / 3} numbers, two per vertex, found ${uvs.length}`);
  }
}

function checkCreases(object: Subdivision, report: Report): void {
  const edges = new Set(
    object.faces?.flatMap((face) => face.map((to, corner) => `${face.at(corner - 1) ?? to} ${to}`)),
  );
  for (const { from, to, entry } of creasesOf(object)) {
    if (!edges.has(`${from} ${to}`) && !edges.has(`${to} ${from}`))
      report(['creases', entry], `no face has an edge from vertex ${from} to vertex ${to}, counting from 0`);
  }
}

/** Reports each rule that a surface breaks. It must have passed its schema, and its file must be loaded. */
export function checkSubdivision(object: Subdivision, report: Report): void {
  checkIndices(object, report);
  if (object.creases) checkCreases(object, report);
}
