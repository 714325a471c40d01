import { onDemand } from '../core/on-demand.js';
import type { SimdTraverser } from '../geometry/accel/bvh4/simd-traverser.js';
import { traverserOf } from '../geometry/accel/traversals.js';
import { PrimitiveTester } from '../geometry/accel/traverse.js';
import { NO_HIT, Ray } from '../geometry/shapes/ray.js';
import type { AccelLevel, World } from '../geometry/world.js';

const loadSimd = onDemand(() => import('../geometry/accel/bvh4/simd-traverser.js'));

function levelTraverser({ geometry, accel }: AccelLevel): (ray: Ray) => void {
  return traverserOf(accel, new PrimitiveTester(geometry.f32, accel.structure.references));
}

/** Traces one ray at a time through a scene. It reuses a single `Ray`, so that tracing allocates nothing. */
export class SceneTraverser {
  readonly ray = new Ray();
  private readonly traverse: (ray: Ray) => void;
  private readonly unbounded: PrimitiveTester;

  /** Without `simd`, all of the traversal runs in TypeScript. */
  constructor(
    readonly world: World,
    readonly simd?: SimdTraverser,
  ) {
    this.traverse = levelTraverser(world.tlas);
    this.unbounded = new PrimitiveTester(world.tlas.geometry.f32, world.tlas.unbounded);
    this.ray.blases = { ray: new Ray(), traversers: world.blases.map(levelTraverser) };
  }

  /** Returns a traverser that uses WebAssembly where it can. */
  static async open(world: World): Promise<SceneTraverser> {
    if (world.tlas.accel.name !== 'bvh4') return new SceneTraverser(world);
    // Without its WebAssembly, as when the download fails, a traverser is slower but just as right.
    const simd = await loadSimd().catch(() => undefined);
    return new SceneTraverser(world, await simd?.SimdTraverser.open(world));
  }

  /**
   * Traces `ray`, whose origin, direction, tMin and t must be set, and leaves the hit in it. Returns false for a miss.
   * With `anyHit`, it ends at the first opaque hit that it finds.
   */
  trace(anyHit: boolean, isHitOpaque?: Ray['isHitOpaque']): boolean {
    const { ray } = this;
    const { length } = this.world.tlas.unbounded;
    ray.anyHit = anyHit;
    ray.isHitOpaque = isHitOpaque;
    ray.reference = NO_HIT;
    if (length > 0) {
      ray.prepare();
      if (this.unbounded.test(ray, 0, length)) return true;
    }
    if (!this.simd?.traverse(ray)) this.traverse(ray);
    return ray.reference !== NO_HIT;
  }
}
