// Finds the items that a ray may hit, with cellwalk's four-wide BVH. The caller then tests each as three.js would, so
// the hits are three.js's own, including those that tie.
import type { Ray as ThreeRay } from 'three';
import { centerOf, emptyBox, includePoint, isEmptyBox, sidesOf } from '../../core/math/box.js';
import { magnitude, type Vec3 } from '../../core/math/vec3.js';
import { inBatches, Task, type Coroutine } from '../../core/task.js';
import type { AccelStructure } from '../../geometry/accel/accelerator.js';
import { buildByCollapsing } from '../../geometry/accel/bvh4/collapse.js';
import { SimdBuilder } from '../../geometry/accel/bvh4/simd-builder.js';
import { bvh4Traversal } from '../../geometry/accel/bvh4/traversal.js';
import { MemoryFull } from '../../geometry/accel/bvh4/wasm.js';
import { Primitives } from '../../geometry/accel/primitives.js';
import { createTraverser } from '../../geometry/accel/traverse.js';
import { FAR, Ray } from '../../geometry/shapes/ray.js';
import { recordOf, referenceTo } from '../../geometry/shapes/reference.js';
import { TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { TRIANGLE } from '../../geometry/shapes/triangle.js';
import type { Floats } from '../mesh/attributes.js';

/** Tests the items that a ray may hit. */
export interface CandidateTester {
  /** The ray, with a direction of length 1, and the distances between which hits count. `test` may lower `far`. */
  readonly ray: ThreeRay;
  readonly near: number;
  readonly far: number;
  test(item: number): void;
}

/** So few items are tested faster than a tree is traversed. */
const FEW_ITEMS = 4;
/**
 * Building a tree costs about as much as testing every item this many times. A tree that nobody has asked for is built
 * only after so many rays, so a mesh that deforms in each frame and gets one ray never pays for one.
 */
const RAYS_PER_BUILD = 24;

/** An item is the box around three of the `points`: a triangle, or the diagonal of a box. */
export class CandidateTree {
  /** The box around the finite points. */
  readonly bounds = emptyBox();
  private readonly count: number;
  /** The tree holds (point - origin) × scale, in f32. */
  private readonly origin: Vec3 = [0, 0, 0];
  private readonly scale: number = 1;
  private traverse?: (ray: Ray) => void;
  private tester?: CandidateTester;
  private raysWithoutTree = 0;

  /** `ray` is scratch space. A tree that is traversed during another's traversal needs a different one. */
  constructor(
    private readonly points: Floats,
    private readonly corners: Uint32Array,
    private readonly leafSize: number,
    private readonly ray: Ray,
  ) {
    const { bounds } = this;
    this.count = corners.length / 3;
    for (let at = 0; at < points.length; at += 3)
      if (Number.isFinite(points[at] + points[at + 1] + points[at + 2]))
        includePoint(bounds, points[at], points[at + 1], points[at + 2]);
    if (isEmptyBox(bounds)) return;
    // The origin moves only for items that lie far away for their size, as in map coordinates.
    const size = magnitude(sidesOf(bounds)) || 1;
    this.origin = centerOf(bounds).map((center) => (Math.abs(center) > size ? center : 0)) as Vec3;
    this.scale = 1 / size;
  }

  /** Calls `tester.test` for each item that the ray may hit. */
  visit(tester: CandidateTester): void {
    if (this.needsBuild && ++this.raysWithoutTree > RAYS_PER_BUILD) this.buildNow();
    if (!this.traverse) {
      for (let item = 0; item < this.count; item++) tester.test(item);
      return;
    }
    const { ray, origin, scale } = this;
    const { origin: from, direction } = tester.ray;
    ray.origin[0] = (from.x - origin[0]) * scale;
    ray.origin[1] = (from.y - origin[1]) * scale;
    ray.origin[2] = (from.z - origin[2]) * scale;
    ray.direction[0] = direction.x;
    ray.direction[1] = direction.y;
    ray.direction[2] = direction.z;
    ray.tMin = tester.near * scale;
    ray.t = Math.min(tester.far * scale, FAR);
    this.tester = tester;
    this.traverse(ray);
    this.tester = undefined;
  }

  get needsBuild(): boolean {
    return !this.traverse && this.count > FEW_ITEMS;
  }

  /** The number of items, which measures the work of a build. */
  get size(): number {
    return this.count;
  }

  *build(): Coroutine<void> {
    if (this.needsBuild) yield* this.buildWith(yield* openBuilder(this.count, this.leafSize));
  }

  /** Builds without a pause, in the middle of a synchronous call. */
  private buildNow(): void {
    // WebAssembly starts asynchronously, so it can be used here only if a builder is left over from an earlier build.
    const opened = openBuilder(this.count, this.leafSize).next();
    const steps = this.buildWith(opened.done ? opened.value : undefined);
    while (!steps.next().done);
    void keepBuilderReady();
  }

  private *buildWith(builder: SimdBuilder | undefined): Coroutine<void> {
    const { records, references } = yield* this.pack();
    const structure =
      (builder && (yield* buildInWebAssembly(builder, records, references))) ??
      (yield* buildByCollapsing(yield* Primitives.measure(records, references), {
        leafSize: this.leafSize,
        spatialSplits: 0,
      }));
    const items = structure.references.map((reference) => recordOf(reference) / TRIANGLE.words);
    const test = (ray: Ray, first: number, count: number) => {
      const { tester } = this;
      if (!tester) return true;
      const { far } = tester;
      for (let entry = first; entry < first + count; entry++) tester.test(items[entry]);
      if (tester.far < far) {
        // The traversal may have moved the ray's origin, and with it `tMin`.
        const shift = tester.near * this.scale - ray.tMin;
        ray.t = tester.far * this.scale - shift;
      }
      return false;
    };
    this.traverse = createTraverser(structure.bounds, bvh4Traversal(structure, { test }));
  }

  /** Writes each item as the record of a triangle, which is what the builders read. */
  private *pack(): Coroutine<{ records: Float32Array; references: Uint32Array }> {
    const { points, corners, origin, scale, count, bounds } = this;
    const records = new Float32Array(TRIANGLE.words * count);
    const references = new Uint32Array(count);
    const fallback = isEmptyBox(bounds) ? origin : centerOf(bounds);
    yield* inBatches(count, (start, end) => {
      for (let item = start; item < end; item++) {
        references[item] = referenceTo(TRIANGLE.words * item, TRIANGLE_KIND);
        for (let corner = 0; corner < 3; corner++) {
          const at = 3 * corners[3 * item + corner];
          // No ray hits an item with a point that is not finite, so any box will do for it.
          const isFinite = Number.isFinite(points[at] + points[at + 1] + points[at + 2]);
          for (let axis = 0; axis < 3; axis++)
            records[TRIANGLE.words * item + 4 * corner + axis] =
              ((isFinite ? points[at + axis] : fallback[axis]) - origin[axis]) * scale;
        }
      }
    });
    return { records, references };
  }
}

function* openBuilder(count: number, leafSize: number): Coroutine<SimdBuilder | undefined> {
  try {
    return yield* SimdBuilder.open(count, leafSize);
  } catch (error) {
    if (error instanceof MemoryFull) return undefined;
    throw error;
  }
}

function* buildInWebAssembly(
  builder: SimdBuilder,
  records: Float32Array,
  references: Uint32Array,
): Coroutine<AccelStructure | undefined> {
  try {
    yield* builder.measure(records, references);
    yield* builder.build();
    return builder.finish();
  } catch (error) {
    if (error instanceof MemoryFull) return undefined;
    throw error;
  }
}

/** Builds a tiny tree, whose builder is then left over for the next synchronous build. A large tree leaves none. */
export function keepBuilderReady(): Promise<void> {
  const tiny = new CandidateTree(new Float32Array(3), new Uint32Array(3 * (FEW_ITEMS + 1)), 1, new Ray());
  return new Task('build').run(tiny.build());
}
