import { approachBox } from '../accel/traverse.js';
import type { World } from '../compile/world.js';
import type { Task } from '../core/task.js';
import type { Words } from '../core/words.js';
import type { Hits } from '../cpu/hits.js';
import { storePosition } from '../cpu/positions.js';
import { loadRay, RAY_WORDS, type Rays } from '../cpu/rays.js';
import { isEmptyBox } from '../math/box.js';
import { roundDown, roundUp } from '../math/scalar.js';
import { readVec3 } from '../math/vec3.js';
import type { RenderCounters } from '../shading/settings.js';
import { Ray } from '../shapes/ray.js';
import { runJob } from './job.js';
import { HIT, USAGE, WORKGROUP_SIZE } from './layout.js';
import type { Resident } from './resident.js';
import type { Meter } from './stopwatch.js';

export interface QueryChunk {
  rays: Rays;
  /** Where its results go, and from which ray on. */
  out: Hits | Uint8Array;
  first: number;
  meter: Meter<RenderCounters>;
  report(fraction: number): void;
}

export async function runQuery(
  resident: Resident,
  { rays, out, first, ...chunk }: QueryChunk,
  task: Task,
): Promise<void> {
  const count = rays.length / RAY_WORDS;
  const anyHit = out instanceof Uint8Array;
  const positions = !anyHit && out.position !== undefined;
  const kernel = await task.wait(
    resident.kernel({ entry: 'query', anyHit, positions, counters: chunk.meter.counters !== undefined }),
  );
  const narrowed = rays.BYTES_PER_ELEMENT === 8 ? narrowRays(rays, resident.world) : undefined;
  const hitWords = positions ? HIT.wordsWithPosition : HIT.words;

  const readHits = (hits: Hits, { f32, u32 }: Words) => {
    const { t, object, primitive, normal, uv } = hits;
    for (let ray = 0, index = first, at = 0; ray < count; ray++, index++, at += hitWords) {
      t[index] = narrowed ? narrowed.starts[ray] + f32[at + HIT.t] * narrowed.scales[ray] : f32[at + HIT.t];
      object[index] = u32[at + HIT.object];
      primitive[index] = u32[at + HIT.primitive];
      normal[3 * index] = f32[at + HIT.normal];
      normal[3 * index + 1] = f32[at + HIT.normal + 1];
      normal[3 * index + 2] = f32[at + HIT.normal + 2];
      uv[2 * index] = f32[at + HIT.uv];
      uv[2 * index + 1] = f32[at + HIT.uv + 1];
      if (positions && object[index] >= 0)
        storePosition(
          hits,
          index,
          resident.world.top.frame,
          readVec3(f32, at + HIT.position),
          f32[at + HIT.clearance],
        );
    }
  };

  const job = {
    ...chunk,
    kernel,
    input: narrowed?.rays ?? rays,
    inputUsage: USAGE.STORAGE,
    outputBytes: 4 * count * (anyHit ? 1 : hitWords),
    workgroups: Math.ceil(count / WORKGROUP_SIZE),
    raysInFrame: narrowed !== undefined,
    read: (output: Words) => (anyHit ? out.set(output.u32.subarray(0, count), first) : readHits(out, output)),
  };
  await runJob(resident, job, task);
}

/** Moves f64 rays into the frame, and up to the scene, before rounding them. The user's t is start + t × scale. */
function narrowRays(
  wide: Rays,
  { top }: World,
): { rays: Float32Array; starts: Float64Array; scales: Float64Array } {
  const count = wide.length / RAY_WORDS;
  const [rays, starts, scales] = [
    new Float32Array(wide.length),
    new Float64Array(count),
    new Float64Array(count).fill(1),
  ];
  const { bounds } = top.built.structure;
  // An unbounded shape may be hit anywhere, so no place on the ray is better than its start.
  const mayMove = top.unbounded.length === 0 && !isEmptyBox(bounds);
  const ray = new Ray();
  for (let index = 0, at = 0; index < count; index++, at += RAY_WORDS) {
    if (!loadRay(wide, index, top.frame, ray)) continue;
    const shift = mayMove ? approachBox(ray.origin, ray.direction, bounds) : 0;
    for (let axis = 0; axis < 3; axis++) {
      rays[at + axis] = ray.origin[axis];
      rays[at + 4 + axis] = ray.direction[axis];
    }
    rays[at + 3] = roundUp(ray.tMin - shift);
    rays[at + 7] = roundDown(ray.t - shift);
    starts[index] = shift * ray.tPerUnit;
    scales[index] = ray.tPerUnit;
  }
  return { rays, starts, scales };
}
