// `intersectAll`. A back end finds what each ray may cross, and the calling thread decides exactly and fills in the fields.
import * as z from 'zod/mini';
import type { Coroutine, Task } from '../../core/task.js';
import { parseOptions, strictObject } from '../../core/validation.js';
import { Crossings } from '../../cpu/geometric/crossings.js';
import hitFields, { switchesFor } from '../../cpu/queries/hit-fields.js';
import { SceneTraverser } from '../../cpu/scene-traverser.js';
import { HIT_FIELDS, type HitField } from '../../geometry/hits.js';
import { rayFilterFields } from '../../geometry/query.js';
import { rayFilterOf } from '../../geometry/ray-filter.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import type { World } from '../../geometry/world.js';
import { queryFor } from '../hit-fields.js';
import { countRecords } from '../queries.js';
import type { AllHits } from '../types/geometric.js';
import { listCandidates } from './candidate-lists.js';
import { HitList } from './hit-list.js';
import { maskFields } from './options.js';
import type { BatchRunner } from './runner.js';

/** A back end lists the candidates of this many rays at a time. */
const SLAB_RAYS = 2 ** 18;
/** Workers take only the traversal off the calling thread, so they repay their messages only in a large batch. */
const MIN_RAYS_FOR_WORKERS = 2 ** 20;
const RAYS_PER_SLICE = 64;

const schema = strictObject({
  maxHits: z.optional(
    z.union([z.int().check(z.gte(1)), z.literal(Infinity)], { error: 'a whole number of at least 1' }),
  ),
  fields: z._default(z.array(z.enum(HIT_FIELDS)), (): HitField[] => ['object', 'primitive', 'normal', 'uv']),
  ...rayFilterFields,
  ...maskFields,
});

export async function intersectAll(
  runner: BatchRunner,
  task: Task,
  rays: Rays,
  given: unknown,
): Promise<AllHits> {
  const { maxHits = Infinity, fields, ...options } = parseOptions(schema, given, 'intersectAll');
  const count = countRecords(rays, 'ray', 'intersectAll');
  const { compiled } = runner.host;
  const { mask, side } = rayFilterOf(options);
  const filter = rayFilterOf({ mask });
  const hits = new HitList(
    compiled.world,
    rays,
    { ...hitFields.output(switchesFor(fields, false)), front: 'flag' },
    side,
    maxHits,
  );
  const crossings = new Crossings(compiled.world);

  const resolveSlice = (first: number, end: number, collect: (ray: number) => void) => {
    for (let ray = first; ray < end; ray++) {
      if (crossings.start(rays, ray)) collect(ray);
      hits.add(crossings, ray);
    }
  };
  function* resolve(first: number, end: number, collect: (ray: number) => void): Coroutine<void> {
    for (let next = first; next < end; next += RAYS_PER_SLICE) {
      resolveSlice(next, Math.min(next + RAYS_PER_SLICE, end), collect);
      yield (next - first) / (end - first);
    }
  }

  const isShared = runner.usesGpu(count) || (runner.threads > 1 && count >= MIN_RAYS_FOR_WORKERS);
  for (let first = 0; first < count; first += SLAB_RAYS) {
    const end = Math.min(first + SLAB_RAYS, count);
    const slab = task.part(first / count, end / count);
    const listed = isShared
      ? await listCandidates(
          runner,
          rays.subarray(RAY_WORDS * first, RAY_WORDS * end),
          filter,
          slab.part(0, 0.7),
        )
      : undefined;
    const traverser = listed && runner.usesGpu(count) ? undefined : await traverserOf(compiled.world);
    const collect = (ray: number) => {
      if (!listed?.(ray - first, crossings) && traverser) crossings.traverse(traverser, filter);
    };
    await slab.part(listed ? 0.7 : 0, 1).run(resolve(first, end, collect));
  }
  const arrays = hits.finish();
  return {
    offsets: hits.offsets,
    ...queryFor(fields, false, () => compiled).result(arrays),
    front: arrays.front,
  } as AllHits;
}

const traversers = new WeakMap<World, Promise<SceneTraverser>>();

function traverserOf(world: World): Promise<SceneTraverser> {
  const traverser = traversers.get(world) ?? SceneTraverser.open(world);
  traversers.set(world, traverser);
  return traverser;
}
