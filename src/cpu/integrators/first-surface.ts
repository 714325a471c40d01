// The integrators that stop at the first hit: `ao`, `normals`, `depth` and `cost`.
import { reflectIntoHemisphere, sampleCosineHemisphere } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import type { CameraRay } from '../../film/camera.js';
import { heatColor } from '../../film/heat.js';
import { DIMENSION } from '../../film/sampler.js';
import { evaluateMaterial, type MaterialEval } from '../shading/material.js';
import { spawnOrigin, type Surface } from '../surface.js';
import { addShadow, floorAmbientVisibility } from './floor-shadow.js';
import type { RenderContext } from './render-context.js';
import { ShadowRay, traceShadowRay } from './shadow-ray.js';

const axis = new Vector();
const shadowRay = new ShadowRay();

/** Traces one ray in a cosine-weighted direction. Returns the fraction of it that gets as far as `aoDistance`. */
function ambientVisibility(
  context: RenderContext,
  { point }: Surface,
  { normal }: MaterialEval,
  direction: Vector,
): number {
  const facing = point.normal.dot(direction) > 0 ? -1 : 1;
  const wi = shadowRay.direction;
  sampleCosineHemisphere(axis.copyScaled(normal, facing), context.sampler.pair(DIMENSION.SCATTER), wi);
  reflectIntoHemisphere(wi, axis.copyScaled(point.normal, facing));
  spawnOrigin(point, wi, shadowRay.origin);
  shadowRay.range = context.settings.aoDistance;
  shadowRay.light.splat(1);
  return traceShadowRay(context, shadowRay) ? shadowRay.light.x : 0;
}

const [BLACK, WHITE] = [new Vector().splat(0), new Vector().splat(1)];

export function traceFirstSurface(context: RenderContext, { origin, direction }: CameraRay): void {
  const { counters, appearance, settings, sample } = context;
  const { integrator } = settings;
  const before = counters.steps + counters.tests;
  const interaction = context.intersect(origin, direction);
  if (interaction) {
    const width = settings.coneWidth + settings.spread * interaction.distance;
    const material = evaluateMaterial(appearance, interaction, direction, width);
    context.firstHit(interaction, material, BLACK);
    if (integrator === 'ao') {
      sample.color.splat(ambientVisibility(context, interaction.surface, material, direction));
      sample.albedo.splat(1);
    } else if (integrator === 'normals') sample.color.splat(0.5).addScaled(material.normal, 0.5);
    else sample.color.splat(interaction.distance);
  } else {
    context.firstMiss(WHITE);
    if (integrator === 'ao' && context.floor?.catches(origin, direction, true))
      addShadow(sample, sample.color, floorAmbientVisibility(context, context.floor));
  }
  if (integrator === 'cost') sample.color.fromVec3(heatColor(counters.steps + counters.tests - before));
}
