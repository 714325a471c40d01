// The entry point of scene compilation. It flattens a scene into a TLAS and its BLASes (flatten.ts), and packs
// each of these levels into f32 records (pack-level.ts). Acceleration structures are built over the result
// later.
import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath } from '../core/validation.js';
import { OBJECT } from '../geometry/object-record.js';
import { INHERITED_MASK } from '../geometry/part.js';
import { DEFAULT_MASK } from '../geometry/ray-filter.js';
import type { PackedLevel, World } from '../geometry/world.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import type { PackedBlas } from './bounds.js';
import { CompileCache } from './cache.js';
import { markAsSolid } from './closed-meshes.js';
import { flatten, isHidden, selectionOf, type FlatBlas, type FlatScene, type Selection } from './flatten.js';
import type { MaterialKey } from './material-list.js';
import { deferredParts, levelOf, packLevel, storedPrimitives } from './pack-level.js';
import { PackedObject, Tally } from './tally.js';

/** A compiled scene that lacks only its acceleration structures. */
export interface PackedScene {
  tlas: PackedLevel;
  /** The references of each of the world's `additions`. */
  additions: PackedLevel['bounded'][];
  blases: PackedLevel[];
  /** The index of each BLAS, by the path of the definition or object that it comes from, and then by its mask. */
  blasIndices: ReadonlyMap<string, ReadonlyMap<number, number>>;
  /** By the index in the scene's `objects`. One that has been removed has no entry. */
  objects: readonly (PackedObject | undefined)[];
  /** These two are the world's `objects` and `hasMasks`. */
  objectRecords: Uint32Array<ArrayBuffer>;
  hasMasks: boolean;
  /** The sum of the visible objects, and the number of their instances in the TLAS. */
  visible: Tally;
  instances: number;
  /** The primitives that are stored, and how many of them updates have left behind. An object counts as one more. */
  stored: Record<'tlas' | 'blases', { all: number; stale: number }>;
  /** The materials by their indices, as they were when the scene was packed. */
  materials: readonly (MaterialKey | undefined)[];
  cache: CompileCache;
}

/** The TLAS, followed by the BLASes and the additions. */
export const levelsOf = ({ tlas, blases, additions }: PackedScene): PackedLevel[] => [
  tlas,
  ...blases,
  ...additions.map((bounded) => ({ ...tlas, bounded })),
];

/** Assembles the world from its levels, given in the order of `levelsOf`. */
export const worldOf = <Level extends PackedLevel>(packed: PackedScene, levels: Level[]): World<Level> => ({
  tlas: levels[0],
  blases: levels.slice(1, 1 + packed.blases.length),
  additions: levels.slice(1 + packed.blases.length),
  objects: packed.objectRecords,
  hasMasks: packed.hasMasks,
  formulas: [...packed.cache.formulas],
});

/** Whether any mesh still waits for the normals that a picture needs. */
export const lacksNormals = ({ tlas, blases }: PackedScene): boolean =>
  deferredParts.has(tlas.surfaces) || blases.some(({ surfaces }) => deferredParts.has(surfaces));

/** Returns the indices of the materials that a ray could meet, if every object were shown. */
export function usedMaterials({ tlas, blases, objects, objectRecords }: PackedScene): Set<number> {
  const used = new Set([tlas, ...blases].flatMap(({ materials }) => materials));
  for (const object of objects) if (object) used.add(objectRecords[object.slot + OBJECT.MATERIAL]);
  return used;
}

/** What packing a scene again takes over from the time before. */
export interface Reuse {
  cache: CompileCache;
  selection: Selection;
  /** Returns the earlier BLAS, if its source has not changed. */
  blasOf(flat: FlatBlas): PackedLevel | undefined;
}

/** Packs hidden objects too, so that showing them later builds nothing. */
export function* packScene(scene: SceneData, reuse?: Reuse): Coroutine<PackedScene> {
  const cache = reuse?.cache ?? new CompileCache();
  const selection = reuse?.selection ?? selectionOf(scene, () => true);
  const { indices } = selection;
  const flat = yield* progressRange(0, 0.1, flatten(scene, cache, selection));
  const inTlas = storedPrimitives(flat);
  const inBlases = flat.blases.reduce((sum, blas) => sum + storedPrimitives(blas), 0);
  const stored = inTlas - flat.instances.length + inBlases;
  if (stored > LIMITS.primitives) {
    const message = `the scene has ${formatCount(stored)} primitives, over the limit of ${formatCount(LIMITS.primitives)}; place repeated meshes as instances`;
    throw problemError([{ path: 'objects', message }], 'limit-exceeded');
  }

  const blases: PackedBlas[] = [];
  const blasIndices = new Map<string, Map<number, number>>();
  const progressAt = (level: number) => 0.1 + (0.9 * level) / (flat.blases.length + 1);
  for (const [index, blas] of flat.blases.entries()) {
    const level =
      reuse?.blasOf(blas) ?? (yield* progressRange(progressAt(index), progressAt(index + 1), packBlas(blas)));
    blases.push({ index, level, shapes: blas.shapes });
    const key = formatPath(blas.path);
    blasIndices.set(key, (blasIndices.get(key) ?? new Map<number, number>()).set(blas.mask, index));
  }

  const objects = new Array<PackedObject>(scene.objects.length);
  indices.forEach((index, place) => (objects[index] = new PackedObject(OBJECT.WORDS * place)));
  const { records, open } = yield* progressRange(
    progressAt(blases.length),
    1,
    packLevel({ ...flat, blases, ownerOf: (index) => objects[index], pathOf: (index) => ['objects', index] }),
  );

  const objectRecords = new Uint32Array(OBJECT.WORDS * indices.length);
  const visible = new Tally();
  let hasMasks = hasInnerMasks(flat);
  for (const index of indices) {
    const mask = writeObjectRecord(objectRecords, objects[index], scene.objects[index], cache);
    if (mask !== 0) visible.add(objects[index]);
    hasMasks ||= mask !== DEFAULT_MASK;
  }
  if (visible.closes) markAsSolid(open, records.surfaces.u32);
  if (!reuse) cache.materials.noteAllUsed();
  return {
    tlas: levelOf(records, visible),
    additions: [],
    blases: blases.map(({ level }) => level),
    blasIndices,
    objects,
    objectRecords,
    hasMasks,
    visible,
    instances: visible.instances,
    stored: { tlas: { all: inTlas + indices.length, stale: 0 }, blases: { all: inBlases, stale: 0 } },
    materials: [...cache.materials.keys],
    cache,
  };
}

export function* packBlas({ path, shapes }: FlatBlas): Coroutine<PackedLevel> {
  const total = new PackedObject(0);
  const { records } = yield* packLevel({
    shapes,
    instances: [],
    blases: [],
    ownerOf: () => total,
    pathOf: () => path,
  });
  return levelOf(records, total);
}

const hasInnerMasks = ({ shapes, instances }: FlatScene): boolean =>
  [shapes, instances].some((list) => list.some(({ mask }) => mask !== INHERITED_MASK));

/** Returns the mask that it wrote. */
export function writeObjectRecord(
  records: Uint32Array,
  { slot }: PackedObject,
  object: SceneObject,
  { materials }: CompileCache,
): number {
  records[slot + OBJECT.MASK] = isHidden(object) ? 0 : (object.mask ?? DEFAULT_MASK);
  records[slot + OBJECT.MATERIAL] = materials.indexOf(object.material);
  return records[slot + OBJECT.MASK];
}
