// A convex set, as the GJK algorithm sees it: through its farthest point in any direction.
import type { Affine } from '../../../core/math/affine.js';
import type { Line } from '../../../compile/proximity/profile.js';

const [TRIANGLE, BOX, BALL, CONE] = [0, 1, 2, 3];

export class Convex {
  /** The set is grown by this distance all round. So a sphere is a point with a margin, which makes its distances exact. */
  margin = 0.5;
  /** Three vertices, or the three axes of a placement. */
  readonly vectors = new Float64Array(9);
  /** A point within the set, which is the origin of a placement. */
  readonly center = new Float64Array(3);
  private kind = TRIANGLE;
  private line?: Line;

  /** Makes this the triangle whose vertices have been written to `vectors`. */
  asTriangle(): this {
    const { vectors, center } = this;
    for (let axis = 0; axis < 3; axis++)
      center[axis] = (vectors[axis] + vectors[axis + 3] + vectors[axis + 6]) / 3;
    return this.as(TRIANGLE);
  }

  /** Makes this the cube from -1 to 1, under the placement that has been written to `vectors` and `center`. */
  asBox(): this {
    return this.as(BOX);
  }

  asEllipsoid(): this {
    return this.as(BALL);
  }

  asSphere(radius: number): this {
    this.vectors.fill(0);
    this.as(BOX).margin = radius;
    return this;
  }

  asCone(line: Line): this {
    this.line = line;
    return this.as(CONE);
  }

  place({ x, y, z, origin }: Affine): this {
    this.vectors.set([...x, ...y, ...z]);
    this.center.set(origin);
    return this;
  }

  /** Writes the farthest point along a direction to `out`, without the margin. */
  support(dx: number, dy: number, dz: number, out: Float64Array, at: number): void {
    const { vectors, center, kind, line } = this;
    let x = vectors[0] * dx + vectors[1] * dy + vectors[2] * dz;
    let y = vectors[3] * dx + vectors[4] * dy + vectors[5] * dz;
    let z = vectors[6] * dx + vectors[7] * dy + vectors[8] * dz;
    if (kind === TRIANGLE) {
      const first = x >= y && x >= z ? 0 : y >= z ? 3 : 6;
      for (let axis = 0; axis < 3; axis++) out[at + axis] = vectors[first + axis];
      return;
    }
    if (kind === BOX) {
      x = Math.sign(x);
      y = Math.sign(y);
      z = Math.sign(z);
    } else if (kind === CONE && line) {
      const across = Math.sqrt(x * x + y * y);
      const isTop = (line.top - line.bottom) * across + 2 * line.halfHeight * z > 0;
      const factor = across > 0 ? (isTop ? line.top : line.bottom) / across : 0;
      x *= factor;
      y *= factor;
      z = isTop ? line.halfHeight : -line.halfHeight;
    } else {
      const size = Math.sqrt(x * x + y * y + z * z) || 1;
      x /= size;
      y /= size;
      z /= size;
    }
    for (let axis = 0; axis < 3; axis++)
      out[at + axis] = center[axis] + x * vectors[axis] + y * vectors[axis + 3] + z * vectors[axis + 6];
  }

  private as(kind: number): this {
    this.kind = kind;
    this.margin = 0;
    return this;
  }
}
