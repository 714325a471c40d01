// Over a transparent background, the shadow on a stage's floor is in the alpha. Both denoisers smooth it with this step.
import type { Coroutine } from '../core/task.js';
import { GUIDE } from './guides.js';

export const SHADOW_ALPHA = {
  SHADOW_RADIUS: 2,
  /** A tap's weight is divided by e when the squared difference of the alphas is this many variances of a binomial mean. */
  SHADOW_TOLERANCE: 0.5,
} as const;
const { SHADOW_RADIUS, SHADOW_TOLERANCE } = SHADOW_ALPHA;

/** Smooths the alpha of the pixels that show no surface, in place. */
export function* smoothShadowAlpha(
  { width, height }: { width: number; height: number },
  colors: Float32Array,
  guides: Float32Array,
  samples: number,
): Coroutine<void> {
  const alphas = new Float32Array(width * height).map((_, pixel) => colors[4 * pixel + 3]);
  const showsSurface = (pixel: number) => guides[GUIDE.WORDS * pixel + GUIDE.COVERAGE] > 0;
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      if (alphas[pixel] === 1 || showsSurface(pixel)) continue;
      const [left, right] = [Math.max(x - SHADOW_RADIUS, 0), Math.min(x + SHADOW_RADIUS, width - 1)];
      let [sum, total] = [0, 0];
      for (let row = Math.max(y - SHADOW_RADIUS, 0); row <= Math.min(y + SHADOW_RADIUS, height - 1); row++) {
        for (let tap = row * width + left; tap <= row * width + right; tap++) {
          if (showsSurface(tap)) continue;
          const [mean, difference] = [(alphas[tap] + alphas[pixel]) / 2, alphas[tap] - alphas[pixel]];
          const allowed = (SHADOW_TOLERANCE * mean * (1 - mean)) / samples;
          const weight = difference === 0 ? 1 : Math.exp(-(difference ** 2) / Math.max(allowed, 1e-12));
          sum += weight * alphas[tap];
          total += weight;
        }
      }
      colors[4 * pixel + 3] = sum / total;
    }
    yield 1;
  }
}
