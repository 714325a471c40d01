import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { within, type Steps } from '../core/task.js';
import { formatPath } from '../core/validation.js';
import type { SceneData } from '../scene/schema.js';
import { Catalogue } from './catalogue.js';
import { flatten } from './flatten.js';
import { primitiveCount } from './geometry.js';
import { packLevel } from './pack.js';
import type { Level, PackedLevel, World } from './world.js';

/** A scene that lacks only its structures. */
export interface PackedScene {
  top: PackedLevel;
  /** By the path of the definition or object that each comes from, in the order of their numbers. */
  models: Map<string, PackedLevel>;

  catalogue: Catalogue;
  instances: number;
}

/** The top level, and then the models. */
export const levelsOf = ({ top, models }: PackedScene): PackedLevel[] => [top, ...models.values()];

/** Takes over the models that `earlier` lists, which must not have changed. */
export function* packScene(
  scene: SceneData,
  earlier?: Pick<PackedScene, 'models' | 'catalogue'>,
): Steps<PackedScene> {
  const catalogue = earlier?.catalogue ?? new Catalogue(scene.materials);
  const flat = yield* within(0, 0.1, flatten(scene, catalogue));
  const stored = [flat, ...flat.models].reduce(
    (total, level) => level.leaves.reduce((sum, leaf) => sum + primitiveCount(leaf.geometry), total),
    0,
  );
  if (stored > LIMITS.primitives) {
    const message = `the scene has ${formatCount(stored)} primitives, over the limit of ${formatCount(LIMITS.primitives)}; place repeated meshes as instances`;
    throw problemError([{ path: 'objects', message }], 'limit-exceeded');
  }

  const models = new Map<string, PackedLevel>();
  const progressAt = (level: number) => 0.1 + (0.9 * level) / (flat.models.length + 1);
  for (const [index, { path, leaves }] of flat.models.entries()) {
    const key = formatPath(path);
    const steps = packLevel({ leaves, placements: [], models: [], contents: [], pathOf: () => path });
    models.set(
      key,
      earlier?.models.get(key) ?? (yield* within(progressAt(index), progressAt(index + 1), steps)),
    );
  }
  const steps = packLevel({
    ...flat,
    models: [...models.values()],
    contents: flat.models.map(({ leaves }) => leaves),
    pathOf: (object) => ['objects', object],
  });
  const top = yield* within(progressAt(models.size), 1, steps);
  return {
    top,
    models,
    catalogue,

    instances: flat.placements.length,
  };
}

export const worldOf = ({ catalogue }: PackedScene, [top, ...models]: Level[]): World => ({
  top,
  models,
  formulas: [...catalogue.formulas],
});
