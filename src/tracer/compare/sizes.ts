// Runs one comparison for each size of a generated scene.
import * as z from 'zod/mini';
import { POISSON_CENTERS_PER_CELL } from '../../compile/generators.js';
import { LIMITS } from '../../core/limits.js';
import { Task } from '../../core/task.js';
import { parseOptions } from '../../core/validation.js';
import type { CameraDescription } from '../../scene/types/camera.js';
import { GENERATOR_NAMES } from '../../scene/object-schema.js';
import type { GeneratorName } from '../../scene/types/objects.js';
import type { SceneDescription } from '../../scene/types/scene.js';
import type { CompareOptions, SizesOptions } from '../types/compare-options.js';
import { runComparison } from './compare.js';
import { DEFAULT_CANDIDATES, DEFAULT_SIZES } from './options.js';
import type { Report } from './report.js';

/** The cameras of the generators for which framing the whole scene would not do. */
const CAMERAS: Partial<Record<GeneratorName, CameraDescription>> = {
  // The camera is so far away that its rays run along an axis, as the theoretical model assumes, and all enter the cube.
  'poisson-spheres': { position: [0, 0, 60], fov: 1.6 },
  room: { position: [0.8, 0.4, 3] },
};

/** The theoretical model for `poisson-spheres` assumes a plain grid whose cells are as wide as a sphere. */
const POISSON_CANDIDATES = [
  { ...DEFAULT_CANDIDATES[0], build: { levels: 1, density: 1 / POISSON_CENTERS_PER_CELL } },
  ...DEFAULT_CANDIDATES.slice(1),
];

const argumentsSchema = z.object({
  generator: z.enum(GENERATOR_NAMES),
  sizes: z.array(z.int().check(z.gte(1), z.lte(LIMITS.generated))).check(z.minLength(1)),
});

/** Implements `compareSizes`. */
export async function runSizes(
  generator: GeneratorName,
  { sizes = DEFAULT_SIZES, ...options }: SizesOptions,
): Promise<Report[]> {
  parseOptions(argumentsSchema, { generator, sizes }, 'compareSizes');
  const task = new Task('compare', options);
  const accelerators =
    options.accelerators ??
    (generator === 'poisson-spheres' && !options.sweep ? POISSON_CANDIDATES : undefined);
  const reports: Report[] = [];
  for (const [index, count] of sizes.entries()) {
    const scene: SceneDescription = {
      name: `${generator} ${count}`,
      camera: CAMERAS[generator],
      lights: generator === 'room' ? [{ type: 'point', position: [10, 30, 20] }] : [],
      objects: [{ type: 'generator', generator, count, seed: options.seed }],
    };
    const onProgress: CompareOptions['onProgress'] = ({ stage, fraction }) =>
      task.report((index + (stage === 'compare' ? fraction : 0)) / sizes.length);
    const plan = { withoutImages: count < Math.max(...sizes), scenes: sizes.length };
    const report = await runComparison(scene, { ...options, accelerators, onProgress }, plan);
    reports.push({ ...report, generator });
  }
  return reports;
}
