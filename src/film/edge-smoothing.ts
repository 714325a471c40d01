// The denoiser's last step. How many of a pixel's samples fall on each side of an edge is a matter of chance, and the
// guides have the same noise, so the filter leaves the edge dotted. This step evens the dots out along the edge.
import type { Coroutine } from '../core/task.js';
import { luminance } from '../scene/color.js';
import { GUIDE } from './guides.js';

export const EDGES = {
  /** The noise in the fraction of N stratified samples that lie on one side of an edge falls as N to this power. */
  EDGE_NOISE_POWER: -0.75,
  /** The size of a dot at one sample, as a fraction of the contrast around it. */
  EDGE_NOISE: 0.7,
  /** The limit on that fraction, which keeps textures sharp at few samples. */
  MAX_EDGE_NOISE: 0.2,
  /** On a surface, the contrast counts only up to this many times the pixel's luminance, so that lamps do not grow. */
  MAX_EDGE_CONTRAST: 16,
  /** The weight of a pair of neighbours that are like the pixel, beside 1 for the pixel. */
  EDGE_PAIR_WEIGHT: 1.5,
} as const;

/**
 * Blends each pixel with pairs of opposite neighbours that differ from it by no more than that noise explains. Across an
 * edge they differ by more. `colors` holds premultiplied RGBA, whose alpha stays as it is.
 */
export function* smoothEdges(
  { width, height }: { width: number; height: number },
  colors: Float32Array,
  guides: Float32Array,
  samples: number,
): Coroutine<Float32Array> {
  const smoothed = colors.slice();
  const luminances = new Float32Array(width * height).map((_, pixel) =>
    luminance(colors[4 * pixel], colors[4 * pixel + 1], colors[4 * pixel + 2]),
  );
  const noise = Math.min(EDGES.EDGE_NOISE * samples ** EDGES.EDGE_NOISE_POWER, EDGES.MAX_EDGE_NOISE);
  const steps = [1, width, width + 1, width - 1];
  const coverageAt = (pixel: number) => guides[GUIDE.WORDS * pixel + GUIDE.COVERAGE];
  const change = new Float64Array(3);
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1, pixel = y * width + 1; x < width - 1; x++, pixel++) {
      const [center, alpha] = [luminances[pixel], colors[4 * pixel + 3]];
      let [low, high, total] = [center, center, 1];
      for (const step of steps) {
        low = Math.min(low, luminances[pixel - step], luminances[pixel + step]);
        high = Math.max(high, luminances[pixel - step], luminances[pixel + step]);
      }
      const limit = coverageAt(pixel) > 0 ? EDGES.MAX_EDGE_CONTRAST * center : Infinity;
      const allowed = 2 * (noise * Math.min(high - low, limit)) ** 2;
      if (allowed === 0) continue;
      change.fill(0);
      for (const step of steps) {
        const [before, after] = [pixel - step, pixel + step];
        if (colors[4 * before + 3] !== alpha || colors[4 * after + 3] !== alpha) continue;
        if (coverageAt(before) + coverageAt(pixel) + coverageAt(after) === 0) continue;
        const difference = (luminances[before] - center) ** 2 + (luminances[after] - center) ** 2;
        const weight = EDGES.EDGE_PAIR_WEIGHT * Math.exp(-difference / allowed);
        for (let channel = 0; channel < 3; channel++) {
          const mean = (colors[4 * before + channel] + colors[4 * after + channel]) / 2;
          change[channel] += weight * (mean - colors[4 * pixel + channel]);
        }
        total += weight;
      }
      for (let channel = 0; channel < 3; channel++) smoothed[4 * pixel + channel] += change[channel] / total;
    }
    yield 1;
  }
  return smoothed;
}
