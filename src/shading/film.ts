// Twin of shaders/kernels/render.wgsl.
import type { Steps } from '../core/task.js';
import type { SceneWalker } from '../cpu/scene-walker.js';
import { hashPair } from '../math/random.js';
import { addScaled, splat, type Vec3 } from '../math/vec3.js';
import { directionThrough } from './camera.js';
import { Caster } from './caster.js';
import { heatColor } from './heat.js';
import { pixelSample, sampleColumns } from './sampler.js';
import type { RenderCounters, RenderSettings } from './settings.js';
import { whitted } from './whitted.js';

/** Steps, tests and samples between two chances to pause. */
const WORK_PER_SLICE = 20_000;

/** The colour along an eye ray, or nothing where the image is to stay clear. */
function integrate(caster: Caster, settings: RenderSettings, direction: Vec3): Vec3 | undefined {
  const { integrator, view } = settings;
  if (integrator === 'whitted') return whitted(caster, settings, view.origin, direction);
  const { counters } = caster;
  const before = counters.steps + counters.tests;
  const surface = caster.nearest(view.origin, direction);
  if (surface) counters.eyeHits++;
  if (integrator === 'cost') return heatColor(counters.steps + counters.tests - before);
  if (!surface) return undefined;
  return integrator === 'normals'
    ? addScaled(splat(0.5), surface.shadingNormal, 0.5)
    : splat(caster.distance / caster.world.top.frame.scale);
}

/** Renders `count` pixels in reading order, from pixel number `first`. */
export function* renderPixels(
  walker: SceneWalker,
  settings: RenderSettings,
  first: number,
  count: number,
): Steps<{ data: Float32Array; counters: RenderCounters }> {
  const { width, height, samples, seed, view } = settings;
  const caster = new Caster(walker);
  const { counters } = caster;
  const columns = sampleColumns(samples);
  const data = new Float32Array(4 * count);
  const sum = new Float64Array(4);
  let pauseAt = WORK_PER_SLICE;

  for (let pixel = first; pixel < first + count; pixel++) {
    const key = hashPair(seed, pixel);
    sum.fill(0);
    for (let sample = 0; sample < samples; sample++) {
      const [x, y] = pixelSample(key, sample, samples, columns);
      const color = integrate(
        caster,
        settings,
        directionThrough(
          view,
          (2 * ((pixel % width) + x)) / width - 1,
          1 - (2 * (Math.floor(pixel / width) + y)) / height,
        ),
      );
      if (color)
        for (let channel = 0; channel < 4; channel++) sum[channel] += channel < 3 ? color[channel] : 1;
      if (counters.steps + counters.tests < (pauseAt -= 4)) continue;
      yield (pixel - first) / count;
      pauseAt = counters.steps + counters.tests + WORK_PER_SLICE;
    }
    for (let channel = 0; channel < 4; channel++)
      data[4 * (pixel - first) + channel] = sum[channel] / samples;
  }
  return { data, counters };
}
