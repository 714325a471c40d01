// Twin of shaders/kernels/query.wgsl.
import { PART } from '../compile/layout.js';
import type { Level } from '../compile/world.js';
import type { Steps } from '../core/task.js';
import type { Ray } from '../shapes/ray.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { TRIANGLE_KIND } from '../shapes/registry.js';
import { RECORD_PART } from '../shapes/shape.js';
import { TRIANGLE, writeTriangleNormal } from '../shapes/triangle.js';
import type { Hits, WalkCounters } from './hits.js';
import { storePosition } from './positions.js';
import { loadRay, RAY_WORDS, type Rays } from './rays.js';
import type { SceneWalker } from './scene-walker.js';
import { clearanceOf, surfaceOf } from './surface.js';

/** Steps and tests between two chances to pause. */
const WORK_PER_SLICE = 50_000;

/** `castSome` returns the index of the first ray that it left. Other calls may use the walker during a pause. */
function* inSlices(
  { ray }: SceneWalker,
  count: number,
  castSome: (first: number) => number,
): Steps<WalkCounters> {
  const counters = { steps: 0, tests: 0 };
  for (let next = 0; next < count;) {
    ray.steps = ray.tests = 0;
    next = castSome(next);
    counters.steps += ray.steps;
    counters.tests += ray.tests;
    yield next / count;
  }
  return counters;
}

export function* intersectRays(walker: SceneWalker, rays: Rays, hits: Hits): Steps<Hits> {
  const count = rays.length / RAY_WORDS;
  hits.t.fill(Infinity);
  hits.object.fill(-1);
  hits.primitive.fill(-1);
  hits.counters = yield* inSlices(walker, count, (first) => intersectSome(walker, rays, hits, first));
  return hits;
}

function intersectSome(walker: SceneWalker, rays: Rays, hits: Hits, first: number): number {
  const { ray, world } = walker;
  let index = first;
  for (; index < hits.t.length && ray.steps + ray.tests < WORK_PER_SLICE; index++) {
    if (!loadRay(rays, index, world.top.frame, ray) || !walker.trace(false)) continue;
    hits.t[index] = ray.t * ray.tPerUnit;
    if (hits.position || !storeBareTriangle(world.top, ray, hits, index)) storeSurface(walker, hits, index);
  }
  return index;
}

/** The commonest hit, stored without making any object. False for every other. */
function storeBareTriangle(
  { geometry, surfaces }: Level,
  { reference, local }: Ray,
  hits: Hits,
  index: number,
): boolean {
  const at = recordOf(reference);
  const part = geometry.u32[at + RECORD_PART];
  if (
    kindOf(reference) !== TRIANGLE_KIND ||
    surfaces.u32[part + PART.UVS] ||
    surfaces.u32[part + PART.SMOOTH] ||
    surfaces.u32[part + PART.FLIPPED]
  )
    return false;
  hits.object[index] = surfaces.u32[part + PART.OBJECT];
  hits.primitive[index] = geometry.u32[at + TRIANGLE.face];
  writeTriangleNormal(geometry.f32, at, hits.normal, 3 * index);
  hits.uv[2 * index] = local[1];
  hits.uv[2 * index + 1] = local[2];
  return true;
}

function storeSurface({ world, ray }: SceneWalker, hits: Hits, index: number): void {
  const { point, object, primitive } = surfaceOf(world, ray, true);
  hits.object[index] = object;
  hits.primitive[index] = primitive;
  for (let axis = 0; axis < 3; axis++) hits.normal[3 * index + axis] = point.normal[axis];
  hits.uv[2 * index] = point.uv[0];
  hits.uv[2 * index + 1] = point.uv[1];
  if (hits.position) storePosition(hits, index, world.top.frame, point.position, clearanceOf(point));
}

export function* occludedRays(
  walker: SceneWalker,
  rays: Rays,
): Steps<{ blocked: Uint8Array; counters: WalkCounters }> {
  const blocked = new Uint8Array(rays.length / RAY_WORDS);
  return {
    blocked,
    counters: yield* inSlices(walker, blocked.length, (first) => occludeSome(walker, rays, blocked, first)),
  };
}

function occludeSome(walker: SceneWalker, rays: Rays, blocked: Uint8Array, first: number): number {
  const { ray, world } = walker;
  let index = first;
  for (; index < blocked.length && ray.steps + ray.tests < WORK_PER_SLICE; index++) {
    if (loadRay(rays, index, world.top.frame, ray) && walker.trace(true)) blocked[index] = 1;
  }
  return index;
}
