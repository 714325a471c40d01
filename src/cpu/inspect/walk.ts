// Records one ray's traversal of the TLAS and then of each addition, step by step. An instance counts as one primitive,
// and its BLAS is not entered.
import { emptyBox, type Bounds, type Box } from '../../core/math/box.js';
import { readVec3, type Vec3 } from '../../core/math/vec3.js';
import type { LeafTester } from '../../geometry/accel/accelerator.js';
import { intersectSide } from '../../geometry/accel/filter.js';
import { traverserOf } from '../../geometry/accel/traversals.js';
import { isSeen } from '../../geometry/object-record.js';
import { PART } from '../../geometry/part.js';
import type { RayFilter } from '../../geometry/ray-filter.js';
import { loadRay, type Rays } from '../../geometry/rays.js';
import { toWorldSpace } from '../../geometry/render-space.js';
import { NO_HIT, type Ray } from '../../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { PRIMITIVE_TYPES, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { RECORD_PART } from '../../geometry/shapes/shape.js';
import { TRIANGLE } from '../../geometry/shapes/triangle.js';
import { topLevelsOf, type AccelLevel, type World } from '../../geometry/world.js';
import { SceneTraverser } from '../scene-traverser.js';
import { boundsFor, visitCells } from './cells.js';

/** One intersection test during a traversal. */
export interface PrimitiveTest {
  /** The kind of primitive, such as `triangle`, `sphere` or `instance`. */
  shape: string;
  /** The index of the object in the scene's `objects`. */
  object: number;
  /** The index of the face in its mesh, or 0 for other shapes. */
  primitive: number;
  /** The primitive's bounds, or null for an unbounded shape. */
  bounds: Bounds | null;
  /** The three vertices, if the primitive is a triangle. */
  vertices?: Vec3[];
  /** The ray parameter of the hit, if this test found the nearest hit so far. */
  t?: number;
}

/** One cell that a ray goes through. */
export interface WalkStep {
  /** The cell's box. It is null for the step that tests the unbounded shapes, which comes first. */
  cell: Bounds | null;
  /** The depth of the cell in the acceleration structure. */
  depth: number;
  /** The intersection tests made in this cell. An empty cell has none. */
  tests: PrimitiveTest[];
}

export function walkOf(world: World, rays: Rays, filter: RayFilter): WalkStep[] {
  const { tlas } = world;
  const traverser = new SceneTraverser(world);
  const { ray } = traverser;
  traverser.setFilter(filter);
  if (!loadRay(rays, 0, tlas.renderSpace, ray)) return [];
  const [start, tMin] = [readVec3(ray.origin, 0), ray.tMin];
  const recorded = (reference: number): PrimitiveTest[] => {
    if (!isSeen(world, reference, ray.mask)) return [];
    const before = ray.reference;
    intersectSide(tlas, reference, ray);
    // Traversal may have moved the origin along the ray, and reduced t by the same amount.
    const shift = (ray.origin[ray.along] - start[ray.along]) / ray.direction[ray.along];
    return [
      {
        ...describe(tlas, reference),
        ...(ray.reference !== before && { t: (ray.t + shift) * ray.tPerUnit }),
      },
    ];
  };

  ray.reference = NO_HIT;
  ray.prepare();
  const tests = [...tlas.unbounded].flatMap(recorded);
  const steps = topLevelsOf(world).flatMap((level) => {
    ray.origin.set(start);
    ray.tMin = tMin;
    return walkLevel(level, ray, recorded);
  });
  return [...(tests.length > 0 ? [{ cell: null, depth: 0, tests }] : []), ...steps];
}

/** `recorded` tests one primitive, and returns that test unless the ray does not see the primitive. */
function walkLevel(
  level: AccelLevel,
  ray: Ray,
  recorded: (reference: number) => PrimitiveTest[],
): WalkStep[] {
  const { structure } = level.accel;
  const [start, tMin] = [readVec3(ray.origin, 0), ray.tMin];
  const tests = new Map<number, PrimitiveTest>();
  const recorder: LeafTester = {
    test(_ray, from, count) {
      for (let entry = from; entry < from + count; entry++)
        for (const test of recorded(structure.references[entry])) tests.set(entry, test);
      return false;
    },
  };
  traverserOf(level.accel, recorder)(ray);

  // Traversal does not report which cell it is in, but each run of references belongs to exactly one cell.
  const order = new Map([...tests.keys()].map((entry, index) => [entry, index]));
  const [near, far] = rayBoxRange(structure.bounds, start, ray);
  const tested: (WalkStep & { entry: number; order: number })[] = [];
  const untested: (WalkStep & { entry: number })[] = [];
  visitCells(level, ({ box, depth, first: from, count }) => {
    if (from < 0) return;
    const [entry, exit] = rayBoxRange(box, start, ray);
    const own: PrimitiveTest[] = [];
    let firstTest = Infinity;
    for (let at = from; at < from + count; at++) {
      const test = tests.get(at);
      if (test) own.push(test);
      firstTest = Math.min(firstTest, order.get(at) ?? Infinity);
    }
    if (own.length > 0)
      tested.push({ cell: boundsFor(level, box), depth, tests: own, entry, order: firstTest });
    else if (Math.max(entry, near, tMin) < Math.min(exit, far, ray.t))
      untested.push({ cell: boundsFor(level, box), depth, tests: [], entry });
  });

  // Cells with tests keep the order of their tests. The other cells are merged in by where the ray enters them.
  untested.sort((a, b) => a.entry - b.entry);
  const steps = tested
    .sort((a, b) => a.order - b.order)
    .flatMap((step) => [
      ...untested.splice(0, untested.filter(({ entry }) => entry < step.entry).length),
      step,
    ]);
  return [...steps, ...untested].map(({ cell, depth, tests: own }) => ({ cell, depth, tests: own }));
}

function rayBoxRange(box: Box, origin: Vec3, { inverse }: Ray): [number, number] {
  let [entry, exit] = [-Infinity, Infinity];
  for (let axis = 0; axis < 3; axis++) {
    const toLow = (box[axis] - origin[axis]) * inverse[axis];
    const toHigh = (box[axis + 3] - origin[axis]) * inverse[axis];
    entry = Math.max(entry, Math.min(toLow, toHigh));
    exit = Math.min(exit, Math.max(toLow, toHigh));
  }
  return [entry, exit];
}

function describe(level: AccelLevel, reference: number): PrimitiveTest {
  const { f32, u32 } = level.geometry;
  const at = recordOf(reference);
  const shape = PRIMITIVE_TYPES[kindOf(reference)];
  const box = emptyBox();
  const isTriangle = kindOf(reference) === TRIANGLE_KIND;
  return {
    shape: shape.name,
    object: level.surfaces.u32[u32[at + RECORD_PART] + PART.OBJECT],
    primitive: isTriangle ? u32[at + TRIANGLE.face] : 0,
    bounds: shape.bounds(f32, at, box) ? boundsFor(level, box) : null,
    ...(isTriangle && {
      vertices: [0, 4, 8].map((offset) => toWorldSpace(level.renderSpace, readVec3(f32, at + offset))),
    }),
  };
}
