import type { Task } from '../core/task.js';
import { parallelFor, type Pool } from '../cpu/workers/pool.js';
import type { AccelStructure } from '../geometry/accel/accelerator.js';
import { ACCELERATORS, type AcceleratorName } from '../geometry/accel/registry.js';
import type { AccelLevel, PackedLevel } from '../geometry/world.js';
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

/** Starts the workers that the scene's large meshes will need, so that they are ready when packing ends. */
export async function startBuildWorkers({ objects }: Scene, spec: AccelSpec, pool: Pool, task: Task) {
  let corners = 0;
  for (const object of objects)
    if (object.type === 'mesh') corners += object.indices?.length ?? (object.positions?.length ?? 0) / 3;
  if (ACCELERATORS[spec.name].joiner)
    await pool.withExecutors(corners / 3 / MIN_PER_THREAD, task, () => Promise.resolve());
}

/**
 * Builds an acceleration structure for each level. A large level is split across threads, and small ones are built side
 * by side.
 */
export async function buildLevels(
  levels: PackedLevel[],
  spec: AccelSpec,
  pool: Pool,
  task: Task,
): Promise<AccelLevel[]> {
  const accelerator = ACCELERATORS[spec.name];
  const total = levels.reduce((sum, level) => sum + level.bounded.length, 0);
  const threadsFor = ({ bounded }: PackedLevel) =>
    accelerator.joiner ? Math.max(Math.floor(bounded.length / MIN_PER_THREAD), 1) : 1;
  const wanted = Math.min(
    total / MIN_FOR_WORKER,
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
