// Tests a packet of triangles in two stages. A quick test in f32 looks at all four at once, and never rejects a hit. The
// triangles that pass get the test of src/geometry/shapes/triangle.ts, with the same f64 operations in the same order, so
// the hits are the same to the last bit.
import { PACKET_DATA, PACKET_MAGNITUDE } from '../memory-layout';
import { F32_EPSILON } from './host';
import { Ray } from './ray';

/** The distance in a packet from the three vertices' coordinates on one axis to those on the next. */
const AXIS_BYTES: usize = 48;

/**
 * Returns a bit for each triangle that the ray may hit. This is `triangleMayHit` of triangle.wgsl, which derives the
 * margin. Here the ray is rounded to f32 as well, which adds a third to the error. The f64 test also accepts rays within
 * that margin of an edge, so the two margins add up to an error of 14 rather than 6.
 */
export function trianglesMayHit(packet: usize, ray: Ray): i32 {
  const x = packet + AXIS_BYTES * ray.kx;
  const y = packet + AXIS_BYTES * ray.ky;
  const z = packet + AXIS_BYTES * ray.kz;
  const origin = changetype<usize>(ray) + offsetof<Ray>('origin');
  const originX = v128.load32_splat(origin + 4 * ray.kx);
  const originY = v128.load32_splat(origin + 4 * ray.ky);
  const originZ = v128.load32_splat(origin + 4 * ray.kz);
  const shearX = f32x4.splat(f32(ray.shearX));
  const shearY = f32x4.splat(f32(ray.shearY));
  const az = f32x4.sub(v128.load(z, PACKET_DATA), originZ);
  const bz = f32x4.sub(v128.load(z, PACKET_DATA + 16), originZ);
  const cz = f32x4.sub(v128.load(z, PACKET_DATA + 32), originZ);
  const ax = f32x4.sub(f32x4.sub(v128.load(x, PACKET_DATA), originX), f32x4.mul(shearX, az));
  const bx = f32x4.sub(f32x4.sub(v128.load(x, PACKET_DATA + 16), originX), f32x4.mul(shearX, bz));
  const cx = f32x4.sub(f32x4.sub(v128.load(x, PACKET_DATA + 32), originX), f32x4.mul(shearX, cz));
  const ay = f32x4.sub(f32x4.sub(v128.load(y, PACKET_DATA), originY), f32x4.mul(shearY, az));
  const by = f32x4.sub(f32x4.sub(v128.load(y, PACKET_DATA + 16), originY), f32x4.mul(shearY, bz));
  const cy = f32x4.sub(f32x4.sub(v128.load(y, PACKET_DATA + 32), originY), f32x4.mul(shearY, cz));
  const e0 = f32x4.sub(f32x4.mul(bx, cy), f32x4.mul(by, cx));
  const e1 = f32x4.sub(f32x4.mul(cx, ay), f32x4.mul(cy, ax));
  const e2 = f32x4.sub(f32x4.mul(ax, by), f32x4.mul(ay, bx));

  const error: f32 = 14 * F32_EPSILON * (load<f32>(packet, PACKET_MAGNITUDE) + ray.originMagnitude);
  const sumX = f32x4.add(f32x4.add(f32x4.abs(ax), f32x4.abs(bx)), f32x4.abs(cx));
  const sumY = f32x4.add(f32x4.add(f32x4.abs(ay), f32x4.abs(by)), f32x4.abs(cy));
  // The smallest normal number covers the error of products that underflow.
  const margin = f32x4.add(
    f32x4.mul(f32x4.add(sumX, sumY), f32x4.splat(3 * error)),
    f32x4.splat(3 * error * error + f32.MIN_NORMAL_VALUE),
  );
  const largest = f32x4.pmax(f32x4.pmax(e0, e1), e2);
  const least = f32x4.pmin(f32x4.pmin(e0, e1), e2);
  return i32x4.bitmask(f32x4.le(f32x4.pmin(largest, f32x4.neg(least)), margin));
}

export function coordinateOf(lane: usize, axis: usize, vertex: usize): f64 {
  return load<f32>(lane + AXIS_BYTES * axis + 16 * vertex, PACKET_DATA);
}

export const MISS = 0;
export const HIT = 1;
/** The ray passes outside the triangle, but perhaps within rounding of an edge. TypeScript decides these rare cases. */
export const UNDECIDED = 2;

/** Tests one triangle. `lane` is the address of its reference in the packet. */
export function intersectTriangle(lane: usize, ray: Ray): i32 {
  const originX = ray.originOn(ray.kx);
  const originY = ray.originOn(ray.ky);
  const originZ = ray.originOn(ray.kz);
  const az = coordinateOf(lane, ray.kz, 0) - originZ;
  const bz = coordinateOf(lane, ray.kz, 1) - originZ;
  const cz = coordinateOf(lane, ray.kz, 2) - originZ;
  const ax = coordinateOf(lane, ray.kx, 0) - originX - ray.shearX * az;
  const ay = coordinateOf(lane, ray.ky, 0) - originY - ray.shearY * az;
  const bx = coordinateOf(lane, ray.kx, 1) - originX - ray.shearX * bz;
  const by = coordinateOf(lane, ray.ky, 1) - originY - ray.shearY * bz;
  const cx = coordinateOf(lane, ray.kx, 2) - originX - ray.shearX * cz;
  const cy = coordinateOf(lane, ray.ky, 2) - originY - ray.shearY * cz;
  const e0 = bx * cy - by * cx;
  const e1 = cx * ay - cy * ax;
  const e2 = ax * by - ay * bx;

  const det = e0 + e1 + e2;
  const coordinateSum = abs(ax) + abs(ay) + abs(bx) + abs(by) + abs(cx) + abs(cy);
  if (!(e0 * det >= 0 && e1 * det >= 0 && e2 * det >= 0 && abs(det) > 1e-9 * coordinateSum * coordinateSum))
    return UNDECIDED;
  const t = ((e0 * az + e1 * bz + e2 * cz) / det) * ray.inverseZ;
  if (!ray.recordHit(t, load<u32>(lane), e0 / det, e1 / det, e2 / det)) return MISS;
  ray.hitLane = lane;
  return HIT;
}

/** This is `writeTriangleNormal`. */
export function writeTriangleNormal(lane: usize, to: usize): void {
  const ux = coordinateOf(lane, 0, 1) - coordinateOf(lane, 0, 0);
  const uy = coordinateOf(lane, 1, 1) - coordinateOf(lane, 1, 0);
  const uz = coordinateOf(lane, 2, 1) - coordinateOf(lane, 2, 0);
  const vx = coordinateOf(lane, 0, 2) - coordinateOf(lane, 0, 0);
  const vy = coordinateOf(lane, 1, 2) - coordinateOf(lane, 1, 0);
  const vz = coordinateOf(lane, 2, 2) - coordinateOf(lane, 2, 0);
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const invLength = 1 / sqrt(nx * nx + ny * ny + nz * nz);
  store<f32>(to, f32(nx * invLength));
  store<f32>(to, f32(ny * invLength), 4);
  store<f32>(to, f32(nz * invLength), 8);
}
