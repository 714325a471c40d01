// Packs a scene that an update has changed, at a cost that follows the change.
//
// The records of new and moved objects are appended to the TLAS's arrays, and the old ones are hidden by a mask of 0. The
// new primitives form an addition: a list that gets a small structure of its own. Small additions are merged into larger
// ones, as in Bentley and Saxe's logarithmic method, so a ray meets only a few. When an addition nears the size of the TLAS,
// or too many records are stale, the scene is packed afresh.
import { LIMITS } from '../core/limits.js';
import { magnitude } from '../core/math/vec3.js';
import type { Coroutine } from '../core/task.js';
import { formatPath } from '../core/validation.js';
import { OBJECT, partOf } from '../geometry/object-record.js';
import { PART } from '../geometry/part.js';
import { DEFAULT_MASK } from '../geometry/ray-filter.js';
import { toRenderSpace } from '../geometry/render-space.js';
import { MAX_SCENE_COORDINATE } from '../geometry/shapes/ray.js';
import type { PackedLevel } from '../geometry/world.js';
import { isRemoved } from '../scene/parts.js';
import type { SceneData } from '../scene/schema.js';
import { addNormals, addToLevel } from './add-normals.js';
import { joined } from './appending-list.js';
import type { PackedBlas } from './bounds.js';
import { flatten, selectionOf, type FlatBlas, type FlatScene } from './flatten.js';
import { deferredParts, levelOf, packLevel, storedPrimitives, type PackedRecords } from './pack-level.js';
import {
  lacksNormals,
  packBlas,
  packScene,
  usedMaterials,
  writeObjectRecord,
  type PackedScene,
} from './pack-scene.js';
import { PackedObject, Tally } from './tally.js';

/** A list of primitives is merged with the next unless it is this many times as long, and longer than the minimum. */
const ADDITION_RATIO = 8;
const MIN_ADDITION = 16;
/** The scene is packed afresh when more than this fraction of what it stores is stale. */
const MAX_STALE = 0.2;

/** A scene after an update, and how it differs from the one before. The numbers are indices in its `objects`. */
export interface ChangedScene {
  scene: SceneData;
  /** Every object that changed in any way. */
  touched: Set<number>;
  /** Those whose records are out of date: all but the ones that only have a new mask, visibility or material. */
  repacked: Set<number>;
  /** Those with a new transform. */
  moved: Set<number>;
  /** The paths of the objects and definitions whose BLASes, if they have any, are out of date. */
  reshaped: Set<string>;
  /** Whether the TLAS must be packed afresh, so that it does not depend on the scenes before. */
  isAfresh?: boolean;
}

/** Leaves `earlier` as it is. `isFresh` tells whether the whole TLAS was packed again. */
export function* packChanges(
  earlier: PackedScene,
  changed: ChangedScene,
): Coroutine<{ packed: PackedScene; isFresh: boolean }> {
  earlier.cache.materials.sweep(() => usedMaterials(earlier));
  // A tracer that has made a picture will make more, so it keeps its normals.
  const withNormals = !lacksNormals(earlier);
  const revised = changed.isAfresh ? undefined : yield* new Revision(earlier, changed, withNormals).pack();
  if (revised) return { packed: revised, isFresh: false };
  const packed = yield* packAfresh(earlier, changed);
  return { packed: withNormals ? yield* addNormals(packed) : packed, isFresh: true };
}

/** Keeps the BLASes that have not changed. A large object that has moved gets one, since it is likely to move again. */
function packAfresh(earlier: PackedScene, { scene, moved, reshaped }: ChangedScene): Coroutine<PackedScene> {
  const { cache, blases, blasIndices } = earlier;
  const all = selectionOf(scene, (object) => !isRemoved(object));
  const mayHaveBlas = (index: number) =>
    all.mayHaveBlas(index) || moved.has(index) || blasIndices.has(formatPath(['objects', index]));
  const blasOf = ({ path, mask }: FlatBlas) => {
    const key = formatPath(path);
    const index = reshaped.has(key) ? undefined : blasIndices.get(key)?.get(mask);
    return index === undefined ? undefined : blases[index];
  };
  return packScene(scene, { cache, selection: { ...all, mayHaveBlas }, blasOf });
}

const isAbsorbed = (length: number, next: number) => length <= Math.max(MIN_ADDITION, ADDITION_RATIO * next);

/** Makes the next version of a packed scene. It copies the lists that it changes, and only appends to the large arrays. */
class Revision {
  private readonly next: PackedScene & { objects: (PackedObject | undefined)[] };

  constructor(
    private readonly earlier: PackedScene,
    private readonly changed: ChangedScene,
    private readonly withNormals: boolean,
  ) {
    const { objects, stored } = earlier;
    this.next = {
      ...earlier,
      objects: objects.slice(),
      stored: { tlas: { ...stored.tlas }, blases: { ...stored.blases } },
    };
  }

  /** Returns undefined if the scene should be packed afresh instead. */
  *pack(): Coroutine<PackedScene | undefined> {
    const { earlier, next } = this;
    const { scene, touched, repacked, reshaped } = this.changed;
    const indices = [...repacked].filter((index) => !isRemoved(scene.objects[index])).sort((a, b) => a - b);
    this.replaceObjects(indices);

    if (repacked.size > 0 || reshaped.size > 0) {
      if (this.needsFreshStart() || this.keptAdditions(0) < 0) return undefined;
      const flat = yield* flatten(scene, next.cache, { indices, mayHaveBlas: () => true });
      const count = storedPrimitives(flat);
      const kept = this.keptAdditions(count);
      next.stored.tlas.all += count + indices.length;
      const blases = kept < 0 || this.needsFreshStart() ? undefined : yield* this.packBlases(flat.blases);
      if (!blases || this.needsFreshStart()) return undefined;
      yield* this.append(flat, blases, kept);
      if (!indices.every((index) => this.fitsRenderSpace(index))) return undefined;
    }

    for (const index of touched) {
      const object = next.objects[index];
      if (
        object &&
        writeObjectRecord(next.objectRecords, object, scene.objects[index], next.cache) !== DEFAULT_MASK
      )
        next.hasMasks = true;
    }
    const visible = this.sumVisible();
    if (!visible) return undefined;
    const tlas = touched.size > 0 ? levelOf(next.tlas, visible) : earlier.tlas;
    return {
      ...next,
      tlas,
      visible,
      instances: visible.instances,
      materials: next.cache.materials.keys.slice(),
    };
  }

  /** Hides the old records of the objects that are packed again, and gives those with these indices new ones. */
  private replaceObjects(indices: number[]): void {
    const { earlier, next } = this;
    const { length } = earlier.objectRecords;
    next.objectRecords = new Uint32Array(length + OBJECT.WORDS * indices.length);
    next.objectRecords.set(earlier.objectRecords);
    for (const index of this.changed.repacked) {
      const old = earlier.objects.at(index);
      next.objects[index] = undefined;
      next.hasMasks = true;
      if (!old) continue;
      next.objectRecords[old.slot + OBJECT.MASK] = 0;
      next.stored.tlas.stale += old.stored + 1;
    }
    indices.forEach(
      (index, place) => (next.objects[index] = new PackedObject(length + OBJECT.WORDS * place)),
    );
  }

  /** A scene that seems to be over a limit is packed afresh too, which finds out whether it is. */
  private needsFreshStart(): boolean {
    const { tlas, blases } = this.next.stored;
    return (
      tlas.stale > MAX_STALE * tlas.all ||
      tlas.stale + blases.stale > MAX_STALE * (tlas.all + blases.all) ||
      tlas.all + blases.all > LIMITS.primitives
    );
  }

  /** Returns how many additions stay as they are if `count` primitives come, or -1 if not even the TLAS's structure does. */
  private keptAdditions(count: number): number {
    const lists = [this.earlier.tlas.bounded, ...this.earlier.additions];
    let kept = lists.length;
    for (let merged = count; kept > 0 && isAbsorbed(lists[kept - 1].length, merged);)
      merged += lists[--kept].length;
    return kept - 1;
  }

  /** Packs the BLASes that are new or out of date. One that is packed again keeps its index. */
  private *packBlases(flats: FlatBlas[]): Coroutine<PackedBlas[]> {
    const { earlier, next } = this;
    const { stored } = next;
    const outdated = [...this.changed.reshaped].filter((key) => earlier.blasIndices.has(key));
    const keys = flats.map(({ path }) => formatPath(path));
    const earlierIndex = (at: number) => earlier.blasIndices.get(keys[at])?.get(flats[at].mask);
    const packedAt = (index: number, at: number) => ({
      index,
      level: next.blases[index],
      shapes: flats[at].shapes,
    });
    const known = flats.map((_, at) => (this.changed.reshaped.has(keys[at]) ? undefined : earlierIndex(at)));
    if (outdated.length === 0 && known.every((index) => index !== undefined)) return known.map(packedAt);

    const blasIndices = new Map(earlier.blasIndices);
    [next.blases, next.blasIndices] = [earlier.blases.slice(), blasIndices];
    for (const key of outdated) {
      for (const index of blasIndices.get(key)?.values() ?? [])
        stored.blases.stale += next.blases[index].primitives;
      blasIndices.delete(key);
    }
    const blases = [];
    for (const [at, flat] of flats.entries()) {
      const index = earlierIndex(at) ?? next.blases.length;
      if (known[at] === undefined) {
        const bare = yield* packBlas(flat);
        const replaced = next.blases.at(index)?.primitives ?? 0;
        next.blases[index] = this.withNormals ? yield* addToLevel(bare) : bare;
        stored.blases.stale -= replaced;
        stored.blases.all += bare.primitives - replaced;
        blasIndices.set(keys[at], new Map(blasIndices.get(keys[at])).set(flat.mask, index));
      }
      blases.push(packedAt(index, at));
    }
    return blases;
  }

  /** Appends the new records to the TLAS, and merges their primitives with the additions after the first `kept`. */
  private *append(flat: FlatScene, blases: PackedBlas[], kept: number): Coroutine<void> {
    const { earlier, next } = this;
    const old = earlier.tlas;
    const { records: bare } = yield* packLevel({
      ...flat,
      blases,
      ownerOf: (index) => this.objectAt(index),
      pathOf: (index) => ['objects', index],
      base: { level: old, rotated: earlier.visible.rotated },
    });
    const added: PackedRecords['records'] = this.withNormals ? yield* addToLevel(bare, true) : bare;
    const lacking = [old, added].flatMap(({ surfaces }) => deferredParts.get(surfaces) ?? []);
    if (lacking.length > 0) deferredParts.set(added.surfaces, lacking);

    const isCurrent = (reference: number) => {
      const part = partOf(old, reference);
      return next.objects[old.surfaces.u32[part + PART.OBJECT]]?.slot === old.surfaces.u32[part + PART.SLOT];
    };
    const merged = joined([
      ...earlier.additions.slice(kept).map((list) => list.filter(isCurrent)),
      added.bounded,
    ]);
    next.additions = [...earlier.additions.slice(0, kept), ...(merged.length > 0 ? [merged] : [])];
    next.tlas = {
      ...old,
      geometry: added.geometry,
      surfaces: added.surfaces,
      unbounded: joined([old.unbounded.filter(isCurrent), added.unbounded]),
      // What the scene once had stays in its kernels, so that removing the last box of a scene compiles nothing.
      boundedKinds: old.boundedKinds | added.boundedKinds,
      unboundedKinds: old.unboundedKinds | added.unboundedKinds,
      operandKinds: old.operandKinds | added.operandKinds,
      hasAttributes: old.hasAttributes || added.hasAttributes,
      hasColors: old.hasColors || added.hasColors,
      materials: added.materials.some(Boolean)
        ? [...new Set([...old.materials, ...added.materials])]
        : old.materials,
    } satisfies PackedLevel;
  }

  private objectAt(index: number): PackedObject {
    const object = this.next.objects[index];
    if (!object) throw new TypeError(`Object ${index} was packed although it has been removed.`);
    return object;
  }

  private fitsRenderSpace(index: number): boolean {
    const { bounds } = this.objectAt(index);
    const corners = bounds ? [bounds.min, bounds.max] : [];
    return corners.every(
      (corner) => magnitude(toRenderSpace(this.next.tlas.renderSpace, corner)) <= MAX_SCENE_COORDINATE,
    );
  }

  /** Returns undefined if the change opens or closes a surface that several objects form, whose parts must be marked anew. */
  private sumVisible(): Tally | undefined {
    const { earlier, next } = this;
    const shown = ({ objects, objectRecords }: PackedScene, index: number) => {
      const object = objects[index];
      return object && objectRecords[object.slot + OBJECT.MASK] !== 0 ? object : undefined;
    };
    const sum = new Tally().add(earlier.visible);
    let [mayShrink, changesOpenMeshes] = [false, false];
    for (const index of this.changed.touched) {
      const [before, after] = [shown(earlier, index), shown(next, index)];
      if (before === after) continue;
      if (before) sum.addCounts(before, -1);
      if (after) sum.add(after);
      mayShrink ||= before?.box.some((side, at) => side === earlier.visible.box[at]) ?? false;
      changesOpenMeshes ||= (before?.openMeshes ?? 0) + (after?.openMeshes ?? 0) > 0;
    }
    if (changesOpenMeshes && (earlier.visible.closes || sum.closes)) return undefined;
    if (!mayShrink) return sum;
    const tight = new Tally().addCounts(sum, 1);
    for (let index = 0; index < next.objects.length; index++) {
      const object = shown(next, index);
      if (object) tight.includeBox(object.box);
    }
    return tight;
  }
}
