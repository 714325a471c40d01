import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import { parallelFor, type Pool } from '../cpu/workers/pool.js';
import type { AccelStructure } from '../geometry/accel/accelerator.js';
import type { Bvh4Options } from '../geometry/accel/bvh4/options.js';
import { ACCELERATORS, type AcceleratorName } from '../geometry/accel/registry.js';
import type { AccelLevel, PackedLevel } from '../geometry/world.js';
import { deferredOf } from '../scene/deferred-mesh.js';
import type { Scene } from '../scene/schema.js';

/** A build with fewer primitives finishes on the calling thread at about the time that a worker would have started. */
const MIN_FOR_WORKER = 10_000;
/**
 * Each thread repeats the top of the tree and may get a copy of the geometry, which pays off only above this many
 * primitives.
 */
const MIN_PER_THREAD = 40_000;

/** A kind of acceleration structure with its build parameters, as its schema returns them. */
export interface AccelSpec {
  name: AcceleratorName;
  options: unknown;
}

/** A four-wide BVH is built so fast that a thread needs this many primitives to repay its start. */
const MIN_PER_BVH4_THREAD = 150_000;

const loadBvh4 = onDemand(() => import('./build-bvh4.js'));

/** The number of workers that help the calling thread with a four-wide BVH. */
const bvh4Workers = (primitives: number, pool: Pool) =>
  Math.min(Math.floor(primitives / MIN_PER_BVH4_THREAD), pool.size) - 1;

/** Starts the workers and fetches the code that the scene's large meshes will need, so that both are ready when packing ends. */
export function prepareBuild({ objects }: Scene, name: AcceleratorName, pool: Pool, task: Task): void {
  let triangles = 0;
  for (const object of objects) {
    if (object.type !== 'mesh') continue;
    const { indices, positions } = deferredOf(object)?.bare ?? object;
    triangles += (indices?.length ?? (positions?.length ?? 0) / 3) / 3;
  }
  const workers =
    name === 'bvh4'
      ? bvh4Workers(triangles, pool)
      : ACCELERATORS[name].joiner
        ? triangles / MIN_PER_THREAD
        : 0;
  // The build reports any error.
  if (name === 'bvh4' && triangles > MIN_FOR_WORKER) loadBvh4().catch(() => undefined);
  pool.withExecutors(workers, task, () => Promise.resolve()).catch(() => undefined);
}

/** Builds an acceleration structure for each level. */
export async function buildLevels(
  levels: PackedLevel[],
  spec: AccelSpec,
  pool: Pool,
  task: Task,
): Promise<AccelLevel[]> {
  const options = spec.options as Bvh4Options;
  if (spec.name !== 'bvh4' || options.spatialSplits > 0) return buildAsJobs(levels, spec, pool, task);

  // Large levels that hold much of the scene are built one after another, and all the others side by side.
  const total = primitivesIn(levels);
  const built = new Map<PackedLevel, AccelLevel>();
  let done = 0;
  for (const level of levels.filter(({ bounded }) => bounded.length > Math.max(total / 8, MIN_FOR_WORKER))) {
    const count = level.bounded.length;
    const part = task.part(done / total, (done + count) / total);
    const { buildBvh4Level } = await loadBvh4();
    const structure = await buildBvh4Level(level, options.leafSize, bvh4Workers(count, pool), pool, part);
    if (!structure) break;
    built.set(level, { ...level, accel: { name: 'bvh4', structure } });
    done += count;
  }
  const others = await buildAsJobs(
    levels.filter((level) => !built.has(level)),
    spec,
    pool,
    task.part(done / (total || 1), 1),
  );
  let next = 0;
  return levels.map((level) => built.get(level) ?? others[next++]);
}

const primitivesIn = (levels: PackedLevel[]) => levels.reduce((sum, level) => sum + level.bounded.length, 0);

/** A large level is split across threads, and small ones are built side by side. */
async function buildAsJobs(
  levels: PackedLevel[],
  spec: AccelSpec,
  pool: Pool,
  task: Task,
): Promise<AccelLevel[]> {
  const accelerator = ACCELERATORS[spec.name];
  const threadsFor = ({ bounded }: PackedLevel) =>
    accelerator.joiner ? Math.max(Math.floor(bounded.length / MIN_PER_THREAD), 1) : 1;
  const wanted = Math.min(
    primitivesIn(levels) / (spec.name === 'bvh4' ? MIN_PER_BVH4_THREAD : MIN_FOR_WORKER),
    levels.reduce((sum, level) => sum + threadsFor(level), 0),
  );

  return pool.withExecutors(wanted, task, async (executors) => {
    const parts = levels.map(
      (level) => new Array<AccelStructure>(Math.min(threadsFor(level), executors.length)),
    );
    const pieces = parts.flatMap(({ length: count }, level) =>
      Array.from({ length: count }, (_, index) => ({ level, shard: { index, count } })),
    );
    const geometries = levels.map(({ geometry }, level) =>
      parts[level].length > 1 ? inSharedMemory(geometry.f32) : geometry.f32,
    );
    await parallelFor(executors, pieces.length, task, async (executor, piece, onProgress) => {
      const { level, shard } = pieces[piece];
      const request = {
        name: nameFor(levels[level], spec),
        options: spec.options,
        geometry: geometries[level],
        references: levels[level].bounded,
        shard,
      };
      parts[level][shard.index] = await executor.run('build', request, task, onProgress);
    });
    const join = pieces.length > levels.length ? await accelerator.joiner?.() : undefined;
    return levels.map((level, index) => {
      const structure = parts[index].length > 1 && join ? join(parts[index]) : parts[index][0];
      return { ...level, accel: { name: nameFor(level, spec), structure } };
    });
  });
}

/**
 * Returns a copy that all workers can read, where the platform allows that. Posting an ordinary array copies it twice
 * for each worker.
 */
function inSharedMemory(array: Float32Array): Float32Array {
  if (typeof SharedArrayBuffer === 'undefined') return array;
  const copy = new Float32Array(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}

/** An empty level has no bounds, so it gets `none`. The other builders can assume one primitive or more. */
export const nameFor = (level: PackedLevel, spec: AccelSpec): AcceleratorName =>
  level.bounded.length > 0 ? spec.name : 'none';
