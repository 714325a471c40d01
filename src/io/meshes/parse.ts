import { progressRange, type Coroutine } from '../../core/task.js';
import { extensionOf } from '../file-names.js';
import { fileError } from '../file-errors.js';
import type { ModelOptions } from '../parsed-scene.js';
import { decodeText } from '../text.js';
import { assemble, trianglesByMaterial, type MeshPart, type TriangleMesh } from './assemble.js';
import { startMeshes, type Unfinished } from './finish.js';
import { parseObj } from './obj.js';
import { parsePly } from './ply.js';
import type { Polygons } from './polygons.js';
import { parseStl } from './stl.js';

export interface MeshRequest extends ModelOptions {
  bytes: Uint8Array;
  file: string;
}

export interface ParsedMeshes {
  parts: MeshPart[];
  unfinished: Unfinished[];
  libraries: string[];
  texture?: string;
  warnings: string[];
}

export function* parsePolygons(bytes: Uint8Array, file: string): Coroutine<Polygons> {
  const extension = extensionOf(file);
  return yield* extension === 'obj'
    ? parseObj(decodeText(bytes, file), file)
    : (extension === 'ply' ? parsePly : parseStl)(bytes, file);
}

/** Returns the file's own arrays as a mesh, if they are an indexed list of triangles already. */
function asTriangleMesh({
  positions,
  corners,
  normals,
  colors,
  isTriangleList,
}: Polygons): TriangleMesh | undefined {
  const isTyped =
    (positions instanceof Float32Array || positions instanceof Float64Array) &&
    corners instanceof Uint32Array;
  if (!isTriangleList || !isTyped) return undefined;
  return {
    positions,
    indices: corners,
    normals: normals && new Float32Array(normals.values),
    colors: colors && new Float32Array(colors.values),
  };
}

/** Parses an OBJ, PLY or STL file into triangle meshes, whose normals are left for later. */
export function* parseMeshes({
  bytes,
  file,
  withMaterials,
  creaseAngle,
}: MeshRequest): Coroutine<ParsedMeshes> {
  const polygons = yield* progressRange(0, 0.8, parsePolygons(bytes, file));
  const { smoothing, facesByMaterial, libraries = [], texture, warnings } = polygons;
  const mesh = asTriangleMesh(polygons) ?? (yield* progressRange(0.8, 0.95, assemble(polygons)));
  const { faceIds } = mesh;
  if (mesh.indices.length === 0)
    throw fileError(file, 'the file has no surfaces: none of its faces has an area');
  const groups =
    faceIds && smoothing && creaseAngle === undefined
      ? Int32Array.from(faceIds, (face) => smoothing[face])
      : undefined;
  const materials = withMaterials ? [...(facesByMaterial?.keys() ?? [])] : [];
  const split = faceIds && materials.length > 1 ? trianglesByMaterial(faceIds, polygons) : undefined;
  const parts = split?.map(({ triangles }) => new Uint32Array(triangles));
  const unfinished: Unfinished[] = [];
  const source = { mesh, needsRenumbering: !faceIds, creaseAngle, groups, parts };
  const meshes = yield* progressRange(0.95, 1, startMeshes(source, unfinished));
  return {
    parts: meshes.map((own, part) => ({
      mesh: own,
      material: split ? split[part].material : materials.at(0),
    })),
    unfinished,
    libraries,
    texture,
    warnings,
  };
}
