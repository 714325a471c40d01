// Has a back end list what some rays may cross, and reads the streams that src/cpu/queries/geometric/candidates.ts describes.
import type { Task } from '../../core/task.js';
import type { Crossings } from '../../cpu/geometric/crossings.js';
import candidates, { CANDIDATE_RECORD, LIST_WORDS } from '../../cpu/queries/geometric/candidates.js';
import type { RayFilter } from '../../geometry/ray-filter.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import { NO_HIT } from '../../geometry/shapes/ray.js';
import { kindOf } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND } from '../../geometry/shapes/registry.js';
import type { BatchRunner } from './runner.js';

const WORDS_PER_PART = LIST_WORDS - 1;

/** Gives `crossings` the candidates of one ray. Returns false if they are not known. */
type CandidateSource = (ray: number, crossings: Crossings) => boolean;

/** A GPU reads the rest of all long streams in a second pass. On the CPU it is quicker to trace those rays again. */
export async function listCandidates(
  runner: BatchRunner,
  rays: Rays,
  filter: RayFilter,
  task: Task,
): Promise<CandidateSource> {
  const count = rays.length / RAY_WORDS;
  const { backend } = runner.host;
  const readParts = async (
    parts: number,
    rayOf: (part: number) => number,
    skipOf: (part: number) => number,
    step: Task,
  ) => {
    const input = new Float64Array(CANDIDATE_RECORD * parts);
    for (let part = 0, to = 0; part < parts; part++) {
      for (let word = 0, from = RAY_WORDS * rayOf(part); word < RAY_WORDS; word++)
        input[to++] = rays[from + word];
      input[to++] = skipOf(part);
    }
    // All parts of a stream must come from the same kernel, so even a few of them stay on the GPU.
    return (await runner.run({ query: candidates, input, filter, cost: Infinity }, step)).list;
  };
  const heads = await readParts(
    count,
    (ray) => ray,
    () => 0,
    task.part(0, 0.8),
  );

  const readsTails = runner.usesGpu(Infinity);
  const firstTails = new Uint32Array(count);
  const tailRays: number[] = [];
  for (let ray = 0; ray < count && readsTails; ray++) {
    firstTails[ray] = tailRays.length;
    for (let read = WORDS_PER_PART; read < heads[LIST_WORDS * ray]; read += WORDS_PER_PART)
      tailRays.push(ray);
  }
  const skipOf = (part: number) => WORDS_PER_PART * (1 + part - firstTails[tailRays[part]]);
  const tails = await readParts(tailRays.length, (part) => tailRays[part], skipOf, task.part(0.8, 1));
  // If the tracer has had to move to the CPU meanwhile, the parts do not fit together.
  const hasTails = readsTails && runner.host.backend === backend;

  return (ray, crossings) => {
    const length = heads[LIST_WORDS * ray];
    if (length > WORDS_PER_PART && !hasTails) return false;
    for (let place = 0, instance = NO_HIT; place < length; place++) {
      const part = Math.floor(place / WORDS_PER_PART);
      const at = 1 + (place % WORDS_PER_PART);
      const word =
        (part === 0
          ? heads[LIST_WORDS * ray + at]
          : tails[LIST_WORDS * (firstTails[ray] + part - 1) + at]) >>> 0;
      if (word === NO_HIT || kindOf(word) === INSTANCE_KIND) instance = word;
      else crossings.test(word, instance);
    }
    return true;
  };
}
