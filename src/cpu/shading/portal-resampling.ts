// In a room, most directions that light sampling chooses for the sky end at a wall. So each bounce also draws a direction
// through a portal, and spends its one shadow ray on the more promising of the two. This is resampled importance sampling
// (Talbot and others, 2005). The survivor's light is divided by its probability, so the result has no bias.
import type { Vec2 } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { DIMENSION } from '../../film/sampler.js';
import { LIGHT_SAMPLING } from '../../film/light-sampling.js';
import { SHADING } from '../../film/settings.js';
import { FAR } from '../../geometry/shapes/ray.js';
import type { RenderContext } from '../integrators/render-context.js';
import { sampleLight, scatteredSkyRadiance } from './light-sampling.js';
import type { LightSampleContext } from './light-tree.js';
import { LightSample } from './lights.js';
import type { PortalSampler } from './portals.js';

const throughPortal = new LightSample();

/** Estimates the irradiance that a sample gives the point if nothing occludes it. */
function resamplingWeight({ radiance, direction, pdf }: LightSample, { normal }: LightSampleContext): number {
  return (
    (radiance.magnitude() * Math.max(normal.dot(direction), LIGHT_SAMPLING.MIN_LIGHT_COSINE)) / (pdf || 1)
  );
}

/** Returns a sample of the sky through a portal. `portals` must be looking from the shaded point. */
function samplePortal(context: RenderContext, portals: PortalSampler, random: Vec2): LightSample | undefined {
  const { direction, radiance } = throughPortal;
  const portalPdf = portals.pdf(portals.sample(random, direction));
  if (portalPdf === 0) return undefined;
  throughPortal.pdf = portalPdf + scatteredSkyRadiance(context, direction, radiance);
  throughPortal.distance = FAR;
  return throughPortal;
}

/** Returns the probability of tracing `light` and not `portal`. A light that `isHidden` is distant, and misses every portal. */
function resamplingPmf(
  light: LightSample,
  isHidden: boolean,
  portal: LightSample | undefined,
  from: LightSampleContext,
): number {
  const lightWeight = resamplingWeight(light, from);
  const portalWeight = portal ? resamplingWeight(portal, from) : 0;
  if (lightWeight === 0) return 0;
  if (portalWeight === 0) return isHidden ? LIGHT_SAMPLING.HIDDEN_LIGHT_SHARE : 1;
  const least =
    light.distance === FAR ? LIGHT_SAMPLING.MIN_DISTANT_LIGHT_SHARE : LIGHT_SAMPLING.MIN_LAMP_SHARE;
  return clamp(
    lightWeight / (lightWeight + portalWeight),
    least,
    isHidden ? LIGHT_SAMPLING.HIDDEN_LIGHT_SHARE : 1 - least,
  );
}

const random: Vec2 = [0.5, 0.5];

/** Returns the light sample for a path's vertex, after `bounces` earlier ones. The next call overwrites the result. */
export function sampleLightOrPortal(
  context: RenderContext,
  from: LightSampleContext,
  bounces: number,
): LightSample | undefined {
  const { sampler, portals } = context;
  sampler.pair(DIMENSION.LIGHT + DIMENSION.PER_BOUNCE * bounces, random);
  const light = sampleLight(context, from, random, sampler.next());
  if (!portals?.lookFrom(from)) return light;

  // Both samples can find the sky, so each has the sum of their pdfs. That is the balance heuristic.
  const portalPdf = light?.distance === FAR ? portals.pdf(light.direction) : 0;
  if (light?.isSky) light.pdf += portalPdf;
  const choices = sampler.pair(DIMENSION.PORTAL + bounces);
  // A ray that leaves through a portal costs more than a bounce does, so late bounces play Russian roulette for theirs.
  const survival = bounces < SHADING.BOUNCES_BEFORE_ROULETTE ? 1 : LIGHT_SAMPLING.LATE_PORTAL_SURVIVAL;
  const portal = choices[1] < survival ? samplePortal(context, portals, random) : undefined;
  const pmf = light ? resamplingPmf(light, light.distance === FAR && portalPdf === 0, portal, from) : 0;
  const chosen = choices[0] < pmf ? light : portal;
  chosen?.radiance.scale(1 / (chosen === light ? pmf : (1 - pmf) * survival));
  return chosen;
}
