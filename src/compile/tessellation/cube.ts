import { IDENTITY } from '../../core/math/affine.js';
import { addScaled, scale } from '../../core/math/vec3.js';
import { squareUv } from '../../geometry/shapes/uv.js';
import { MeshBuilder, type Tessellation } from './mesh-builder.js';

/** The cube from -1 to 1. */
export function cubeMesh(): Tessellation {
  const mesh = new MeshBuilder();
  for (const [x, y, z] of [0, 1, 2].map((axis) =>
    [1, 2, 3].map((step) => [IDENTITY.x, IDENTITY.y, IDENTITY.z][(axis + step) % 3]),
  )) {
    for (const sign of [-1, 1]) {
      const corner = (u: number, v: number) =>
        mesh.vertex(addScaled(addScaled(scale(z, sign), x, sign * u), y, v), scale(z, sign), squareUv(u, v));
      mesh.quadGrid([-1, 1].map((u) => [corner(u, -1), corner(u, 1)]));
    }
  }
  return mesh.finish();
}
