// Flattens a scene's groups, generators and nested instances into two levels. A BLAS holds shapes that can be
// shared. The TLAS holds instances of BLASes, and all other shapes.
import { problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { compose, IDENTITY, type Affine } from '../core/math/affine.js';
import { emptyBox } from '../core/math/box.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath, type Path } from '../core/validation.js';
import { inherited, INHERITED_MATERIAL } from '../geometry/part.js';
import { deferredOf } from '../scene/deferred-mesh.js';
import type { SceneObject } from '../scene/object-schema.js';
import type { SceneData } from '../scene/schema.js';
import { parentFromObject } from '../scene/transform.js';
import type { CompileCache } from './cache.js';
import {
  isComplex,
  isMesh,
  primitiveCount,
  solidExtent,
  type Geometry,
  type ShapeObject,
} from './geometry.js';

/**
 * A definition with fewer primitives is copied into the TLAS at each use, which is smaller and faster than an
 * instance.
 */
const MIN_DEFINITION_BLAS = 9;
/**
 * In a scene with instances, an object with this many primitives gets its own BLAS, so the TLAS stays quick to
 * rebuild.
 */
const MIN_OBJECT_BLAS = 1024;

/** What a hit reports about a shape or an instance. */
interface ShapeIdentity {
  /** The index in the scene's `objects`. It is 0 inside a BLAS, where the instance supplies it. */
  object: number;
  /** The index in the `MaterialList`. */
  material: number;
}
export interface FlatShape extends ShapeIdentity {
  geometry: Geometry;
}
export interface FlatInstance extends ShapeIdentity {
  /** The index in `FlatScene.blases`. */
  blas: number;
  placement: Affine;
}
interface FlatBlas {
  /** The path in the scene of the definition or object that it comes from. */
  path: Path;
  shapes: FlatShape[];
}
/** `shapes` and `instances` are the contents of the TLAS. */
export interface FlatScene {
  shapes: FlatShape[];
  instances: FlatInstance[];
  blases: FlatBlas[];
}

/** A shape or instance, with the transforms and materials of its enclosing groups applied. */
interface PlacedObject {
  source: Exclude<SceneObject, { type: 'group' | 'generator' }>;
  placement: Affine;
  material: number;
}

/** A definition or object, divided between a BLAS and the TLAS. */
interface SplitObject {
  /** The index of the BLAS of its bounded shapes, if there are enough of them to justify one. */
  blas?: number;
  /** What no BLAS holds: nested instances, unbounded shapes and, if there is no BLAS, all other shapes. */
  unshared: PlacedObject[];
}

/**
 * How much a shape counts towards the minimum size of a BLAS. A compound is slow to pack, so it is always
 * shared.
 */
const weightOf = (geometry: Geometry) =>
  'body' in geometry ? MIN_DEFINITION_BLAS : primitiveCount(geometry);

export function* flatten(scene: SceneData, cache: CompileCache): Coroutine<FlatScene> {
  yield* progressRange(0, 0.8, cache.prepare(scene));
  const flat: FlatScene = { shapes: [], instances: [], blases: [] };
  const definitions = new Map<string, SplitObject>();

  /** Expands groups and generators. `placement` already includes the transform of `source`. */
  const expand = (source: SceneObject, placement: Affine, outerMaterial: number): PlacedObject[] => {
    const material = inherited(cache.materials.indexOf(source.material), outerMaterial);
    if (source.type === 'generator') return expand(cache.builders.generate(source), placement, material);
    if (source.type !== 'group') return [{ source, placement, material }];
    return source.children.flatMap((child) =>
      expand(child, compose(placement, parentFromObject(child.transform)), material),
    );
  };

  /** Moves the bounded shapes into a new BLAS, if their weight is at least `minWeight`. */
  const extractBlas = (items: PlacedObject[], path: Path, minWeight: number): SplitObject => {
    const shapes: FlatShape[] = [];
    const unshared = items.filter(({ source, placement, material }) => {
      if (source.type === 'instance') return true;
      const geometry = geometryOf(source, placement, cache);
      if (!isMesh(geometry) && !solidExtent(geometry, emptyBox())) return true;
      shapes.push({ geometry, material, object: 0 });
      return false;
    });
    if (shapes.reduce((sum, shape) => sum + weightOf(shape.geometry), 0) < minWeight)
      return { unshared: items };
    return { blas: flat.blases.push({ path, shapes }) - 1, unshared };
  };

  /** Splits a definition at its first use, so that all of its instances share one BLAS. */
  const definitionOf = (name: string): SplitObject => {
    const root = scene.definitions[name];
    const splitObject =
      definitions.get(name) ??
      extractBlas(
        expand(root, parentFromObject(root.transform), INHERITED_MATERIAL),
        ['definitions', name],
        MIN_DEFINITION_BLAS,
      );
    definitions.set(name, splitObject);
    return splitObject;
  };

  /** Adds one use of a definition or object to the TLAS. Nested instances become instances of the TLAS. */
  const addToTlas = (
    { blas, unshared }: SplitObject,
    outer: Affine,
    object: number,
    outerMaterial: number,
  ): void => {
    if (blas !== undefined) flat.instances.push({ blas, placement: outer, object, material: outerMaterial });
    for (const item of unshared) {
      const placement = compose(outer, item.placement);
      const material = inherited(item.material, outerMaterial);
      if (item.source.type === 'instance')
        addToTlas(definitionOf(item.source.of), placement, object, material);
      else if (
        flat.shapes.push({ geometry: geometryOf(item.source, placement, cache), object, material }) >
        LIMITS.objects
      ) {
        const message = `the scene has more than the limit of ${formatCount(LIMITS.objects)} objects`;
        throw problemError([{ path: formatPath(['objects', object]), message }], 'limit-exceeded');
      }
    }
  };

  const hasInstances = scene.objects.some(containsInstance);
  for (const [index, root] of scene.objects.entries()) {
    const items = expand(root, IDENTITY, INHERITED_MATERIAL);
    const splitObject = hasInstances
      ? extractBlas(items, ['objects', index], MIN_OBJECT_BLAS)
      : { unshared: items };
    addToTlas(splitObject, parentFromObject(root.transform), index, INHERITED_MATERIAL);
    if (index % 1024 === 0) yield 0.8 + (0.2 * index) / scene.objects.length;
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
        ? { ...deferred.bare, placement, deferred }
        : { ...object, positions: object.positions ?? [], placement };
    }
    default:
      return cache.exactShapes.standaloneSolid(object, placement);
  }
}
