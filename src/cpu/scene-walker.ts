// Twin of shaders/kernels/trace.wgsl.
import { PrimitiveTester } from '../accel/traverse.js';
import { traverserOf } from '../accel/walkers.js';
import type { Level, World } from '../compile/world.js';
import { NO_HIT, Ray } from '../shapes/ray.js';

function levelTraverser({ geometry, built }: Level): (ray: Ray) => void {
  return traverserOf(built, new PrimitiveTester(geometry.f32, built.structure.references));
}

/** Takes one ray at a time through a world, on the CPU. */
export class SceneWalker {
  readonly ray = new Ray();
  private readonly traverse: (ray: Ray) => void;
  private readonly unbounded: PrimitiveTester;

  constructor(readonly world: World) {
    this.traverse = levelTraverser(world.top);
    this.unbounded = new PrimitiveTester(world.top.geometry.f32, world.top.unbounded);
    this.ray.models = { ray: new Ray(), traversers: world.models.map(levelTraverser) };
  }

  /** Traces `ray`, whose origin, direction, tMin and t are set, and leaves the hit in it. */
  trace(anyHit: boolean): boolean {
    const { ray } = this;
    const { length } = this.world.top.unbounded;
    ray.anyHit = anyHit;
    ray.reference = NO_HIT;
    if (length > 0) {
      ray.prepare();
      if (this.unbounded.test(ray, 0, length)) return true;
    }
    this.traverse(ray);
    return ray.reference !== NO_HIT;
  }
}
