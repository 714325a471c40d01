// Builds one level's four-wide BVH on the calling thread, in short slices. That is faster than sending the level to a
// worker. Workers that are ready in time take over parts of a large tree, but the build never waits for one to start.
import { hasCode } from '../core/errors.js';
import { nextTurn, type Task } from '../core/task.js';
import type { Executor } from '../cpu/workers/executor.js';
import type { Pool } from '../cpu/workers/pool.js';
import type { AccelStructure } from '../geometry/accel/accelerator.js';
import { SimdBuilder } from '../geometry/accel/bvh4/simd-builder.js';
import { MemoryFull } from '../geometry/accel/bvh4/wasm.js';
import type { PackedLevel } from '../geometry/world.js';

/** A smaller subtree is built here in less time than it takes to send it away. */
const MIN_SHARED = 8192;

/** Resolves to undefined if WebAssembly cannot build the tree, here or on a worker. */
export async function buildBvh4Level(
  { geometry, bounded }: PackedLevel,
  leafSize: number,
  workers: number,
  pool: Pool,
  task: Task,
): Promise<AccelStructure | undefined> {
  try {
    const builder = await task.run(SimdBuilder.open(bounded.length, leafSize));
    if (!builder) return undefined;
    await task.run(builder.measure(geometry.f32, bounded), () => task.check());

    const shared: Promise<void>[] = [];
    let isBuilding = true;
    const help = async (executor: Executor) => {
      while (isBuilding && executor !== pool.local) {
        // No worker gets more than its share of what is left, so that all threads finish at about the same time.
        const subtree = builder.share(MIN_SHARED, builder.remaining / (workers + 1), (request) =>
          executor.run('subtree', request, task, () => task.check(), [request.fragments.buffer]),
        );
        if (subtree) shared.push(subtree);
        await (subtree ?? nextTurn());
      }
    };
    // An error in a subtree is reported below, and any other leaves the work to the calling thread.
    pool.withExecutors(workers, task, (executors) => Promise.all(executors.map(help))).catch(() => undefined);
    await task.run(builder.build()).finally(() => (isBuilding = false));
    await Promise.all(shared);
    return builder.finish();
  } catch (error) {
    if (error instanceof MemoryFull || hasCode(error, 'worker-failed')) return undefined;
    throw error;
  }
}
