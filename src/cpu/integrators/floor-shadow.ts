// Traces the shadow rays of a stage's floor.
import { sampleCosineHemisphere, type Vec2 } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import { DIMENSION } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { luminance } from '../../scene/color.js';
import { UP, type Floor } from '../shading/floor.js';
import { shadowRayLength } from '../shading/lights.js';
import type { RenderContext, SampleResult } from './render-context.js';
import { ShadowRay, traceShadowRay, type GlassTransmittance } from './shadow-ray.js';

const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;
const shadowRay = new ShadowRay();
const [shift, random]: Vec2[] = [
  [0.5, 0.5],
  [0.5, 0.5],
];
const lit = new Vector();

/**
 * Estimates the fraction of the light that reaches the floor's `point`. The shadow rays are distributed exactly as that light
 * is, so each counts the same, and a point that nothing shades has no noise. The next call overwrites the result.
 */
export function litFraction(
  context: RenderContext,
  floor: Floor,
  rays: number,
  bounces: number,
  throughGlass: GlassTransmittance,
): Vector {
  if (!(floor.measureIrradiance() > SHADING.MIN_FLOOR_IRRADIANCE)) return lit.splat(1);
  context.sampler.pair(DIMENSION.LIGHT + DIMENSION.PER_BOUNCE * bounces, shift);
  lit.splat(0);
  for (let ray = 0; ray < rays; ray++) {
    // The rays form a Fibonacci lattice, which the sample shifts.
    random[0] = (ray + shift[0]) / rays;
    random[1] = (shift[1] + ray * GOLDEN_FRACTION) % 1;
    const { direction, distance } = floor.sampleLight(context.environment, random);
    shadowRay.origin.copy(floor.point);
    shadowRay.direction.copy(direction);
    shadowRay.range = shadowRayLength(distance, floor.point);
    shadowRay.light.splat(1);
    if (traceShadowRay(context, shadowRay, throughGlass)) lit.add(shadowRay.light);
  }
  return lit.scale(1 / rays);
}

/** Returns the fraction of an even sky that the floor's `point` sees within `aoDistance`, from one ray. */
export function floorAmbientVisibility(context: RenderContext, floor: Floor): Vector {
  shadowRay.origin.copy(floor.point);
  sampleCosineHemisphere(UP, context.sampler.pair(DIMENSION.SCATTER), shadowRay.direction);
  shadowRay.range = context.settings.aoDistance;
  shadowRay.light.splat(1);
  return traceShadowRay(context, shadowRay) ? shadowRay.light : lit.splat(0);
}

/** Darkens the `sky` in a sample's result, where the camera sees the floor. */
export function addShadow(sample: SampleResult, sky: Vector, fraction: Vector): void {
  sky.multiply(fraction);
  sample.showsFloor = true;
  sample.skyFraction *= 1 - Math.min(luminance(1 - fraction.x, 1 - fraction.y, 1 - fraction.z), 1);
}
