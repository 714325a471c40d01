import { addNormals } from '../compile/add-normals.js';
import { lacksNormals, levelsOf, packScene, worldOf } from '../compile/pack-scene.js';
import type { Coroutine, Task } from '../core/task.js';
import type { Pool } from '../cpu/workers/pool.js';
import { Primitives } from '../geometry/accel/primitives.js';
import { ACCELERATORS, type BuiltAccel } from '../geometry/accel/registry.js';
import type { AccelLevel, PackedLevel } from '../geometry/world.js';
import { buildLevels, nameFor, type AccelSpec } from './build-world.js';
import { applyChanges, type Change } from './changes.js';
import { PACKING_PROGRESS, packTask, type Compiled } from './compiled.js';

/** The work that `update` did. */
export interface UpdateReport {
  /** The number of acceleration structures that were built again. The TLAS and each BLAS have one. */
  rebuilt: number;
  /** The number of acceleration structures that kept their topology and only got new bounds. */
  refitted: number;
  /** The number of primitives in the rebuilt and refitted structures. */
  primitives: number;
  /** The number of bytes uploaded to the GPU. */
  uploadedBytes: number;
  /** The time that the update took, in milliseconds. */
  ms: number;
}

/**
 * Keeps each BLAS that has not changed, refits deformed levels if their structure can be refitted, and rebuilds the
 * rest.
 */
export async function recompile(
  earlier: Compiled,
  changes: readonly Change[],
  spec: AccelSpec,
  pool: Pool,
  task: Task,
) {
  const { scene, reshaped, moved } = applyChanges(earlier.scene, changes);
  const unchanged = new Map([...earlier.packed.blases].filter(([key]) => !reshaped.has(key)));
  const bare = await packTask(task).run(packScene(scene, { blases: unchanged, cache: earlier.packed.cache }));
  // A tracer that has made a picture will make more, so it keeps its normals.
  const packed = lacksNormals(earlier.packed)
    ? bare
    : await task.part(PACKING_PROGRESS, PACKING_PROGRESS).run(addNormals(bare));
  const before = [earlier.world.tlas, ...earlier.world.blases];
  const wanted = levelsOf(packed);
  const levels: (AccelLevel | undefined)[] = [];
  const work = { rebuilt: 0, refitted: 0, primitives: 0 };

  for (const [index, level] of wanted.entries()) {
    const isSameKind = before[index].accel.name === nameFor(level, spec);
    if (isSameKind && level.geometry === before[index].geometry) {
      levels.push(before[index]);
      continue;
    }
    // If objects move apart, a refitted TLAS would have boxes that span the scene, so it is rebuilt.
    const accel =
      !isSameKind || (index === 0 && moved)
        ? undefined
        : await task.part(PACKING_PROGRESS, PACKING_PROGRESS).run(refitLevel(level, before[index]));
    levels.push(accel && { ...level, accel });
    work[accel ? 'refitted' : 'rebuilt']++;
    work.primitives += level.bounded.length;
  }
  const fresh = await buildLevels(
    wanted.filter((_, index) => !levels[index]),
    spec,
    pool,
    task.part(PACKING_PROGRESS, 1),
  );
  let next = 0;
  const world = worldOf(
    packed,
    levels.map((level) => level ?? fresh[next++]),
  );
  return { compiled: { scene, packed, world }, work };
}

/** Refits the earlier structure to the primitives' new positions. Returns undefined if it has to be rebuilt instead. */
function* refitLevel(level: PackedLevel, earlier: AccelLevel): Coroutine<BuiltAccel | undefined> {
  const { name, structure } = earlier.accel;
  const accelerator = ACCELERATORS[name];
  const samePrimitives =
    level.bounded.length === earlier.bounded.length &&
    level.bounded.every((reference, index) => reference === earlier.bounded[index]);
  if (!accelerator.refit || !samePrimitives) return undefined;
  const primitives = yield* Primitives.measure(level.geometry.f32, level.bounded);
  return { name, structure: yield* accelerator.refit(structure, primitives) };
}
