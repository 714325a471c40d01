// A path's bounce off a stage's floor.
import { sampleCosineHemisphere } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import { DIMENSION } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { skyRadiance } from '../shading/environment.js';
import { UP, type Floor } from '../shading/floor.js';
import { throughGlass } from './direct-light.js';
import { addShadow, litFraction } from './floor-shadow.js';
import { absorb, addLight, depthOf, path, survivesRoulette } from './path-state.js';
import type { RenderContext } from './render-context.js';

/**
 * The pdf that marks a path's ray from the floor. The floor's shadow rays have already counted the sky for it, and no
 * light sample competes with it for an emitter.
 */
export const FLOOR_PDF = FAR;

const [sky, seen] = [new Vector(), new Vector()];

/** Adds what the path sees on a stage's floor, and bounces off it. Returns false if the path ends. */
export function bounceOffFloor(context: RenderContext, floor: Floor): boolean {
  const { sample, sampler, settings } = context;
  const isCameraRay = path.bounces === 0;
  const rays = !isCameraRay ? 1 : settings.transparent ? SHADING.FLOOR_RAYS : SHADING.FEW_FLOOR_RAYS;
  const lit = litFraction(context, floor, rays, path.bounces, throughGlass);
  skyRadiance(context, path.direction, isCameraRay, sky);
  if (path.anyNonSpecularBounces) sky.add(context.ambient);
  absorb(path.throughput, path.absorption, FAR);
  if (isCameraRay) {
    context.firstMiss(sky);
    addShadow(sample, sample.color, lit);
  } else addLight(context, seen.copy(sky).multiply(lit).multiply(path.throughput), depthOf(path));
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
