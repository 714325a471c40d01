// What all placed shapes share. A placed shape is defined in a local space, most often within the cube from -1 to 1,
// and an affine map, its placement, takes it to render space. Its record starts with four rows:
//
//   row 0:       the local origin in render space, then the part
//   rows 1 to 3: one row of the matrix that maps render space to local space, then one parameter
//
// So a point p has the local coordinates matrix × (p - origin). A shape may append more rows.
import { determinant, normalMap, transformVector, type Affine } from '../../core/math/affine.js';
import type { Box } from '../../core/math/box.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { absolute, magnitude, readVec3, scale, type Vec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import { LocalRay } from './local-ray.js';
import type { Interior } from './next-crossing.js';
import { FAR, MIN_SLOPE, type Ray } from './ray.js';
import type { OperandShape, StandaloneShape, SurfacePoint, UvGradients } from './shape.js';

export const PLACED_WORDS = 16;
/** The largest f32 below 1. Clamping to it keeps a hit on one face from being taken for a hit on the adjacent face. */
export const BELOW_ONE = 1 - 2 ** -24;

/** Returns the offset of parameter 0, 1 or 2. */
export const parameterAt = (at: number, index: number): number => at + 7 + 4 * index;

const placedParameters = (geometry: Float32Array, at: number): number[] => [
  geometry[parameterAt(at, 0)],
  geometry[parameterAt(at, 1)],
  geometry[parameterAt(at, 2)],
];

export function packPlaced(
  { f32 }: Words,
  at: number,
  placement: Affine,
  parameters: readonly number[],
): void {
  const { x, y, z } = normalMap(placement);
  [placement.origin, x, y, z].forEach((vector, row) => f32.set(vector, at + 4 * row));
  parameters.forEach((value, index) => (f32[parameterAt(at, index)] = value));
}

/**
 * Returns the map whose axes are the rows of the record's matrix. It takes normals from local space to render space.
 */
function rowsOf(geometry: Float32Array, at: number): Affine {
  return {
    x: readVec3(geometry, at + 4),
    y: readVec3(geometry, at + 8),
    z: readVec3(geometry, at + 12),
    origin: [0, 0, 0],
  };
}

/** Returns the placement as it was rounded for the record, which is that of the shape that rays hit. */
export function placementOf(geometry: Float32Array, at: number): Affine {
  return recordMapsOf(geometry, at).placement;
}

/** Derives a shape's packing and bounds from its `extent`. The shape must have at most three parameters. */
export function placedShape(
  extent: StandaloneShape['extent'],
): Pick<StandaloneShape, 'shaderImports' | 'recordWords' | 'extent' | 'pack' | 'bounds' | 'hull'> {
  return {
    shaderImports: ['geometry/shapes/uv', 'geometry/shapes/placed', 'geometry/shapes/next-crossing'],
    recordWords: () => PLACED_WORDS,
    extent,
    pack: packPlaced,
    hull: placementOf,
    bounds: (geometry, at, box) => extent(placementOf(geometry, at), placedParameters(geometry, at), box),
  };
}

/** Derives a shape's `intersect` and `overlaps` from its interior. */
export function membersFromInterior(
  interior: Interior,
): Pick<StandaloneShape & OperandShape, 'interior' | 'intersect' | 'overlaps'> {
  return {
    interior,
    intersect(geometry, at, ray, reference) {
      const local = rayInLocalSpace(geometry, at, ray);
      const { t, point, hasCrossing } = interior.nextCrossing(geometry, at, local, ray.tMin, ray.t);
      if (hasCrossing) ray.recordHit(t, reference, point[0], point[1], point[2]);
    },
    overlaps(geometry, at, cell) {
      const [low, high] = interior.valueRange(
        placedParameters(geometry, at),
        cellInLocalSpace(geometry, at, cell),
      );
      return low <= 0 && high >= 0;
    },
  };
}

const localCell: Box = new Float64Array(6);

/** Returns a box in local space that holds `cell`. The next call overwrites the result. */
export function cellInLocalSpace(geometry: Float32Array, at: number, cell: Box): Box {
  for (let row = 0; row < 3; row++) {
    let center = 0;
    let half = 0;
    for (let axis = 0; axis < 3; axis++) {
      const entry = geometry[at + 4 + 4 * row + axis];
      center += entry * ((cell[axis] + cell[axis + 3]) / 2 - geometry[at + axis]);
      half += (Math.abs(entry) * (cell[axis + 3] - cell[axis])) / 2;
    }
    localCell[row] = center - half;
    localCell[row + 3] = center + half;
  }
  return localCell;
}

const local = new LocalRay();

/**
 * Returns the ray in local space, with the largest component of its direction scaled to ±1. The next call overwrites
 * the result.
 */
export function rayInLocalSpace(geometry: Float32Array, at: number, { origin, direction }: Ray): LocalRay {
  const x = origin[0] - geometry[at];
  const y = origin[1] - geometry[at + 1];
  const z = origin[2] - geometry[at + 2];
  local.x = geometry[at + 4] * x + geometry[at + 5] * y + geometry[at + 6] * z;
  local.y = geometry[at + 8] * x + geometry[at + 9] * y + geometry[at + 10] * z;
  local.z = geometry[at + 12] * x + geometry[at + 13] * y + geometry[at + 14] * z;
  const dx =
    geometry[at + 4] * direction[0] + geometry[at + 5] * direction[1] + geometry[at + 6] * direction[2];
  const dy =
    geometry[at + 8] * direction[0] + geometry[at + 9] * direction[1] + geometry[at + 10] * direction[2];
  const dz =
    geometry[at + 12] * direction[0] + geometry[at + 13] * direction[1] + geometry[at + 14] * direction[2];
  local.t = 0;
  local.tPerStep = 1 / Math.max(Math.abs(dx), Math.abs(dy), Math.abs(dz));
  local.dx = dx * local.tPerStep;
  local.dy = dy * local.tPerStep;
  local.dz = dz * local.tPerStep;
  return local;
}

/**
 * Returns the step at which the coordinate start + step × slope enters the slab from -1 to 1. It leaves the slab at
 * `-slabEntry(start, -slope)`.
 */
export function slabEntry(start: number, slope: number): number {
  if (Math.abs(slope) < MIN_SLOPE) return Math.abs(start) <= 1 ? -FAR : FAR;
  return -start / slope - 1 / Math.abs(slope);
}

/** The maps that are derived from a record. They are cached, since finding them takes a matrix inversion. */
class RecordMaps {
  readonly rows: Affine;
  readonly placement: Affine;
  /** Maps the magnitudes that `placeSurface` is given to an error bound in render space. */
  readonly errorMap: Affine;

  constructor(
    geometry: Float32Array,
    readonly at: number,
  ) {
    const rows = (this.rows = rowsOf(geometry, at));
    const { x, y, z } = (this.placement = { ...normalMap(rows), origin: readVec3(geometry, at) });
    // A shear makes the rows nearly dependent, and rounding errors grow as their normalised determinant shrinks.
    const independence = Math.min(
      Math.abs(determinant(rows)) / (magnitude(rows.x) * magnitude(rows.y) * magnitude(rows.z)),
      1,
    );
    const errorOf = (axis: Vec3) => scale(absolute(axis), (32 * F32_EPSILON) / independence);
    this.errorMap = {
      x: errorOf(x),
      y: errorOf(y),
      z: errorOf(z),
      origin: [0, 0, 0],
    };
  }
}

/**
 * A small direct-mapped cache for each geometry buffer, since neighbouring rays and cells use the same few records. The
 * map is weak so that the cache is freed with its scene.
 */
const mapCaches = new WeakMap<Float32Array, (RecordMaps | undefined)[]>();
const CACHE_SLOTS = 61;

function recordMapsOf(geometry: Float32Array, at: number): RecordMaps {
  let cache = mapCaches.get(geometry);
  if (!cache) mapCaches.set(geometry, (cache = new Array<undefined>(CACHE_SLOTS).fill(undefined)));
  const cached = cache[at % CACHE_SLOTS];
  return cached?.at === at ? cached : (cache[at % CACHE_SLOTS] = new RecordMaps(geometry, at));
}

const translation = new Vector();

/**
 * Takes a surface point from local space to render space, in place, and bounds its error. Beforehand, its `error` must
 * be the magnitude, on each local axis, of the numbers that an intersection test near the point works with.
 */
export function placeSurface(geometry: Float32Array, at: number, point: SurfacePoint): void {
  const { rows, placement, errorMap } = recordMapsOf(geometry, at);
  point.position.transform(placement).add(translation.read(geometry, at));
  point.normal.transform(rows).normalize();
  point.error.transform(errorMap).addScaled(translation.absolute(), 4 * F32_EPSILON);
  point.errorAlongRay = 0;
}

/** Takes a normal from local space to render space, in place. */
export const placeNormal = (geometry: Float32Array, at: number, normal: Vector): Vector =>
  normal.transform(recordMapsOf(geometry, at).rows).normalize();

/** Takes uv gradients from local space to render space. */
export function placedGradients(geometry: Float32Array, at: number, [u, v]: UvGradients): UvGradients {
  const { rows } = recordMapsOf(geometry, at);
  return [transformVector(rows, u), transformVector(rows, v)];
}

/** Returns the half extent, on each axis, of the unit circle in the local xy plane once it is placed. */
export function circleHalfExtent({ x, y }: Affine): Vec3 {
  return [
    Math.sqrt(x[0] ** 2 + y[0] ** 2),
    Math.sqrt(x[1] ** 2 + y[1] ** 2),
    Math.sqrt(x[2] ** 2 + y[2] ** 2),
  ];
}
