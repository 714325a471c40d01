import { spawnOrigin, type Surface } from '../cpu/surface.js';
import { cosineSample, onSide } from '../math/directions.js';
import { addScaled, dot, scale, splat, type Vec3 } from '../math/vec3.js';
import type { EyeRay } from './camera.js';
import { Caster, type Sample } from './caster.js';
import { finishAt, type Finish } from './finish.js';
import { heatColor } from './heat.js';
import { DIMENSION } from './sampler.js';

// The integrators that look no further than the first surface. Twin of shaders/shading/first-surface.wgsl.

/** 1 if a ray in a random direction, weighted by the cosine, is free. */
function openness(caster: Caster, { point }: Surface, { normal }: Finish, direction: Vec3): number {
  const facing = dot(point.normal, direction) > 0 ? -1 : 1;
  const away = onSide(
    cosineSample(scale(normal, facing), caster.sampler.pair(DIMENSION.SCATTER)),
    scale(point.normal, facing),
  );
  caster.counters.shadow++;
  return +!caster.blocked(spawnOrigin(point, away), away, caster.settings.aoDistance);
}

export function traceFirstSurface(caster: Caster, { origin, direction }: EyeRay): Sample {
  const { counters, appearance, settings } = caster;
  const { integrator } = settings;
  const before = counters.steps + counters.tests;
  const seen = caster.sight(origin, direction);
  let sample: Sample;
  if (seen) {
    const finish = finishAt(appearance, seen, direction, settings.eyeWidth + settings.spread * seen.distance);
    sample = caster.firstHit(seen, finish, splat(0));
    if (integrator === 'ao')
      [sample.color, sample.albedo] = [splat(openness(caster, seen.surface, finish, direction)), splat(1)];
    else
      sample.color =
        integrator === 'normals' ? addScaled(splat(0.5), finish.normal, 0.5) : splat(seen.distance);
  } else sample = caster.firstMiss(splat(1));
  if (integrator === 'cost') sample.color = heatColor(counters.steps + counters.tests - before);
  return sample;
}
