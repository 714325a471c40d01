// Path tracing (Kajiya, 1986), with one light sample per bounce, multiple importance sampling (MIS) and Russian
// roulette.
import { MATERIAL, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import { reflect, sampleCosineHemisphere, type Vec2 } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { CameraRay } from '../../film/camera.js';
import { DIMENSION, type Sampler } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { FAR } from '../../geometry/shapes/ray.js';
import {
  etaScaleOf,
  evaluateBsdf,
  isClearThinGlass,
  isReflection,
  needsLobeRandom,
  sampleBsdf,
  straightTransmittance,
} from '../shading/bsdf-sampling.js';
import { bsdfOf, type Bsdf } from '../shading/bsdf.js';
import { skyRadiance } from '../shading/environment.js';
import { escapedRadiance, emitterHitPdf, misWeight } from '../shading/light-sampling.js';
import { LightSampleContext } from '../shading/light-tree.js';
import { phongHighlight, shadowRayLength, type LightSample } from '../shading/lights.js';
import { evaluateMaterial, type MaterialEval, type SurfaceInteraction } from '../shading/material.js';
import { sampleLightOrPortal } from '../shading/portal-resampling.js';
import { liftedOrigin } from '../shading/terminator.js';
import { spawnOrigin } from '../surface.js';
import { addShadow, FLOOR_PDF, UP, type Floor } from './floor.js';
import type { RenderContext } from './render-context.js';
import { ShadowRay, traceShadowRay, type GlassTransmittance } from './shadow-ray.js';

class Path {
  readonly origin = new Vector();
  readonly direction = new Vector();
  /** The last scattering point, without the offset that `origin` has. */
  readonly vertex = new LightSampleContext();
  /** The pdf with which the BSDF chose `direction`. It is 0 for a camera ray and after a smooth lobe. */
  pdf = 0.5;
  readonly throughput = new Vector();
  /** The absorption coefficient of the medium that the ray is in. */
  readonly absorption = new Vector();
  /**
   * The factor by which refraction has divided the throughput. Leaving the glass undoes it, so Russian roulette leaves
   * it out.
   */
  etaScale = 0.5;
  /** The width of the ray cone at the origin. */
  width = 0.5;
  bounces = 0;
  /**
   * The number of those bounces that only went straight through thin glass, on the way from `vertex` to a light. A shadow
   * ray does the same, so they count towards no limit.
   */
  panes = 0;
  /** Whether the path has bounced off a diffuse or rough lobe. Only then does it see ambient light. */
  anyNonSpecularBounces = false;
  /** The number of reflections in a row on the inside of a surface. */
  innerReflections = 0;
  /** Whether dispersion has narrowed the path to one `wavelength`, which is as `bsdfOf` takes it. */
  isMonochrome = false;
  wavelength = 0.5;
}

const path = new Path();

/** Multiplies `light` by the transmittance of a medium. */
function absorb(light: Vector, { x, y, z }: Vector, distance: number): void {
  if (x > 0) light.x *= Math.exp(-x * distance);
  if (y > 0) light.y *= Math.exp(-y * distance);
  if (z > 0) light.z *= Math.exp(-z * distance);
}

/**
 * Adds light that has been scattered `bounces` times, and overwrites `light`. The `clamp` option limits it from the second
 * bounce on.
 */
function addLight({ settings, sample }: RenderContext, light: Vector, bounces: number): void {
  // Without a first hit, this is light that the scene throws back on the floor.
  if (!sample.isHit) light.clampMax(SHADING.MAX_FLOOR_GLOW * sample.direct.magnitude());
  const factor = bounces >= 2 && settings.clamp > 0 ? Math.min(settings.clamp / light.magnitude(), 1) : 1;
  sample.color.addScaled(light.clampMax(SHADING.MAX_RADIANCE), factor);
}

const isSolidGlass = ({ transmission, flags }: MaterialEval) =>
  transmission > 0 && !(flags & MATERIAL_FLAG.THIN);

/** Sets `out` to the absorption coefficient of the medium that a ray enters when it leaves a hit along `direction`. */
function absorptionAlong(
  { table }: Appearance,
  { surface, material }: SurfaceInteraction,
  direction: Vector,
  out: Vector,
): Vector {
  if (!isSolidGlass(material)) return out.copy(path.absorption);
  return direction.dot(surface.point.normal) < 0
    ? MATERIAL.absorption(table, material.at, out)
    : out.splat(0);
}

/** Whether a reflected ray heads below the geometric surface, and so needs `liftedOrigin`. */
const needsLift = (bsdf: Bsdf, direction: Vector) =>
  direction.dot(bsdf.geometricNormal) <= 0 && isReflection(bsdf, direction);

const shadowRay = new ShadowRay();
/** The absorption coefficient of the medium that the shadow ray is in. */
const shadowAbsorption = new Vector();
const mirrored = new Vector();
const receiver = new LightSampleContext();

/** Sets `out` to the hit as light sampling sees it. */
function receiverOf(
  { surface }: SurfaceInteraction,
  { normal, glass }: Bsdf,
  out: LightSampleContext,
): LightSampleContext {
  out.position.copy(surface.point.position);
  out.normal.copyScaled(normal, +(glass === 0));
  return out;
}

/** Whether a light sample has found the sky below a stage's floor. Only the path's own rays can tell what is seen there. */
const isUnderFloor = ({ floor }: RenderContext, { surface }: SurfaceInteraction, light: LightSample) =>
  light.distance === FAR && light.pdf > 0 && floor?.covers(surface.point.position, light.direction);

/** Samples one light, and stores its MIS-weighted contribution in `shadowRay`. Returns false if there is none. */
function prepareShadowRay(context: RenderContext, interaction: SurfaceInteraction, bsdf: Bsdf): boolean {
  const { settings } = context;
  const light = sampleLightOrPortal(context, receiverOf(interaction, bsdf, receiver), path.bounces);
  if (!light || isUnderFloor(context, interaction, light)) return false;
  const { value, pdf } = evaluateBsdf(bsdf, light.direction);
  if (bsdf.flags & MATERIAL_FLAG.PHONG && light.pdf === 0 && light.direction.dot(bsdf.geometricNormal) > 0) {
    reflect(mirrored.copy(path.direction), bsdf.normal);
    value.addScaled(
      bsdf.f0,
      phongHighlight(light.direction, mirrored, interaction.material.shininess) / Math.PI,
    );
  }
  const weight = misWeight(settings, 'lights', light.pdf, pdf) / (light.pdf || 1);
  shadowRay.light.copy(value).multiply(light.radiance).scale(weight).multiply(path.throughput);
  return shadowRay.light.magnitude() !== 0 && aimShadowRay(context, interaction, bsdf, light);
}

/** Returns false if the surface itself hides the light sample. */
function aimShadowRay(
  { appearance, world }: RenderContext,
  from: SurfaceInteraction,
  bsdf: Bsdf,
  light: LightSample,
): boolean {
  const { point } = from.surface;
  const { origin, direction } = shadowRay;
  // The shadow ray starts off the surface, so its direction is corrected to aim at the same point.
  const isLifted = needsLift(bsdf, light.direction);
  if (!isLifted) spawnOrigin(point, light.direction, origin);
  else if (!liftedOrigin(world, from, bsdf.geometricNormal, origin)) return false;
  let { distance } = light;
  if (distance === FAR) direction.copy(light.direction);
  else {
    direction.copy(point.position).subtract(origin).addScaled(light.direction, distance);
    if (isLifted) distance = direction.length();
    direction.normalize();
  }
  shadowRay.range = shadowRayLength(distance, origin);
  shadowRay.emitter = light.emitter;
  shadowRay.width = path.width;
  if (appearance.features.glass) absorptionAlong(appearance, from, direction, shadowAbsorption);
  return true;
}

const backwards = new Vector();

const throughGlass: GlassTransmittance = (appearance, hit, direction, out) =>
  straightTransmittance(bsdfOf(appearance, hit, backwards.copyScaled(direction, -1), path.wavelength), out);

/** Adds the shadow ray's light, if it arrives. This overwrites the `Bsdf` that is being shaded. */
function finishShadowRay(context: RenderContext, bounces: number): void {
  if (!traceShadowRay(context, shadowRay, throughGlass)) return;
  if (context.appearance.features.glass) absorb(shadowRay.light, shadowAbsorption, shadowRay.range);
  addLight(context, shadowRay.light, bounces);
}

/** Returns false if the path ends. A path that survives gains the throughput of those that do not. */
function survivesRoulette(sampler: Sampler): boolean {
  const threshold = path.bounces > SHADING.BOUNCES_BEFORE_ROULETTE ? SHADING.ROULETTE_THRESHOLD : 1e-30;
  const survival = Math.min((path.throughput.magnitude() * path.etaScale) / threshold, 1);
  if (sampler.next() >= survival) return false;
  path.throughput.scale(1 / survival);
  return true;
}

const lobeRandom: Vec2 = [0.5, 0.5];

/** The number of bounces that count towards `maxDepth` and `clamp`. */
const depthOf = ({ bounces, panes }: Path) => bounces - panes;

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

/** Adds what the path sees on a stage's floor, and bounces off it. Returns false if the path ends. */
function shadeFloor(context: RenderContext, floor: Floor): boolean {
  const { sample, sampler, settings } = context;
  const isCameraRay = path.bounces === 0;
  const rays = !isCameraRay ? 1 : settings.transparent ? SHADING.FLOOR_RAYS : SHADING.FEW_FLOOR_RAYS;
  const lit = floor.shade(context, rays, path.bounces, throughGlass);
  skyRadiance(context, path.direction, isCameraRay, sky);
  if (path.anyNonSpecularBounces) sky.add(context.ambient);
  absorb(path.throughput, path.absorption, FAR);
  if (isCameraRay) {
    context.firstMiss(sky);
    addShadow(sample, sample.color, lit);
  } else addLight(context, emitted.copy(sky).multiply(lit).multiply(path.throughput), depthOf(path));
  if (depthOf(path) >= settings.maxDepth || (isCameraRay && settings.transparent)) return false;

  // The floor is matt, with the albedo at which its light makes it as bright as the sky behind it.
  path.throughput.multiply(sky.scale(Math.PI / Math.max(floor.irradiance, 1e-30)).clampMax(1));
  sampleCosineHemisphere(
    UP,
    sampler.pair(DIMENSION.SCATTER + DIMENSION.PER_BOUNCE * path.bounces++),
    path.direction,
  );
  path.vertex.position.copy(path.origin.copy(floor.point));
  path.width += settings.spread * Math.abs(floor.distance);
  path.pdf = FLOOR_PDF;
  path.anyNonSpecularBounces = true;
  if (!survivesRoulette(sampler)) return false;
  context.counters.reflection++;
  return true;
}

/** Follows a ray that has left the scene. Returns false if the path ends. */
function leaveScene(context: RenderContext): boolean {
  const { floor } = context;
  context.guide?.miss(path.bounces, path.direction);
  if (floor?.catches(path.origin, path.direction, path.bounces === 0)) return shadeFloor(context, floor);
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
