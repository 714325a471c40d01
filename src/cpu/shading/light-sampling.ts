// Chooses one light among the analytic lights, the environment and the emitters, and computes the weights of multiple
// importance sampling (MIS) between light sampling and BSDF sampling.
import { findInterval, pmfAt, remap } from '../../compile/appearance/distribution.js';
import { EMITTER, LIGHT, type Appearance } from '../../compile/appearance/layout.js';
import { sampleUniformCone, type Vec2 } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import type { RenderSettings } from '../../film/settings.js';
import type { RenderContext } from '../integrators/render-context.js';
import { findEmitter, emitterPdf, isHitOnEmitter, sampleEmitter } from './emitters.js';
import {
  environmentPdf,
  environmentRadiance,
  environmentUv,
  sampleEnvironment,
  skyRadiance,
} from './environment.js';
import { lightTreePmf, sampleLightTree, type LightSampleContext } from './light-tree.js';
import { incidentLight, LightSample } from './lights.js';
import type { SurfaceInteraction } from './material.js';

const lightPmf = ({ table, lightCdfAt }: Appearance, index: number) => pmfAt(table.f32, lightCdfAt + index);

/** Returns the radiance at which a uniform distant disk has an irradiance of 1. */
const diskRadiance = (oneMinusCosMax: number) => 1 / (Math.PI * oneMinusCosMax * (2 - oneMinusCosMax));

function sampleAnalyticLight(
  { table }: Appearance,
  at: number,
  point: Vector,
  random: Vec2,
  out: LightSample,
): void {
  const { direction, radiance } = incidentLight(table, at, point, out);
  const oneMinusCosMax = LIGHT.oneMinusCosMax(table, at);
  if (oneMinusCosMax === 0) return;
  sampleUniformCone(direction, oneMinusCosMax, random, direction);
  radiance.scale(diskRadiance(oneMinusCosMax));
  out.pdf = 1 / (2 * Math.PI * oneMinusCosMax);
}

const sample = new LightSample();
const remapped: Vec2 = [0.5, 0.5];

/**
 * The pmf of the chosen light is included in the sample's pdf. For a delta light, the radiance is divided by it
 * instead. The next call overwrites the result.
 */
export function sampleLight(
  { appearance, environment, sampler, ambient }: RenderContext,
  from: LightSampleContext,
  random: Vec2,
  jitter: number,
): LightSample | undefined {
  const { table, lightCdfAt, lightsAt, lightCount } = appearance;
  const isInTree = random[0] >= table.f32[lightCdfAt + lightCount + 1];
  const index = isInTree ? lightCount + 1 : findInterval(table.f32, lightCdfAt, 0, lightCount, random[0]);
  let pmf = lightPmf(appearance, index);
  if (!(pmf > 0)) return undefined;
  let at = lightsAt + index * LIGHT.words;
  remapped[0] = remap(table.f32, lightCdfAt + index, random[0], jitter);
  remapped[1] = random[1];
  if (isInTree) {
    const choice = sampleLightTree(appearance, from, remapped[0], sampler);
    at = choice.at;
    pmf *= choice.pmf;
    remapped[0] = choice.remapped;
  }
  // The emitters come before the analytic lights in the table.
  sample.isSky = index === lightCount;
  if (sample.isSky && environment) {
    sampleEnvironment(environment, remapped, jitter, sample);
    sample.radiance.add(ambient);
  } else if (at < lightsAt) sampleEmitter(appearance, at, from.position, remapped, sample);
  else sampleAnalyticLight(appearance, at, from.position, remapped, sample);
  if (sample.pdf > 0) sample.pdf *= pmf;
  else sample.radiance.scale(1 / pmf);
  return sample;
}

/**
 * Returns the weight of a sample that `strategy` drew with `pdf`, by Veach's power heuristic. A pdf of 0 means that
 * only one strategy can find the light, so the sample counts in full.
 */
export function misWeight(
  { sampling }: RenderSettings,
  strategy: 'lights' | 'materials',
  pdf: number,
  otherPdf: number,
): number {
  if (pdf === 0 || otherPdf === 0) return 1;
  return sampling === 'both' ? 1 / (1 + (otherPdf / pdf) ** 2) : +(sampling === strategy);
}

/**
 * Returns the solid-angle pdf of `sampleLight` choosing this direction. MIS needs it when a BSDF ray hits an
 * emitter.
 */
export function emitterHitPdf(
  appearance: Appearance,
  interaction: SurfaceInteraction,
  from: LightSampleContext,
  direction: Vector,
): number {
  const at = appearance.emittersAt + findEmitter(appearance, interaction) * EMITTER.words;
  if (appearance.emitterCount === 0 || !isHitOnEmitter(appearance, at, interaction)) return 0;
  const leafAt = EMITTER.leafAt(appearance.table, at);
  const pmf =
    leafAt && lightPmf(appearance, appearance.lightCount + 1) * lightTreePmf(appearance, from, leafAt);
  return pmf * emitterPdf(appearance, at, from.position, direction);
}

/**
 * Sets `out` to the sky and the ambient light as a diffuse or rough lobe sees them. Returns the pdf of `sampleLight`
 * choosing that direction for them.
 */
export function scatteredSkyRadiance(
  { appearance, environment, background, ambient }: RenderContext,
  direction: Vector,
  out: Vector,
): number {
  if (!environment) {
    out.copy(background).add(ambient);
    return 0;
  }
  const uv = environmentUv(environment, direction);
  environmentRadiance(environment, uv, out).add(ambient);
  return lightPmf(appearance, appearance.lightCount) * environmentPdf(environment, direction, uv);
}

/** The end of a path that has left the scene. */
interface EscapedRay {
  direction: Vector;
  /** The pdf with which the BSDF at `vertex` chose the direction, or 0 for a camera ray and after a smooth lobe. */
  pdf: number;
  vertex: LightSampleContext;
  bounces: number;
  anyNonSpecularBounces: boolean;
}

const [chord, diskColor] = [new Vector(), new Vector()];

/** Sets `out` to the radiance of the sky, the ambient light and the distant disks, with MIS weights. */
export function escapedRadiance(context: RenderContext, ray: EscapedRay, out: Vector): Vector {
  const { appearance, settings, portals } = context;
  const { table, lightsAt, distantDiskCount } = appearance;
  const { direction, pdf } = ray;
  if (pdf > 0) {
    const portalPdf = portals?.lookFrom(ray.vertex) ? portals.pdf(direction) : 0;
    const skyPdf = scatteredSkyRadiance(context, direction, out) + portalPdf;
    out.scale(misWeight(settings, 'materials', pdf, skyPdf));
  } else {
    skyRadiance(context, direction, ray.bounces === 0, out);
    if (ray.anyNonSpecularBounces) out.add(context.ambient);
  }

  for (let disk = 0, at = lightsAt; disk < distantDiskCount; disk++, at += LIGHT.words) {
    // The squared chord is 2 (1 - cos θ). A cosine this near to 1 would be lost in rounding.
    const oneMinusCosMax = LIGHT.oneMinusCosMax(table, at);
    LIGHT.axis(table, at, chord).add(direction);
    if (chord.dot(chord) > 2 * oneMinusCosMax) continue;
    const diskPdf = lightPmf(appearance, disk) / (2 * Math.PI * oneMinusCosMax);
    const weight = misWeight(settings, 'materials', pdf, diskPdf);
    out.addScaled(LIGHT.color(table, at, diskColor), weight * diskRadiance(oneMinusCosMax));
  }
  return out;
}
