// Compiles a scene again after an update. It keeps each structure that has not changed, refits those whose primitives
// have only been deformed, and builds the rest.
import { packChanges } from '../../compile/pack-changes.js';
import { levelsOf, worldOf, type PackedScene } from '../../compile/pack-scene.js';
import type { Coroutine, Task } from '../../core/task.js';
import type { Pool } from '../../cpu/workers/pool.js';
import { Primitives } from '../../geometry/accel/primitives.js';
import { ACCELERATORS, type BuiltAccel } from '../../geometry/accel/registry.js';
import { allLevelsOf, type AccelLevel, type PackedLevel } from '../../geometry/world.js';
import { firstChoice } from '../auto/first-choice.js';
import { buildLevels, nameFor } from '../build-world.js';
import { PACKING_PROGRESS, packTask, type Compiled } from '../compiled.js';
import type { TracerFacts } from '../stats.js';
import { applyChanges } from './apply-changes.js';
import { loadChanges } from './load-changes.js';
import { NextPose } from './next-pose.js';

/** The work that `update` did. */
export interface UpdateReport {
  /** The index of each object that was added, in the order of the changes. */
  added: number[];
  /** The problems that did not stop the update, such as a missing texture. They are added to `stats.warnings` too. */
  warnings: string[];
  /** The number of acceleration structures that were built. */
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

type Choice = Pick<TracerFacts, 'accelerator' | 'build' | 'reason'>;

/** `first` is the structure that `auto` started with, if it may return to that. */
export async function recompile(
  earlier: Compiled,
  changes: unknown,
  { present, first = present }: { present: Choice; first?: Choice },
  pool: Pool,
  task: Task,
) {
  const loaded = changes instanceof NextPose ? changes : await loadChanges(changes, task.part(0, 0));
  const changed =
    loaded instanceof NextPose ? loaded.changesFrom(earlier.scene) : applyChanges(earlier.scene, loaded);
  const { packed, isFresh } = await packTask(task).run(packChanges(earlier.packed, changed));
  const wanted = levelsOf(packed);
  // A level that has not been packed again has the same list of references.
  const kept = new Map(allLevelsOf(earlier.world).map((level) => [level.bounded, level]));

  // A scene that changes would pay for a slower build again and again, so `auto` goes back to its first structure.
  const isSmallChange = !isFresh && packed.blases.every(({ bounded }) => kept.has(bounded));
  const choice = isSmallChange ? present : grownChoice(first, packed);
  const spec = { name: choice.accelerator, options: choice.build };
  // If objects move apart, a refitted TLAS would have boxes that span the scene, so it is rebuilt.
  const mayRefitTlas = changed.onlyDeforms && earlier.world.additions.length === 0;
  const deformed = [
    mayRefitTlas ? earlier.world.tlas : undefined,
    ...earlier.world.blases.slice(0, packed.blases.length),
  ];

  const levels: (AccelLevel | undefined)[] = [];
  const work = { rebuilt: 0, refitted: 0, primitives: 0 };
  for (const [index, level] of wanted.entries()) {
    const [same, before] = [kept.get(level.bounded), deformed.at(index)];
    if (same?.accel.name === nameFor(level, spec)) {
      // The TLAS and its additions share arrays that may have grown.
      levels.push(index > 0 && index <= packed.blases.length ? same : { ...level, accel: same.accel });
      continue;
    }
    const mayRefit =
      before?.accel.name === nameFor(level, spec) &&
      (index === 0 || hasSameSource(earlier.packed, packed, index - 1));
    const accel = mayRefit
      ? await task.part(PACKING_PROGRESS, PACKING_PROGRESS).run(refitLevel(level, before))
      : undefined;
    levels.push(accel && { ...level, accel });
    work[accel ? 'refitted' : 'rebuilt']++;
    work.primitives += level.bounded.length;
  }
  const unbuilt = wanted.filter((_, index) => !levels[index]);
  const built =
    unbuilt.length > 0 ? await buildLevels(unbuilt, spec, pool, task.part(PACKING_PROGRESS, 1)) : [];
  let next = 0;
  const world = worldOf(
    packed,
    levels.map((level) => level ?? built[next++]),
  );
  const { scene, added, changesParts } = changed;
  return {
    compiled: { scene, packed, world },
    choice,
    changesParts,
    work: { added, warnings: loaded.warnings, ...work },
  };
}

/** `auto` uses brute force only while the scene has few primitives. */
function grownChoice(choice: Choice, packed: PackedScene): Choice {
  if (choice.reason === null || choice.accelerator !== 'none') return choice;
  const { name, reason } = firstChoice(packed);
  return { accelerator: name, build: ACCELERATORS[name].options.parse({}) as Choice['build'], reason };
}

const sourcesByScene = new WeakMap<PackedScene['blasIndices'], string[]>();

/** Whether the BLAS with this index comes from the same definition or object in both scenes. */
function hasSameSource(earlier: PackedScene, later: PackedScene, blas: number): boolean {
  const sourceIn = ({ blasIndices }: PackedScene) => {
    let sources = sourcesByScene.get(blasIndices);
    if (!sources) {
      sourcesByScene.set(blasIndices, (sources = []));
      for (const [path, byMask] of blasIndices) for (const index of byMask.values()) sources[index] = path;
    }
    return sources[blas];
  };
  return sourceIn(earlier) === sourceIn(later);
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
