import type { Appearance } from '../appearance/layout.js';
import type { Steps } from '../core/task.js';
import { SceneWalker } from '../cpu/scene-walker.js';
import { atMost, subtract, type Vec3 } from '../math/vec3.js';
import { luminance } from '../scene/color.js';
import { FAR } from '../shapes/ray.js';
import { rayThrough } from './camera.js';
import { Caster, type Sample } from './caster.js';
import { traceFirstSurface } from './first-surface.js';
import type { Pass } from './pass.js';
import { FILM_PIXEL, filmWords } from './pass.js';
import { tracePath } from './path.js';
import { DIMENSION, filterOffset } from './sampler.js';
import { SHADING, type RenderCounters, type RenderSettings } from './settings.js';
import { traceWhitted } from './whitted.js';

// Twin of shaders/shading/film.wgsl and shaders/kernels/render.wgsl.

/** Steps, tests and samples between two chances to pause. */
const WORK_PER_SLICE = 20_000;

const squaredLuminance = (color: Vec3) => Math.min(luminance(...color), SHADING.BRIGHTEST_SQUARED) ** 2;

function addSample(
  film: Float32Array,
  at: number,
  sample: Sample,
  { transparent, guides }: RenderSettings,
): void {
  const addVector = (field: number, vector: Vec3) => {
    for (let axis = 0; axis < 3; axis++) film[at + field + axis] += vector[axis];
  };
  addVector(FILM_PIXEL.COLOR, atMost(sample.color, SHADING.BRIGHTEST_PIXEL));
  film[at + FILM_PIXEL.ALPHA] += +(sample.isHit || !transparent);
  if (!guides) return;
  addVector(FILM_PIXEL.ALBEDO, sample.albedo);
  addVector(FILM_PIXEL.NORMAL, sample.normal);
  addVector(FILM_PIXEL.DIRECT, atMost(sample.direct, SHADING.BRIGHTEST_PIXEL));
  film[at + FILM_PIXEL.SCATTERED_SQUARES] += squaredLuminance(subtract(sample.color, sample.direct));
  film[at + FILM_PIXEL.SQUARES] += squaredLuminance(sample.color);
  if (sample.isHit)
    film[at + FILM_PIXEL.NEAREST] = Math.min(film[at + FILM_PIXEL.NEAREST] || FAR, sample.distance);
}

export function* renderPass(
  walker: SceneWalker,
  appearance: Appearance,
  { settings, firstSample, endSample, firstPixel, film }: Pass,
): Steps<{ film: Float32Array; counters: RenderCounters }> {
  const { width, height, seed, view, integrator, filter, isCentered } = settings;
  const integrate =
    integrator === 'path' ? tracePath : integrator === 'whitted' ? traceWhitted : traceFirstSurface;
  const caster = new Caster(walker, appearance, settings);
  const { counters, sampler } = caster;
  let pauseAt = WORK_PER_SLICE;
  for (let at = 0, pixel = firstPixel; at < film.length; at += filmWords(settings), pixel++) {
    for (let sample = firstSample; sample < endSample; sample++) {
      sampler.start(seed, pixel, sample);
      const [x, y] = isCentered ? [0, 0] : filterOffset(filter, sampler.pair(DIMENSION.PIXEL));
      const eye = rayThrough(
        view,
        (2 * ((pixel % width) + x) + 1) / width - 1,
        1 - (2 * (Math.floor(pixel / width) + y) + 1) / height,
        view.aperture > 0 ? sampler.pair(DIMENSION.LENS) : undefined,
      );
      addSample(film, at, integrate(caster, eye), settings);
      if (counters.steps + counters.tests < (pauseAt -= 4)) continue;
      yield at / film.length;
      pauseAt = counters.steps + counters.tests + WORK_PER_SLICE;
    }
  }
  return { film, counters };
}
