// The entry point of the traversal, and the twin of ../traversal.ts and ../../traverse.ts. Boxes are tested in f32, four
// at a time, with the padding that the WGSL twin uses. ../simd-traverser.ts is the caller.
import { LINKS, MAX_DEPTH, WIDTH } from '../layout';
import {
  ANY_HIT,
  INSTANCES,
  LEAF_TAG,
  LEVEL_ROOT,
  NEAREST_HIT,
  NODE_TAG,
  PACKET_COUNT,
  PACKET_DATA,
  PACKET_FORMAT,
  PACKET_NEXT,
  RAY_ADDRESS,
  SPHERES,
  TAG_MASK,
  TRIANGLES,
  UNLOADED_TAG,
} from '../memory-layout';
import { intersectShape, isHitOpaque, loadNode, MIN_SLOPE, RAY_PADDING } from './host';
import { enterInstance, leaveInstance } from './instance';
import { magnitudeOf, NO_HIT, Ray } from './ray';
import { intersectSphere, spheresMayHit } from './sphere';
import { HIT, intersectTriangle, trianglesMayHit, UNDECIDED } from './triangle';

/** A stack entry is a link, followed by the distance at which the ray enters its box. */
const ENTRY_BYTES = 8;
const STACK_BYTES = ENTRY_BYTES * WIDTH * MAX_DEPTH;
const TLAS_STACK = memory.data(STACK_BYTES, 16);
const BLAS_STACK = memory.data(STACK_BYTES, 16);
const INNER_RAY = memory.data(i32(offsetof<Ray>()), 16);
/** The entry distances of the current node's children. They are stored so that a lane can be chosen by a variable. */
const ENTRIES = memory.data(16, 16);

/** Returns the address from which the memory is the caller's to lay out. */
export function heapBase(): usize {
  return __heap_base;
}

/** Traces the ray at RAY_ADDRESS, and leaves the hit in it. `mode` says which hit ends the traversal. */
export function trace(tlas: usize, mode: i32): void {
  traverse(tlas, changetype<Ray>(usize(RAY_ADDRESS)), mode, TLAS_STACK);
}

function traverse(level: usize, ray: Ray, mode: i32, stack: usize): void {
  const earlierT = ray.t;
  const earlierReference = ray.reference;
  const shift = approachLevel(level, ray);
  ray.tMin -= shift;
  ray.t -= shift;
  ray.latestCompound = NO_HIT;
  ray.tests = 0;
  ray.steps = 0;
  ray.originMagnitude = f32(magnitudeOf(ray.originX, ray.originY, ray.originZ));
  ray.prepareForTriangles();
  visitNodes(level, ray, mode, stack);
  // Undo the shift. Without a new hit, restore t exactly.
  ray.t = ray.reference === earlierReference ? earlierT : ray.t + shift;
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

function visitNodes(level: usize, ray: Ray, mode: i32, stack: usize): void {
  const origin = f32x4(f32(ray.originX), f32(ray.originY), f32(ray.originZ), 0);
  const direction = f32x4(f32(ray.directionX), f32(ray.directionY), f32(ray.directionZ), 1);
  const signs = v128.and(direction, i32x4.splat(1 << 31));
  const inverse = f32x4.div(
    f32x4.splat(1),
    v128.or(f32x4.pmax(f32x4.abs(direction), f32x4.splat(f32(MIN_SLOPE))), signs),
  );
  // Shifting the origin is equivalent to growing the box. The stored box includes the rest of the ray padding.
  const padding = v128.or(f32x4.splat(2 * RAY_PADDING * ray.originMagnitude), signs);
  const ahead = f32x4.add(origin, padding);
  const behind = f32x4.sub(origin, padding);
  const inverseX = f32x4.shuffle(inverse, inverse, 0, 0, 0, 0);
  const inverseY = f32x4.shuffle(inverse, inverse, 1, 1, 1, 1);
  const inverseZ = f32x4.shuffle(inverse, inverse, 2, 2, 2, 2);
  const aheadX = f32x4.shuffle(ahead, ahead, 0, 0, 0, 0);
  const aheadY = f32x4.shuffle(ahead, ahead, 1, 1, 1, 1);
  const aheadZ = f32x4.shuffle(ahead, ahead, 2, 2, 2, 2);
  const behindX = f32x4.shuffle(behind, behind, 0, 0, 0, 0);
  const behindY = f32x4.shuffle(behind, behind, 1, 1, 1, 1);
  const behindZ = f32x4.shuffle(behind, behind, 2, 2, 2, 2);
  // On each axis, the offset of the row through which the ray enters. Nodes are aligned, so XOR selects the other row.
  const backward = i32x4.bitmask(direction);
  const nearX = usize(backward & 1) << 4;
  const nearY = usize(backward & 2) << 3;
  const nearZ = usize(backward & 4) << 2;
  const tMin = f32x4.splat(f32(ray.tMin));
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
      const entries = f32x4.pmax(f32x4.pmax(entryX, entryY), f32x4.pmax(entryZ, tMin));
      const exits = f32x4.pmin(f32x4.pmin(exitX, exitY), f32x4.pmin(exitZ, tMax));
      let met = i32x4.bitmask(f32x4.le(entries, exits));
      if (met !== 0) {
        // Go on with the nearest child. The others are sorted onto the stack.
        const node = link;
        const first = usize(ctz(met)) << 2;
        link = load<usize>(node + first, 4 * LINKS);
        met &= met - 1;
        if (met === 0) continue;
        v128.store(ENTRIES, entries);
        let nearest = load<f32>(first, ENTRIES);
        const bottom = top;
        do {
          const lane = usize(ctz(met)) << 2;
          let other = load<usize>(node + lane, 4 * LINKS);
          let distance = load<f32>(lane, ENTRIES);
          if (distance < nearest) {
            const fartherLink = link;
            const fartherDistance = nearest;
            link = other;
            nearest = distance;
            other = fartherLink;
            distance = fartherDistance;
          }
          let place = top;
          for (; place > bottom && load<f32>(place - 4) < distance; place -= ENTRY_BYTES)
            store<u64>(place, load<u64>(place - ENTRY_BYTES));
          store<usize>(place, other);
          store<f32>(place, distance, 4);
          top += ENTRY_BYTES;
          met &= met - 1;
        } while (met !== 0);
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
    while (top > stack && load<f32>(top - 4) > f32x4.extract_lane(tMax, 0)) top -= ENTRY_BYTES;
    if (top === stack) break;
    top -= ENTRY_BYTES;
    link = load<usize>(top);
  }
  ray.steps += steps;
}

/** Tests the primitives of a leaf. Returns true to end the traversal. */
function testLeaf(level: usize, packet: usize, ray: Ray, mode: i32): bool {
  do {
    const format = load<i32>(packet, PACKET_FORMAT);
    const count = load<i32>(packet, PACKET_COUNT);
    ray.tests += count;
    let candidates = (1 << count) - 1;
    if (format === TRIANGLES) candidates &= trianglesMayHit(packet, ray);
    else if (format === SPHERES) candidates &= spheresMayHit(packet, ray);
    for (; candidates !== 0; candidates &= candidates - 1) {
      if (!testPrimitive(level, packet, ctz(candidates), ray, mode) || mode === NEAREST_HIT) continue;
      if (mode === ANY_HIT || isHitOpaque(changetype<usize>(ray))) return true;
    }
    packet = load<usize>(packet, PACKET_NEXT);
  } while (packet !== 0);
  return false;
}

/** Returns whether the ray has a new nearest hit. */
function testPrimitive(level: usize, packet: usize, index: usize, ray: Ray, mode: i32): bool {
  const format = load<i32>(packet, PACKET_FORMAT);
  const lane = packet + 4 * index;
  if (format === TRIANGLES) {
    const outcome = intersectTriangle(lane, ray);
    if (outcome !== UNDECIDED) return outcome === HIT;
  } else if (format === SPHERES) {
    return intersectSphere(lane, ray);
  } else if (format === INSTANCES) {
    const record = packet + PACKET_DATA + 64 * index;
    const inner = changetype<Ray>(INNER_RAY);
    const tPerStep = enterInstance(record, load<u32>(lane), ray, inner);
    traverse(load<usize>(record, 12), inner, mode, BLAS_STACK);
    return leaveInstance(ray, inner, tPerStep);
  }
  return intersectShape(level, changetype<usize>(ray), load<u32>(lane));
}
