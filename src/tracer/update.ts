import { Primitives } from '../accel/primitives.js';
import type { Built } from '../accel/registry.js';
import { ACCELERATORS } from '../accel/registry.js';
import { levelsOf, packScene, worldOf } from '../compile/pack-scene.js';
import type { Level, PackedLevel } from '../compile/world.js';
import type { Steps, Task } from '../core/task.js';
import type { Pool } from '../work/pool.js';
import type { Recipe } from './build-world.js';
import { buildLevels } from './build-world.js';
import type { Change } from './changes.js';
import { applyChanges } from './changes.js';
import type { Compiled } from './compiled.js';
import { PACKING, packTask } from './compiled.js';

export interface UpdateReport {
  /** How many structures were built anew, and how many refitted. The top level and each model have one. */
  rebuilt: number;
  refitted: number;
  /** The primitives in those structures. */
  primitives: number;
  uploadedBytes: number;
  ms: number;
}

/** Keeps each model that has not changed, refits what only deformed where the structure can, and rebuilds the rest. */
export async function recompile(
  earlier: Compiled,
  changes: readonly Change[],
  recipe: Recipe,
  pool: Pool,
  task: Task,
) {
  const { scene, reshaped, moved } = applyChanges(earlier.scene, changes);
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

/** The earlier structure fitted around the same primitives in their new places, where its kind can do that. */
function* refitLevel(level: PackedLevel, earlier: Level): Steps<Built | undefined> {
  const { name, structure } = earlier.built;
  const accelerator = ACCELERATORS[name];
  const samePrimitives =
    level.bounded.length === earlier.bounded.length &&
    level.bounded.every((reference, index) => reference === earlier.bounded[index]);
  if (!accelerator.refit || !samePrimitives) return undefined;
  const primitives = yield* Primitives.measure(level.geometry.f32, level.bounded);
  return { name, structure: yield* accelerator.refit(structure, primitives) };
}
