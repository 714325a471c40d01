import { levelsOf, packScene, worldOf, type PackedScene } from '../compile/pack-scene.js';
import type { Level, World } from '../compile/world.js';
import type { Task } from '../core/task.js';
import type { Scene } from '../scene/schema.js';
import type { Pool } from '../work/pool.js';
import { buildLevels, refitLevel, type Recipe } from './build-world.js';
import type { ChangedScene } from './changes.js';

/** A scene with its structures. */
export interface Compiled {
  scene: Scene;
  packed: PackedScene;
  world: World;
}

export interface UpdateReport {
  /** How many structures were built anew, and how many refitted. The top level and each model have one. */
  rebuilt: number;
  refitted: number;
  /** The primitives in those structures. */
  primitives: number;
  uploadedBytes: number;
  ms: number;
}

/** Packing is this share of a build's progress. */
const PACKING = 0.15;

export const packTask = (task: Task): Task => task.part(0, PACKING);

export async function compile(
  scene: Scene,
  packed: PackedScene,
  recipe: Recipe,
  pool: Pool,
  task: Task,
): Promise<Compiled> {
  const levels = await buildLevels(levelsOf(packed), recipe, pool, task.part(PACKING, 1));
  return { scene, packed, world: worldOf(packed, levels) };
}

/** Keeps each model that has not changed, refits what only deformed where the structure can, and rebuilds the rest. */
export async function recompile(
  earlier: Compiled,
  { scene, reshaped, moved }: ChangedScene,
  recipe: Recipe,
  pool: Pool,
  task: Task,
) {
  const unchanged = new Map([...earlier.packed.models].filter(([key]) => !reshaped.has(key)));
  const packed = await packTask(task).run(
    packScene(scene, { models: unchanged, catalogue: earlier.packed.catalogue }),
  );
  const before = [earlier.world.top, ...earlier.world.models];
  const wanted = levelsOf(packed);
  const levels: (Level | undefined)[] = [];
  const work = { rebuilt: 0, refitted: 0, primitives: 0 };

  for (const [index, level] of wanted.entries()) {
    if (level.geometry === before[index].geometry) {
      levels.push(before[index]);
      continue;
    }
    // Objects that move apart would leave a refitted top level with boxes that span the scene.
    const built =
      index === 0 && moved
        ? undefined
        : await task.part(PACKING, PACKING).run(refitLevel(level, before[index]));
    levels.push(built && { ...level, built });
    work[built ? 'refitted' : 'rebuilt']++;
    work.primitives += level.bounded.length;
  }
  const fresh = await buildLevels(
    wanted.filter((_, index) => !levels[index]),
    recipe,
    pool,
    task.part(PACKING, 1),
  );
  let next = 0;
  const world = worldOf(
    packed,
    levels.map((level) => level ?? fresh[next++]),
  );
  return { compiled: { scene, packed, world }, work };
}
