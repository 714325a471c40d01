import { randomStream } from '../../core/math/random.js';
import type { Coroutine } from '../../core/task.js';
import { FAR, NO_HIT, RAY_PADDING, type Ray } from '../shapes/ray.js';
import { kindOf } from '../shapes/reference.js';
import { TRIANGLE_KIND } from '../shapes/registry.js';
import { invalidStructure, MAX_TREE_DEPTH, type LeafTester } from './accelerator.js';
import { LeafIndex } from './leaf-index.js';
import type { Primitives } from './primitives.js';
import { ACCELERATORS, type BuiltAccel } from './registry.js';
import { traverserOf } from './traversals.js';
import { PrimitiveTester } from './traverse.js';

const PROBES_PER_PRIMITIVE = 6;
/** A probe's traversal gives up after this many references, which keeps the whole check linear in their number. */
const MAX_REFERENCES_PER_PROBE = 64;

/** Throws `invalid-structure` unless the nodes are well formed and traversals find every primitive. */
export function* validateStructure(
  accel: BuiltAccel,
  primitives: Primitives,
  geometry: Float32Array,
  ray: Ray,
  isTraced: (reference: number) => boolean = () => true,
): Coroutine<void> {
  checkNodes(accel, primitives);
  yield* probePrimitives(accel, primitives, geometry, ray, isTraced);
}

/** Checks the stack size, the links between nodes, and that every leaf lists valid references. */
function checkNodes({ name, structure }: BuiltAccel, primitives: Primitives): void {
  const { references, stackSize } = structure;
  if (stackSize > MAX_TREE_DEPTH) throw invalidStructure(`traversal needs a stack of ${stackSize}`);
  ACCELERATORS[name].visitCells(structure, ({ first, count }) => {
    if (count < 0 || first + count > references.length) {
      throw invalidStructure(
        `a cell lists ${count} references from ${first}, and there are ${references.length}`,
      );
    }
    for (let entry = first; entry < first + count; entry++) {
      if (primitives.indexOf(references[entry]) < 0)
        throw invalidStructure(`reference ${entry} names no primitive`);
    }
  });
}

/**
 * Finds random points on each primitive, and checks that a traversal at each point visits a leaf that lists the
 * primitive. The points come from the intersection tests, which share no code with the builders' overlap tests.
 *
 * Where many primitives coincide, the traversal would have to search through all of them for each. There the check
 * starts from the primitive instead: one of the leaves that list it must contain the point.
 */
function* probePrimitives(
  accel: BuiltAccel,
  primitives: Primitives,
  geometry: Float32Array,
  ray: Ray,
  isTraced: (reference: number) => boolean,
): Coroutine<void> {
  const { structure } = accel;
  const { boxes, references } = primitives;
  const tester = new PrimitiveTester(geometry, references);
  const search = { wanted: NO_HIT, found: false, left: 0 };
  const searchLeaf: LeafTester = {
    test(_ray, first, count) {
      for (let entry = first; entry < first + count; entry++) {
        search.found = structure.references[entry] === search.wanted;
        if (search.found || --search.left === 0) return true;
      }
      return false;
    },
  };
  const traverse = traverserOf(accel, searchLeaf);
  const point = new Float64Array(3);
  let leafIndex: LeafIndex | undefined;
  const isListedAtHit = (index: number): boolean => {
    for (let axis = 0; axis < 3; axis++) point[axis] = ray.origin[axis] + ray.t * ray.direction[axis];
    const padding = RAY_PADDING * (ray.originMagnitude + Math.abs(ray.t)) + ray.extraPadding;
    search.wanted = references[index];
    search.found = false;
    search.left = MAX_REFERENCES_PER_PROBE;
    traverse(ray);
    if (search.left > 0) return search.found;
    return (leafIndex ??= new LeafIndex(accel, primitives)).listsAt(index, point, padding);
  };
  const random = randomStream(1);

  for (let index = 0; index < primitives.count; index++) {
    for (let probe = 0; probe < PROBES_PER_PRIMITIVE && isTraced(references[index]); probe++) {
      for (let axis = 0; axis < 3; axis++) {
        const low = boxes[6 * index + axis];
        ray.origin[axis] = low + random() * (boxes[6 * index + axis + 3] - low);
        ray.direction[axis] = axis === probe % 3 ? 1 : random() - 0.5;
      }
      [ray.tMin, ray.t, ray.reference] = [-FAR, FAR, NO_HIT];
      ray.prepare();
      tester.test(ray, index, 1);
      if (ray.reference === NO_HIT) continue;
      // The triangle test also accepts a ray that passes just outside an edge, where no cell need list the triangle.
      if (kindOf(ray.reference) === TRIANGLE_KIND && ray.local.includes(0)) continue;
      // Shrink the ray to the hit point, so that only a cell that contains the point is visited.
      ray.tMin = ray.t;
      if (!isListedAtHit(index))
        throw invalidStructure(`primitive ${index} is missing from a cell that it passes through`);
    }
    if (index % 256 === 0) yield index / primitives.count;
  }
}
