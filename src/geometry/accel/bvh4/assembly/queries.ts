// The entry point of the traversal. ../simd-traverser.ts is the caller.
//
// A batch is traced in stages: all its rays are read, then all are traced, and then all results are written. The first
// and last stage have long chains of arithmetic, which the processor can overlap only if no traversal lies between them.
import {
  ALL_HITS,
  COUNTERS,
  HITS,
  HITS_END,
  INPUT,
  OUTPUT_IS_HIT,
  OUTPUT_NORMAL,
  OUTPUT_OBJECT,
  OUTPUT_PRIMITIVE,
  OUTPUT_T,
  OUTPUT_UV,
  PACKET_FACES,
  PACKET_OBJECT,
  RAY_BYTES,
  RAYS,
} from '../memory-layout';
import { finishList, next, startList } from './all-hits';
import { NO_HIT, Ray } from './ray';
import { loadRay } from './rays';
import { enterLevel, leaveLevel, visitScene } from './traversal';
import { writeTriangleNormal } from './triangle';

function rayAt(index: usize): Ray {
  return changetype<Ray>(RAYS + index * RAY_BYTES);
}

/** Traces the first ray record, and leaves the hit in it. */
export function traceRay(tlas: usize, mode: i32): void {
  enterLevel(tlas, rayAt(0));
  visitScene(tlas, rayAt(0), mode);
  leaveLevel(rayAt(0));
}

/** Traces up to `count` rays of the input, and returns how many. It stops early after `maxWork` steps and tests. */
export function traceBatch(tlas: usize, mode: i32, count: usize, isDouble: bool, maxWork: i32): usize {
  for (let index: usize = 0; index < count; index++) {
    const ray = rayAt(index);
    ray.reference = NO_HIT;
    ray.hitLane = 0;
    ray.isValid = isDouble ? loadRay<f64>(INPUT + 64 * index, ray) : loadRay<f32>(INPUT + 32 * index, ray);
    if (ray.isValid) enterLevel(tlas, ray);
  }
  let steps = 0;
  let tests = 0;
  let traced: usize = 0;
  for (; traced < count && steps + tests < maxWork; traced++) {
    const ray = rayAt(traced);
    if (mode === ALL_HITS) {
      // The batch ends while the next ray still has a quarter of the room.
      if (traced > 0 && 4 * (HITS_END - next) < HITS_END - HITS) break;
      startList(traced === 0);
    }
    if (ray.isValid) {
      visitScene(tlas, ray, mode);
      steps += ray.steps;
      tests += ray.tests;
    }
    if (mode === ALL_HITS) store<i32>(4 * traced, finishList(ray), OUTPUT_OBJECT);
    store<u8>(traced, u8(ray.reference !== NO_HIT), OUTPUT_IS_HIT);
  }
  store<i32>(COUNTERS, steps);
  store<i32>(COUNTERS, tests, 4);
  return traced;
}

/**
 * Writes the fields of `Hits` for the batch. For a hit on anything but a plain triangle it writes only t, and leaves the
 * object at -1. Returns the number of such hits.
 */
export function storeHits(count: usize, onlyDistances: bool): i32 {
  memory.fill(OUTPUT_OBJECT, 0xff, OUTPUT_NORMAL - OUTPUT_OBJECT);
  memory.fill(OUTPUT_NORMAL, 0, OUTPUT_IS_HIT - OUTPUT_NORMAL);
  let unfinished = 0;
  for (let index: usize = 0; index < count; index++) {
    const ray = rayAt(index);
    if (ray.reference === NO_HIT) {
      store<f64>(8 * index, Infinity, OUTPUT_T);
      continue;
    }
    leaveLevel(ray);
    store<f64>(8 * index, ray.t * ray.tPerUnit, OUTPUT_T);
    if (onlyDistances) continue;
    // The references are the first 16 bytes of a packet.
    const lane = ray.hitLane;
    const object = lane && load<u32>(lane) === ray.reference ? load<i32>(lane & ~15, PACKET_OBJECT) : -1;
    if (object < 0) {
      unfinished++;
      continue;
    }
    store<i32>(4 * index, object, OUTPUT_OBJECT);
    store<i32>(4 * index, load<i32>(lane, PACKET_FACES), OUTPUT_PRIMITIVE);
    writeTriangleNormal(lane, OUTPUT_NORMAL + 12 * index);
    store<f32>(8 * index, f32(ray.localY), OUTPUT_UV);
    store<f32>(8 * index, f32(ray.localZ), OUTPUT_UV + 4);
  }
  return unfinished;
}
