// The CPU's loop over pixels and samples. On the GPU, the loop itself is in shaders/gpu/render/kernel.wgsl.
import type { Appearance } from '../../compile/appearance/layout.js';
import type { Vec2 } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { adaptiveRandom, addWeightedSample, tracingProbability } from '../../film/adaptive.js';
import { CameraRays, type CameraRay } from '../../film/camera.js';
import { addVector, FILM_PIXEL, filmWords, type Pass } from '../../film/pass.js';
import { DIMENSION, filterOffset } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import type { RenderCounters } from '../../geometry/counters.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { luminance } from '../../scene/color.js';
import { SceneTraverser } from '../scene-traverser.js';
import { traceFirstSurface } from './first-surface.js';
import { tracePath } from './path.js';
import { RenderContext } from './render-context.js';
import { traceWhitted } from './whitted.js';

/** The amount of work between two yields. A traversal step or a primitive test counts as 1, and a sample as 4. */
const WORK_PER_SLICE = 20_000;

const squaredLuminance = ({ x, y, z }: Vector) =>
  Math.min(luminance(x, y, z), SHADING.MAX_LUMINANCE_TO_SQUARE) ** 2;

const color = new Vector();

function addSample(
  sums: Float32Array,
  at: number,
  { sample, guide, settings: { transparent } }: RenderContext,
): void {
  addVector(sums, at + FILM_PIXEL.COLOR, color.copy(sample.color).clampMax(SHADING.MAX_RADIANCE));
  sums[at + FILM_PIXEL.ALPHA] += transparent ? 1 - sample.skyFraction : 1;
  if (!guide) return;
  guide.addTo(sums, at, sample, transparent);
  addVector(sums, at + FILM_PIXEL.ALBEDO, sample.albedo);
  addVector(sums, at + FILM_PIXEL.NORMAL, sample.normal);
  addVector(sums, at + FILM_PIXEL.DIRECT, color.copy(sample.direct).clampMax(SHADING.MAX_RADIANCE));
  sums[at + FILM_PIXEL.SCATTERED_LUMINANCE_SQUARED] += squaredLuminance(
    color.copy(sample.color).subtract(sample.direct),
  );
  sums[at + FILM_PIXEL.LUMINANCE_SQUARED] += squaredLuminance(sample.color);
  if (sample.isHit)
    sums[at + FILM_PIXEL.MIN_DISTANCE] = Math.min(sums[at + FILM_PIXEL.MIN_DISTANCE] || FAR, sample.distance);
}

const CENTER: Vec2 = [0, 0];

/** Returns the camera ray of the sample that the sampler has started. */
function cameraRayOf(
  { settings, sampler }: RenderContext,
  cameraRays: CameraRays,
  column: number,
  row: number,
): CameraRay {
  const { width, height, view, filter, isCentered } = settings;
  const offset = isCentered ? CENTER : filterOffset(filter, sampler.pair(DIMENSION.PIXEL));
  const x = (2 * (column + offset[0]) + 1) / width - 1;
  const y = 1 - (2 * (row + offset[1]) + 1) / height;
  return cameraRays.through(x, y, view.aperture > 0 ? sampler.pair(DIMENSION.LENS) : undefined);
}

export function* renderPass(
  traverser: SceneTraverser,
  appearance: Appearance,
  { settings, firstSample, endSample, firstPixel, sums }: Pass,
): Coroutine<{ sums: Float32Array; counters: RenderCounters }> {
  const { width, seed, view, integrator, adaptive } = settings;
  const integrate =
    integrator === 'path' ? tracePath : integrator === 'whitted' ? traceWhitted : traceFirstSurface;
  const context = new RenderContext(traverser, appearance, settings);
  const cameraRays = new CameraRays(view);
  const { counters, sampler } = context;
  const oneSample = new Float32Array(filmWords(settings));
  let pauseAt = WORK_PER_SLICE;
  for (let at = 0, pixel = firstPixel; at < sums.length; at += filmWords(settings), pixel++) {
    const row = Math.floor(pixel / width);
    const column = pixel - row * width;
    for (let sample = firstSample; sample < endSample; sample++) {
      const probability = adaptive ? tracingProbability(sums, at, sample, adaptive) : 1;
      const isTraced = probability === 1 || adaptiveRandom(seed, column, row, sample) < probability;
      if (isTraced) {
        sampler.start(seed, pixel, sample);
        integrate(context, cameraRayOf(context, cameraRays, column, row));
        if (probability === 1) addSample(sums, at, context);
        else addSample(oneSample.fill(0), 0, context);
      }
      if (probability < 1) addWeightedSample(sums, at, sample, oneSample, isTraced ? 1 / probability : 0);
      if (counters.steps + counters.tests < (pauseAt -= 4)) continue;
      yield at / sums.length;
      pauseAt = counters.steps + counters.tests + WORK_PER_SLICE;
    }
  }
  return { sums, counters };
}
