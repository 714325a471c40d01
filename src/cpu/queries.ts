// Twin of shaders/kernels/query.wgsl.
import type { Steps } from '../core/task.js';
import { allocateHits, type Hits, type WalkCounters } from './hits.js';
import { storePosition } from './positions.js';
import { loadRay, RAY_WORDS, type Rays } from './rays.js';
import type { SceneWalker } from './scene-walker.js';
import { clearanceOf, surfaceOf } from './surface.js';

/** Steps and tests between two chances to pause. */
const WORK_PER_SLICE = 50_000;

/** Calls `cast` with each index in turn. Other calls may use the walker during a pause, so counters are kept here. */
function* eachRay({ ray }: SceneWalker, count: number, cast: (index: number) => void): Steps<WalkCounters> {
  const counters = { steps: 0, tests: 0 };
  const castSome = (first: number): number => {
    const end = Math.min(first + 4096, count);
    let index = first;
    ray.steps = ray.tests = 0;
    while (index < end && ray.steps + ray.tests < WORK_PER_SLICE) cast(index++);
    counters.steps += ray.steps;
    counters.tests += ray.tests;
    return index;
  };
  for (let next = 0; next < count; next = castSome(next)) yield next / count;
  return counters;
}

export function* intersectRays(walker: SceneWalker, rays: Rays, positions: boolean): Steps<Hits> {
  const { ray, world } = walker;
  const { frame } = world.top;
  const count = rays.length / RAY_WORDS;
  const hits = allocateHits(rays, count, positions);
  const { t, object, primitive, normal, uv } = hits;
  hits.counters = yield* eachRay(walker, count, (index) => {
    const tPerUnit = loadRay(rays, index, frame, ray);
    if (tPerUnit === 0 || !walker.trace(false)) {
      t[index] = Infinity;
      object[index] = primitive[index] = -1;
      return;
    }
    const surface = surfaceOf(world, ray);
    const { point } = surface;
    t[index] = ray.t * tPerUnit;
    object[index] = surface.object;
    primitive[index] = surface.primitive;
    for (let axis = 0; axis < 3; axis++) normal[3 * index + axis] = point.normal[axis];
    uv[2 * index] = point.uv[0];
    uv[2 * index + 1] = point.uv[1];
    if (positions) storePosition(hits, index, frame, point.position, clearanceOf(point));
  });
  return hits;
}

export function* occludedRays(walker: SceneWalker, rays: Rays): Steps<{ blocked: Uint8Array; counters: WalkCounters }> {
  const blocked = new Uint8Array(rays.length / RAY_WORDS);
  const counters = yield* eachRay(walker, blocked.length, (index) => {
    blocked[index] = Number(loadRay(rays, index, walker.world.top.frame, walker.ray) !== 0 && walker.trace(true));
  });
  return { blocked, counters };
}
