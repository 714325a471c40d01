import type { World } from '../compile/world.js';
import type { SceneWalker } from '../cpu/scene-walker.js';
import { surfaceOf, type Surface } from '../cpu/surface.js';
import { magnitude, type Vec3 } from '../math/vec3.js';
import { FAR, ORIGIN_REACH } from '../shapes/ray.js';
import { noCounters } from './settings.js';

/** Casts the rays of one render, whose directions are unit vectors, and counts their work. */
export class Caster {
  readonly counters = noCounters();
  readonly world: World;

  constructor(private readonly walker: SceneWalker) {
    this.world = walker.world;
  }

  /** Of the latest hit. */
  get distance(): number {
    return this.walker.ray.t;
  }

  nearest(origin: Vec3, direction: Vec3): Surface | undefined {
    return this.cast(origin, direction, FAR, false) ? surfaceOf(this.world, this.walker.ray) : undefined;
  }

  blocked(origin: Vec3, direction: Vec3, distance: number): boolean {
    return this.cast(origin, direction, distance, true);
  }

  private cast(origin: Vec3, direction: Vec3, distance: number, anyHit: boolean): boolean {
    const { ray } = this.walker;
    for (let axis = 0; axis < 3; axis++) {
      ray.origin[axis] = origin[axis];
      ray.direction[axis] = direction[axis];
    }
    ray.tMin = 0;
    ray.t = distance;
    ray.steps = ray.tests = 0;
    const found = magnitude(origin) < ORIGIN_REACH && this.walker.trace(anyHit);
    this.counters.steps += ray.steps;
    this.counters.tests += ray.tests;
    return found;
  }
}
