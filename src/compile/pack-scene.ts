// The entry point of scene compilation. It flattens a scene into a TLAS and its BLASes (flatten.ts), and packs
// each of these levels into f32 records (pack-level.ts). Acceleration structures are built over the result
// later.
import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath } from '../core/validation.js';
import type { PackedLevel, World } from '../geometry/world.js';
import type { SceneData } from '../scene/schema.js';
import { CompileCache } from './cache.js';
import { flatten } from './flatten.js';
import { primitiveCount } from './geometry.js';
import { deferredParts, packLevel } from './pack-level.js';

/** A compiled scene that lacks only its acceleration structures. */
export interface PackedScene {
  tlas: PackedLevel;
  /** In index order, keyed by the path of the definition or object that each comes from. */
  blases: Map<string, PackedLevel>;
  cache: CompileCache;
  /** The number of instances in the TLAS. */
  instances: number;
}

/** The TLAS, followed by the BLASes. */
export const levelsOf = ({ tlas, blases }: PackedScene): PackedLevel[] => [tlas, ...blases.values()];

/** Whether any mesh still waits for the normals that a picture needs. */
export const lacksNormals = (packed: PackedScene): boolean =>
  levelsOf(packed).some(({ surfaces }) => deferredParts.has(surfaces));

/** Reuses the BLASes in `earlier` instead of packing them again, so their sources must not have changed. */
export function* packScene(
  scene: SceneData,
  earlier?: Pick<PackedScene, 'blases' | 'cache'>,
): Coroutine<PackedScene> {
  const cache = earlier?.cache ?? new CompileCache(scene.materials);
  const flat = yield* progressRange(0, 0.1, flatten(scene, cache));
  const stored = [flat, ...flat.blases].reduce(
    (total, level) => level.shapes.reduce((sum, shape) => sum + primitiveCount(shape.geometry), total),
    0,
  );
  if (stored > LIMITS.primitives) {
    const message = `the scene has ${formatCount(stored)} primitives, over the limit of ${formatCount(LIMITS.primitives)}; place repeated meshes as instances`;
    throw problemError([{ path: 'objects', message }], 'limit-exceeded');
  }

  const blases = new Map<string, PackedLevel>();
  const progressAt = (level: number) => 0.1 + (0.9 * level) / (flat.blases.length + 1);
  for (const [index, { path, shapes }] of flat.blases.entries()) {
    const key = formatPath(path);
    const steps = packLevel({ shapes, instances: [], blases: [], blasShapes: [], pathOf: () => path });
    blases.set(
      key,
      earlier?.blases.get(key) ?? (yield* progressRange(progressAt(index), progressAt(index + 1), steps)),
    );
  }
  const steps = packLevel({
    ...flat,
    blases: [...blases.values()],
    blasShapes: flat.blases.map(({ shapes }) => shapes),
    pathOf: (object) => ['objects', object],
  });
  const tlas = yield* progressRange(progressAt(blases.size), 1, steps);
  return {
    tlas,
    blases,
    cache,
    instances: flat.instances.length,
  };
}

/** Assembles the world from its levels, given in the order of `levelsOf`. */
export const worldOf = <Level extends PackedLevel>(
  { cache }: PackedScene,
  [tlas, ...blases]: Level[],
): World<Level> => ({
  tlas,
  blases,
  formulas: [...cache.formulas],
});
