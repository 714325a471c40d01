// Converts some triangles of a geometry to the arrays of a cellwalk mesh.
import { Vector2, Vector3, type BufferGeometry, type Matrix4 } from 'three';
import { LIMITS } from '../../core/limits.js';
import { cross, dot, readVec3, scale, subtract } from '../../core/math/vec3.js';
import type { MeshDescription } from '../../scene/types/shapes.js';
import { attributeOf, readAttribute, type Floats } from '../mesh/attributes.js';
import { readPosed, type Pose } from '../mesh/pose.js';
import { trianglesOf, type Range, type Triangles } from '../mesh/triangles.js';
import type { UvLayout } from './textures.js';
import type { Warn } from './warnings.js';

/** What a material asks of its mesh's attributes. */
export interface MeshNeeds {
  uvs: UvLayout;
  hasColors: boolean;
  isFlat: boolean;
}

const isUsable = (value: number) => Math.abs(value) <= LIMITS.coordinate;

/** Returns f32 values, with 0 in place of any that a scene would refuse. */
function cleaned(values: Floats | undefined): Float32Array | undefined {
  const floats = values instanceof Float64Array ? new Float32Array(values) : values;
  if (floats) for (let at = 0; at < floats.length; at++) if (!isUsable(floats[at])) floats[at] = 0;
  return floats;
}

/** Returns undefined if there are no triangles. `matrix` is for a transform that an object cannot have. */
export function describeTriangles(
  geometry: BufferGeometry,
  ranges: Range[],
  { uvs, hasColors, isFlat }: MeshNeeds,
  { pose, matrix, warn }: { pose?: Pose; matrix?: Matrix4; warn: Warn },
): MeshDescription | undefined {
  const all = trianglesOf(geometry, ranges);
  const { vertices } = all;
  let positions = readPosed(geometry, 'position', 3, vertices, pose) ?? new Float32Array();
  if (matrix)
    positions = transformed(new Float64Array(positions), new Vector3(), (point) =>
      point.applyMatrix4(matrix),
    );
  const { corners, faces } = withoutBrokenTriangles(all, positions, warn);
  if (faces.length === 0) return undefined;

  const uvAttribute = attributeOf(geometry, uvs.channel > 0 ? `uv${uvs.channel}` : 'uv');
  const uvValues = uvAttribute && readAttribute(uvAttribute, 2, vertices);
  const uvMatrix = uvs.matrix;
  if (uvValues && uvMatrix) transformed(uvValues, new Vector2(), (uv) => uv.applyMatrix3(uvMatrix));
  const colorSize = attributeOf(geometry, 'color')?.itemSize === 4 ? 4 : 3;
  return {
    type: 'mesh',
    positions,
    indices: corners,
    normals: isFlat || matrix ? undefined : cleaned(readPosed(geometry, 'normal', 3, vertices, pose)),
    uvs: cleaned(uvValues),
    colors: hasColors ? cleaned(readPosed(geometry, 'color', colorSize, vertices, pose)) : undefined,
    vertexIds: vertices.every((vertex, index) => vertex === index) ? undefined : vertices,
    faceIds: faces.every((face, index) => face === index) ? undefined : faces,
  };
}

/** Changes each vector of a flat list in place. */
function transformed<Vector extends Vector2 | Vector3>(
  values: Floats,
  vector: Vector,
  change: (vector: Vector) => unknown,
): Floats {
  for (let at = 0; at < values.length; at += 'z' in vector ? 3 : 2) {
    vector.fromArray(values, at);
    change(vector);
    vector.toArray(values, at);
  }
  return values;
}

/** A GPU draws no triangle that has a vertex without a position. This drops those, and moves such vertices to 0. */
function withoutBrokenTriangles(triangles: Triangles, positions: Floats, warn: Warn): Triangles {
  const broken = new Set<number>();
  for (let at = 0; at < positions.length; at++) {
    if (isUsable(positions[at])) continue;
    broken.add(Math.floor(at / 3));
    positions[at] = 0;
  }
  if (broken.size === 0) return triangles;
  const { corners, faces } = triangles;
  const isWhole = (triangle: number) =>
    [0, 1, 2].every((corner) => !broken.has(corners[3 * triangle + corner]));
  const kept = faces.filter((_, triangle) => isWhole(triangle));
  if (kept.length < faces.length) warn('triangles with a vertex that is missing or not finite are left out');
  return { ...triangles, faces: kept, corners: corners.filter((_, at) => isWhole(Math.floor(at / 3))) };
}

const SAMPLED_TRIANGLES = 64;

/**
 * Whether the geometry has tangents whose bitangents mostly point towards decreasing v, as those of glTF files do. A
 * normal map's green follows the bitangent in three.js, and increasing v in cellwalk.
 */
export function hasDownwardBitangents(geometry: BufferGeometry): boolean {
  const [position, normal, tangent, uv] = ['position', 'normal', 'tangent', 'uv'].map((name) =>
    attributeOf(geometry, name),
  );
  if (!position || !normal || !tangent || !uv) return false;
  const count = Math.floor((geometry.index ?? position).count / 3);
  let votes = 0;
  for (let triangle = 0; triangle < count; triangle += Math.ceil(count / SAMPLED_TRIANGLES)) {
    const vertices = Uint32Array.from(
      [0, 1, 2],
      (corner) => geometry.index?.getX(3 * triangle + corner) ?? 3 * triangle + corner,
    );
    const [points, uvs] = [readAttribute(position, 3, vertices), readAttribute(uv, 2, vertices)];
    const [first, second] = [3, 6].map((at) => subtract(readVec3(points, at), readVec3(points, 0)));
    const [du1, dv1, du2, dv2] = [2, 3, 4, 5].map((at) => uvs[at] - uvs[at % 2]);
    const alongV = scale(subtract(scale(second, du1), scale(first, du2)), du1 * dv2 - du2 * dv1);
    const tangents = readAttribute(tangent, 4, vertices);
    const bitangent = cross(readVec3(readAttribute(normal, 3, vertices), 0), readVec3(tangents, 0));
    votes += Math.sign(tangents[3] * dot(bitangent, alongV)) || 0;
  }
  return votes < 0;
}
