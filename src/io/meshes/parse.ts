import { progressRange, type Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import type { ModelOptions } from '../parsed-scene.js';
import { Repairs } from '../repairs.js';
import { decodeText } from '../text.js';
import { turnedYUp } from '../up-axis.js';
import { assemble, trianglesByMaterial, type TriangleMesh } from './assemble.js';
import { startMeshes, type Unfinished } from './finish.js';
import { parseObj } from './obj.js';
import { parsePly } from './ply.js';
import { pointsAndLinesOf, type LooseObject } from './points-and-lines.js';
import type { NamedParts, Polygons } from './polygons.js';
import { parseStl } from './stl.js';
import { hasSurface } from './unsound.js';

export interface MeshRequest extends ModelOptions {
  bytes: Uint8Array;
  file: string;
  /** The format's usual extension. */
  format: string;
}

/** The faces of one material. */
interface ParsedMesh {
  mesh: TriangleMesh;
  material?: string;
  partNames?: string[];
  partIds?: Uint32Array;
}

export interface ParsedMeshes {
  meshes: ParsedMesh[];
  /** The file's points and lines. */
  loose: LooseObject[];
  unfinished: Unfinished[];
  libraries: string[];
  textures: Polygons['textures'];
  warnings: string[];
}

function* parseFile(bytes: Uint8Array, format: string, repairs: Repairs): Coroutine<Polygons> {
  return yield* format === 'obj'
    ? parseObj(decodeText(bytes, repairs.file), repairs)
    : (format === 'ply' ? parsePly : parseStl)(bytes, repairs);
}

/** Throws unless the file has a sound face. */
function checkSurfaces(polygons: Polygons, repairs: Repairs): void {
  const { faceSizes } = polygons;
  if (!hasSurface(polygons))
    throw repairs.noSurfaces(faceSizes.length > 0 ? 'none of its faces is sound' : 'expected faces');
}

/** Parses a file for a use that needs faces. */
export function* parsePolygons(
  bytes: Uint8Array,
  file: string,
  format: string,
): Coroutine<Polygons & { warnings: string[] }> {
  const repairs = new Repairs(file);
  const polygons = yield* parseFile(bytes, format, repairs);
  checkSurfaces(polygons, repairs);
  if (polygons.points?.length || polygons.segments?.length)
    repairs.note('they are skipped', () => 'the file has points or lines beside its faces');
  return { ...polygons, warnings: repairs.warnings };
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

/** Lists the parts that a mesh has triangles of, in the order of their first triangles. */
function partsOf({ faceIds }: TriangleMesh, parts?: NamedParts): Pick<ParsedMesh, 'partNames' | 'partIds'> {
  if (!faceIds || !parts || (parts.names.length <= 1 && !parts.names[0])) return {};
  if (parts.names.length === 1) return { partNames: parts.names };
  const used = new Map<number, number>();
  const partIds = faceIds.map((face) => {
    const part = parts.partOfFace[face];
    return used.get(part) ?? used.set(part, used.size).size - 1;
  });
  return { partNames: [...used.keys()].map((part) => parts.names[part]), ...(used.size > 1 && { partIds }) };
}

/** Parses an OBJ, PLY or STL file into triangle meshes, whose normals are left for later. */
export function* parseMeshes({
  bytes,
  file,
  format,
  withMaterials,
  creaseAngle,
  up,
}: MeshRequest): Coroutine<ParsedMeshes> {
  const repairs = new Repairs(file);
  const polygons = yield* progressRange(0, 0.8, parseFile(bytes, format, repairs));
  if (up === 'z') {
    polygons.positions = turnedYUp(polygons.positions);
    if (polygons.normals) polygons.normals.values = turnedYUp(polygons.normals.values);
  }
  const loose = pointsAndLinesOf(polygons);
  if (loose.length > 0 && polygons.faceSizes.length === 0) {
    if (withMaterials && polygons.libraries?.length)
      repairs.note('they are skipped', () => 'points and lines take no materials from "mtllib"');
    return {
      meshes: [],
      loose,
      unfinished: [],
      libraries: [],
      textures: undefined,
      warnings: repairs.warnings,
    };
  }
  checkSurfaces(polygons, repairs);
  const { smoothing, facesByMaterial, libraries = [], textures } = polygons;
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
    meshes: meshes.map((own, part) => ({
      mesh: own,
      ...partsOf(own, polygons.parts),
      material: split ? split[part].material : materials.at(0),
    })),
    loose,
    unfinished,
    libraries,
    textures,
    warnings: repairs.warnings,
  };
}
