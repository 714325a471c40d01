// Path tracing (Kajiya, 1986), with one light sample per bounce, multiple importance sampling (MIS) and Russian
// roulette.
import { MATERIAL_FLAG } from '../../compile/appearance/layout.js';
import type { Vec2 } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { CameraRay } from '../../film/camera.js';
import { DIMENSION, type Sampler } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { FAR } from '../../geometry/shapes/ray.js';
import {
  etaScaleOf,
  isClearThinGlass,
  isReflection,
  needsLobeRandom,
  sampleBsdf,
} from '../shading/bsdf-sampling.js';
import { bsdfOf, type Bsdf } from '../shading/bsdf.js';
import { escapedRadiance, emitterHitPdf, misWeight } from '../shading/light-sampling.js';
import { evaluateMaterial, type SurfaceInteraction } from '../shading/material.js';
import { liftedOrigin } from '../shading/terminator.js';
import { spawnOrigin } from '../surface.js';
import { finishShadowRay, prepareShadowRay } from './direct-light.js';
import { bounceOffFloor, FLOOR_PDF } from './floor-bounce.js';
import {
  absorb,
  absorptionAlong,
  addLight,
  depthOf,
  isSolidGlass,
  needsLift,
  path,
  receiverOf,
  survivesRoulette,
} from './path-state.js';
import type { RenderContext } from './render-context.js';

const lobeRandom: Vec2 = [0.5, 0.5];

/** Samples the BSDF and plays Russian roulette. Returns false if the path ends here. */
function scatter(
  { appearance, sampler, counters, world, settings }: RenderContext,
  interaction: SurfaceInteraction,
  bsdf: Bsdf,
): boolean {
  const dimension = DIMENSION.PER_BOUNCE * path.bounces++;
  const random = sampler.pair(dimension + DIMENSION.SCATTER);
  const bsdfSample = sampleBsdf(
    bsdf,
    random,
    needsLobeRandom(bsdf) ? sampler.pair(dimension + DIMENSION.LOBE, lobeRandom) : random,
  );
  if (!bsdfSample) return false;
  const { direction, weight, pdf } = bsdfSample;
  const { point } = interaction.surface;
  if (!needsLift(bsdf, direction)) spawnOrigin(point, direction, path.origin);
  else if (!liftedOrigin(world, interaction, bsdf.geometricNormal, path.origin)) return false;
  const isTransmitted = !isReflection(bsdf, direction);
  const isInnerReflection = bsdf.glass > 0 && !isTransmitted && bsdf.geometricNormal.dot(point.normal) < 0;
  // A shadow ray from `vertex` would have passed here too, so the path keeps what MIS needs to weigh the two.
  const isThroughPane = isTransmitted && path.pdf > 0 && isClearThinGlass(bsdf);
  if (isThroughPane) path.panes++;
  if (depthOf(path) > settings.maxDepth) return false;
  path.innerReflections = isInnerReflection ? path.innerReflections + 1 : 0;
  if (isTransmitted) path.etaScale = clamp(path.etaScale * etaScaleOf(bsdf), 1e-6, 1e6);
  path.throughput.multiply(weight).clampMax(SHADING.MAX_THROUGHPUT);
  if (!survivesRoulette(sampler)) return false;
  if (isTransmitted) counters.refraction++;
  else counters.reflection++;
  if (appearance.features.glass) absorptionAlong(appearance, interaction, direction, path.absorption);
  if (isThroughPane) return true;
  path.direction.copy(direction);
  receiverOf(interaction, bsdf, path.vertex);
  path.pdf = pdf;
  path.anyNonSpecularBounces ||= pdf > 0;
  return true;
}

const sky = new Vector();

/** Adds the light of the sky, for a ray that has left the scene. */
function addSky(context: RenderContext): void {
  escapedRadiance(context, path, sky);
  if (path.bounces === 0) {
    context.firstMiss(sky);
    return;
  }
  absorb(path.throughput, path.absorption, FAR);
  addLight(context, sky.multiply(path.throughput), depthOf(path));
}

/** Follows a ray that has left the scene. Returns false if the path ends. */
function leaveScene(context: RenderContext): boolean {
  const { floor } = context;
  context.guide?.miss(path.bounces, path.direction);
  if (floor?.catches(path.origin, path.direction, path.bounces === 0)) return bounceOffFloor(context, floor);
  if (path.pdf !== FLOOR_PDF) addSky(context);
  return false;
}

const emitted = new Vector();

/** Adds a surface's emission. After a bounce, light sampling could have found it too, so it gets an MIS weight. */
function addEmission(context: RenderContext, interaction: SurfaceInteraction): void {
  emitted.copy(path.throughput).multiply(interaction.material.emission);
  if (path.bounces === 0) context.firstHit(interaction, interaction.material, emitted);
  else if (emitted.magnitude() > 0) {
    const lightPdf =
      path.pdf === FLOOR_PDF
        ? 0
        : emitterHitPdf(context.appearance, interaction, path.vertex, path.direction);
    addLight(
      context,
      emitted.scale(misWeight(context.settings, 'materials', path.pdf, lightPdf)),
      depthOf(path),
    );
  }
}

const spectrum = new Vector();

/**
 * Narrows the path to one wavelength. Red fades into green and green into blue, and each channel's mean weight is 1, so
 * white light stays white.
 */
function chooseWavelength(sampler: Sampler): void {
  path.isMonochrome = true;
  path.wavelength = 3 * sampler.pair(DIMENSION.WAVELENGTH)[0] - 1.5;
  const red = clamp(-path.wavelength, 0, 1);
  const blue = clamp(path.wavelength, 0, 1);
  path.throughput.multiply(spectrum.set(red, 1 - red - blue, blue)).scale(3);
}

const wo = new Vector();

/** Adds the light at a hit, and prepares the path's next ray. Returns false if the path ends. */
function shade(context: RenderContext, interaction: SurfaceInteraction): boolean {
  const { appearance, settings } = context;
  const { surface, distance } = interaction;
  path.width += settings.spread * distance;
  const material = evaluateMaterial(appearance, interaction, path.direction, path.width);
  wo.copyScaled(path.direction, -1);
  if (appearance.features.glass) {
    // A ray that hits glass from inside has travelled through that glass, whatever it hit before.
    if (wo.dot(surface.point.normal) < 0) absorptionAlong(appearance, interaction, wo, path.absorption);
    absorb(path.throughput, path.absorption, distance);
    context.guide?.absorb(path.bounces, path.absorption, distance);
  }
  addEmission(context, interaction);
  context.guide?.hit(path.bounces, path.direction, interaction);
  const depth = depthOf(path);
  if (depth >= settings.maxDepth && !(path.pdf > 0 && material.flags & MATERIAL_FLAG.THIN_GLASS))
    return false;

  if (
    appearance.features.dispersion &&
    !path.isMonochrome &&
    material.dispersion > 0 &&
    isSolidGlass(material)
  )
    chooseWavelength(context.sampler);
  if (path.innerReflections >= SHADING.MAX_SMOOTH_INNER_REFLECTIONS)
    material.normal.copy(surface.point.normal);

  // Sample a light, and then the direction in which the path continues.
  const bsdf = bsdfOf(appearance, interaction, wo, path.wavelength);
  const hasShadowRay = depth < settings.maxDepth && prepareShadowRay(context, interaction, bsdf);
  const isAlive = scatter(context, interaction, bsdf);
  if (hasShadowRay) finishShadowRay(context, depth + 1);
  return isAlive;
}

export function tracePath(context: RenderContext, { origin, direction }: CameraRay): void {
  path.origin.copy(origin);
  path.direction.copy(direction);
  path.pdf = 0;
  path.throughput.splat(1);
  path.absorption.splat(0);
  path.etaScale = 1;
  path.width = context.settings.coneWidth;
  path.bounces = path.panes = 0;
  path.anyNonSpecularBounces = path.isMonochrome = false;
  path.innerReflections = path.wavelength = 0;
  for (;;) {
    const interaction = context.intersect(path.origin, path.direction, path.pdf === 0);
    if (!(interaction ? shade(context, interaction) : leaveScene(context))) return;
  }
}
