// Tests a packet of spheres in two stages, as triangle.ts does. The second is that of src/geometry/shapes/sphere.ts.
import { PACKET_DATA, PACKET_MAGNITUDE } from '../memory-layout';
import { RAY_PADDING } from './host';
import { Ray } from './ray';

/**
 * Returns a bit for each sphere that the ray may hit. The radius is padded by more than the error of the ray's distance
 * from the centre, which is under 20 roundings of the largest coordinate.
 */
export function spheresMayHit(packet: usize, ray: Ray): i32 {
  const dx = f32(ray.directionX);
  const dy = f32(ray.directionY);
  const dz = f32(ray.directionZ);
  const ox = f32x4.sub(v128.load(packet, PACKET_DATA), f32x4.splat(f32(ray.originX)));
  const oy = f32x4.sub(v128.load(packet, PACKET_DATA + 16), f32x4.splat(f32(ray.originY)));
  const oz = f32x4.sub(v128.load(packet, PACKET_DATA + 32), f32x4.splat(f32(ray.originZ)));
  const along = f32x4.add(
    f32x4.add(f32x4.mul(ox, f32x4.splat(dx)), f32x4.mul(oy, f32x4.splat(dy))),
    f32x4.mul(oz, f32x4.splat(dz)),
  );
  const tClosest = f32x4.mul(along, f32x4.splat(1 / (dx * dx + dy * dy + dz * dz)));
  const x = f32x4.sub(ox, f32x4.mul(tClosest, f32x4.splat(dx)));
  const y = f32x4.sub(oy, f32x4.mul(tClosest, f32x4.splat(dy)));
  const z = f32x4.sub(oz, f32x4.mul(tClosest, f32x4.splat(dz)));
  const squared = f32x4.add(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), f32x4.mul(z, z));
  // The constant keeps the square of the radius from underflowing.
  const padding = RAY_PADDING * (load<f32>(packet, PACKET_MAGNITUDE) + ray.originMagnitude) + 1e-18;
  const radius = f32x4.add(v128.load(packet, PACKET_DATA + 48), f32x4.splat(padding));
  return i32x4.bitmask(f32x4.le(squared, f32x4.mul(radius, radius)));
}

/** Tests one sphere, and returns whether it is the nearest hit so far. `lane` is the address of its reference. */
export function intersectSphere(lane: usize, ray: Ray): bool {
  const dx = ray.directionX;
  const dy = ray.directionY;
  const dz = ray.directionZ;
  const ox = ray.originX - load<f32>(lane, PACKET_DATA);
  const oy = ray.originY - load<f32>(lane, PACKET_DATA + 16);
  const oz = ray.originZ - load<f32>(lane, PACKET_DATA + 32);
  const invLengthSquared = 1 / (dx * dx + dy * dy + dz * dz);
  const tClosest = -(ox * dx + oy * dy + oz * dz) * invLengthSquared;
  const x = ox + tClosest * dx;
  const y = oy + tClosest * dy;
  const z = oz + tClosest * dz;
  const radius: f64 = load<f32>(lane, PACKET_DATA + 48);
  const discriminant = radius * radius - (x * x + y * y + z * z);
  if (discriminant < 0) return false;
  const halfChord = sqrt(discriminant * invLengthSquared);
  const step = tClosest - halfChord > ray.tMin ? -halfChord : halfChord;
  return ray.recordHit(tClosest + step, load<u32>(lane), x + step * dx, y + step * dy, z + step * dz);
}
