// `intersectAll`. A back end finds what each ray may cross, and the calling thread decides exactly and fills in the fields.
import * as z from 'zod/mini';
import type { Coroutine, Task } from '../../core/task.js';
import { parseOptions, strictObject } from '../../core/validation.js';
import { Crossings } from '../../cpu/geometric/crossings.js';
import hitFields, { switchesFor } from '../../cpu/queries/hit-fields.js';
import { SceneTraverser } from '../../cpu/scene-traverser.js';
import { ALL_HITS, HIT_BYTES, HITS, OUTPUT_OBJECT } from '../../geometry/accel/bvh4/memory-layout.js';
import { HIT_FIELDS, type HitField } from '../../geometry/hits.js';
import { rayFilterFields } from '../../geometry/query.js';
import { rayFilterOf } from '../../geometry/ray-filter.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import { TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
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
/** The call can pause after this many rays, or after this many steps and tests of a batch. */
const RAYS_PER_SLICE = 64;
const WORK_PER_SLICE = 50_000;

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
  /** Lets WebAssembly trace some rays from `first` on. Returns how many, which is 0 if it cannot. */
  const resolveBatch = (
    first: number,
    end: number,
    traverser: SceneTraverser,
    collect: (ray: number) => void,
  ) => {
    const { simd, ray: filtered } = traverser;
    if (!simd || !traverser.setFilter(filter)) return 0;
    const traced = simd.traceBatch(
      rays.subarray(0, RAY_WORDS * end),
      first,
      ALL_HITS,
      WORK_PER_SLICE,
      filtered,
    );
    // Tracing a single ray leaves the records and their counts alone.
    for (let index = 0, record = HITS; index < traced; index++) {
      const found = simd.memory.u32[OUTPUT_OBJECT / 4 + index] | 0;
      if (found < 0) resolveSlice(first + index, first + index + 1, collect);
      else if (found === 0) hits.offsets[first + index + 1] = hits.offsets[first + index];
      else hits.addRecords(simd.memory, record, found, first + index);
      record += HIT_BYTES * Math.max(found, 0);
    }
    return traced;
  };
  function* resolve(
    first: number,
    end: number,
    collect: (ray: number) => void,
    batched?: SceneTraverser,
  ): Coroutine<void> {
    for (let next = first; next < end;) {
      const traced = batched ? resolveBatch(next, end, batched, collect) : 0;
      if (traced === 0) resolveSlice(next, Math.min(next + RAYS_PER_SLICE, end), collect);
      next += traced || RAYS_PER_SLICE;
      yield Math.min((next - first) / (end - first), 1);
    }
  }

  const { boundedKinds, unbounded } = compiled.world.tlas;
  const isAllTriangles = boundedKinds === 1 << TRIANGLE_KIND && unbounded.length === 0;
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
    await slab
      .part(listed ? 0.7 : 0, 1)
      .run(resolve(first, end, collect, isAllTriangles && !listed ? traverser : undefined));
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
