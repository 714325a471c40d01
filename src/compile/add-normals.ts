// Gives the meshes of model files the normals and colours that were left out when the scene was packed.
import { progressRange, type Coroutine } from '../core/task.js';
import { WordList } from '../core/words.js';
import type { PackedLevel } from '../geometry/world.js';
import { deferredParts } from './pack-level.js';
import { packAttributes } from './pack-mesh.js';
import type { PackedScene } from './pack-scene.js';

/** Only the `surfaces` of the levels change, so their acceleration structures stay valid. */
export function* addNormals(packed: PackedScene): Coroutine<PackedScene> {
  const blases = new Map<string, PackedLevel>();
  for (const [key, blas] of packed.blases) blases.set(key, yield* progressRange(0, 0, addToLevel(blas)));
  return { ...packed, blases, tlas: yield* addToLevel(packed.tlas) };
}

function* addToLevel(level: PackedLevel): Coroutine<PackedLevel> {
  const parts = deferredParts.get(level.surfaces);
  if (!parts) return level;
  // The primitives' records hold the offsets of the parts, so the attributes go after all that is there.
  const surfaces = new WordList(0);
  surfaces.allocate(level.surfaces.u32.length);
  surfaces.u32.set(level.surfaces.u32);
  for (const { part, placement, deferred } of parts) {
    yield* packAttributes(surfaces, { ...(yield* deferred.finish()), placement }, part);
    yield 0;
  }
  return { ...level, surfaces: surfaces.finish() };
}
