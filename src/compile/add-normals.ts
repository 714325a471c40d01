// Gives the meshes of model files the normals and colours that were left out when the scene was packed.
import { progressRange, type Coroutine } from '../core/task.js';
import { WordList } from '../core/words.js';
import type { PackedLevel } from '../geometry/world.js';
import type { MeshArrays } from '../scene/deferred-mesh.js';
import { AppendingList } from './appending-list.js';
import { deferredParts } from './pack-level.js';
import { packAttributes } from './pack-mesh.js';
import type { PackedScene } from './pack-scene.js';

/** Only the `surfaces` of the levels change, so their acceleration structures stay valid. */
export function* addNormals(packed: PackedScene): Coroutine<PackedScene> {
  const blases = [];
  for (const blas of packed.blases) blases.push(yield* progressRange(0, 0, addToLevel(blas)));
  return { ...packed, blases, tlas: yield* addToLevel(packed.tlas) };
}

/** A mesh with uvs has its indices in the buffer already. A colour takes four words. */
const addedWords = ({ positions, indices = [], uvs, colors }: MeshArrays) =>
  (uvs ?? indices).length + (positions.length / 3) * (colors ? 7 : 3);

/** With `inPlace`, the parts that lack normals must be new ones, which no earlier scene has. */
export function* addToLevel<Level extends Pick<PackedLevel, 'surfaces'>>(
  level: Level,
  inPlace = false,
): Coroutine<Level> {
  const parts = deferredParts.get(level.surfaces);
  if (!parts) return level;
  const meshes = [];
  for (const { deferred } of parts) {
    meshes.push(yield* deferred.finish());
    yield 0;
  }
  // The primitives' records hold the offsets of the parts, so the attributes go after all that is there. The list gets
  // its full size at once, because growing it would copy it.
  const before = level.surfaces.u32;
  const surfaces = inPlace
    ? new AppendingList(level.surfaces)
    : new WordList(
        meshes.reduce(
          (sum, mesh, at) => sum + addedWords(mesh) + (parts[at].cornerTangents?.length ?? 0),
          before.length,
        ),
      );
  if (!inPlace) surfaces.u32.set(before, surfaces.allocate(before.length));
  for (const [index, { part, placement, cornerTangents }] of parts.entries()) {
    yield* packAttributes(surfaces, { ...meshes[index], cornerTangents, placement }, part);
    yield 0;
  }
  return { ...level, surfaces: surfaces.finish() };
}
