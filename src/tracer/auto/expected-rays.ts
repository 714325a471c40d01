// The trials that `expectedRays` calls for, before a new tracer is handed out.
import type { Task, TaskOptions } from '../../core/task.js';
import intersectQuery from '../../cpu/queries/intersect.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import { makeWorkload, sampleTiles } from '../compare/workload.js';
import type { Compiled } from '../compiled.js';
import { prepareQuery } from '../queries.js';
import type { Tracer } from '../types/tracer.js';
import { readyForTrials } from './budget.js';
import type { TrialHost } from './host.js';
import type { Probe } from './timing.js';
import { runTrials } from './trials.js';

/** The number of different camera rays. A larger probe repeats them. */
const CAMERA_RAYS = 2 ** 13;

export async function tryForRays(
  tracer: TrialHost & Pick<Tracer, 'intersect'> & { compiled: Compiled },
  count: number,
  task: Task,
): Promise<void> {
  if (!readyForTrials(tracer)) return;
  const { compiled } = tracer;
  // These are camera rays and their bounces. Shadow rays would need a second kernel for each structure.
  const makeRays = async (options: TaskOptions) => {
    const { scene: source, world } = compiled;
    const { camera, bounce } = await makeWorkload(
      source,
      tracer,
      world.tlas.bounds,
      CAMERA_RAYS,
      undefined,
      0,
      options,
    );
    return filledWith([camera, bounce], camera.length + bounce.length);
  };
  let made: Promise<Rays> | undefined;
  const probe: Probe = async (scene, size, probing) => {
    const rays = await (made ??= makeRays(probing));
    const stride = rays.length / RAY_WORDS / size;
    const input = stride > 1 ? sampleTiles(rays, RAY_WORDS, stride) : filledWith([rays], RAY_WORDS * size);
    const { t, primitive, normal, uv } = await prepareQuery(intersectQuery, input, {})(scene, probing);
    return { count: t.length, results: [t, primitive, normal, uv] };
  };
  const held = tracer.backend.hold();
  try {
    (await runTrials(tracer, { compiled, held }, { probe, count }, task))?.held.release();
  } finally {
    held.release();
  }
}

/** Returns an array of this length that holds the lists one after another, as often as they fit. */
function filledWith(lists: Rays[], length: number): Rays {
  const filled = lists[0].BYTES_PER_ELEMENT === 4 ? new Float32Array(length) : new Float64Array(length);
  for (let [at, index] = [0, 0]; at < length; index = (index + 1) % lists.length) {
    filled.set(lists[index].subarray(0, length - at), at);
    at += lists[index].length;
  }
  return filled;
}
