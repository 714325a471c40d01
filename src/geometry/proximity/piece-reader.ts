import type { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import {
  IS_ARC,
  IS_LINE,
  IS_PLANE,
  PIECE_IDS,
  PIECE_INVERSE,
  PIECE_LINEAR,
  PIECE_ORIGIN,
  PIECE_PROFILE,
  PIECE_TREES,
  PIECE_WEIGHTS,
} from './layout.js';
import { DETERMINANT, LINEAR, QUERY_NUMBERS, UNEVENNESS, WEIGHTS } from './memory-layout.js';
import { Revolved } from './revolved.js';
import type { MeshQuery } from './scalar-search.js';

/** Reads one piece of the top tree at a time. layout.ts describes its record. */
export class PieceReader {
  flags = 0;
  scale = 0.5;
  readonly query: MeshQuery = new Float64Array(QUERY_NUMBERS);
  readonly shape = new Revolved();
  /** The first word of the present piece. */
  at = 0;

  constructor(private readonly top: Words) {}

  /** Moves to the piece that starts at this word. Returns false if it shares no bit with the mask. */
  read(at: number, mask: number): boolean {
    const { u32, f32 } = this.top;
    if (!(u32[at + 4 * PIECE_IDS + 1] & mask)) return false;
    const { query, shape } = this;
    if (at === this.at) return true;
    this.at = at;
    this.flags = shape.flags = u32[at + 4 * PIECE_IDS];
    this.scale = f32[at + 4 * PIECE_ORIGIN + 3];
    for (let column = 0; column < 3; column++)
      for (let row = 0; row < 3; row++)
        query[LINEAR + 3 * column + row] = f32[at + 4 * (PIECE_LINEAR + column) + row];
    shape.first = f32[at + 4 * PIECE_PROFILE];
    shape.second = f32[at + 4 * PIECE_PROFILE + 1];
    shape.halfHeight = f32[at + 4 * PIECE_PROFILE + 2];
    return true;
  }

  get isMesh(): boolean {
    return (this.flags & (IS_ARC | IS_LINE | IS_PLANE)) === 0;
  }

  get object(): number {
    return this.top.u32[this.at + 4 * PIECE_IDS + 2];
  }

  get part(): number {
    return this.top.u32[this.at + 4 * PIECE_IDS + 3];
  }

  get primitive(): number {
    return this.top.u32[this.at + 4 * PIECE_WEIGHTS + 3];
  }

  get tree(): number {
    return this.top.u32[this.at + 4 * PIECE_TREES];
  }

  get capTree(): number {
    return this.top.u32[this.at + 4 * PIECE_TREES + 1];
  }

  readWeights(): void {
    for (let axis = 0; axis < 3; axis++)
      this.query[WEIGHTS + axis] = this.top.f32[this.at + 4 * PIECE_WEIGHTS + axis];
  }

  /** Sets how far a ball reaches along each of the mesh's axes. Its radius is in units of the piece's scale. */
  readReach(radius: number): void {
    const { f32 } = this.top;
    for (let axis = 0, row = this.at + 4 * PIECE_INVERSE; axis < 3; axis++, row += 4)
      this.query[WEIGHTS + axis] =
        radius * this.scale * Math.sqrt(f32[row] ** 2 + f32[row + 1] ** 2 + f32[row + 2] ** 2);
  }

  /** Sets what solid angles need beside the matrix. */
  readMetric(): void {
    this.query[DETERMINANT] = this.top.f32[this.at + 4 * PIECE_PROFILE];
    this.query[UNEVENNESS] = this.top.f32[this.at + 4 * PIECE_PROFILE + 1];
  }

  localPoint(point: Vector, out: Vector): Vector {
    const { f32 } = this.top;
    const at = this.at + 4 * PIECE_ORIGIN;
    return this.localVector(out.set(point.x - f32[at], point.y - f32[at + 1], point.z - f32[at + 2]), out);
  }

  localVector({ x, y, z }: Vector, out: Vector): Vector {
    const { f32 } = this.top;
    const at = this.at + 4 * PIECE_INVERSE;
    return out.set(
      f32[at] * x + f32[at + 1] * y + f32[at + 2] * z,
      f32[at + 4] * x + f32[at + 5] * y + f32[at + 6] * z,
      f32[at + 8] * x + f32[at + 9] * y + f32[at + 10] * z,
    );
  }

  /** Applies the matrix `linear`, in place. */
  placeVector(vector: Vector): Vector {
    return this.combineRows(PIECE_LINEAR, vector);
  }

  /** Takes a normal to render space, in place. */
  placeNormal(normal: Vector): Vector {
    return this.combineRows(PIECE_INVERSE, normal).normalize();
  }

  private combineRows(first: number, vector: Vector): Vector {
    const { f32 } = this.top;
    const at = this.at + 4 * first;
    const { x, y, z } = vector;
    return vector.set(
      f32[at] * x + f32[at + 4] * y + f32[at + 8] * z,
      f32[at + 1] * x + f32[at + 5] * y + f32[at + 9] * z,
      f32[at + 2] * x + f32[at + 6] * y + f32[at + 10] * z,
    );
  }
}
