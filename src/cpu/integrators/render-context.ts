// The parts that all the integrators share: ray casts that respect cut-outs and single-sided faces, and the result of one sample.
import { MATERIAL, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import { Vector } from '../../core/math/vector.js';
import { Sampler } from '../../film/sampler.js';
import { SHADING, type RenderSettings } from '../../film/settings.js';
import { zeroCounters } from '../../geometry/counters.js';
import { rayFilterOf, type RayFilter } from '../../geometry/ray-filter.js';
import { FAR, MAX_COORDINATE, type Ray } from '../../geometry/shapes/ray.js';
import { kindOf } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND } from '../../geometry/shapes/registry.js';
import type { World } from '../../geometry/world.js';
import type { SceneTraverser } from '../scene-traverser.js';
import { attributesOf } from '../shading/attributes.js';
import { environmentOf, type Environment } from '../shading/environment.js';
import { Floor } from '../shading/floor.js';
import {
  albedoOf,
  isOpaque,
  missedSideOf,
  opacityOf,
  type MaterialEval,
  SurfaceInteraction,
} from '../shading/material.js';
import { PortalSampler } from '../shading/portals.js';
import { clearanceOf, materialOf, spawnOrigin, surfaceOf } from '../surface.js';
import { GuideTracker } from './guide.js';

/** The result of one sample. Every field but `color` describes the camera ray's first hit, or the sky if it missed. */
export class SampleResult {
  readonly color = new Vector();
  isHit = false;
  /** Whether the camera ray missed, and met a stage's floor. */
  showsFloor = false;
  /** The fraction of the sample that shows the sky. Under `whitted`, a part of a ray can pass a blended surface. */
  skyFraction = 0.5;
  /** The part of `color` that reached the camera without scattering. */
  readonly direct = new Vector();
  /** The albedo and the normal are set only for a film with AOVs. */
  readonly albedo = new Vector();
  readonly normal = new Vector();
  distance = 0.5;
}

/** Casts the rays of one render and counts their work. Directions must be unit vectors. */
export class RenderContext {
  readonly counters = zeroCounters();
  readonly sampler = new Sampler();
  /** The result of the current sample. An integrator starts it with `firstHit` or `firstMiss`. */
  readonly sample = new SampleResult();
  /** Only a film with AOVs has guides. */
  readonly guide: GuideTracker | undefined;
  readonly world: World;
  readonly environment: Environment | undefined;
  readonly portals: PortalSampler | undefined;
  readonly floor: Floor | undefined;
  /** The appearance's colours of the same names. */
  readonly background = new Vector();
  readonly ambient = new Vector();
  /** The record for the hits of shadow rays. It is apart, so that they do not overwrite the hit that is being shaded. */
  readonly shadowInteraction: SurfaceInteraction;
  private readonly interaction: SurfaceInteraction;
  private readonly beyondCutOut = new Vector();
  private readonly filters: Record<RayFilter['side'], RayFilter>;
  private readonly isHitOpaque: Ray['isHitOpaque'];

  constructor(
    private readonly traverser: SceneTraverser,
    readonly appearance: Appearance,
    readonly settings: RenderSettings,
  ) {
    this.world = traverser.world;
    this.guide = settings.aovs ? new GuideTracker() : undefined;
    const filterOf = (side: RayFilter['side']) => rayFilterOf({ mask: appearance.mask, side });
    this.filters = { both: filterOf('both'), front: filterOf('front'), back: filterOf('back') };
    this.environment = environmentOf(appearance);
    this.floor = Floor.of(appearance, settings.view);
    this.portals = settings.portals && new PortalSampler(settings.portals);
    this.background.fromVec3(appearance.background);
    this.ambient.fromVec3(appearance.ambient);
    this.interaction = new SurfaceInteraction(appearance);
    this.shadowInteraction = new SurfaceInteraction(appearance);
    this.isHitOpaque =
      appearance.features.cutouts || appearance.features.thinGlass
        ? (ray) => isOpaque(appearance, materialOf(this.world, ray))
        : undefined;
  }

  /**
   * Finds the nearest hit that is not cut out. The next call overwrites the result. A ray that `culls` passes through the
   * unseen side of a single-sided material. Shadow rays do not, and so neither may a ray that MIS weighs against one.
   */
  intersect(origin: Vector, direction: Vector, culls = true): SurfaceInteraction | undefined {
    const { cutouts, culling } = this.appearance.features;
    if (cutouts || (culling && culls)) return this.castThroughCutOuts(origin, direction, culling && culls);
    if (!this.cast(origin, direction, FAR, false)) return undefined;
    this.describeHit(this.interaction);
    return this.interaction;
  }

  /** Starts the result of a sample whose camera ray hit a surface, with the light that the surface emits. */
  firstHit({ distance }: SurfaceInteraction, material: MaterialEval, direct: Vector): void {
    const { sample } = this;
    this.counters.eyeHits++;
    sample.isHit = true;
    sample.skyFraction = 0;
    sample.color.copy(direct);
    sample.direct.copy(direct);
    sample.distance = distance;
    if (!this.settings.aovs) return;
    albedoOf(material, sample.albedo);
    sample.normal.copy(material.normal);
  }

  /** Sets the result of a sample whose camera ray hit nothing. */
  firstMiss(sky: Vector): void {
    const { sample } = this;
    sample.isHit = sample.showsFloor = false;
    sample.skyFraction = 1;
    if (this.settings.transparent) sample.color.splat(0);
    else sample.color.copy(sky);
    sample.direct.copy(sample.color);
    sample.albedo.splat(0);
    sample.normal.splat(0);
  }

  private castThroughCutOuts(
    start: Vector,
    direction: Vector,
    culls: boolean,
  ): SurfaceInteraction | undefined {
    const hit = this.interaction;
    for (let layer = 0, origin = start, passed = 0; this.cast(origin, direction, FAR, false); layer++) {
      this.describeHit(hit);
      const isCulled = culls && this.isCulled(origin, direction, hit);
      passed = hit.distance += passed;
      if (layer >= SHADING.MAX_CUTOUT_LAYERS) return hit;
      if (!isCulled && this.stopsRay((hit.opacity = opacityOf(this.appearance, hit, direction)))) return hit;
      origin = spawnOrigin(hit.surface.point, direction, this.beyondCutOut);
    }
    return undefined;
  }

  /** `whitted` splits a ray at a blended surface. The other integrators let it pass at random. */
  private stopsRay(opacity: number): boolean {
    return (
      opacity === 1 ||
      (opacity > 0 && (this.settings.integrator === 'whitted' || this.sampler.stopsAtBlending(opacity)))
    );
  }

  /**
   * Whether `hit` is on the unseen side of its material. A face that lies back to back with it takes its place, because
   * the ray would step over that face as it goes on.
   */
  private isCulled(origin: Vector, direction: Vector, hit: SurfaceInteraction): boolean {
    const side = missedSideOf(this.appearance, hit.surface, direction);
    if (!side) return false;
    const limit = hit.distance * (1 + SHADING.COINCIDENCE) + 4 * clearanceOf(hit.surface.point);
    if (!this.cast(origin, direction, limit, false, this.filters[side])) return true;
    this.describeHit(hit);
    return missedSideOf(this.appearance, hit.surface, direction) !== undefined;
  }

  /** Writes the hit of the last ray to `out`. */
  describeHit(out: SurfaceInteraction): void {
    const { world } = this;
    const { ray } = this.traverser;
    const { table, features } = this.appearance;
    const isInstance = kindOf(ray.reference) === INSTANCE_KIND;
    const { material } = surfaceOf(world, ray, out.surface);
    out.distance = ray.t;
    out.opacity = 1;
    out.instance = isInstance ? ray.reference : 0;
    out.reference = isInstance ? ray.innerReference : ray.reference;
    out.barycentrics.read(ray.local, 0);
    const at = material * MATERIAL.words;
    const needsAttributes =
      features.colors ||
      MATERIAL.textureMask(table, at) !== 0 ||
      MATERIAL.flags(table, at) & MATERIAL_FLAG.ANISOTROPIC;
    out.attributes = needsAttributes ? attributesOf(world, ray) : undefined;
  }

  /** Traces a ray up to `distance`, and returns whether it hit anything. With `anyHit`, any opaque hit ends it. */
  cast(
    origin: Vector,
    direction: Vector,
    distance: number,
    anyHit: boolean,
    filter = this.filters.both,
  ): boolean {
    const { ray } = this.traverser;
    origin.write(ray.origin, 0);
    direction.write(ray.direction, 0);
    ray.tMin = 0;
    ray.t = distance;
    ray.steps = ray.tests = 0;
    const found =
      origin.magnitude() < MAX_COORDINATE && this.traverser.trace(anyHit, filter, this.isHitOpaque);
    this.counters.steps += ray.steps;
    this.counters.tests += ray.tests;
    return found;
  }
}
