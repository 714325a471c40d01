// Turns the points and lines of an OBJ or PLY file into `points` and `lines` objects.
import type { LinesDescription, PointsDescription } from '../../scene/types/points-and-lines.js';
import type { Polygons } from './polygons.js';

export type LooseObject = PointsDescription | LinesDescription;

/** Copies the positions and colours of some vertices. */
function pick({ positions, colors }: Polygons, vertices: ArrayLike<number>) {
  const gather = <List extends Float32Array | Float64Array>(list: List, values: ArrayLike<number>) => {
    for (let at = 0; at < list.length; at++) list[at] = values[3 * vertices[Math.floor(at / 3)] + (at % 3)];
    return list;
  };
  return {
    positions: gather(new Float64Array(3 * vertices.length), positions),
    ...(colors &&
      !colors.indices && { colors: gather(new Float32Array(3 * vertices.length), colors.values) }),
  };
}

/** If the file names no faces, points or lines, each of its vertices is a point. */
export function pointsAndLinesOf(polygons: Polygons): LooseObject[] {
  const { positions, points = [], segments = [], isLost } = polygons;
  if (polygons.faceSizes.length > 0 && points.length + segments.length === 0) return [];
  const isKept = (vertex: number) => !isLost?.[vertex];
  const all = new Uint32Array(positions.length / 3).map((_, vertex) => vertex);
  const vertices = (points.length + segments.length > 0 ? Uint32Array.from(points) : all).filter(isKept);
  const indices = Uint32Array.from(segments).filter(
    (vertex, end) => isKept(vertex) && isKept(segments[end ^ 1]),
  );
  const objects: LooseObject[] = [];
  if (vertices.length > 0) objects.push({ type: 'points', ...pick(polygons, vertices) });
  if (indices.length > 0) objects.push({ type: 'lines', ...pick(polygons, all), indices });
  return objects;
}
