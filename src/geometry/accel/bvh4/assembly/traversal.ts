// The twin of ../traversal.ts and ../../traverse.ts. Boxes are tested in f32, four at a time, with the padding that the
// WGSL twin uses.
import { LINKS, MAX_DEPTH, WIDTH } from '../layout';
import {
  ADDITIONS,
  ALL_HITS,
  ANY_HIT,
  ANY_OPAQUE_HIT,
  CHECKS_MASKS,
  CHECKS_SIDES,
  FILTER,
  INSTANCES,
  LEAF_TAG,
  LEVEL_ROOT,
  NEAREST_HIT,
  NODE_TAG,
  PACKET_COUNT,
  PACKET_DATA,
  PACKET_FORMAT,
  PACKET_NEXT,
  RAY_BYTES,
  SCRATCH,
  SPHERES,
  TAG_MASK,
  TRIANGLES,
  UNLOADED_TAG,
} from '../memory-layout';
import { listHit } from './all-hits';
import { intersectShape, isHitOpaque, isSeen, loadNode } from './host';
import { enterInstance, leaveInstance } from './instance';
import { magnitudeOf } from './maths';
import { NO_HIT, Ray } from './ray';
import { intersectSphere, spheresMayHit } from './sphere';
import { HIT, intersectTriangle, trianglesMayHit, UNDECIDED } from './triangle';

/** A stack is an array of links, followed by an array of the distances at which the ray enters their boxes. */
const DISTANCES = 4 * WIDTH * MAX_DEPTH;
const TLAS_STACK = SCRATCH;
const BLAS_STACK = TLAS_STACK + 2 * DISTANCES;
const INNER_RAY = BLAS_STACK + 2 * DISTANCES;
const UNUSED = INNER_RAY + RAY_BYTES;

const INVERSE = offsetof<Ray>('inverse');
const AHEAD = offsetof<Ray>('ahead');
const BEHIND = offsetof<Ray>('behind');

/** Readies a ray for `visitNodes`. */
export function enterLevel(level: usize, ray: Ray): void {
  const shift = approachLevel(level, ray);
  ray.shift = shift;
  ray.earlierT = ray.t;
  ray.earlierReference = ray.reference;
  ray.tMin -= shift;
  ray.t -= shift;
  ray.steps = 0;
  ray.tests = 0;
  ray.prepare();
}

/** Undoes the shift. Without a new hit, it restores t exactly. */
export function leaveLevel(ray: Ray): void {
  ray.t = ray.reference === ray.earlierReference ? ray.earlierT : ray.t + ray.shift;
}

/** This is `approachBox`: it moves a distant origin along its ray, and returns the change in t. */
function approachLevel(level: usize, ray: Ray): f64 {
  const x = load<f64>(level) - ray.originX;
  const y = load<f64>(level, 8) - ray.originY;
  const z = load<f64>(level, 16) - ray.originZ;
  if (!(magnitudeOf(x, y, z) > load<f64>(level, 24))) return 0;
  const dx = ray.directionX;
  const dy = ray.directionY;
  const dz = ray.directionZ;
  const shift = (x * dx + y * dy + z * dz) / (dx * dx + dy * dy + dz * dz);
  ray.originX += shift * dx;
  ray.originY += shift * dy;
  ray.originZ += shift * dz;
  return shift;
}

/** Traverses the TLAS and then its additions, all from the origin that `enterLevel` chose for the TLAS. */
export function visitScene(tlas: usize, ray: Ray, mode: i32): void {
  let level = tlas;
  let next = usize(ADDITIONS);
  do {
    visitNodes(level, ray, mode, TLAS_STACK);
    level = load<usize>(next);
    next += 4;
  } while (level !== 0 && (mode !== ANY_HIT || ray.reference === NO_HIT));
}

/** Updates the ray's hit. `mode` says which hit ends the traversal. */
function visitNodes(level: usize, ray: Ray, mode: i32, stack: usize): void {
  // These are loads rather than shuffles, because V8 would move a shuffle into the loop.
  const at = changetype<usize>(ray);
  const inverseX = v128.load32_splat(at, INVERSE);
  const inverseY = v128.load32_splat(at, INVERSE + 4);
  const inverseZ = v128.load32_splat(at, INVERSE + 8);
  const aheadX = v128.load32_splat(at, AHEAD);
  const aheadY = v128.load32_splat(at, AHEAD + 4);
  const aheadZ = v128.load32_splat(at, AHEAD + 8);
  const behindX = v128.load32_splat(at, BEHIND);
  const behindY = v128.load32_splat(at, BEHIND + 4);
  const behindZ = v128.load32_splat(at, BEHIND + 8);
  const tMin = v128.load32_splat(at, offsetof<Ray>('near'));
  const nearX = usize(ray.nearX);
  const nearY = usize(ray.nearY);
  const nearZ = usize(ray.nearZ);
  let tMax = f32x4.splat(f32(ray.t));

  let link = load<usize>(level, LEVEL_ROOT);
  let top = stack;
  let steps = 0;
  while (true) {
    if ((link & TAG_MASK) === NODE_TAG) {
      steps++;
      const x = link + nearX;
      const y = link + nearY;
      const z = link + nearZ;
      const entryX = f32x4.mul(f32x4.sub(v128.load(x), aheadX), inverseX);
      const entryY = f32x4.mul(f32x4.sub(v128.load(y, 32), aheadY), inverseY);
      const entryZ = f32x4.mul(f32x4.sub(v128.load(z, 64), aheadZ), inverseZ);
      const exitX = f32x4.mul(f32x4.sub(v128.load(x ^ 16), behindX), inverseX);
      const exitY = f32x4.mul(f32x4.sub(v128.load(y ^ 16, 32), behindY), inverseY);
      const exitZ = f32x4.mul(f32x4.sub(v128.load(z ^ 16, 64), behindZ), inverseZ);
      const entries = f32x4.pmax(f32x4.pmax(entryX, entryY), entryZ);
      const exits = f32x4.pmin(f32x4.pmin(exitX, exitY), f32x4.pmin(exitZ, tMax));
      const isMet = f32x4.le(f32x4.pmax(entries, tMin), exits);
      const met = i32x4.bitmask(isMet);
      if (met !== 0) {
        if ((met & (met - 1)) === 0) {
          link = load<usize>(link + (usize(ctz(met)) << 2), 4 * LINKS);
          continue;
        }
        pushChildren(link, entries, isMet, top);
        top += usize(popcnt(met) - 1) << 2;
        link = load<usize>(top);
        prefetch(load<usize>(top - 4) & ~TAG_MASK);
        continue;
      }
    } else if ((link & TAG_MASK) === LEAF_TAG) {
      if (testLeaf(level, link - LEAF_TAG, ray, mode)) break;
      tMax = f32x4.splat(f32(ray.t));
    } else {
      loadNode(level, link - UNLOADED_TAG);
      link = load<usize>(link - UNLOADED_TAG);
      continue;
    }
    // Pop until a child is found that could hold a nearer hit.
    do {
      if (top === stack) {
        ray.steps += steps;
        return;
      }
      top -= 4;
    } while (load<f32>(top, DISTANCES) > f32x4.extract_lane(tMax, 0));
    link = load<usize>(top);
  }
  ray.steps += steps;
}

/**
 * Writes the children that the ray meets to the stack at `top`, the farthest first. A sorting network orders them, since
 * branches on their distances could not be predicted. The two lowest bits of each distance carry its child's lane
 * through the sort, which changes the distance by far less than the ray padding.
 */
function pushChildren(node: usize, entries: v128, isMet: v128, top: usize): void {
  const distances = v128.bitselect(entries, f32x4.splat(-f32.MAX_VALUE), isMet);
  let keys = v128.or(v128.and(distances, i32x4.splat(~3)), i32x4(0, 1, 2, 3));
  let others = f32x4.shuffle(keys, keys, 1, 0, 3, 2);
  keys = f32x4.shuffle(f32x4.pmax(keys, others), f32x4.pmin(keys, others), 0, 5, 2, 7);
  others = f32x4.shuffle(keys, keys, 2, 3, 0, 1);
  keys = f32x4.shuffle(f32x4.pmax(keys, others), f32x4.pmin(keys, others), 0, 1, 6, 7);
  others = f32x4.shuffle(keys, keys, 0, 2, 1, 3);
  keys = f32x4.shuffle(f32x4.pmax(keys, others), f32x4.pmin(keys, others), 0, 1, 6, 7);

  // A swizzle picks bytes, so each lane's number is turned into the offsets of its four bytes.
  const offsets = i32x4.shl(v128.and(keys, i32x4.splat(3)), 2);
  const repeated = i8x16.shuffle(offsets, offsets, 0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12);
  v128.store(top, i8x16.swizzle(v128.load(node, 4 * LINKS), v128.or(repeated, i32x4.splat(0x03020100))));
  v128.store(top, keys, DISTANCES);
}

/**
 * Starts to fetch the three cache lines of a node or a packet. WebAssembly has no instruction for that, so this reads a
 * word of each line, and stores the sum to keep the compiler from removing the reads.
 */
function prefetch(address: usize): void {
  store<u32>(UNUSED, load<u32>(address) + load<u32>(address, 64) + load<u32>(address, 128));
}

/** Tests the primitives of a leaf. Returns true to end the traversal. */
function testLeaf(level: usize, packet: usize, ray: Ray, mode: i32): bool {
  do {
    const format = i32(load<u16>(packet, PACKET_FORMAT));
    const count = i32(load<u16>(packet, PACKET_COUNT));
    ray.tests += count;
    let candidates = (1 << count) - 1;
    if (format === TRIANGLES) candidates &= trianglesMayHit(packet, ray);
    else if (format === SPHERES) candidates &= spheresMayHit(packet, ray);
    for (; candidates !== 0; candidates &= candidates - 1) {
      if (!testPrimitive(level, packet, ctz(candidates), ray, mode) || mode === NEAREST_HIT) continue;
      if (mode !== ANY_OPAQUE_HIT || isHitOpaque(changetype<usize>(ray))) return true;
    }
    packet = load<usize>(packet, PACKET_NEXT);
  } while (packet !== 0);
  return false;
}

/** Returns whether the ray has a new nearest hit. */
function testPrimitive(level: usize, packet: usize, index: usize, ray: Ray, mode: i32): bool {
  const format = i32(load<u16>(packet, PACKET_FORMAT));
  const lane = packet + 4 * index;
  const filter = load<i32>(FILTER);
  if (filter !== 0) {
    const isInTlas = changetype<usize>(ray) !== usize(INNER_RAY);
    if ((filter & CHECKS_MASKS) !== 0 && isInTlas && !isSeen(load<u32>(lane))) return false;
    if ((filter & CHECKS_SIDES) !== 0 && format !== INSTANCES)
      return intersectShape(level, changetype<usize>(ray), load<u32>(lane));
  }
  if (format === TRIANGLES) {
    if (mode === ALL_HITS) return listHit(packet, lane, ray);
    const outcome = intersectTriangle(lane, ray);
    if (outcome !== UNDECIDED) return outcome === HIT;
  } else if (format === SPHERES) {
    return intersectSphere(lane, ray);
  } else if (format === INSTANCES) {
    const record = packet + PACKET_DATA + 64 * index;
    const inner = changetype<Ray>(usize(INNER_RAY));
    const tPerStep = enterInstance(record, load<u32>(lane), ray, inner);
    const blas = load<usize>(record, 12);
    enterLevel(blas, inner);
    visitNodes(blas, inner, mode, BLAS_STACK);
    leaveLevel(inner);
    return leaveInstance(ray, inner, tPerStep);
  }
  return intersectShape(level, changetype<usize>(ray), load<u32>(lane));
}
