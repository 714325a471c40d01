// Computes the bounds of a TLAS or BLAS in f64, before anything is rounded, and chooses its render space.
import { problemError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import {
  compose,
  IDENTITY,
  isSingular,
  keepsAxes,
  transformPoint,
  type Affine,
} from '../core/math/affine.js';
import {
  boxMagnitude,
  clearBox,
  emptyBox,
  includeBox,
  includeCorners,
  includePoint,
  isEmptyBox,
  type Box,
} from '../core/math/box.js';
import { magnitude, readVec3, type Vec3 } from '../core/math/vec3.js';
import type { Coroutine } from '../core/task.js';
import { formatPath, type Path } from '../core/validation.js';
import { chooseRenderSpace } from '../geometry/render-space.js';
import type { PackedLevel, RenderSpace } from '../geometry/world.js';
import type { FlatInstance, FlatShape } from './flatten.js';
import { isMesh, matrixOf, primitiveCount, solidExtent, triangleCount, type Mesh } from './geometry.js';
import type { PackedObject } from './tally.js';

/** The render space is chosen from a sample of about this many primitives. */
const SAMPLES = 256;
/**
 * The transformed box of a BLAS is a loose bound for a rotated instance, so such instances are measured shape by
 * shape, unless together they have more primitives than this.
 */
const MAX_MEASURED = 500_000;

/** A BLAS that has been packed. */
export interface PackedBlas {
  /** Its index in the world's `blases`. */
  index: number;
  level: PackedLevel;
  shapes: FlatShape[];
}

/** The contents of a TLAS or BLAS that is about to be packed. */
export interface LevelSource {
  shapes: FlatShape[];
  instances: FlatInstance[];
  /** The BLASes that the instances refer to. */
  blases: readonly PackedBlas[];
  /** Returns the tally to which a shape or instance adds, given its `object`. */
  ownerOf(object: number): PackedObject;
  /** Returns the path in the scene at which to report an error, given a shape's `object`. */
  pathOf(object: number): Path;
  /** The TLAS to append to, and the primitives in the rotated instances that stay in it. */
  base?: { level: PackedLevel; rotated: number };
}

/**
 * Grows the box of each owner, and returns the render space. Throws if a transform is singular, or moves a shape beyond
 * the limit on coordinates.
 */
export function* computeBounds(source: LevelSource): Coroutine<RenderSpace> {
  const { shapes, instances, blases, base } = source;
  const bounds = emptyBox();
  const box = emptyBox();
  const samples: Vec3[] = [];
  /** One point per unbounded shape. These choose the render space if nothing is bounded. */
  const anchors: Vec3[] = [];
  const total = shapes.reduce((sum, shape) => sum + primitiveCount(shape.geometry), instances.length);
  const stride = Math.max(Math.floor(total / SAMPLES), 1);
  let visited = 0;

  /** Checks the current `box` and its transform, and adds the box to the bounds. */
  const checkAndInclude = (placement: Affine, object: number) => {
    const errorOf = (message: string) => problemError([{ path: formatPath(source.pathOf(object)), message }]);
    if (!(Math.max(boxMagnitude(box), magnitude(placement.origin)) <= LIMITS.coordinate)) {
      throw errorOf(`its transforms carry it beyond the limit of ±${LIMITS.coordinate}`);
    }
    if (placement !== IDENTITY && isSingular(placement))
      throw errorOf('its transforms together are singular: they flatten it');
    includeBox(bounds, box);
    source.ownerOf(object).includeBox(box);
  };
  const sampleBox = () => {
    if (visited++ % stride === 0 && !isEmptyBox(box)) samples.push(readVec3(box, 0), readVec3(box, 3));
  };

  for (const [index, { geometry, object }] of shapes.entries()) {
    clearBox(box);
    if (!isMesh(geometry)) {
      if (!solidExtent(geometry, box))
        anchors.push(
          'body' in geometry
            ? transformPoint(geometry.placement, geometry.body.center())
            : geometry.placement.origin,
        );
      sampleBox();
    } else {
      includeMesh(box, geometry);
      const count = triangleCount(geometry);
      for (let triangle = (stride - (visited % stride)) % stride; triangle < count; triangle += stride) {
        for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
          samples.push(
            transformPoint(
              geometry.placement,
              readVec3(geometry.positions, 3 * (geometry.indices?.[corner] ?? corner)),
            ),
          );
        }
      }
      visited += count;
    }
    checkAndInclude(geometry.placement, object);
    if (index % 1024 === 0) yield visited / total;
  }

  // Measure the instances.
  const rotatedPrimitives = instances.reduce(
    (sum, { blas, placement }) => sum + (keepsAxes(placement) ? 0 : blases[blas].level.primitives),
    base?.rotated ?? 0,
  );
  for (const { blas, placement, object } of instances) {
    const { bounds: blasBounds, operandKinds, primitives } = blases[blas].level;
    if (!keepsAxes(placement)) source.ownerOf(object).rotated += primitives;
    clearBox(box);
    if (rotatedPrimitives <= MAX_MEASURED && !keepsAxes(placement) && operandKinds === 0) {
      for (const { geometry } of blases[blas].shapes) {
        const placed = { ...geometry, placement: compose(placement, geometry.placement) };
        if (isMesh(placed)) includeMesh(box, placed);
        else solidExtent(placed, box);
      }
    } else if (blasBounds) includeCorners(box, placement, blasBounds.min, blasBounds.max);
    sampleBox();
    checkAndInclude(placement, object);
  }
  return base?.level.renderSpace ?? chooseRenderSpace(samples.length > 0 ? samples : anchors, bounds);
}

/** Grows `box` to contain the placed mesh, ignoring vertices that no triangle uses. */
function includeMesh(box: Box, { positions, indices, placement }: Mesh): void {
  const isUsed = new Uint8Array(positions.length / 3);
  if (indices) markVertices(isUsed, indices);
  else isUsed.fill(1);
  includeVertices(box, positions, isUsed, matrixOf(placement));
}

function markVertices(isUsed: Uint8Array, indices: ArrayLike<number>): void {
  for (let corner = 0, end = indices.length; corner < end; corner += 3)
    isUsed[indices[corner]] = isUsed[indices[corner + 1]] = isUsed[indices[corner + 2]] = 1;
}

function includeVertices(
  box: Box,
  positions: ArrayLike<number>,
  isUsed: Uint8Array,
  matrix: Float64Array,
): void {
  for (let vertex = 0; vertex < isUsed.length; vertex++) {
    if (isUsed[vertex] === 0) continue;
    const x = positions[3 * vertex];
    const y = positions[3 * vertex + 1];
    const z = positions[3 * vertex + 2];
    includePoint(
      box,
      matrix[0] * x + matrix[3] * y + matrix[6] * z + matrix[9],
      matrix[1] * x + matrix[4] * y + matrix[7] * z + matrix[10],
      matrix[2] * x + matrix[5] * y + matrix[8] * z + matrix[11],
    );
  }
}
