// Traces a shadow ray. It passes cut-outs, blended surfaces and thin glass, and loses the light that they hold back.
import { MATERIAL, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import { Vector } from '../../core/math/vector.js';
import { SHADING } from '../../film/settings.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { isHitOnEmitter } from '../shading/emitters.js';
import { evaluateMaterial, opacityOf, type SurfaceInteraction } from '../shading/material.js';
import { spawnOrigin } from '../surface.js';
import type { RenderContext } from './render-context.js';

export class ShadowRay {
  readonly origin = new Vector();
  readonly direction = new Vector();
  /** The ray's length. For a ray with an `emitter`, tracing sets it to the distance of the hit. */
  range = 0.5;
  /** The light that the ray brings if nothing is in its way. Tracing scales it to the light that arrives. */
  readonly light = new Vector();
  /** As in `LightSample`: the record of an emitter that the ray must hit, and whose emission multiplies `light`, or 0. */
  emitter = 0;
  /** The width of the ray cone at the origin. */
  width = 0;
}

/**
 * Sets `out` to the fraction of the light that goes straight through the thin glass at a hit, whose material has been
 * evaluated. Each integrator has its own, which agrees with what its other rays see through that glass.
 */
export type GlassTransmittance = (
  appearance: Appearance,
  hit: SurfaceInteraction,
  direction: Vector,
  out: Vector,
) => Vector;

const [transmittance, gathered, passing, beyond] = [new Vector(), new Vector(), new Vector(), new Vector()];

/** Scales `ray.light` to what arrives, and returns false if nothing does. Without `throughGlass`, thin glass is opaque. */
export function traceShadowRay(
  context: RenderContext,
  ray: ShadowRay,
  throughGlass?: GlassTransmittance,
): boolean {
  const { cutouts, thinGlass } = context.appearance.features;
  context.counters.shadow++;
  if (!(cutouts || thinGlass || ray.emitter))
    return !context.cast(ray.origin, ray.direction, ray.range, true);

  const { direction, emitter } = ray;
  const hit = context.shadowInteraction;
  const limit = emitter ? FAR : ray.range;
  transmittance.splat(1);
  gathered.splat(0);
  // Unless it looks for an emitter, a cast ends at any opaque hit, and otherwise returns the nearest.
  for (
    let layer = 0, origin = ray.origin, passed = 0;
    context.cast(origin, direction, limit - passed, !emitter);
    layer++
  ) {
    context.describeHit(hit);
    passed = hit.distance += passed;
    meetSurface(context, ray, hit, throughGlass);
    if (!survivesRoulette(context, layer)) {
      transmittance.splat(0);
      break;
    }
    origin = spawnOrigin(hit.surface.point, direction, beyond);
  }
  return ray.light.multiply(emitter ? gathered : transmittance).magnitude() > 0;
}

/** Gathers the emission of a hit on the ray's emitter, and dims `transmittance` by what the surface holds back. */
function meetSurface(
  { appearance, settings }: RenderContext,
  ray: ShadowRay,
  hit: SurfaceInteraction,
  throughGlass: GlassTransmittance | undefined,
): void {
  const { direction, emitter } = ray;
  const opacity = opacityOf(appearance, hit, direction);
  if (opacity === 0) return;
  const flags = MATERIAL.flags(appearance.table, hit.surface.material * MATERIAL.words);
  const isGlass = throughGlass !== undefined && (flags & MATERIAL_FLAG.THIN_GLASS) !== 0;
  const isOnEmitter = emitter !== 0 && isHitOnEmitter(appearance, emitter, hit);
  if (isGlass || isOnEmitter)
    evaluateMaterial(appearance, hit, direction, ray.width + settings.spread * hit.distance);
  if (isOnEmitter) {
    gathered.addScaled(passing.copy(transmittance).multiply(hit.material.emission), opacity);
    ray.range = hit.distance;
  }
  if (isGlass) throughGlass(appearance, hit, direction, passing).scale(opacity);
  else passing.splat(0);
  transmittance.multiply(passing.addScalar(1 - opacity));
}

/**
 * Ends a ray that has become too faint to see, without bias. How many layers a ray meets before an opaque one depends on
 * the structure. So the random numbers have dimensions of their own, and leave the sample's stream alone.
 */
function survivesRoulette({ sampler }: RenderContext, layer: number): boolean {
  const survival = transmittance.magnitude() / SHADING.MIN_RAY_WEIGHT;
  if (survival === 0 || layer >= SHADING.MAX_CUTOUT_LAYERS) return false;
  if (survival >= 1) return true;
  transmittance.scale(1 / survival);
  return sampler.pair(~layer)[0] < survival;
}
