import { onDemand } from '../core/on-demand.js';
import type { LeafTester } from '../geometry/accel/accelerator.js';
import type { SimdTraverser } from '../geometry/accel/bvh4/simd-traverser.js';
import { FilteringTester } from '../geometry/accel/filter.js';
import { traverserOf } from '../geometry/accel/traversals.js';
import { PrimitiveTester } from '../geometry/accel/traverse.js';
import { DEFAULT_MASK, SEE_ALL, SIGN_OF_SIDE, type RayFilter } from '../geometry/ray-filter.js';
import { NO_HIT, Ray } from '../geometry/shapes/ray.js';
import { topLevelsOf, type AccelLevel, type World } from '../geometry/world.js';

const loadSimd = onDemand(() => import('../geometry/accel/bvh4/simd-traverser.js'));

/** The TypeScript traversals of a world's levels. Each is made when a ray first needs it, so an update makes none. */
class Traversals {
  /** The ray within a BLAS. */
  readonly ray = new Ray();
  readonly unbounded: LeafTester;
  private top?: ((ray: Ray) => void)[];
  private readonly blases: (((ray: Ray) => void) | undefined)[] = [];
  private readonly start = new Float64Array(3);

  constructor(
    private readonly world: World,
    private readonly checksSides: boolean,
  ) {
    this.unbounded = this.testerOf(world.tlas, world.tlas.unbounded, world.hasMasks);
  }

  traverserOf(blas: number): (ray: Ray) => void {
    return (this.blases[blas] ??= this.levelTraverser(this.world.blases[blas], false));
  }

  /** Traverses the TLAS, and then each addition. */
  traverse(ray: Ray): void {
    const { world, start } = this;
    const top = (this.top ??= topLevelsOf(world).map((level) => this.levelTraverser(level, world.hasMasks)));
    if (top.length === 1) {
      top[0](ray);
      return;
    }
    const { tMin } = ray;
    start.set(ray.origin);
    for (const traverse of top) {
      ray.origin.set(start);
      ray.tMin = tMin;
      traverse(ray);
      if (ray.anyHit && ray.reference !== NO_HIT && !ray.isHitOpaque) return;
    }
  }

  private levelTraverser(level: AccelLevel, checksMasks: boolean): (ray: Ray) => void {
    return traverserOf(level.accel, this.testerOf(level, level.accel.structure.references, checksMasks));
  }

  private testerOf(level: AccelLevel, references: Uint32Array, checksMasks: boolean): LeafTester {
    return checksMasks || this.checksSides
      ? new FilteringTester(level, references, checksMasks ? this.world : undefined)
      : new PrimitiveTester(level.geometry.f32, references);
  }
}

/** Traces one ray at a time through a scene. It reuses a single `Ray`, so that tracing allocates nothing. */
export class SceneTraverser {
  readonly ray = new Ray();
  private readonly bothSides: Traversals;
  private oneSide?: Traversals;

  /** Without `simd`, all of the traversal runs in TypeScript. */
  constructor(
    readonly world: World,
    readonly simd?: SimdTraverser,
  ) {
    this.ray.blases = this.bothSides = new Traversals(world, false);
  }

  /** Returns a traverser that uses WebAssembly where it can. */
  static async open(world: World): Promise<SceneTraverser> {
    if (world.tlas.accel.name !== 'bvh4') return new SceneTraverser(world);
    // Without its WebAssembly, as when the download fails, a traverser is slower but just as right.
    const simd = await loadSimd().catch(() => undefined);
    return new SceneTraverser(world, await simd?.SimdTraverser.open(world));
  }

  /** Gives `ray` this filter, as `trace` does. Returns false if the filter lets it see nothing. */
  setFilter({ mask, side }: RayFilter): boolean {
    const { ray, world } = this;
    ray.mask = mask | 0;
    ray.side = side === 'both' ? 0 : SIGN_OF_SIDE[side];
    ray.blases = this.traversals;
    return world.hasMasks || (mask & DEFAULT_MASK) !== 0;
  }

  /**
   * Traces `ray`, whose origin, direction, tMin and t must be set, and leaves the hit in it. Returns false for a miss.
   * With `anyHit`, it ends at the first opaque hit that it finds.
   */
  trace(anyHit: boolean, filter = SEE_ALL, isHitOpaque?: Ray['isHitOpaque']): boolean {
    const { ray } = this;
    const { length } = this.world.tlas.unbounded;
    ray.anyHit = anyHit;
    ray.isHitOpaque = isHitOpaque;
    ray.reference = NO_HIT;
    if (!this.setFilter(filter)) return false;
    if (length > 0) {
      ray.prepare();
      if (this.traversals.unbounded.test(ray, 0, length)) return true;
    }
    if (!this.simd?.traverse(ray)) this.traversals.traverse(ray);
    return ray.reference !== NO_HIT;
  }

  private get traversals(): Traversals {
    return this.ray.side === 0 ? this.bothSides : (this.oneSide ??= new Traversals(this.world, true));
  }
}
