// What pictures need beyond the geometry: materials, lights and shading normals.
import { addNormals } from '../compile/add-normals.js';
import type { Appearance } from '../compile/appearance/layout.js';
import { packAppearance } from '../compile/appearance/pack.js';
import { TexelCache, TexelStore } from '../compile/appearance/texel-store.js';
import type { CompileCache } from '../compile/cache.js';
import { levelsOf, usedMaterials, worldOf } from '../compile/pack-scene.js';
import { onDemand } from '../core/on-demand.js';
import { Task } from '../core/task.js';
import { ALL_BITS } from '../geometry/ray-filter.js';
import { allLevelsOf } from '../geometry/world.js';
import { materialSchema, type Material } from '../scene/material-schema.js';
import type { Compiled } from './compiled.js';

const GREY = materialSchema.parse({ type: 'diffuse' });

const loadStage = onDemand(() => import('../compile/stage/stage.js'));

const texelCaches = new WeakMap<CompileCache, TexelCache>();
/** By the object records, which every update replaces and adding normals does not, and then by the mask. */
const appearances = new WeakMap<Uint32Array, Map<number, Promise<Appearance>>>();

/** Lists the materials by their indices. Those that are no longer in use are grey, so that their images are let go. */
function materialsOf({ scene, packed }: Omit<Compiled, 'world'>): Material[] {
  const used = usedMaterials(packed);
  return packed.materials.map((key = GREY, index) =>
    !used.has(index) ? GREY : typeof key === 'string' ? scene.materials[key] : key,
  );
}

/**
 * Packs the materials and lights at the first render, so that a tracer that only answers queries pays nothing for them.
 */
export function appearanceOf(
  { scene, packed }: Omit<Compiled, 'world'>,
  signedMask = ALL_BITS,
): Promise<Appearance> {
  const mask = signedMask >>> 0;
  const texels = texelCaches.get(packed.cache) ?? new TexelCache();
  texelCaches.set(packed.cache, texels);
  const byMask = appearances.get(packed.objectRecords) ?? new Map<number, Promise<Appearance>>();
  const pack = async () => {
    // All renders share this task, so none of them may abort it.
    const task = new Task('render');
    const hasStage = (scene.stage ?? 'none') !== 'none';
    // If the stage's code cannot be fetched, the next render tries again.
    const stage = hasStage
      ? await loadStage().catch((error: unknown) => {
          byMask.delete(mask);
          throw error;
        })
      : undefined;
    return task.run(
      packAppearance(
        stage ? await task.run(stage.stageScene(scene, packed.tlas)) : scene,
        worldOf(packed, levelsOf(packed)),
        materialsOf({ scene, packed }),
        new TexelStore(texels),
        mask,
      ),
    );
  };
  const appearance = byMask.get(mask) ?? pack();
  appearances.set(packed.objectRecords, byMask.set(mask, appearance));
  return appearance;
}

/** Returns the scene with the shading normals that its model files have not needed until now. */
export async function withNormals(compiled: Compiled, task: Task): Promise<Compiled> {
  const packed = await task.run(addNormals(compiled.packed));
  const built = allLevelsOf(compiled.world);
  const levels = levelsOf(packed).map(({ surfaces }, index) =>
    surfaces === built[index].surfaces ? built[index] : { ...built[index], surfaces },
  );
  return { ...compiled, packed, world: worldOf(packed, levels) };
}
