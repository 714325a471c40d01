// Flattens a scene's groups, generators and nested instances into two levels. A BLAS holds shapes that can be
// shared. The TLAS holds instances of BLASes, and all other shapes.
import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { compose, IDENTITY, type Affine } from '../core/math/affine.js';
import { emptyBox } from '../core/math/box.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath, type Path } from '../core/validation.js';
import { inherited, INHERITED_MASK, INHERITED_MATERIAL } from '../geometry/part.js';
import { deferredOf } from '../scene/deferred-mesh.js';
import type { SceneObject } from '../scene/object-schema.js';
import { partCounter } from '../scene/parts.js';
import type { SceneData } from '../scene/schema.js';
import { parentFromObject } from '../scene/transform.js';
import type { CompileCache } from './cache.js';
import {
  isComplex,
  isExpanded,
  isMesh,
  primitiveCount,
  solidExtent,
  type ExpandedObject,
  type Geometry,
  type ShapeObject,
} from './geometry.js';

/**
 * A definition with fewer primitives is copied into the TLAS at each use, which is smaller and faster than an
 * instance.
 */
const MIN_DEFINITION_BLAS = 9;
/** An object with this many primitives may get its own BLAS, so that it moves quickly and the TLAS stays small. */
const MIN_OBJECT_BLAS = 1024;

/**
 * What a shape or an instance has of its own, or from the groups and instances around it. That leaves out the entry of
 * the scene's `objects` that holds it, whose material and mask are in its object record.
 */
interface Traits {
  /** The index in the `MaterialList`. */
  material: number;
  mask: number;
  /** The number of its first part, as PART.LEAF counts it. */
  leaf: number;
}
const INHERITED: Traits = { material: INHERITED_MATERIAL, mask: INHERITED_MASK, leaf: 0 };

export interface ShapeIdentity extends Traits {
  /** The index in the scene's `objects`. It is 0 inside a BLAS, where the instance supplies it. */
  object: number;
}
export interface FlatShape extends ShapeIdentity {
  geometry: Geometry;
}
export interface FlatInstance extends ShapeIdentity {
  /** The index in `FlatScene.blases`. */
  blas: number;
  placement: Affine;
}
export interface FlatBlas {
  /** The path in the scene of the definition or object that it comes from. */
  path: Path;
  /** The mask of its shapes. Shapes with different masks go into different BLASes, so only the TLAS checks masks. */
  mask: number;
  shapes: FlatShape[];
}
/** `shapes` and `instances` are the contents of the TLAS. */
export interface FlatScene {
  shapes: FlatShape[];
  instances: FlatInstance[];
  blases: FlatBlas[];
}

/** A shape or instance, with the transforms and traits of its enclosing groups applied. */
interface PlacedObject extends Traits {
  source: Exclude<SceneObject, { type: 'group' } | ExpandedObject>;
  placement: Affine;
}

/** A definition or object, divided between a BLAS and the TLAS. */
interface SplitObject {
  /** The indices of the BLASes of its bounded shapes, if there are enough of them to justify one. */
  blases: number[];
  /** What no BLAS holds: nested instances, unbounded shapes and, if there is no BLAS, all other shapes. */
  unshared: PlacedObject[];
}

/**
 * How much a shape counts towards the minimum size of a BLAS. A compound is slow to pack, so it is always
 * shared.
 */
const weightOf = (geometry: Geometry) =>
  'body' in geometry ? MIN_DEFINITION_BLAS : primitiveCount(geometry);

export const isHidden = ({ visible, mask }: SceneObject): boolean => visible === false || mask === 0;

/** Which entries of the scene's `objects` to flatten, and how. */
export interface Selection {
  /** Their indices, in ascending order. */
  indices: readonly number[];
  /** Whether an object gets its own BLAS if it is large. */
  mayHaveBlas(index: number): boolean;
}

/** Selects these objects. Large ones get their own BLAS if there are instances, since rays then enter BLASes anyway. */
export function selectionOf({ objects }: SceneData, isWanted: (object: SceneObject) => boolean): Selection {
  const hasInstances = objects.some(containsInstance);
  return {
    indices: [...objects.keys()].filter((index) => isWanted(objects[index])),
    mayHaveBlas: () => hasInstances,
  };
}

/** Leaves out what is hidden inside the selected objects. They themselves are flattened even if they are hidden. */
export function* flatten(scene: SceneData, cache: CompileCache, selection: Selection): Coroutine<FlatScene> {
  const { indices } = selection;
  yield* progressRange(0, 0.8, cache.prepare(scene, indices));
  const flat: FlatScene = { shapes: [], instances: [], blases: [] };
  const definitions = new Map<string, SplitObject>();
  const countParts = partCounter((name) => scene.definitions[name]);

  /** Expands groups and generators. `placement` and `traits` already include those of `source`. */
  const expand = (source: SceneObject, placement: Affine, traits: Traits): PlacedObject[] => {
    const { material, mask, leaf } = traits;
    if (isExpanded(source)) {
      const items = expandChild(cache.builders.expandObject(source), placement, traits);
      for (const item of items) item.leaf = leaf;
      return items;
    }
    if (source.type !== 'group') return [{ source, placement, material, mask, leaf }];
    let next = leaf;
    return source.children.flatMap((child) => {
      const items = expandChild(child, placement, traits, next);
      next += countParts(child);
      return items;
    });
  };
  const expandChild = (
    child: SceneObject,
    outer: Affine,
    traits: Traits,
    leaf = traits.leaf,
  ): PlacedObject[] =>
    isHidden(child)
      ? []
      : expand(child, child.transform ? compose(outer, parentFromObject(child.transform)) : outer, {
          material: inherited(cache.materials.indexOf(child.material), traits.material),
          mask: inherited((child.mask ?? INHERITED_MASK) >>> 0, traits.mask),
          leaf,
        });

  /** Moves the bounded shapes into new BLASes, if their weight is at least `minWeight`. */
  const extractBlases = (items: PlacedObject[], path: Path, minWeight: number): SplitObject => {
    const byMask = new Map<number, FlatShape[]>();
    let weight = 0;
    const unshared = items.filter(({ source, placement, material, mask, leaf }) => {
      if (source.type === 'instance') return true;
      const geometry = geometryOf(source, placement, cache);
      if (!isMesh(geometry) && !solidExtent(geometry, emptyBox())) return true;
      if (!byMask.has(mask)) byMask.set(mask, []);
      byMask.get(mask)?.push({ geometry, material, mask: INHERITED_MASK, object: 0, leaf });
      weight += weightOf(geometry);
      return false;
    });
    if (weight < minWeight) return { blases: [], unshared: items };
    return {
      blases: [...byMask].map(([mask, shapes]) => flat.blases.push({ path, mask, shapes }) - 1),
      unshared,
    };
  };

  /** Splits a definition at its first use, so that all of its instances share its BLASes. */
  const definitionOf = (name: string): SplitObject => {
    const splitObject =
      definitions.get(name) ??
      extractBlases(
        expandChild(scene.definitions[name], IDENTITY, INHERITED),
        ['definitions', name],
        MIN_DEFINITION_BLAS,
      );
    definitions.set(name, splitObject);
    return splitObject;
  };

  /** Adds one use of a definition or object to the TLAS. Nested instances become instances of the TLAS. */
  const addToTlas = (
    { blases, unshared }: SplitObject,
    outer: Affine,
    object: number,
    traits: Traits,
  ): void => {
    for (const blas of blases) {
      const mask = inherited(flat.blases[blas].mask, traits.mask);
      flat.instances.push({
        blas,
        placement: outer,
        object,
        material: traits.material,
        mask,
        leaf: traits.leaf,
      });
    }
    for (const item of unshared) {
      const placement = compose(outer, item.placement);
      const material = inherited(item.material, traits.material);
      const mask = inherited(item.mask, traits.mask);
      const leaf = traits.leaf + item.leaf;
      if (item.source.type === 'instance')
        addToTlas(definitionOf(item.source.of), placement, object, { material, mask, leaf });
      else
        flat.shapes.push({
          geometry: geometryOf(item.source, placement, cache),
          object,
          material,
          mask,
          leaf,
        });
    }
    if (flat.shapes.length + flat.instances.length > LIMITS.objects) {
      const message = `the scene has more than the limit of ${formatCount(LIMITS.objects)} objects`;
      throw problemError([{ path: formatPath(['objects', object]), message }], 'limit-exceeded');
    }
  };

  for (const [done, index] of indices.entries()) {
    const root = scene.objects[index];
    const items = expand(root, IDENTITY, INHERITED);
    const splitObject = selection.mayHaveBlas(index)
      ? extractBlases(items, ['objects', index], MIN_OBJECT_BLAS)
      : { blases: [], unshared: items };
    addToTlas(splitObject, parentFromObject(root.transform), index, INHERITED);
    if (done % 1024 === 0) yield 0.8 + (0.2 * done) / indices.length;
  }
  return flat;
}

function containsInstance(object: SceneObject): boolean {
  return object.type === 'instance' || (object.type === 'group' && object.children.some(containsInstance));
}

function geometryOf(object: ShapeObject, placement: Affine, cache: CompileCache): Geometry {
  if (isComplex(object)) return { ...cache.preparedShape(object), placement };
  switch (object.type) {
    case 'triangle':
      return { placement, positions: object.vertices.flat(), normals: object.normals?.flat() };
    case 'polygon': {
      const indices = cache.builders.triangulate(object.vertices, object.holes);
      const positions = [object.vertices, ...(object.holes ?? [])].flat(2);
      return { placement, positions, indices, faceIds: new Array<number>(indices.length / 3).fill(0) };
    }
    case 'mesh': {
      const deferred = deferredOf(object);
      return deferred
        ? {
            ...deferred.bare,
            partIds: object.partIds,
            cornerTangents: object.cornerTangents,
            cornerUvs: object.cornerUvs,
            placement,
            deferred,
          }
        : { ...object, positions: object.positions ?? [], placement };
    }
    default:
      return cache.exactShapes.standaloneSolid(object, placement);
  }
}
