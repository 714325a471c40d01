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
  { appearance, environment }: RenderContext,
  point: Vector,
  random: Vec2,
  jitter: number,
): LightSample | undefined {
  const { table, lightCdfAt, lightsAt, lightCount, emittersAt, emitterCount } = appearance;
  const index = findInterval(table.f32, lightCdfAt, 0, lightCount + emitterCount, random[0]);
  const pmf = lightPmf(appearance, index);
  if (!(pmf > 0)) return undefined;
  remapped[0] = remap(table.f32, lightCdfAt + index, random[0], jitter);
  remapped[1] = random[1];
  if (index < lightCount)
    sampleAnalyticLight(appearance, lightsAt + index * LIGHT.words, point, remapped, sample);
  else if (index === lightCount && environment) sampleEnvironment(environment, remapped, jitter, sample);
  else
    sampleEmitter(appearance, emittersAt + (index - lightCount - 1) * EMITTER.words, point, remapped, sample);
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
 * Returns the solid-angle pdf of `sampleLight` at `point` choosing this direction. MIS needs it when a BSDF ray hits an
 * emitter.
 */
export function emitterHitPdf(
  appearance: Appearance,
  interaction: SurfaceInteraction,
  point: Vector,
  direction: Vector,
): number {
  const index = findEmitter(appearance, interaction);
  const at = appearance.emittersAt + index * EMITTER.words;
  if (appearance.emitterCount === 0 || !isHitOnEmitter(appearance, at, interaction)) return 0;
  return (
    lightPmf(appearance, appearance.lightCount + 1 + index) * emitterPdf(appearance, at, point, direction)
  );
}

const [chord, diskColor] = [new Vector(), new Vector()];

/**
 * Sets `out` to the radiance of the sky and the distant disks for a ray that leaves the scene, with MIS weights. `pdf` is
 * the pdf with which the BSDF chose the direction.
 */
export function escapedRadiance(
  context: RenderContext,
  direction: Vector,
  pdf: number,
  isCameraRay: boolean,
  out: Vector,
): Vector {
  const { appearance, settings, environment } = context;
  const { table, lightsAt, lightCount, distantDiskCount } = appearance;
  if (environment && pdf > 0) {
    const uv = environmentUv(environment, direction);
    const skyPdf = lightPmf(appearance, lightCount) * environmentPdf(environment, direction, uv);
    environmentRadiance(environment, uv, out).scale(misWeight(settings, 'materials', pdf, skyPdf));
  } else skyRadiance(context, direction, isCameraRay, out);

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
