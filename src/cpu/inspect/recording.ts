// Records every step and test of one ray, inside instances too. It watches the real traversal, so its steps and tests
// are the ones that the counters count. The public `walk` lists only the leaves of the TLAS.
import { compose, transformPoint, type Affine } from '../../core/math/affine.js';
import { boxFromCube, emptyBox } from '../../core/math/box.js';
import { addScaled, dot, readVec3, subtract, type Vec3 } from '../../core/math/vec3.js';
import { intersectSide } from '../../geometry/accel/filter.js';
import { traverserOf } from '../../geometry/accel/traversals.js';
import { isSeen, partOf } from '../../geometry/object-record.js';
import { PART } from '../../geometry/part.js';
import { loadRay } from '../../geometry/rays.js';
import { worldFromRender } from '../../geometry/render-space.js';
import { NO_HIT, Ray } from '../../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND, PRIMITIVE_TYPES, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { TRIANGLE } from '../../geometry/shapes/triangle.js';
import { topLevelsOf, type AccelLevel, type World } from '../../geometry/world.js';
import { cellTreeOf } from './cell-tree.js';
import { placeCell, worldFromInstance, type PlacedCell } from './search.js';

export interface RecordedTest {
  /** The kind of primitive, such as `triangle` or `instance`. */
  shape: string;
  /** The index in the scene's `objects` of the primitive's object, or of the instance that it is in. */
  object: number;
  /** A triangle's face and vertices. */
  triangle?: { face: number; vertices: Vec3[] };
  /** Maps the cube from -1 to 1 to the primitive's bounds. An unbounded shape has none. */
  frame?: Affine;
  /** The ray parameter of the hit, if it was the nearest so far. An instance leaves that to the tests inside it. */
  t?: number;
}

export interface RecordedStep {
  /** The cell or node that the step visits. The entry before the first step has none. */
  cell?: PlacedCell;
  /** The children of a tree's node. */
  children: PlacedCell[];
  /** The object whose instance the step is in. */
  instance?: number;
  /** The number of tests that were made before the next step. */
  testCount: number;
  /** Those tests, or in a crowded cell an even sample of them. Hits are always listed. */
  tests: RecordedTest[];
}

/** Brute force may test millions of primitives in one step. */
const MAX_LISTED_TESTS = 2000;

/** Where the ray is: in the TLAS, or in the BLAS of one instance. */
interface Place {
  level: AccelLevel;
  toWorld: Affine;
  instance?: number;
}

/** Returns the steps in order. Entry 0 holds the tests before the first step, such as those of unbounded shapes. */
export function recordRay(world: World, origin: Vec3, direction: Vec3, mask: number): RecordedStep[] {
  const { tlas } = world;
  let current: RecordedStep = { children: [], testCount: 0, tests: [] };
  const steps = [current];
  const objectOf = (reference: number) => tlas.surfaces.u32[partOf(tlas, reference) + PART.OBJECT];

  const describe = ({ level, toWorld, instance }: Place, reference: number): RecordedTest => {
    const [{ f32, u32 }, at, box] = [level.geometry, recordOf(reference), emptyBox()];
    const type = PRIMITIVE_TYPES[kindOf(reference)];
    const vertexAt = (offset: number) => transformPoint(toWorld, readVec3(f32, at + offset));
    return {
      shape: type.name,
      object: instance ?? objectOf(reference),
      ...(type.bounds(f32, at, box) && { frame: compose(toWorld, boxFromCube(box)) }),
      ...(kindOf(reference) === TRIANGLE_KIND && {
        triangle: { face: u32[at + TRIANGLE.face], vertices: [0, 4, 8].map(vertexAt) },
      }),
    };
  };
  const test = (place: Place, ray: Ray, reference: number) => {
    // An instance adds steps of its own, so its test belongs to the step that is current now.
    const step = current;
    step.testCount++;
    if (place.instance === undefined && !isSeen(world, reference, mask)) return;
    const isInstance = kindOf(reference) === INSTANCE_KIND;
    if (isInstance) step.tests.push(describe(place, reference));
    const [earlierT, earlier] = [ray.t, ray.reference];
    intersectSide(place.level, reference, ray);
    if (isInstance) return;
    if (ray.t !== earlierT || ray.reference !== earlier) {
      const point = addScaled(readVec3(ray.origin, 0), readVec3(ray.direction, 0), ray.t);
      const t =
        dot(subtract(transformPoint(place.toWorld, point), origin), direction) / dot(direction, direction);
      step.tests.push({ ...describe(place, reference), t });
    } else if (step.testCount % Math.ceil(Math.max(step.cell?.count ?? 0, 1) / MAX_LISTED_TESTS) === 0)
      step.tests.push(describe(place, reference));
  };
  const traverse = (place: Place, ray: Ray) => {
    const { level, toWorld, instance } = place;
    const { references } = level.accel.structure;
    if (references.length === 0) return;
    const tree = cellTreeOf(level.accel);
    // A tree's traversal reaches a node only through its parent.
    const known = new Map([[tree.root.id, tree.root]]);
    traverserOf(level.accel, {
      onStep(id, header = 0) {
        const node = tree.cellAt?.(id, header) ?? known.get(id) ?? tree.root;
        const children = node.first < 0 && !tree.cellAt ? tree.children(node, true) : [];
        for (const child of children) known.set(child.id, child);
        const [cell, ...placed] = [node, ...children].map((each) =>
          placeCell(each, toWorld, instance !== undefined),
        );
        steps.push((current = { cell, children: placed, instance, testCount: 0, tests: [] }));
      },
      test(_ray, first, count) {
        for (const reference of references.subarray(first, first + count)) test(place, ray, reference);
        return false;
      },
    })(ray);
  };

  const ray = new Ray();
  if (!loadRay(Float64Array.of(...origin, 0, ...direction, Infinity), 0, tlas.renderSpace, ray)) return steps;
  ray.blases = {
    ray: new Ray(),
    traverserOf: (blas) => (inner) =>
      traverse(
        {
          level: world.blases[blas],
          toWorld: worldFromInstance(world, inner.instance),
          instance: objectOf(inner.instance),
        },
        inner,
      ),
  };
  const toWorld = worldFromRender(tlas.renderSpace);
  const [start, tMin] = [readVec3(ray.origin, 0), ray.tMin];
  ray.reference = NO_HIT;
  ray.prepare();
  for (const reference of tlas.unbounded) test({ level: tlas, toWorld }, ray, reference);
  for (const level of topLevelsOf(world)) {
    ray.origin.set(start);
    ray.tMin = tMin;
    traverse({ level, toWorld }, ray);
  }
  return steps;
}
