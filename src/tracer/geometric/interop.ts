// What `tracer.gpu({ geometric: true })` adds to the WGSL for the caller's own kernels.
import source from '../../../shaders/tracer/geometric/interop.wgsl?raw';
import type { Task } from '../../core/task.js';
import { PROXIMITY_SHADERS } from '../../cpu/geometric/proximity-query.js';
import contains from '../../cpu/queries/contains.js';
import type { QueryDescription } from '../../geometry/query.js';
import type { World } from '../../geometry/world.js';
import type { Compiled } from '../compiled.js';
import { prepareProximity } from './point-queries.js';

/** Returns the tracer's world together with its proximity scene, and the WGSL that searches both. */
export async function geometricInterop(
  compiled: Compiled,
  task: Task,
): Promise<{ world: World; library: QueryDescription }> {
  const { proximity } = (await prepareProximity(compiled, {}, true, task)).world;
  const imports = { ...contains.kernel.imports, ...PROXIMITY_SHADERS, 'tracer/geometric/interop': source };
  return {
    world: { ...compiled.world, proximity },
    library: { ...contains, kernel: { ...contains.kernel, imports } },
  };
}
