import type { Task } from '../../core/task.js';
import { Primitives } from '../../geometry/accel/primitives.js';
import { validateStructure } from '../../geometry/accel/validate.js';
import { isSeen } from '../../geometry/object-record.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import { topLevelsOf, type World } from '../../geometry/world.js';
import { SceneTraverser } from '../scene-traverser.js';

/** Checks the acceleration structure of the TLAS, of its additions and of every BLAS. */
export async function validateWorld(world: World, task: Task): Promise<void> {
  const levels = [...topLevelsOf(world), ...world.blases];
  const { ray } = new SceneTraverser(world);
  for (const [index, { accel, geometry, bounded }] of levels.entries()) {
    const part = task.part(index / levels.length, (index + 1) / levels.length);
    const primitives = await part.part(0, 0).run(Primitives.measure(geometry.f32, bounded));
    // No ray tests a hidden primitive, and a stale instance may no longer fit its BLAS.
    const isTraced = (reference: number) =>
      index > world.additions.length || isSeen(world, reference, ALL_BITS);
    await part.run(validateStructure(accel, primitives, geometry.f32, ray, isTraced));
  }
}
