// The sphere. Its record is the centre, the part and the radius, padded to eight words. A hit's local position is its
// offset from the centre.
import { includeAround, type Box } from '../../core/math/box.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { length, readVec3, splat, subtract } from '../../core/math/vec3.js';
import type { StandaloneShape } from './shape.js';
import { sphericalUv, sphericalUvGradients } from './uv.js';

const RADIUS = 4;
const squaredGaps = new Float64Array(3);

/**
 * An exact test: the cell must touch the ball, and not lie wholly inside it. It leaves in `squaredGaps` the squared
 * distance from the centre to the cell on each axis.
 */
function overlaps(geometry: Float32Array, at: number, cell: Box): boolean {
  let nearest = 0;
  let farthest = 0;
  for (let axis = 0; axis < 3; axis++) {
    const below = cell[axis] - geometry[at + axis];
    const above = geometry[at + axis] - cell[axis + 3];
    squaredGaps[axis] = Math.max(below, above, 0) ** 2;
    nearest += squaredGaps[axis];
    farthest += Math.min(below, above) ** 2;
  }
  const squared = geometry[at + RADIUS] ** 2;
  return nearest <= squared && squared <= farthest;
}

/** A sphere that is only translated and uniformly scaled. Under any other map it is an `ellipsoid`. */
export const sphere: StandaloneShape = {
  name: 'sphere',
  shaderImports: ['geometry/shapes/uv'],
  recordWords: () => 8,

  extent(placement, _parameters, box) {
    includeAround(box, placement.origin, splat(placement.x[0]));
    return true;
  },

  pack({ f32 }, at, placement) {
    f32.set(placement.origin, at);
    f32[at + RADIUS] = placement.x[0];
  },

  bounds(geometry, at, box) {
    includeAround(box, readVec3(geometry, at), splat(geometry[at + RADIUS]));
    return true;
  },

  overlaps,

  clip(geometry, at, cell, out) {
    if (!overlaps(geometry, at, cell)) return false;
    // On each axis, the cell sees only as much of the ball as its distance on the other two axes leaves.
    const spare = geometry[at + RADIUS] ** 2 - squaredGaps[0] - squaredGaps[1] - squaredGaps[2];
    for (let axis = 0; axis < 3; axis++) {
      const half = Math.sqrt(Math.max(spare + squaredGaps[axis], 0));
      out[axis] = geometry[at + axis] - half;
      out[axis + 3] = geometry[at + axis] + half;
    }
    return true;
  },

  intersect(geometry, at, ray, reference) {
    const { origin, direction } = ray;
    const dx = direction[0];
    const dy = direction[1];
    const dz = direction[2];
    const ox = origin[0] - geometry[at];
    const oy = origin[1] - geometry[at + 1];
    const oz = origin[2] - geometry[at + 2];
    // Solve from the ray's closest approach to the centre. The WGSL twin explains why.
    const invLengthSquared = 1 / (dx * dx + dy * dy + dz * dz);
    const tClosest = -(ox * dx + oy * dy + oz * dz) * invLengthSquared;
    const x = ox + tClosest * dx;
    const y = oy + tClosest * dy;
    const z = oz + tClosest * dz;
    const radius = geometry[at + RADIUS];
    const discriminant = radius * radius - (x * x + y * y + z * z);
    if (discriminant < 0) return;
    const halfChord = Math.sqrt(discriminant * invLengthSquared);
    const step = tClosest - halfChord > ray.tMin ? -halfChord : halfChord;
    ray.recordHit(tClosest + step, reference, x + step * dx, y + step * dy, z + step * dz);
  },

  contains: (geometry, at, { origin }) =>
    length(subtract(readVec3(origin, 0), readVec3(geometry, at))) < geometry[at + RADIUS],

  uvGradients: (_geometry, _at, local) => sphericalUvGradients(local),

  surface(geometry, at, local, out) {
    const radius = geometry[at + RADIUS];
    out.normal.copy(local).normalize();
    out.position.read(geometry, at).addScaled(out.normal, radius);
    if (out.needsUv) out.setUv(sphericalUv(out.normal.toVec3()));
    out.error
      .read(geometry, at)
      .absolute()
      .scale(4 * F32_EPSILON)
      .addScalar(16 * F32_EPSILON * radius);
    out.errorAlongRay = 0;
  },
};
