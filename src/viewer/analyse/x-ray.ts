import type { Vec3 } from '../../core/math/vec3.js';
import { RAY_WORDS } from '../../geometry/rays.js';
import type { Tracer } from '../../tracer/types/tracer.js';
import { BACKGROUND, cosineOf, inBands, type Painter } from './painter.js';
import type { ItemKind } from './subject.js';

/** An orange and a blue, which colour-blind people can tell apart too. */
export const ITEM_COLORS: Vec3[] = [
  [240, 130, 20],
  [30, 120, 230],
];
const GHOST_COLOR: Vec3 = [70, 80, 98];
const ITEM_OPACITY = 0.62;
/** However many other surfaces lie in front of a chosen item, together they hide no more of it than this. */
const GHOSTS_OPACITY = 0.45;

/** Paints one or two items in colour, and everything else as a ghost, so that they show even inside an assembly. */
export const xRay =
  (tracer: Tracer, kind: ItemKind, items: number[]): Painter =>
  async (rays, task) => {
    const pixels = new Uint8ClampedArray((4 * rays.length) / RAY_WORDS).fill(255);
    await inBands(rays, task, async (band, first, options) => {
      const hits = await tracer.intersectAll(band, { fields: [kind, 'normal'], ...options });
      for (let ray = 0; ray < band.length / RAY_WORDS; ray++) {
        const sum = [0, 0, 0];
        let [transmittance, ghostsLeft] = [1, GHOSTS_OPACITY];
        for (let hit = hits.offsets[ray]; hit < hits.offsets[ray + 1]; hit++) {
          const facing = Math.abs(cosineOf(band, ray, hits.normal, hit));
          const item = items.indexOf(hits[kind][hit]);
          // A ghost is denser where it is seen edge on, which draws its outline.
          const opacity = item < 0 ? ghostsLeft * (0.35 - 0.27 * facing) : ITEM_OPACITY;
          if (item < 0) ghostsLeft -= opacity;
          const [color, weight] = [ITEM_COLORS[item] ?? GHOST_COLOR, transmittance * opacity];
          for (let channel = 0; channel < 3; channel++)
            sum[channel] += weight * color[channel] * (0.55 + 0.45 * facing);
          transmittance -= weight;
        }
        for (let channel = 0; channel < 3; channel++)
          pixels[4 * (first + ray) + channel] = sum[channel] + transmittance * BACKGROUND[channel];
      }
    });
    return pixels;
  };
