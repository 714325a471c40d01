// One of the two colliders of a search, placed near the origin so that map coordinates lose nothing.
import { stretchOf } from '../../../compile/proximity/stretch.js';
import { compose, normalMap, type Affine } from '../../../core/math/affine.js';
import { centerOf, sidesOf, type Box } from '../../../core/math/box.js';
import {
  addScaled,
  dot,
  length,
  normalize,
  perpendiculars,
  scale,
  splat,
  subtract,
  type Vec3,
} from '../../../core/math/vec3.js';
import { matrixOf } from '../../../compile/geometry.js';
import { PACKET_TRIANGLES } from '../../../geometry/proximity/layout.js';
import type { Collider } from './body.js';
import { Convex } from './convex.js';

export class Side {
  /** The collider itself, if it has no mesh. Otherwise the triangle or the box that was asked for last. */
  readonly convex = new Convex();
  mesh: Collider['mesh'];
  /** The placements of the mesh's vertices and of its tree, column by column. */
  private vertices: Float64Array = new Float64Array(12);
  private boxes: Float64Array = new Float64Array(12);

  /** A plane becomes a square that covers `region`, which is in world space. */
  set({ form, placement: inWorld, mesh }: Collider, origin: Vec3, region: Box): void {
    const placement = { ...inWorld, origin: subtract(inWorld.origin, origin) };
    const { convex } = this;
    this.mesh = mesh;
    if (mesh) {
      this.vertices = matrixOf(placement);
      this.boxes = matrixOf(compose(placement, mesh.shared.frame));
    } else if (form.type === 'plane')
      convex.place(squareOf(placement, subtract(centerOf(region), origin), length(sidesOf(region)))).asBox();
    else if (form.type !== 'revolved') convex.place(placement).asBox();
    else if (form.profile.type === 'line') convex.place(placement).asCone(form.profile);
    else if (stretchOf(placement).isEven) convex.place(placement).asSphere(length(placement.x));
    else convex.place(placement).asEllipsoid();
  }

  /** Returns the box of a child in the mesh's tree. */
  box(f32: Float32Array, at: number): Convex {
    const { boxes, convex } = this;
    const { vectors, center } = convex;
    for (let row = 0; row < 3; row++) center[row] = boxes[9 + row];
    for (let axis = 0; axis < 3; axis++) {
      const half = (f32[at + 8 * axis + 4] - f32[at + 8 * axis]) / 2;
      const middle = f32[at + 8 * axis] + half;
      for (let row = 0; row < 3; row++) {
        vectors[3 * axis + row] = half * boxes[3 * axis + row];
        center[row] += middle * boxes[3 * axis + row];
      }
    }
    return convex.asBox();
  }

  /** Returns a triangle of a packet, from the mesh's own vertices and not from the rounded ones of the tree. */
  triangle({ shared, tree }: NonNullable<Collider['mesh']>, lane: number): Convex {
    const { vertices, convex } = this;
    const { positions, indices } = shared;
    const first = 3 * tree.u32[lane + 4 * PACKET_TRIANGLES];
    for (let corner = 0; corner < 3; corner++) {
      const at = 3 * indices[first + corner];
      const x = positions[at];
      const y = positions[at + 1];
      const z = positions[at + 2];
      for (let row = 0; row < 3; row++)
        convex.vectors[3 * corner + row] =
          vertices[9 + row] + vertices[row] * x + vertices[3 + row] * y + vertices[6 + row] * z;
    }
    return convex.asTriangle();
  }
}

export const normalOfPlane = (placement: Affine): Vec3 => normalize(normalMap(placement).z);

function squareOf(placement: Affine, near: Vec3, half: number): Affine {
  const normal = normalOfPlane(placement);
  const [x, y] = perpendiculars(normal);
  const origin = addScaled(near, normal, dot(normal, subtract(placement.origin, near)));
  return { x: scale(x, half), y: scale(y, half), z: splat(0), origin };
}
