// Reads an OBJ, PLY or STL file as one mesh whose vertices are exactly the file's, for results that are given per vertex.
import { progressRange, type Coroutine } from '../../core/task.js';
import { assemble } from './assemble.js';
import { parsePolygons } from './parse.js';

export interface FileMesh {
  /** Every vertex in the file's order, whether or not a face uses it. An STL file has three per facet. */
  positions: Float64Array;
  /** The same triangles as a loaded scene has. */
  indices: Uint32Array;
  warnings: string[];
}

export function* meshInFileOrder(bytes: Uint8Array, file: string, format: string): Coroutine<FileMesh> {
  const polygons = yield* progressRange(0, 0.8, parsePolygons(bytes, file, format));
  const { corners, faceSizes, isLost, warnings } = polygons;
  const positions = new Float64Array(polygons.positions);
  if (isLost)
    warnings.push(
      `${file}: the results of vertex ${isLost.indexOf(0)} stand in for each vertex that is left out`,
    );
  // The corners of an STL file have been welded, which would move results to another facet's vertex.
  const own = format === 'stl' ? new Uint32Array(corners.length).map((_, corner) => corner) : corners;
  const { indices, vertexIds } = yield* progressRange(
    0.8,
    1,
    assemble({ positions, corners: own, faceSizes }),
  );
  return { positions, indices: vertexIds ? indices.map((vertex) => vertexIds[vertex]) : indices, warnings };
}
