// The scenes and settings of the path-tracing benchmarks.
import { median } from '../../src/core/math/scalar.js';
import { projectPath, readBytes } from '../support/data.js';
import { readDragon } from '../support/dragon.js';
import { boxBetween } from '../support/solids.js';
import { colorsIn, meanOf } from '../support/statistics.js';
import { imageOf } from '../support/studio.js';
import { unlessTiny } from './measure.js';

/** A blue dome with a small sun that emits most of the light. */
const SKY = {
  type: 'environment',
  ...imageOf(256, 128, (x, y) =>
    Math.hypot(x - 170, y - 32) < 3
      ? [700, 630, 520, 1]
      : y < 64
        ? [0.2 + y / 200, 0.35 + y / 250, 0.7, 1]
        : [0.1, 0.09, 0.08, 1],
  ),
};

export const SCENES = {
  'Cornell box': async () =>
    JSON.parse(new TextDecoder().decode(await readBytes(projectPath('scenes/cornell.json')))),
  'dragon under a sky': async () => ({
    camera: { position: [0.05, 0.2, 0.36], lookAt: [-0.005, 0.115, 0], fov: 36 },
    lights: [SKY],
    materials: {
      jade: { type: 'diffuse', color: [0.35, 0.7, 0.45] },
      ground: { type: 'diffuse', color: [0.6, 0.6, 0.6] },
    },
    objects: [
      { type: 'mesh', ...(await readDragon(unlessTiny('202k', '11k'))), material: 'jade' },
      boxBetween([-0.3, 0, -0.3], [0.3, 0.053, 0.3], { material: 'ground' }),
    ],
  }),
};

/**
 * Returns the RMS error of a render, from the difference of two independent ones. That needs no converged image, which a
 * software adapter would take an hour for. It is relative to each pixel's brightness in `reference`, so that the edges of a
 * light do not dominate it.
 */
export function relativeError(pair, reference) {
  const [first, second, brightness] = [...pair, reference].map(colorsIn);
  const floor = 0.1 * median(brightness);
  return Math.sqrt(
    meanOf(first.map((value, at) => ((value - second[at]) / (brightness[at] + floor)) ** 2)) / 2,
  );
}

/** The depth and the pixel filter match those of three-gpu-pathtracer. */
export const PATH_OPTIONS = { integrator: 'path', denoise: false, maxDepth: 15, filter: 'tent' };
