// Tessellates a compound by marching cubes (Lorensen and Cline, 1987). It divides the grid recursively, and visits only
// the blocks of cubes in which pruning leaves a surface.
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { IDENTITY } from '../../core/math/affine.js';
import {
  boxFromCube,
  centerOf,
  endlessBox,
  grownBox,
  isEmptyBox,
  sidesOf,
  splitBox,
  type Box,
} from '../../core/math/box.js';
import type { NumberRange } from '../../core/math/interval.js';
import { clamp } from '../../core/math/scalar.js';
import {
  add,
  addScaled,
  length,
  magnitude,
  normalize,
  readVec3,
  scale,
  splat,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { BLOB_MAX_OMITTED } from '../../geometry/shapes/blob.js';
import { box } from '../../geometry/shapes/box.js';
import { refineRoot } from '../../geometry/shapes/field.js';
import { sphericalUv } from '../../geometry/shapes/uv.js';
import { loopsOf } from '../tessellation/cube-cases.js';
import { checkTriangleCount, MeshBuilder, type Tessellation } from '../tessellation/mesh-builder.js';
import type { Body } from './body.js';
import {
  mapLeaves,
  prepareOperand,
  prune,
  treeValue,
  type CsgTree,
  type Operand,
  type PreparedOperand,
  type PrunedTree,
} from './tree.js';

/** The number of cubes along the longest side of the bounds. */
export const DEFAULT_RESOLUTION = 96;
/** The maximum number of cubes per side of a block. */
const BLOCK_SIDE = 4;
/** A vertex stays this fraction of an edge away from the edge's ends, so that no two vertices coincide. */
const END_GAP = 1e-4;

/** Caches `loopsOf` for each pattern of inside corners. */
const cases: (number[][] | undefined)[] = [];
const pointBox = new Float64Array(6);

function valueIn(tree: CsgTree<PreparedOperand>, point: Vec3): number {
  for (let axis = 0; axis < 3; axis++) pointBox[axis] = pointBox[axis + 3] = point[axis];
  return treeValue(tree, pointBox);
}

/** Estimates the gradient by central differences. */
function gradientIn(tree: CsgTree<PreparedOperand>, point: Vec3, step: number): Vec3 {
  const slope = (axis: Vec3) =>
    (valueIn(tree, addScaled(point, axis, step)) - valueIn(tree, addScaled(point, axis, -step))) / (2 * step);
  return [slope(IDENTITY.x), slope(IDENTITY.y), slope(IDENTITY.z)];
}

class Marcher {
  readonly mesh = new MeshBuilder();
  /** The maximum distance found from the centre of a triangle to the surface, within `measured`. */
  error = 0;
  private readonly tree: CsgTree<PreparedOperand>;
  /** The length of a cube's edge. */
  private readonly side: number;
  /** The position of the grid's first corner. */
  private readonly start: Vec3;
  /** The number of cubes on each axis. */
  private readonly counts: number[];
  /** Maps an edge of the grid to the vertex on it, so that neighbouring cubes share their vertices. */
  private readonly vertices = new Map<number, number>();

  constructor(
    private readonly body: Body,
    resolution: number,
    private readonly measured?: Box,
    /** Without normals and uvs, a vertex takes half the time. */
    private readonly isShaded = true,
  ) {
    this.side = magnitude(sidesOf(body.extent)) / resolution;
    this.tree = mapLeaves(body.tree, (operand) => prepareOperand(operand, this.side / 100));
    // The odd offset puts the outermost corners outside the solid, and keeps every corner off the faces of the bounds.
    this.start = addScaled(readVec3(body.extent, 0), splat(this.side), -0.4619);
    this.counts = sidesOf(body.extent).map((length) => Math.floor(length / this.side + 0.4619 + 0.01) + 1);
  }

  /** Tessellates the cubes within `range`, which is a box in grid indices. */
  *march(
    outer: PrunedTree = this.tree,
    range: Box = Float64Array.of(0, 0, 0, ...this.counts),
  ): Coroutine<void> {
    const tree = prune(
      outer,
      range.map((index, at) => this.start[at % 3] + index * this.side),
    );
    if (typeof tree === 'boolean') return;
    const sides = sidesOf(range);
    if (magnitude(sides) <= BLOCK_SIDE) {
      this.addBlock(tree, range);
      yield 0;
      return;
    }
    const axis = sides.indexOf(magnitude(sides));
    for (const half of splitBox(range, axis, range[axis] + (sides[axis] >> 1))) yield* this.march(tree, half);
  }

  private addBlock(tree: CsgTree<PreparedOperand>, range: Box): void {
    const [width, height, depth] = sidesOf(range).map((cubes) => cubes + 1);
    const indexAt = (at: number): Vec3 => [
      range[0] + (at % width),
      range[1] + (Math.floor(at / width) % height),
      range[2] + Math.floor(at / (width * height)),
    ];
    const values = Array.from({ length: width * height * depth }, (_, at) => {
      const point = addScaled(this.start, indexAt(at), this.side);
      const value = valueIn(tree, point);
      // Blocks leave out different Gaussians of a blob, but must agree on every sign. So near zero, use the whole tree.
      return Math.abs(value) < 4 * BLOB_MAX_OMITTED ? valueIn(this.tree, point) : value;
    });
    const strides = [1, width, width * height];
    const offsets = Array.from(
      { length: 8 },
      (_, corner) => (corner & 1) + ((corner >> 1) & 1) * width + (corner >> 2) * strides[2],
    );
    for (let at = 0; at < values.length; at++) {
      if (indexAt(at).some((index, axis) => index === range[axis + 3])) continue;
      const bits = offsets.reduce((sum, offset, corner) => sum | (+(values[at + offset] < 0) << corner), 0);
      for (const loop of (cases[bits] ??= loopsOf(bits))) {
        const vertices = loop.map((edge) => {
          const [from, axis] = [at + offsets[Math.floor(edge / 3)], edge % 3];
          return this.vertexOnEdge(tree, indexAt(from), axis, [values[from], values[from + strides[axis]]]);
        });
        this.addLoop(tree, vertices);
      }
    }
  }

  /** Returns the vertex on the edge that runs from the corner `index` along `axis`. */
  private vertexOnEdge(
    tree: CsgTree<PreparedOperand>,
    index: Vec3,
    axis: number,
    atEnds: NumberRange,
  ): number {
    const key = 3 * (index[0] + (this.counts[0] + 1) * (index[1] + (this.counts[1] + 1) * index[2])) + axis;
    const known = this.vertices.get(key);
    if (known !== undefined) return known;
    const pointAt = (t: number) =>
      addScaled(this.start, index.with(axis, index[axis] + t) as Vec3, this.side);
    const root = refineRoot((t) => valueIn(tree, pointAt(t)), [0, 1], atEnds, END_GAP);
    const vertex = this.vertexAt(tree, pointAt(clamp(root, END_GAP, 1 - END_GAP)));
    this.vertices.set(key, vertex);
    return vertex;
  }

  private vertexAt(tree: CsgTree<PreparedOperand>, point: Vec3): number {
    if (!this.isShaded) return this.mesh.vertex(point, splat(0));
    const normal = normalize(gradientIn(tree, point, this.side / 1000), [0, 0, 0]);
    return this.mesh.vertex(
      point,
      normal,
      sphericalUv(normalize(subtract(point, centerOf(this.body.extent)))),
    );
  }

  /** Returns the centroid of some vertices, and the Newton step from it to the surface, limited to half a cube. */
  private centroidAndStep(tree: CsgTree<PreparedOperand>, vertices: number[]): [Vec3, Vec3] {
    const centroid = scale(
      vertices.map((vertex) => this.mesh.positionOf(vertex)).reduce(add),
      1 / vertices.length,
    );
    const gradient = gradientIn(tree, centroid, this.side / 1000);
    const distance = valueIn(tree, centroid) / length(gradient) || 0;
    return [centroid, scale(normalize(gradient), -clamp(distance, -this.side / 2, this.side / 2))];
  }

  private addLoop(tree: CsgTree<PreparedOperand>, loop: number[]): void {
    // Triangulate the loop as a fan. A long loop may cross one face of the cube twice, and a diagonal in that face
    // could also be one of the neighbouring cube's. So a long loop gets a new vertex at its centre.
    const [hub, ...rim] =
      loop.length < 6
        ? loop
        : [this.vertexAt(tree, add(...this.centroidAndStep(tree, loop))), ...loop, loop[0]];
    for (let at = 1; at < rim.length; at++) {
      this.mesh.triangle(hub, rim[at - 1], rim[at]);
      const { measured } = this;
      if (!measured) continue;
      const [centroid, step] = this.centroidAndStep(tree, [hub, rim[at - 1], rim[at]]);
      if (centroid.every((value, axis) => value >= measured[axis] && value <= measured[axis + 3]))
        this.error = Math.max(this.error, length(step));
    }
  }
}

/** A point of a triangle can be this many times further from the surface than the triangle's centre is. */
const MAX_ERROR_OVER_CENTROID = 1.5;

/**
 * Returns a closed mesh of a bounded compound. Given a tolerance, it starts at `resolution` and raises that until the
 * mesh is within the tolerance.
 */
export function* marchCubes(
  body: Body,
  { resolution = DEFAULT_RESOLUTION, tolerance }: { resolution?: number; tolerance?: number },
): Coroutine<Tessellation> {
  if (isEmptyBox(body.extent)) return new MeshBuilder().finish();
  const marcher = new Marcher(body, resolution, tolerance === undefined ? undefined : endlessBox());
  yield* marcher.march();
  const excess = (MAX_ERROR_OVER_CENTROID * marcher.error) / (tolerance ?? Infinity);
  if (excess <= 1) return marcher.mesh.finish();
  // The error falls with the square of the resolution.
  const finer = Math.ceil(1.1 * resolution * Math.sqrt(excess));
  if (finer > LIMITS.cubes)
    throw new CellwalkError(
      'limit-exceeded',
      `the tolerance needs more than the limit of ${formatCount(LIMITS.cubes)} cubes per side; raise the tolerance, or set a resolution instead`,
    );
  checkTriangleCount((marcher.mesh.indices.length / 3) * (finer / resolution) ** 2);
  return yield* marchCubes(body, { resolution: finer, tolerance });
}

/**
 * Returns a closed mesh that follows one operand within `region`, and how far from the operand it strays there. It is closed
 * off a few cubes further out.
 */
export function* marchWithin(
  operand: Operand,
  region: Box,
  resolution: number,
): Coroutine<{ mesh: Tessellation; error: number }> {
  const extent = grownBox(region, splat((3 * magnitude(sidesOf(region))) / resolution));
  const clip = { ...operand, shape: box, placement: boxFromCube(extent), parameters: [] };
  const marcher = new Marcher(
    { tree: { all: true, children: [clip, operand] }, extent },
    resolution + 6,
    region,
    false,
  );
  yield* marcher.march();
  // So large an error comes from a crease or a tip, where the measurement means little and a whole cube can be wrong.
  const side = magnitude(sidesOf(region)) / resolution;
  const error = marcher.error > side / 4 ? Math.sqrt(3) * side : MAX_ERROR_OVER_CENTROID * marcher.error;
  return { mesh: marcher.mesh.finish(), error };
}
