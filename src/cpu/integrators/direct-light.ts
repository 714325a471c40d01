// Next event estimation: each bounce of a path samples one light, and sends a shadow ray to it.
import { MATERIAL_FLAG } from '../../compile/appearance/layout.js';
import { reflect } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { evaluateBsdf, straightTransmittance } from '../shading/bsdf-sampling.js';
import { bsdfOf, type Bsdf } from '../shading/bsdf.js';
import { misWeight } from '../shading/light-sampling.js';
import { LightSampleContext } from '../shading/light-tree.js';
import { phongHighlight, shadowRayLength, type LightSample } from '../shading/lights.js';
import type { SurfaceInteraction } from '../shading/material.js';
import { sampleLightOrPortal } from '../shading/portal-resampling.js';
import { liftedOrigin } from '../shading/terminator.js';
import { spawnOrigin } from '../surface.js';
import { absorb, absorptionAlong, addLight, needsLift, path, receiverOf } from './path-state.js';
import type { RenderContext } from './render-context.js';
import { ShadowRay, traceShadowRay, type GlassTransmittance } from './shadow-ray.js';

const shadowRay = new ShadowRay();
/** The absorption coefficient of the medium that the shadow ray is in. */
const shadowAbsorption = new Vector();
const mirrored = new Vector();
const receiver = new LightSampleContext();

/** Whether a light sample has found the sky below a stage's floor. Only the path's own rays can tell what is seen there. */
const isUnderFloor = ({ floor }: RenderContext, { surface }: SurfaceInteraction, light: LightSample) =>
  light.distance === FAR && light.pdf > 0 && floor?.covers(surface.point.position, light.direction);

/** Samples one light, and stores its MIS-weighted contribution in `shadowRay`. Returns false if there is none. */
export function prepareShadowRay(
  context: RenderContext,
  interaction: SurfaceInteraction,
  bsdf: Bsdf,
): boolean {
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

export const throughGlass: GlassTransmittance = (appearance, hit, direction, out) =>
  straightTransmittance(bsdfOf(appearance, hit, backwards.copyScaled(direction, -1), path.wavelength), out);

/** Adds the shadow ray's light, if it arrives. This overwrites the `Bsdf` that is being shaded. */
export function finishShadowRay(context: RenderContext, bounces: number): void {
  if (!traceShadowRay(context, shadowRay, throughGlass)) return;
  if (context.appearance.features.glass) absorb(shadowRay.light, shadowAbsorption, shadowRay.range);
  addLight(context, shadowRay.light, bounces);
}
