import { clamp } from '../../core/math/scalar.js';
import { linearFromSrgb } from '../../scene/color.js';
import type { ObjectOfType } from '../../scene/object-schema.js';

/** The index that stands for no entry. */
export const ABSENT = -1;

/**
 * Special smoothing groups: smoothing by the crease angle, and no smoothing. A file's own groups are
 * positive.
 */
export const SMOOTHING = { BY_ANGLE: -1, FLAT: 0 } as const;

export interface Attribute {
  values: ArrayLike<number>;
  /**
   * For each corner, an index into `values`, or ABSENT. Without indices, `values` has one entry per vertex.
   */
  indices?: ArrayLike<number>;
}

/** The objects and groups of an OBJ file, or the solids of an STL file. */
export interface NamedParts {
  names: string[];
  /** For each face, an index into `names`. */
  partOfFace: number[];
}

/** The contents of an OBJ, PLY or STL file, before triangulation. */
export interface Polygons {
  positions: ArrayLike<number>;
  /** The number of corners of each face. */
  faceSizes: ArrayLike<number>;
  /** The vertex at each corner of each face. */
  corners: ArrayLike<number>;
  normals?: Attribute;
  uvs?: Attribute;
  /** Linear RGB. */
  colors?: Attribute;
  /** Whether every face is a triangle, there are no uvs, and no attribute has indices of its own. */
  isTriangleList?: boolean;
  /** The smoothing group of each face. */
  smoothing?: ArrayLike<number>;
  /** The faces of each material. */
  facesByMaterial?: Map<string | undefined, number[]>;
  parts?: NamedParts;
  /** The paths of an OBJ file's material libraries. */
  libraries?: string[];
  /** The path of each texture of a PLY file, by the name of its material. */
  textures?: Map<string, string>;
  /** The vertex of each point, and the two vertices of each line segment. */
  points?: ArrayLike<number>;
  segments?: ArrayLike<number>;
  /** If any vertex is not finite, this is 1 for those. They have the position of the first sound one. */
  isLost?: Uint8Array;
}

/** The fields of a subdivision surface that a file supplies. */
export type ControlMesh = Pick<ObjectOfType<'subdivision'>, 'positions' | 'faces' | 'uvs' | 'uvFaces'>;

export function controlMeshOf({ positions, uvs, corners, faceSizes }: Polygons): ControlMesh {
  const listsOf = (indices: ArrayLike<number>) => {
    let corner = 0;
    const lists = Array.from(faceSizes, (size) => Array.from({ length: size }, () => indices[corner++]));
    // A face that is left out keeps its number, as one without an area.
    return lists.map((list) => (list.length < 3 ? [0, 0, 0] : list));
  };
  const controlMesh = { positions: Float64Array.from(positions), faces: listsOf(corners) };
  if (!uvs) return controlMesh;
  // Corners without a uv share an extra entry, (0, 0).
  return {
    ...controlMesh,
    uvs: [...Array.from(uvs.values), 0, 0],
    uvFaces: listsOf(uvs.indices ?? corners).map((face) =>
      face.map((uv) => (uv === ABSENT ? uvs.values.length / 2 : uv)),
    ),
  };
}

/**
 * Converts sRGB colours to linear RGB. They range from 0 to 1 or, if any value is larger, from 0 to `max`.
 */
export function linearColors(values: ArrayLike<number>, max = 255): Float32Array {
  const colors = Float32Array.from(values);
  const unit = colors.some((value) => value > 1.001) ? max : 1;
  return colors.map((value) => linearFromSrgb(clamp(value / unit, 0, 1)) || 0);
}
