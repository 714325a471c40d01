import { choose } from '../appearance/distribution.js';
import { EMITTER, LIGHT, type Appearance } from '../appearance/layout.js';
import { coneSample, type Pair } from '../math/directions.js';
import { add, addScaled, dot, readVec3, scale, type Vec3 } from '../math/vec3.js';
import { Caster } from './caster.js';
import { emitterBefore, emitterDensity, isEmitterSeen, sampleEmitter } from './emitters.js';
import { environmentDensity, sampleEnvironment, skyAlong } from './environment.js';
import type { Sighting } from './finish.js';
import { incidence, type LightSample } from './lights.js';
import type { RenderSettings } from './settings.js';

// Chooses among all lights, and weighs that against finding them by scattered rays. Twin of shaders/shading/light-sampling.wgsl.

const chanceOf = ({ table: { f32 }, chancesAt }: Appearance, index: number) =>
  f32[chancesAt + index + 1] - f32[chancesAt + index];

/** An even disk of this radiance gives an irradiance of 1. */
const sunRadiance = (gap: number) => 1 / (Math.PI * gap * (2 - gap));

function sampleLamp({ table }: Appearance, at: number, point: Vec3, random: Pair): LightSample {
  const { direction, distance, irradiance } = incidence(table, at, point);
  const gap = table.f32[at + LIGHT.GAP];
  if (gap === 0) return { direction, distance, radiance: irradiance, density: 0, emitter: 0 };
  return {
    direction: coneSample(direction, gap, random),
    distance,
    radiance: scale(irradiance, sunRadiance(gap)),
    density: 1 / (2 * Math.PI * gap),
    emitter: 0,
  };
}

/** The chance of the choice is in the density, or for a point of light in the radiance. */
export function sampleLight(
  appearance: Appearance,
  point: Vec3,
  [u, v]: Pair,
  jitter: number,
): LightSample | undefined {
  const { table, chancesAt, lightsAt, lightCount, emittersAt, emitterCount } = appearance;
  const { index, chance, rest } = choose(table.f32, chancesAt, lightCount + 1 + emitterCount, u, jitter);
  if (!(chance > 0)) return undefined;
  let sample: LightSample;
  if (index < lightCount) sample = sampleLamp(appearance, lightsAt + index * LIGHT.WORDS, point, [rest, v]);
  else if (index === lightCount) sample = sampleEnvironment(appearance, [rest, v], jitter);
  else
    sample = sampleEmitter(appearance, emittersAt + (index - lightCount - 1) * EMITTER.WORDS, point, [
      rest,
      v,
    ]);
  if (sample.density > 0) sample.density *= chance;
  else sample.radiance = scale(sample.radiance, 1 / chance);
  return sample;
}

/** Veach's power heuristic: the share of a light that goes to the way of finding it that has the density `own`. */
export function shareOf(
  { sampling }: RenderSettings,
  way: 'lights' | 'materials',
  own: number,
  other: number,
): number {
  if (own === 0 || other === 0) return 1;
  return sampling === 'both' ? 1 / (1 + (other / own) ** 2) : +(sampling === way);
}

/** With which `sampleLight` at `point` gives the direction in which this was seen. */
export function densityOfSeen(
  appearance: Appearance,
  sighting: Sighting,
  point: Vec3,
  direction: Vec3,
): number {
  const index = emitterBefore(appearance, sighting);
  const at = appearance.emittersAt + index * EMITTER.WORDS;
  if (appearance.emitterCount === 0 || !isEmitterSeen(appearance, at, sighting)) return 0;
  return (
    chanceOf(appearance, appearance.lightCount + 1 + index) * emitterDensity(appearance, at, point, direction)
  );
}

/** What a ray that leaves the scene may count of the sky and the suns. It was scattered with `density`. */
export function distantLight(
  { appearance, settings }: Caster,
  direction: Vec3,
  density: number,
  isFromEye: boolean,
): Vec3 {
  const {
    table: { f32 },
    environmentAt,
    lightsAt,
    lightCount,
    sunCount,
  } = appearance;
  const skyDensity =
    environmentAt && density && chanceOf(appearance, lightCount) * environmentDensity(appearance, direction);
  let sum = scale(
    skyAlong(appearance, direction, isFromEye),
    shareOf(settings, 'materials', density, skyDensity),
  );
  for (let sun = 0, at = lightsAt; sun < sunCount; sun++, at += LIGHT.WORDS) {
    const [gap, chord] = [f32[at + LIGHT.GAP], add(direction, readVec3(f32, at + LIGHT.AXIS))];
    if (dot(chord, chord) > 2 * gap) continue;
    const share = shareOf(settings, 'materials', density, chanceOf(appearance, sun) / (2 * Math.PI * gap));
    sum = addScaled(sum, readVec3(f32, at + LIGHT.COLOR), share * sunRadiance(gap));
  }
  return sum;
}
