// Tells whether each point is inside a solid or a closed mesh.
//
// A ray from the point along +z passes the boundary of everything that contains the point, so traversing it finds all
// candidates. An exact solid then answers for itself. A closed mesh contains the point if the ray crosses it an odd
// number of times.
import * as z from 'zod/mini';
import random from '../../../shaders/core/math/random.wgsl?raw';
import source from '../../../shaders/cpu/queries/contains.wgsl?raw';
import triangleAbove from '../../../shaders/geometry/shapes/triangle-above.wgsl?raw';
import { hash } from '../../core/math/random.js';
import { maskField, strictObject, taskOptionFields } from '../../core/validation.js';
import type { LeafTester } from '../../geometry/accel/accelerator.js';
import { traverserOf } from '../../geometry/accel/traversals.js';
import { isSeen } from '../../geometry/object-record.js';
import { PART } from '../../geometry/part.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import { loadPoint } from '../../geometry/rays.js';
import { blasIndexOf } from '../../geometry/shapes/instance.js';
import { rayInLocalSpace } from '../../geometry/shapes/placed.js';
import { FAR, Ray } from '../../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { PRIMITIVE_TYPES, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { RECORD_PART } from '../../geometry/shapes/shape.js';
import { SNAP_STEP } from '../../geometry/shapes/snap.js';
import { triangleIsAbove } from '../../geometry/shapes/triangle-above.js';
import { topLevelsOf, type AccelLevel, type World } from '../../geometry/world.js';
import type { Query } from '../query.js';

const contains: Query<{ inside: Uint8Array }, Uint8Array> = {
  name: 'contains',
  input: 'point',
  options: strictObject({
    // A call with the other rule goes elsewhere. Both stand here, so that a misspelling of either gets a suggestion.
    rule: z.pipe(
      z.optional(z.enum(['parity', 'winding'])),
      z.transform(() => undefined),
    ),
    tolerance: z.optional(z.custom(() => false, 'this option needs the rule "winding"')),
    mask: maskField,
    ...taskOptionFields,
  }),
  output: () => ({ inside: 'flag' }),

  cpu({ world }, points, { inside }, { mask }) {
    const { top } = testersOf(world);
    return (index) => {
      for (const tester of top)
        if (loadPoint(points, index, world.tlas.renderSpace, tester.ray.origin) && tester.contains(mask)) {
          inside[index] = 1;
          return;
        }
    };
  },

  kernel: {
    source,
    imports: { 'geometry/shapes/triangle-above': triangleAbove, 'core/math/random': random },
    shapeSwitch: {
      name: 'Contains',
      returns: 'bool',
      call(type) {
        if ('contains' in type) return `${type.name}Contains(at)`;
        return type.interior && `${type.name}NextCrossing(at, rayInLocalSpace(at), 0.0, 0.0).inside`;
      },
    },
  },

  result: ({ inside }) => inside,
};

export default contains;

/** All of a solid lies in the TLAS, in one addition or in one BLAS, so each level can be tested alone. */
class SceneTesters {
  readonly top: ContainmentTester[];
  private readonly blases: (ContainmentTester | undefined)[] = [];

  constructor(readonly world: World) {
    this.top = topLevelsOf(world).map((level) => new ContainmentTester(level, this));
  }

  blas(index: number): ContainmentTester {
    return (this.blases[index] ??= new ContainmentTester(this.world.blases[index]));
  }
}

const testers = new WeakMap<World, SceneTesters>();

function testersOf(world: World): SceneTesters {
  const known = testers.get(world) ?? new SceneTesters(world);
  testers.set(world, known);
  return known;
}

/** Tests points against the TLAS or one BLAS, in that level's own render space. */
class ContainmentTester implements LeafTester {
  /** The point to test is the origin of this ray. */
  readonly ray = new Ray();
  private readonly traverse: (ray: Ray) => void;
  /** Several cells may list one triangle, and the set counts it once. */
  private readonly crossed = new Set<number>();
  private isInSolid = false;

  constructor(
    private readonly level: AccelLevel,
    /** Is given for the TLAS and its additions. */
    private readonly scene?: SceneTesters,
  ) {
    this.traverse = traverserOf(level.accel, this);
    this.ray.direction.set([0, 0, 1]);
    this.ray.tMin = 0;
    // Snapping moves a vertex and the point by up to half a step each.
    this.ray.extraPadding = SNAP_STEP;
  }

  contains(mask: number): boolean {
    const { ray, crossed, level } = this;
    ray.mask = mask | 0;
    const { bounds } = level.accel.structure;
    ray.t = FAR;
    ray.prepare();
    if (level.unbounded.some((reference) => this.solidIdOf(reference) && this.solidContains(reference)))
      return true;
    if (ray.origin.some((coordinate, axis) => coordinate < bounds[axis] || coordinate > bounds[axis + 3]))
      return false;
    crossed.clear();
    // The hashes of a mesh that is crossed an even number of times cancel each other.
    return (
      this.traversalFindsSolid() ||
      [...crossed].reduce((odd, reference) => odd ^ hash(this.solidIdOf(reference)), 0) !== 0
    );
  }

  test(ray: Ray, first: number, count: number): boolean {
    const { geometry, accel } = this.level;
    for (let entry = first; entry < first + count && !this.isInSolid; entry++) {
      const reference = accel.structure.references[entry];
      if (!this.solidIdOf(reference)) continue;
      if (kindOf(reference) !== TRIANGLE_KIND) this.isInSolid = this.solidContains(reference);
      else if (triangleIsAbove(geometry.f32, recordOf(reference), ray.origin)) this.crossed.add(reference);
    }
    return this.isInSolid;
  }

  private traversalFindsSolid(): boolean {
    this.isInSolid = false;
    this.traverse(this.ray);
    return this.isInSolid;
  }

  /** Returns 0 for a primitive that encloses nothing, or that the mask leaves out. */
  private solidIdOf(reference: number): number {
    if (this.scene && !isSeen(this.scene.world, reference, this.ray.mask)) return 0;
    const { geometry, surfaces } = this.level;
    return surfaces.u32[geometry.u32[recordOf(reference) + RECORD_PART] + PART.SOLID_ID];
  }

  private solidContains(reference: number): boolean {
    const [geometry, at, shape] = [
      this.level.geometry.f32,
      recordOf(reference),
      PRIMITIVE_TYPES[kindOf(reference)],
    ];
    if (shape.contains) return shape.contains(geometry, at, this.ray);
    const local = rayInLocalSpace(geometry, at, this.ray);
    if (shape.interior) return shape.interior.nextCrossing(geometry, at, local, 0, 0).inside;
    const blas = this.scene?.blas(blasIndexOf(geometry, at));
    blas?.ray.origin.set([local.x, local.y, local.z]);
    return blas?.contains(ALL_BITS) ?? false;
  }
}
