// Answers one point or one moving ball at a time, in render space. It walks the top tree, and hands each mesh to a
// `MeshSearch`. It reuses its records, so a query allocates next to nothing.
import { clamp, F32_EPSILON } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import type { Proximity } from '../world.js';
import { closestOnTriangle } from './closest-on-triangle.js';
import * as layout from './layout.js';
import * as numbers from './memory-layout.js';
import { PieceReader } from './piece-reader.js';
import { placeCorners, type MeshSearch } from './scalar-search.js';
import { searchFor } from './simd-search.js';
import { entryIntoBox, farSolidAngle, gapToBox, searchTree, visitTree } from './tree-search.js';

const { GRID_STEPS, HAS_CAPS, IS_INSIDE_OUT, IS_STAND_IN, NODE_MASKS, ONLY_WINDS, PIECE_ROWS } = layout;
const { BEST, DIRECTION, LOCAL_DIRECTION, POINT, RADIUS, WEIGHTS } = numbers;

/** No distance in render space is larger than this. Its square is finite in f32. */
export const MAX_DISTANCE = 2 ** 60;
/** A ball is at least this large in render space, so that it cannot slip between two triangles. */
export const MIN_RADIUS = 2 ** -20;
/** A ball that starts within this fraction of its radius of touching a surface rests on it, and may move along or away. */
export const RESTING_GAP = 2 ** -16;

const NO_MATRIX = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
/** The offsets in `ray`. */
const [ORIGIN, HEADING, REACH] = [0, 3, 6];

export class ProximitySearcher {
  /** The results of `closest` and `sweep`. A sweep's distance is how far the ball went. */
  distance = 0.5;
  readonly position = new Vector();
  readonly normal = new Vector();
  readonly barycentric = new Float64Array(3);
  object = -1;
  part = -1;
  primitive = -1;

  private readonly top: Words;
  private readonly meshes: MeshSearch;
  private readonly piece: PieceReader;
  private readonly ray = new Float64Array(9);
  private readonly origin = new Vector();
  private readonly direction = new Vector();
  private readonly local = new Vector();
  private readonly heading = new Vector();
  private readonly corners = new Float64Array(9);
  private mask = -1;
  private radius = 0.5;
  /** The first word of the best piece so far, and that of its triangle. */
  private found = 0;
  private lane = 0;

  private readonly byDistance = {
    best: 0.5,
    bound: (at: number) => {
      const { ray, top } = this;
      if (!(top.u32[at + 4 * NODE_MASKS] & this.mask)) return Infinity;
      const x = gapToBox(top.f32, at, 0, ray[0]);
      const y = gapToBox(top.f32, at, 1, ray[1]);
      const z = gapToBox(top.f32, at, 2, ray[2]);
      return x * x + y * y + z * z;
    },
    visit: (first: number, count: number) => {
      for (let index = 0; index < count; index++) this.testDistance(first + 4 * PIECE_ROWS * index);
    },
  };

  private readonly byTime = {
    best: 0.5,
    bound: (at: number) =>
      this.top.u32[at + 4 * NODE_MASKS] & this.mask
        ? entryIntoBox(this.top.f32, at, this.ray, ORIGIN, HEADING, REACH)
        : Infinity,
    visit: (first: number, count: number) => {
      for (let index = 0; index < count; index++) this.testTime(first + 4 * PIECE_ROWS * index);
    },
  };

  constructor(
    private readonly proximity: Proximity,
    meshes = searchFor(proximity.trees),
  ) {
    this.top = proximity.top;
    this.meshes = meshes;
    this.piece = new PieceReader(proximity.top);
  }

  /** Finds the nearest point of any surface. Returns false if there is none within `maxDistance`. */
  closest(point: Vector, maxDistance: number, mask: number): boolean {
    this.start(point, mask);
    // The search takes only what is nearer than its best, and it compares in f32.
    this.byDistance.best = Math.max(Math.min(maxDistance, MAX_DISTANCE) ** 2 * (1 + 1e-5), 1e-30);
    if (!this.search(this.byDistance)) return false;
    this.describe(false);
    return this.distance <= maxDistance;
  }

  /** Finds where a ball first touches a surface as it moves along a unit vector. `normal` then points towards its centre. */
  sweep(origin: Vector, direction: Vector, maxDistance: number, givenRadius: number, mask: number): boolean {
    const radius = Math.max(givenRadius, MIN_RADIUS);
    const slack = Math.min(RESTING_GAP * radius + 8 * F32_EPSILON * origin.magnitude(), radius / 2);
    const gap = this.closest(origin, radius + slack, mask) ? this.distance : Infinity;
    let travelled = 0;
    if (gap >= radius - slack) {
      // A resting ball is swept a little smaller, so that what it rests on does not catch it.
      this.radius = clamp(gap - slack / 2, radius - 0.75 * slack, radius);
      this.direction.copy(direction).write(this.ray, HEADING);
      this.ray.fill(this.radius, REACH);
      this.byTime.best = Math.min(maxDistance, MAX_DISTANCE);
      if (!this.search(this.byTime)) return false;
      travelled = this.byTime.best;
      this.origin.addScaled(direction, travelled);
      this.describe(true);
    }
    const away = this.local.copy(this.origin).subtract(this.position);
    // A ball that is as small as rounding error has no better normal than the surface's.
    if (this.distance > 16 * MIN_RADIUS) this.normal.copy(away).normalize();
    else if (this.normal.dot(direction) > 0) this.normal.scale(-1);
    // The ball stops short by as much as it was smaller. Otherwise it would sink further in with every sweep.
    const approach = Math.max(-this.normal.dot(direction), F32_EPSILON);
    this.distance = travelled > 0 ? Math.max(travelled - (radius - this.radius) / approach, 0) : 0;
    return true;
  }

  /** Returns the generalised winding number. The scene must have been packed with its caps. */
  winding(point: Vector, mask: number): number {
    this.start(point, mask);
    const { u32, f32 } = this.top;
    const { ray } = this;
    let sum = 0;
    const opens = (at: number) => {
      const masks = u32[at + 4 * NODE_MASKS];
      if (!(masks & mask)) return false;
      if (gapToBox(f32, at, 0, ray[0]) + gapToBox(f32, at, 1, ray[1]) + gapToBox(f32, at, 2, ray[2]) === 0)
        return true;
      // Outside its box a piece with its caps adds nothing, so only the caps count. Their moments take in every mask.
      if (f32[at + 4 * layout.MOMENT_REACH] === 0) return false;
      const solidAngle = masks & ~mask ? NaN : farSolidAngle(this.top, at, ray, NO_MATRIX, 1);
      sum -= (solidAngle || 0) / (4 * Math.PI);
      return Number.isNaN(solidAngle);
    };
    visitTree(u32, u32[layout.HEADER_ROOT], opens, (first, count) => {
      for (let index = 0; index < count; index++) sum += this.windingOf(first + 4 * PIECE_ROWS * index);
    });
    return sum;
  }

  private start(point: Vector, mask: number): void {
    this.origin.copy(point).write(this.ray, ORIGIN);
    this.mask = mask;
  }

  private search(search: typeof this.byTime): boolean {
    const { u32 } = this.top;
    this.found = 0;
    search.visit(4, u32[layout.HEADER_PLANES]);
    searchTree(u32, u32[layout.HEADER_ROOT], search);
    return this.found !== 0;
  }

  /** Takes `origin` into the space of a piece. Returns false if the query does not see the piece. */
  private enter(at: number, unwanted: number): boolean {
    const { piece } = this;
    if (!piece.read(at, this.mask) || piece.flags & unwanted) return false;
    piece.localPoint(this.origin, this.local).write(piece.query, POINT);
    return true;
  }

  private testDistance(at: number): void {
    if (!this.enter(at, ONLY_WINDS)) return;
    const { piece, byDistance } = this;
    const { query, shape } = piece;
    const unit = piece.scale * piece.scale;
    let lane = 0;
    if (piece.isMesh) {
      piece.readWeights();
      query[BEST] = Math.min(byDistance.best / unit, MAX_DISTANCE ** 2);
      lane = this.meshes.nearest(this.proximity.trees[piece.tree], query);
      if (lane === 0) return;
    } else {
      shape.closest(this.local);
      query[BEST] = this.heading.copy(this.local).subtract(shape.position).dot(this.heading);
      if (!(query[BEST] * unit < byDistance.best)) return;
    }
    byDistance.best = query[BEST] * unit;
    this.found = at;
    this.lane = lane;
  }

  private testTime(at: number): void {
    if (!this.enter(at, ONLY_WINDS)) return;
    const { piece, byTime, local } = this;
    const { query, scale } = piece;
    const heading = piece.localVector(this.direction, this.heading).scale(scale);
    const radius = this.radius / scale;
    let [lane, skipped] = [0, 0];
    if (piece.isMesh) {
      // Boxes are tested in f32, so the ball is first moved up to the mesh.
      piece.readReach(radius);
      const extent = 2 + 2 * Math.max(query[WEIGHTS], query[WEIGHTS + 1], query[WEIGHTS + 2]);
      skipped = Math.max((-local.dot(heading) / heading.length() - extent) / heading.length(), 0);
      local.addScaled(heading, skipped).write(query, POINT);
      for (let axis = 0; axis < 3; axis++) query[WEIGHTS + axis] += 16 * F32_EPSILON * extent;
      heading.write(query, LOCAL_DIRECTION);
      this.direction.write(query, DIRECTION);
      query[RADIUS] = radius;
      query[BEST] = Math.min(byTime.best / scale - skipped, MAX_DISTANCE);
      lane = this.meshes.sweep(this.proximity.trees[piece.tree], query);
      if (lane === 0) return;
    } else query[BEST] = piece.shape.sweep(local, heading.normalize(), radius);
    const travelled = (skipped + query[BEST]) * scale;
    if (!(travelled < byTime.best)) return;
    byTime.best = travelled;
    this.found = at;
    this.lane = lane;
  }

  private windingOf(at: number): number {
    if (!this.enter(at, IS_INSIDE_OUT)) return 0;
    const { piece, meshes } = this;
    const { query, flags } = piece;
    if (!piece.isMesh) return Number(piece.shape.contains(this.local));
    for (let axis = POINT; axis < POINT + 3; axis++)
      query[axis] = Math.round(query[axis] * GRID_STEPS) / GRID_STEPS;
    const { trees } = this.proximity;
    const crossings = meshes.winding(trees[piece.tree], query, false);
    if (!(flags & HAS_CAPS)) return crossings;
    piece.readMetric();
    return crossings + meshes.winding(trees[piece.capTree], query, true);
  }

  /** Fills in the results, in f64, for the point of the best piece or triangle that is nearest to `origin`. */
  private describe(isMoved: boolean): void {
    const { piece, lane, corners, barycentric, position, normal } = this;
    // After a search by distance, the piece that was tested last is often the best, and is still in place.
    if (isMoved || piece.at !== this.found) this.enter(this.found, 0);
    if (piece.isMesh) {
      const { f32, u32 } = this.proximity.trees[piece.tree];
      placeCorners(f32, lane, piece.query, corners);
      closestOnTriangle(corners, barycentric);
      position.splat(0);
      for (let corner = 0; corner < 3; corner++)
        position.addScaled(this.heading.read(corners, 3 * corner), barycentric[corner]);
      const [x, y, z] = [f32[lane], f32[lane + 4], f32[lane + 8]];
      normal.set(f32[lane + 12] - x, f32[lane + 16] - y, f32[lane + 20] - z);
      normal.cross(this.heading.set(f32[lane + 24] - x, f32[lane + 28] - y, f32[lane + 32] - z));
      this.primitive = u32[lane + 4 * layout.PACKET_FACES];
    } else {
      piece.shape.closest(this.local);
      piece.placeVector(position.copy(piece.shape.position).subtract(this.local));
      normal.copy(piece.shape.normal);
    }
    if (!piece.isMesh || piece.flags & IS_STAND_IN) {
      this.primitive = piece.primitive;
      barycentric.fill(0);
    }
    this.distance = position.scale(piece.scale).length();
    position.add(this.origin);
    piece.placeNormal(normal).scale(piece.flags & IS_INSIDE_OUT ? -1 : 1);
    this.object = piece.object;
    this.part = piece.part;
  }
}
