import { MATERIAL, MATERIAL_FLAG, type Appearance } from '../appearance/layout.js';
import { spawnOrigin, type Surface } from '../cpu/surface.js';
import { reflect } from '../math/directions.js';
import { clamp } from '../math/scalar.js';
import {
  addScaled,
  atMost,
  dot,
  magnitude,
  multiply,
  normalize,
  readVec3,
  scale,
  splat,
  subtract,
  type Vec3,
} from '../math/vec3.js';
import { FAR } from '../shapes/ray.js';
import { bsdfOf, type Bsdf } from './bsdf.js';
import type { EyeRay } from './camera.js';
import { Caster, type Sample } from './caster.js';
import { isEmitterSeen } from './emitters.js';
import { finishAt, type Finish } from './finish.js';
import { densityOfSeen, distantLight, sampleLight, shareOf } from './light-sampling.js';
import { glossOf, shortOf } from './lights.js';
import { DIMENSION } from './sampler.js';
import { sampleScattering, scatteringOf, squeezeOf } from './scatter.js';
import { SHADING, type RenderSettings } from './settings.js';

// Path tracing (Kajiya, 1986) with a light sample at each bounce. Twin of shaders/shading/path.wgsl.

interface Path extends EyeRay {
  /** The latest point of scattering, and the density with which it chose `direction`. */
  vertex: Vec3;
  density: number;
  throughput: Vec3;
  /** Of the medium that the ray is in, for each unit of length. */
  absorption: Vec3;
  /** By how much refraction has scaled the throughput down. Leaving the glass undoes that, so roulette ignores it. */
  squeeze: number;
  /** Of the ray's cone at its origin. */
  width: number;
  bounces: number;
  /** Whether any bounce has blurred it. Only then does it see ambient light. */
  isBlurred: boolean;
}

const transmittance = (absorption: Vec3, distance: number): Vec3 =>
  absorption.map((rate) => Math.exp(-rate * distance)) as Vec3;

/** `light` has been scattered `bounces` times. */
function addLight({ clamp: most }: RenderSettings, sample: Sample, light: Vec3, bounces: number): void {
  const kept = bounces >= 2 && most > 0 ? Math.min(most / magnitude(light), 1) : 1;
  sample.color = addScaled(sample.color, atMost(light, SHADING.BRIGHTEST_PIXEL), kept);
}

const isSolidGlass = ({ transmission, flags }: Finish) => transmission > 0 && !(flags & MATERIAL_FLAG.THIN);

/** What a ray from a surface runs through. */
function absorptionAlong(
  { table }: Appearance,
  path: Path,
  finish: Finish,
  outward: Vec3,
  direction: Vec3,
): Vec3 {
  if (!isSolidGlass(finish)) return path.absorption;
  return dot(direction, outward) < 0 ? readVec3(table.f32, finish.at + MATERIAL.ABSORPTION) : splat(0);
}

function directLight(
  caster: Caster,
  path: Path,
  { point }: Surface,
  finish: Finish,
  bsdf: Bsdf,
): Vec3 | undefined {
  const { appearance, sampler, settings } = caster;
  const light = sampleLight(
    appearance,
    point.position,
    sampler.pair(DIMENSION.LIGHT + DIMENSION.PER_BOUNCE * path.bounces),
    sampler.next(),
  );
  if (!light) return undefined;
  const scattering = scatteringOf(bsdf, light.direction);
  let { value } = scattering;
  if (finish.flags & MATERIAL_FLAG.PHONG && light.density === 0 && dot(light.direction, bsdf.side) > 0) {
    const gloss = glossOf(
      light.direction,
      reflect(path.direction, bsdf.normal),
      appearance.table.f32[finish.at + MATERIAL.SHININESS],
    );
    value = addScaled(value, bsdf.headOn, gloss / Math.PI);
  }
  const share = shareOf(settings, 'lights', light.density, scattering.density) / (light.density || 1);
  const lit = scale(multiply(value, light.radiance), share);
  if (magnitude(lit) === 0) return undefined;

  // The ray starts off the surface, and must still aim at the same point.
  const origin = spawnOrigin(point, light.direction);
  const direction = normalize(addScaled(subtract(point.position, origin), light.direction, light.distance));
  const absorption = absorptionAlong(appearance, path, finish, point.normal, direction);
  caster.counters.shadow++;
  if (!light.emitter)
    return caster.blocked(origin, direction, shortOf(light.distance, origin))
      ? undefined
      : multiply(lit, transmittance(absorption, light.distance));
  const seen = caster.sight(origin, direction);
  if (!seen || !isEmitterSeen(appearance, light.emitter, seen)) return undefined;
  const { emission } = finishAt(appearance, seen, direction, path.width + settings.spread * seen.distance);
  return multiply(multiply(lit, emission), transmittance(absorption, seen.distance));
}

/** Sends the path on from a surface. False when it ends there. */
function scatter(
  { appearance, sampler, counters }: Caster,
  path: Path,
  { point }: Surface,
  finish: Finish,
  bsdf: Bsdf,
): boolean {
  const dimension = DIMENSION.PER_BOUNCE * path.bounces++;
  const bounce = sampleScattering(
    bsdf,
    sampler.pair(dimension + DIMENSION.SCATTER),
    sampler.pair(dimension + DIMENSION.LOBE),
  );
  if (!bounce) return false;
  const { direction, weight, density } = bounce;
  const passes = dot(direction, bsdf.side) < 0;
  if (passes) path.squeeze = clamp(path.squeeze * squeezeOf(bsdf), 1e-6, 1e6);
  const throughput = atMost(multiply(path.throughput, weight), SHADING.HEAVIEST_WEIGHT);
  const survival = Math.min(
    (magnitude(throughput) * path.squeeze) /
      (path.bounces > SHADING.SURE_BOUNCES ? SHADING.ROULETTE_WEIGHT : 1e-30),
    1,
  );
  if (sampler.next() >= survival) return false;
  counters[passes ? 'refraction' : 'reflection']++;
  path.absorption = absorptionAlong(appearance, path, finish, point.normal, direction);
  path.origin = spawnOrigin(point, direction);
  path.direction = direction;
  path.vertex = point.position;
  path.density = density;
  path.throughput = scale(throughput, 1 / survival);
  path.isBlurred ||= density > 0;
  return true;
}

export function tracePath(caster: Caster, { origin, direction }: EyeRay): Sample {
  const { appearance, settings } = caster;
  const path: Path = {
    origin,
    direction,
    vertex: origin,
    density: 0,
    throughput: splat(1),
    absorption: splat(0),
    squeeze: 1,
    width: settings.eyeWidth,
    bounces: 0,
    isBlurred: false,
  };
  let sample: Sample | undefined;
  for (;;) {
    const seen = caster.sight(path.origin, path.direction);
    if (!seen) {
      const sky = addScaled(
        distantLight(caster, path.direction, path.density, !sample),
        appearance.ambient,
        +path.isBlurred,
      );
      if (!sample) return caster.firstMiss(sky);
      if (magnitude(path.absorption) > 0)
        path.throughput = multiply(path.throughput, transmittance(path.absorption, FAR));
      addLight(settings, sample, multiply(path.throughput, sky), path.bounces);
      return sample;
    }

    const { surface } = seen;
    const finish = finishAt(
      appearance,
      seen,
      path.direction,
      (path.width += settings.spread * seen.distance),
    );
    // A ray that meets glass from within has come through it, whatever it met before.
    const backwards = scale(path.direction, -1);
    if (dot(backwards, surface.point.normal) < 0)
      path.absorption = absorptionAlong(appearance, path, finish, surface.point.normal, backwards);
    if (magnitude(path.absorption) > 0)
      path.throughput = multiply(path.throughput, transmittance(path.absorption, seen.distance));

    const glow = multiply(path.throughput, finish.emission);
    if (!sample) sample = caster.firstHit(seen, finish, glow);
    else if (magnitude(glow) > 0) {
      const share = shareOf(
        settings,
        'materials',
        path.density,
        densityOfSeen(appearance, seen, path.vertex, path.direction),
      );
      addLight(settings, sample, scale(glow, share), path.bounces);
    }
    if (path.bounces >= settings.maxDepth) return sample;

    const bsdf = bsdfOf(appearance, finish, surface, backwards);
    const lit = directLight(caster, path, surface, finish, bsdf);
    if (lit) addLight(settings, sample, multiply(path.throughput, lit), path.bounces + 1);
    if (!scatter(caster, path, surface, finish, bsdf)) return sample;
  }
}
