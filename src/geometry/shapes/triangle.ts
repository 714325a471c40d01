// The triangle, with a conservative form of the watertight test of Woop, Benthin and Wald (2013). The WGSL twin derives
// the error bounds, and proves that no ray passes between two triangles.
import { includePoint } from '../../core/math/box.js';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { cross, dot, readVec3, scale, subtract } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Ray } from './ray.js';
import type { PrimitiveType, Shape, SurfacePoint } from './shape.js';
import { clipTriangle, triangleOverlaps } from './triangle-cell.js';

/**
 * A triangle's record is three rows. Each holds a vertex and one more word:
 *   - word 3 is the part (`RECORD_PART`);
 *   - word `magnitude` is the largest absolute coordinate of the three vertices;
 *   - word `face` is the index of the face in the source mesh.
 */
export const TRIANGLE = { words: 12, magnitude: 7, face: 11 } as const;

/** A surface point's `errorAlongRay`, as a fraction of its triangle's size. */
export const TRIANGLE_ERROR_ALONG_RAY = 32 * F32_EPSILON;

export function intersectTriangle(geometry: Float32Array, at: number, ray: Ray, reference: number): void {
  // Translate, permute and shear the vertices, so that the ray becomes the z axis.
  const { origin, along, kx, ky, shearX, shearY } = ray;
  const originX = origin[kx];
  const originY = origin[ky];
  const originZ = origin[along];
  const az = geometry[at + along] - originZ;
  const bz = geometry[at + 4 + along] - originZ;
  const cz = geometry[at + 8 + along] - originZ;
  const ax = geometry[at + kx] - originX - shearX * az;
  const ay = geometry[at + ky] - originY - shearY * az;
  const bx = geometry[at + 4 + kx] - originX - shearX * bz;
  const by = geometry[at + 4 + ky] - originY - shearY * bz;
  const cx = geometry[at + 8 + kx] - originX - shearX * cz;
  const cy = geometry[at + 8 + ky] - originY - shearY * cz;

  // Compute the edge functions, which are the barycentrics of the ray before they are divided by their sum.
  const e0 = bx * cy - by * cx;
  const e1 = cx * ay - cy * ax;
  const e2 = ax * by - ay * bx;

  // Reject the ray if two edge functions have opposite signs by more than f32 rounding could explain. This is
  // `triangleMayHit` of the shader.
  const error = 6 * F32_EPSILON * (geometry[at + TRIANGLE.magnitude] + ray.originMagnitude);
  const coordinateSum =
    Math.abs(ax) + Math.abs(ay) + Math.abs(bx) + Math.abs(by) + Math.abs(cx) + Math.abs(cy);
  const margin = 3 * error * (coordinateSum + error);
  // The operators are bitwise, because each || or && would be a branch that the processor cannot predict.
  if (
    (+(e0 < -margin) | +(e1 < -margin) | +(e2 < -margin)) &
    (+(e0 > margin) | +(e1 > margin) | +(e2 > margin))
  )
    return;

  // In f64 the signs can be trusted, unless the triangle is seen edge-on.
  const det = e0 + e1 + e2;
  if (
    e0 * det >= 0 &&
    e1 * det >= 0 &&
    e2 * det >= 0 &&
    Math.abs(det) > 1e-9 * coordinateSum * coordinateSum
  ) {
    const t = ((e0 * az + e1 * bz + e2 * cz) / det) * ray.inverse[along];
    ray.recordHit(t, reference, e0 / det, e1 / det, e2 / det);
  } else {
    intersectNearEdge(geometry, at, ray, reference);
  }
}

const [x, y, z, weights] = [0, 1, 2, 3].map(() => new Float64Array(3));

/**
 * Accepts a ray that passes within f32 rounding error of an edge, as the GPU does. The hit is the nearest point of the
 * triangle's boundary.
 */
function intersectNearEdge(geometry: Float32Array, at: number, ray: Ray, reference: number): void {
  // Shear the vertices again, and divide each axis by the size of its terms, so that both have the same error bound.
  const { origin, along } = ray;
  for (let corner = 0; corner < 3; corner++) z[corner] = geometry[at + 4 * corner + along] - origin[along];
  const project = (axis: number, shear: number, out: Float64Array): number => {
    const depth = Math.max(Math.abs(z[0]), Math.abs(z[1]), Math.abs(z[2]));
    const unit = Math.max(
      extentAt(geometry, at + axis) + Math.abs(origin[axis]) + Math.abs(shear) * depth,
      1e-30,
    );
    for (let corner = 0; corner < 3; corner++)
      out[corner] = (geometry[at + 4 * corner + axis] - origin[axis] - shear * z[corner]) / unit;
    return Math.max(Math.abs(out[0]), Math.abs(out[1]), Math.abs(out[2]));
  };
  const maxCoordinate = Math.max(project(ray.kx, ray.shearX, x), project(ray.ky, ray.shearY, y));
  // A ray in the triangle's plane misses it. In a closed mesh it hits the edge of a neighbour instead.
  if ((x[1] - x[0]) * (y[2] - y[0]) === (y[1] - y[0]) * (x[2] - x[0])) return;

  // Find the point of the boundary that is nearest to the ray, within the radius that the shader derives.
  let nearestSquared = (F32_EPSILON * (5 + 24 * maxCoordinate)) ** 2;
  let found = false;
  for (let from = 0; from < 3; from++) {
    const to = (from + 1) % 3;
    const dx = x[to] - x[from];
    const dy = y[to] - y[from];
    const fraction = Math.min(Math.max(-(x[from] * dx + y[from] * dy) / (dx * dx + dy * dy), 0), 1);
    const squared = (x[from] + fraction * dx) ** 2 + (y[from] + fraction * dy) ** 2;
    if (!(squared <= nearestSquared)) continue;
    nearestSquared = squared;
    found = true;
    weights.fill(0);
    weights[from] = 1 - fraction;
    weights[to] = fraction;
  }
  if (!found) return;
  const t = (weights[0] * z[0] + weights[1] * z[1] + weights[2] * z[2]) * ray.inverse[along];
  ray.recordHit(t, reference, weights[0], weights[1], weights[2]);
}

/** Writes the triangle's bounds to `out` at offset `to`. */
export function triangleBox(geometry: Float32Array, at: number, out: Float32Array, to: number): void {
  for (let axis = 0; axis < 3; axis++) {
    // The comparisons select a row by arithmetic, since a processor could not predict them as branches.
    const a = at + axis;
    const step = +(geometry[a + 4] < geometry[a]) << 2;
    const low = a + step;
    const high = a + 4 - step;
    out[to + axis] = geometry[low + (a + 8 - low) * +(geometry[a + 8] < geometry[low])];
    out[to + axis + 3] = geometry[high + (a + 8 - high) * +(geometry[a + 8] > geometry[high])];
  }
}

/**
 * Writes the unit normal to `out` at offset `to`. It needs no guards, because products of f32 values stay within the
 * range of f64, and packing has dropped the triangles that have no area.
 */
export function writeTriangleNormal(geometry: Float32Array, at: number, out: Float32Array, to: number): void {
  const ux = geometry[at + 4] - geometry[at];
  const uy = geometry[at + 5] - geometry[at + 1];
  const uz = geometry[at + 6] - geometry[at + 2];
  const vx = geometry[at + 8] - geometry[at];
  const vy = geometry[at + 9] - geometry[at + 1];
  const vz = geometry[at + 10] - geometry[at + 2];
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const invLength = 1 / Math.sqrt(nx * nx + ny * ny + nz * nz);
  out[to] = nx * invLength;
  out[to + 1] = ny * invLength;
  out[to + 2] = nz * invLength;
}

/** Returns the largest absolute value of one coordinate of the three vertices, given its offset in the first. */
const extentAt = (geometry: Float32Array, at: number) =>
  Math.max(Math.abs(geometry[at]), Math.abs(geometry[at + 4]), Math.abs(geometry[at + 8]));

/** Returns the range of that coordinate. It is half the sum of the differences, which needs no unpredictable branch. */
function widthAt(geometry: Float32Array, at: number): number {
  const a = geometry[at];
  const b = geometry[at + 4];
  const c = geometry[at + 8];
  return (Math.abs(b - a) + Math.abs(c - a) + Math.abs(c - b)) / 2;
}

/** The shader's `triangleSurface` explains these two bounds. */
function boundSurfaceError(geometry: Float32Array, at: number, out: SurfacePoint): void {
  out.error
    .set(extentAt(geometry, at), extentAt(geometry, at + 1), extentAt(geometry, at + 2))
    .scale(64 * F32_EPSILON);
  out.errorAlongRay =
    TRIANGLE_ERROR_ALONG_RAY *
    Math.max(widthAt(geometry, at), widthAt(geometry, at + 1), widthAt(geometry, at + 2));
}

const [start, ab, ac] = [new Vector(), new Vector(), new Vector()];

export const triangle: Shape & PrimitiveType = {
  name: 'triangle',
  hasFilter: true,

  bounds(geometry, at, box) {
    for (let vertex = at; vertex < at + TRIANGLE.words; vertex += 4) {
      includePoint(box, geometry[vertex], geometry[vertex + 1], geometry[vertex + 2]);
    }
    return true;
  },

  overlaps: triangleOverlaps,
  clip: clipTriangle,
  intersect: intersectTriangle,

  uvGradients(geometry, at) {
    const origin = readVec3(geometry, at);
    const first = subtract(readVec3(geometry, at + 4), origin);
    const second = subtract(readVec3(geometry, at + 8), origin);
    const normal = cross(first, second);
    const inverse = 1 / dot(normal, normal);
    return [scale(cross(second, normal), inverse), scale(cross(normal, first), inverse)];
  },

  surface(geometry, at, local, out) {
    start.read(geometry, at);
    ab.read(geometry, at + 4).subtract(start);
    ac.read(geometry, at + 8).subtract(start);
    out.position.copy(start).addScaled(ab, local.y).addScaled(ac, local.z);
    out.normal.copy(ab).cross(ac).normalize();
    out.u = local.y;
    out.v = local.z;
    boundSurfaceError(geometry, at, out);
  },
};
