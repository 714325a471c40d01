// Lists every triangle that a ray clearly crosses, nearest first. A ray that comes near any edge is left to
// src/cpu/geometric/crossings.ts, which decides all of its crossings exactly.
import {
  HIT_BYTES,
  HIT_FRONT,
  HIT_NORMAL,
  HIT_OBJECT,
  HIT_PRIMITIVE,
  HIT_REFERENCE,
  HIT_WEIGHTS,
  HITS,
  HITS_END,
  PACKET_FACES,
  PACKET_MAGNITUDE,
  PACKET_OBJECT,
} from '../memory-layout';
import { Ray } from './ray';
import { coordinateOf, writeTriangleNormal } from './triangle';

/** The first record of the present ray, and the first that is free. */
let first: usize = HITS;
export let next: usize = HITS;

export function startList(isFirstRay: bool): void {
  if (isFirstRay) next = HITS;
  first = next;
}

/** Returns the number of the ray's hits, or -1 if TypeScript must find them. */
export function finishList(ray: Ray): i32 {
  if (ray.reference === 0) return i32((next - first) / HIT_BYTES);
  next = first;
  return -1;
}

/** Returns true, and gives the ray a reference, if the ray must be left to TypeScript. */
export function listHit(packet: usize, lane: usize, ray: Ray): bool {
  const az = coordinateOf(lane, ray.kz, 0) - ray.originOn(ray.kz);
  const bz = coordinateOf(lane, ray.kz, 1) - ray.originOn(ray.kz);
  const cz = coordinateOf(lane, ray.kz, 2) - ray.originOn(ray.kz);
  const ax = coordinateOf(lane, ray.kx, 0) - ray.originOn(ray.kx) - ray.shearX * az;
  const ay = coordinateOf(lane, ray.ky, 0) - ray.originOn(ray.ky) - ray.shearY * az;
  const bx = coordinateOf(lane, ray.kx, 1) - ray.originOn(ray.kx) - ray.shearX * bz;
  const by = coordinateOf(lane, ray.ky, 1) - ray.originOn(ray.ky) - ray.shearY * bz;
  const cx = coordinateOf(lane, ray.kx, 2) - ray.originOn(ray.kx) - ray.shearX * cz;
  const cy = coordinateOf(lane, ray.ky, 2) - ray.originOn(ray.ky) - ray.shearY * cz;
  const e0 = bx * cy - by * cx;
  const e1 = cx * ay - cy * ax;
  const e2 = ax * by - ay * bx;

  // The exact test snaps each coordinate by up to 5e-10, and rounds from an origin that has not been moved.
  const error =
    4e-9 + 1e-14 * (f64(load<f32>(packet, PACKET_MAGNITUDE) + ray.originMagnitude) + abs(ray.shift));
  const margin = error * (abs(ax) + abs(ay) + abs(bx) + abs(by) + abs(cx) + abs(cy) + error);
  const least = min(min(e0, e1), e2);
  const most = max(max(e0, e1), e2);
  if (least < -margin && most > margin) return false;
  if (!(least > margin || most < -margin) || next === HITS_END) {
    ray.reference = load<u32>(lane);
    return true;
  }

  const inverse = 1 / (e0 + e1 + e2);
  const step = (az + (e1 * (bz - az) + e2 * (cz - az)) * inverse) * ray.inverseZ;
  if (!(step > ray.tMin && step < ray.t)) return false;
  const t = (step + ray.shift) * ray.tPerUnit;
  const reference = load<u32>(lane);
  let hit = next;
  while (hit > first && isBefore(t, reference, hit - HIT_BYTES)) hit -= HIT_BYTES;
  // With spatial splits, several leaves may list one triangle.
  if (hit > first && load<u32>(hit - HIT_BYTES, HIT_REFERENCE) === reference) return false;
  for (let at = next; at > hit; at -= 16) v128.store(at + HIT_BYTES - 16, v128.load(at - 16));
  next += HIT_BYTES;
  store<f64>(hit, t);
  store<f64>(hit, e1 * inverse, HIT_WEIGHTS);
  store<f64>(hit, e2 * inverse, HIT_WEIGHTS + 8);
  store<u32>(hit, reference, HIT_REFERENCE);
  store<u32>(hit, u32(inverse * ray.inverseZ < 0), HIT_FRONT);
  store<i32>(hit, load<i32>(packet, PACKET_OBJECT), HIT_OBJECT);
  store<i32>(hit, load<i32>(lane, PACKET_FACES), HIT_PRIMITIVE);
  writeTriangleNormal(lane, hit + HIT_NORMAL);
  return false;
}

function isBefore(t: f64, reference: u32, hit: usize): bool {
  return t < load<f64>(hit) || (t === load<f64>(hit) && reference < load<u32>(hit, HIT_REFERENCE));
}
