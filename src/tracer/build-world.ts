import type { Structure } from '../accel/accelerator.js';
import { ACCELERATORS, type AcceleratorName } from '../accel/registry.js';
import type { Level, PackedLevel } from '../compile/world.js';
import type { Task } from '../core/task.js';
import { shareOut, type Pool } from '../work/pool.js';

/** A smaller build ends, in slices on the calling thread, about when a worker would have started. */
const LEAST_FOR_WORKER = 10_000;
/** Each thread repeats the top of the tree and gets a copy of the geometry, which pays only beyond this. */
const LEAST_PER_THREAD = 40_000;

/** A structure, and its parameters as its schema returns them. */
export interface Recipe {
  name: AcceleratorName;
  options: unknown;
}

/** Builds the structures of `levels`: the large ones each on several threads, the others side by side. */
export async function buildLevels(
  levels: PackedLevel[],
  recipe: Recipe,
  pool: Pool,
  task: Task,
): Promise<Level[]> {
  const accelerator = ACCELERATORS[recipe.name];
  const total = levels.reduce((sum, level) => sum + level.bounded.length, 0);
  const threadsFor = ({ bounded }: PackedLevel) =>
    accelerator.join ? Math.max(Math.floor(bounded.length / LEAST_PER_THREAD), 1) : 1;
  const wanted = Math.min(
    total / LEAST_FOR_WORKER,
    levels.reduce((sum, level) => sum + threadsFor(level), 0),
  );

  return pool.withLanes(wanted, task, async (lanes) => {
    const parts = levels.map((level) => new Array<Structure>(Math.min(threadsFor(level), lanes.length)));
    const pieces = parts.flatMap(({ length: count }, level) =>
      Array.from({ length: count }, (_, index) => ({ level, share: { index, count } })),
    );
    await shareOut(lanes, pieces.length, task, async (lane, piece, onProgress) => {
      const { level, share } = pieces[piece];
      const { geometry, bounded } = levels[level];
      const request = {
        name: nameFor(levels[level], recipe),
        options: recipe.options,
        geometry: geometry.f32,
        references: bounded,
        share,
      };
      parts[level][share.index] = await lane.run('build', request, task, onProgress);
    });
    return levels.map((level, index) => {
      const structure =
        parts[index].length > 1 && accelerator.join ? accelerator.join(parts[index]) : parts[index][0];
      return { ...level, built: { name: nameFor(level, recipe), structure } };
    });
  });
}

/** Nothing has no box to divide, so no builder has to think of it. */
const nameFor = (level: PackedLevel, recipe: Recipe): AcceleratorName =>
  level.bounded.length > 0 ? recipe.name : 'none';
