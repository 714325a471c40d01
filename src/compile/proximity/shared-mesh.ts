// A mesh with what geometric queries derive from it. Each of those things is made when it is first needed, and serves all
// placements of the mesh, through all updates.
import { scaleAndMove, type Affine } from '../../core/math/affine.js';
import { centerOf, emptyBox, includePoint, sidesOf, type Box } from '../../core/math/box.js';
import { hash, unitFloat } from '../../core/math/random.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { addScaled, magnitude, readVec3, splat, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { Words } from '../../core/words.js';
import { buildTree } from '../../geometry/proximity/build-tree.js';
import {
  GRID_STEPS,
  MOMENT_NODE_ROWS,
  PACKET_FACES,
  PACKET_ROWS,
  PACKET_TRIANGLES,
} from '../../geometry/proximity/layout.js';
import { addMoments, momentsOfTriangle, type Moments } from '../../geometry/proximity/moments.js';
import type { MeshArrays } from '../../scene/deferred-mesh.js';
import { boundaryLoops, componentsOf, weld } from './boundary.js';

export interface Caps {
  tree: Words;
  moments: Moments;
}

export class SharedMesh {
  readonly positions: ArrayLike<number>;
  readonly indices: ArrayLike<number>;
  /** The bounds of the triangles, in the space of `positions`. */
  readonly box: Box = emptyBox();
  /** Maps the space of the trees to that of `positions`. */
  readonly frame: Affine;
  /** The relative error with which `positions` were stored. */
  readonly rounding: number;
  private readonly faceIds?: ArrayLike<number>;
  private builtTree?: Words;
  private builtCaps?: Caps | null;
  private knownLoops?: number[][];
  private knownComponents?: number[];

  /** The mesh must have at least one triangle. */
  constructor({ positions, indices, faceIds }: Pick<MeshArrays, 'positions' | 'indices' | 'faceIds'>) {
    this.positions = positions;
    this.indices = indices ?? new Uint32Array(positions.length / 3).map((_, vertex) => vertex);
    this.faceIds = faceIds;
    this.rounding = positions instanceof Float32Array ? F32_EPSILON : Number.EPSILON;
    for (let corner = 0; corner < this.indices.length; corner++) {
      const at = 3 * this.indices[corner];
      includePoint(this.box, positions[at], positions[at + 1], positions[at + 2]);
    }
    // A round centre and a power of two keep round coordinates on the grid.
    const half = 2 ** Math.ceil(Math.log2(0.501 * magnitude(sidesOf(this.box)) || 1));
    const center = centerOf(this.box).map((value) => (Math.round((1024 * value) / half) * half) / 1024);
    this.frame = scaleAndMove(splat(half), center as Vec3);
  }

  vertex(index: number): Vec3 {
    return readVec3(this.positions, 3 * index);
  }

  *tree(): Coroutine<Words> {
    return (this.builtTree ??= yield* treeOf(this.cells(), this.indices, this.faceIds));
  }

  /** The loops of vertices around the holes. Each runs the same way as the triangles beside it. */
  get loops(): number[][] {
    return (this.knownLoops ??= boundaryLoops(this.edges(), this.positions.length / 3));
  }

  /** One vertex of each connected set of triangles. */
  get components(): number[] {
    return (this.knownComponents ??= componentsOf(this.edges(), this.positions.length / 3));
  }

  /** Returns triangles that close the holes, or null if there are none. */
  *caps(): Coroutine<Caps | null> {
    if (this.builtCaps !== undefined) return this.builtCaps;
    if (this.loops.length === 0) return (this.builtCaps = null);
    yield 0;
    const cells = this.cells();
    const corners = Int32Array.from(this.loops.flatMap((loop) => fanOver(loop, cells)));
    const indices = new Uint32Array(corners.length / 3).map((_, corner) => corner);
    const tree = yield* treeOf(corners, indices, undefined, MOMENT_NODE_ROWS);
    const cornerAt = (at: number): Vec3 => [tree.f32[at], tree.f32[at + 4], tree.f32[at + 8]];
    const moments = yield* addMoments(tree, 0, (first, count) =>
      Array.from({ length: count }, (_, lane) =>
        momentsOfTriangle(cornerAt(first + lane), cornerAt(first + lane + 12), cornerAt(first + lane + 24)),
      ),
    );
    return (this.builtCaps = { tree, moments });
  }

  /** Returns the vertices in steps of the grid. */
  private cells(): Int32Array {
    const { positions, frame } = this;
    const cells = new Int32Array(positions.length);
    const steps = GRID_STEPS / frame.x[0];
    for (let axis = 0; axis < 3; axis++)
      for (let at = axis, center = frame.origin[axis]; at < cells.length; at += 3)
        cells[at] = Math.floor((positions[at] - center) * steps + 0.5);
    return cells;
  }

  private edges(): Uint32Array {
    const { indices } = this;
    const welded = weld(this.cells());
    const edges = new Uint32Array(2 * indices.length);
    for (let corner = 0; corner < indices.length; corner++) {
      edges[2 * corner] = welded[indices[corner]];
      edges[2 * corner + 1] = welded[indices[corner % 3 === 2 ? corner - 2 : corner + 1]];
    }
    return edges;
  }
}

/** Returns the corners of a fan of triangles that closes a loop. */
function fanOver(loop: number[], cells: Int32Array): number[] {
  const corners = loop.map((vertex) => readVec3(cells, 3 * vertex));
  if (corners.length === 3) return corners.reverse().flat();
  // A solid angle is ill-conditioned on an edge. An irregular apex keeps the fan's own edges off the points that users ask about.
  const weights = corners.map((_, at) => 1 + unitFloat(hash(at + 1)));
  const total = weights.reduce((sum, weight) => sum + weight);
  const apex = corners.reduce((sum, corner, at) => addScaled(sum, corner, weights[at] / total), splat(0));
  return corners.flatMap((corner, at) => [
    ...apex.map(Math.round),
    ...corners[(at + 1) % loop.length],
    ...corner,
  ]);
}

function* treeOf(
  cells: Int32Array,
  indices: ArrayLike<number>,
  faceIds: ArrayLike<number> | undefined,
  nodeRows?: number,
): Coroutine<Words> {
  const triangles = new Uint32Array(indices.length / 3);
  const boxes = new Float32Array(2 * indices.length);
  const count = measureTriangles(cells, indices, triangles, boxes);
  yield 0;
  return yield* buildTree({
    boxes: boxes.subarray(0, 6 * count),
    leafSize: 4,
    nodeRows,
    leafRows: () => PACKET_ROWS,
    writeLeaf({ u32, f32 }, first, items) {
      for (let lane = 0; lane < 4; lane++) {
        const triangle = triangles[items[Math.min(lane, items.length - 1)]];
        for (let corner = 0, to = first + lane; corner < 3; corner++)
          for (let axis = 0, from = 3 * indices[3 * triangle + corner]; axis < 3; axis++, to += 4)
            f32[to] = cells[from + axis] / GRID_STEPS;
        u32[first + 4 * PACKET_FACES + lane] = faceIds ? faceIds[triangle] : triangle;
        u32[first + 4 * PACKET_TRIANGLES + lane] = triangle;
      }
    },
  });
}

/** Lists the triangles that have an area, and returns their number. The boxes also hold them as they were before rounding. */
function measureTriangles(
  cells: Int32Array,
  indices: ArrayLike<number>,
  triangles: Uint32Array,
  boxes: Float32Array,
) {
  let count = 0;
  for (let triangle = 0; triangle < triangles.length; triangle++) {
    const a = 3 * indices[3 * triangle];
    const b = 3 * indices[3 * triangle + 1];
    const c = 3 * indices[3 * triangle + 2];
    let hasArea = false;
    for (let axis = 0; axis < 3; axis++) {
      const next = (axis + 1) % 3;
      const start = cells[a + axis];
      hasArea ||=
        (cells[b + axis] - start) * (cells[c + next] - cells[a + next]) !==
        (cells[c + axis] - start) * (cells[b + next] - cells[a + next]);
      boxes[6 * count + axis] = (Math.min(start, cells[b + axis], cells[c + axis]) - 1) / GRID_STEPS;
      boxes[6 * count + axis + 3] = (Math.max(start, cells[b + axis], cells[c + axis]) + 1) / GRID_STEPS;
    }
    triangles[count] = triangle;
    count += Number(hasArea);
  }
  return count;
}
