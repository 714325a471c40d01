import type { Appearance } from '../appearance/layout.js';
import type { World } from '../compile/world.js';
import { detailOf } from '../cpu/detail.js';
import type { SceneWalker } from '../cpu/scene-walker.js';
import { spawnOrigin, surfaceOf } from '../cpu/surface.js';
import { magnitude, splat, type Vec3 } from '../math/vec3.js';
import { FAR, ORIGIN_REACH } from '../shapes/ray.js';
import { kindOf } from '../shapes/reference.js';
import { INSTANCE_KIND } from '../shapes/registry.js';
import { albedoOf, isCutOut, type Finish, type Sighting } from './finish.js';
import { Sampler } from './sampler.js';
import { noCounters, SHADING, type RenderSettings } from './settings.js';

// Twin of shaders/shading/caster.wgsl.

/** What one sample found. All but the colour is of the first surface, or of the sky. */
export interface Sample {
  color: Vec3;
  isHit: boolean;
  /** What came straight to the eye. */
  direct: Vec3;
  albedo: Vec3;
  normal: Vec3;
  distance: number;
}

/** Casts the rays of one render, whose directions are unit vectors, and counts their work. */
export class Caster {
  readonly counters = noCounters();
  readonly sampler = new Sampler();
  readonly world: World;
  private readonly needsDetail: boolean;

  constructor(
    private readonly walker: SceneWalker,
    readonly appearance: Appearance,
    readonly settings: RenderSettings,
  ) {
    this.world = walker.world;
    const { images, patterns, colors } = appearance.features;
    this.needsDetail = images || patterns || colors;
  }

  /** The nearest surface that is not cut out. */
  sight(start: Vec3, direction: Vec3, limit = FAR): Sighting | undefined {
    const {
      world,
      appearance,
      walker: { ray },
    } = this;
    for (
      let layer = 0, origin = start, passed = 0;
      this.cast(origin, direction, limit - passed, false);
      layer++
    ) {
      const isInstance = kindOf(ray.reference) === INSTANCE_KIND;
      const sighting = {
        surface: surfaceOf(world, ray),
        distance: (passed += ray.t),
        instance: isInstance ? ray.reference : 0,
        reference: isInstance ? ray.innerReference : ray.reference,
        detail: this.needsDetail ? detailOf(world, ray) : undefined,
      };
      if (layer >= SHADING.MOST_LAYERS || !isCutOut(appearance, sighting, direction, this.sampler))
        return sighting;
      origin = spawnOrigin(sighting.surface.point, direction);
    }
    return undefined;
  }

  blocked(origin: Vec3, direction: Vec3, distance: number): boolean {
    return this.appearance.features.cutouts
      ? this.sight(origin, direction, distance) !== undefined
      : this.cast(origin, direction, distance, true);
  }

  /** The start of a sample whose eye ray hit something. */
  firstHit({ distance }: Sighting, finish: Finish, direct: Vec3): Sample {
    this.counters.eyeHits++;
    return {
      color: direct,
      isHit: true,
      direct,
      albedo: albedoOf(this.appearance, finish),
      normal: finish.normal,
      distance,
    };
  }

  /** A sample whose eye ray hit nothing. */
  firstMiss(sky: Vec3): Sample {
    const color = this.settings.transparent ? splat(0) : sky;
    return { color, isHit: false, direct: color, albedo: splat(0), normal: splat(0), distance: 0 };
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
