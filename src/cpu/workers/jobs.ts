// The jobs that an executor can run. The same code runs on a worker and on the calling thread.
import type { Appearance } from '../../compile/appearance/layout.js';
import { CellwalkError } from '../../core/errors.js';
import { onDemand } from '../../core/on-demand.js';
import { awaited, progressRange, type Coroutine } from '../../core/task.js';
import type { Film } from '../../film/film.js';
import type { Pass } from '../../film/pass.js';
import type { AccelStructure, Shard } from '../../geometry/accel/accelerator.js';
import type { SubtreeRequest } from '../../geometry/accel/bvh4/simd-builder.js';
import { Primitives } from '../../geometry/accel/primitives.js';
import { ACCELERATORS, type AcceleratorName } from '../../geometry/accel/registry.js';
import type { InputArray, OutputArrays, QuerySwitches } from '../../geometry/query.js';
import type { RayFilter } from '../../geometry/ray-filter.js';
import type { World } from '../../geometry/world.js';
import type { BackendQuery } from '../query.js';
import type { SceneTraverser } from '../scene-traverser.js';

const loadTraverser = onDemand(() => import('../scene-traverser.js'));
const loadSimdBuilder = onDemand(() => import('../../geometry/accel/bvh4/simd-builder.js'));
const loadQueryLoop = onDemand(() => import('../query.js'));
const loadRenderLoop = onDemand(() => import('../integrators/render-pass.js'));
const loadDenoiser = onDemand(() => import('../../film/denoise.js'));

export const loadQueryCode = () => Promise.all([loadTraverser(), loadQueryLoop()]);

export interface BuildRequest {
  name: AcceleratorName;
  /** The build parameters, as the accelerator's schema returns them. */
  options: unknown;
  geometry: Float32Array;
  references: Uint32Array;
  shard: Shard;
}

/**
 * A large input that many jobs share, such as the scene. A worker keeps it in a slot, so only the first job that needs
 * it carries its value. The calling thread always gets the value, and no slot.
 */
export interface Shared<Value> {
  slot?: string;
  value?: Value;
}

export interface RenderRequest {
  world: Shared<World>;
  appearance: Shared<Appearance>;
  pass: Pass;
}

export interface QueryRequest {
  world: Shared<World>;
  /** A worker gets only the name, because functions cannot be posted. */
  query: BackendQuery | string;
  switches: QuerySwitches;
  parameters?: Float64Array;
  filter?: RayFilter;
  count: number;
  input: InputArray;
  /** These are filled with zeros. The calling thread gets the caller's own arrays, and a worker sends its arrays back. */
  output: OutputArrays;
}

export class Jobs {
  private readonly slots = new Map<string | undefined, unknown>();
  private readonly traversers = new WeakMap<World, Promise<SceneTraverser>>();

  /** `queries` lists those that a request may ask for by name. */
  constructor(private readonly queries: readonly BackendQuery[] = []) {}

  *build({ name, options, geometry, references, shard }: BuildRequest): Coroutine<AccelStructure> {
    const primitives = yield* progressRange(0, 0.1, Primitives.measure(geometry, references));
    const build = yield* awaited(ACCELERATORS[name].builder());
    return yield* progressRange(0.1, 1, build(primitives, options, shard));
  }

  *subtree(request: SubtreeRequest): Coroutine<AccelStructure> {
    return yield* (yield* awaited(loadSimdBuilder())).SimdBuilder.buildSubtree(request);
  }

  *query({ world, query: wanted, ...call }: QueryRequest) {
    const traverser = yield* this.traverserOf(this.receive(world));
    const { answerOnCpu } = yield* awaited(loadQueryLoop());
    const query = typeof wanted === 'string' ? this.queries.find(({ name }) => name === wanted) : wanted;
    if (!query)
      throw new CellwalkError('worker-failed', 'A worker was asked for a query that it does not have.');
    const counters = yield* answerOnCpu(traverser, { ...call, query });
    // The input goes back too, so that its buffer can carry another chunk.
    return { input: call.input, output: call.output, counters };
  }

  *render(request: RenderRequest) {
    const [world, appearance] = [this.receive(request.world), this.receive(request.appearance)];
    const { renderPass } = yield* awaited(loadRenderLoop());
    return yield* renderPass(yield* this.traverserOf(world), appearance, request.pass);
  }

  *denoise(tile: Film): Coroutine<Float32Array> {
    return yield* (yield* awaited(loadDenoiser())).denoiseTile(tile);
  }

  /** A job must call this before it first yields, because a later job may put another value in the slot. */
  private receive<Value>({ slot, value }: Shared<Value>): Value {
    if (slot && value) this.slots.set(slot, value);
    return value ?? (this.slots.get(slot) as Value);
  }

  private traverserOf(world: World): Coroutine<SceneTraverser> {
    const open = async () => {
      const { SceneTraverser } = await loadTraverser();
      // Another job may have come here while the code was loading.
      const traverser = this.traversers.get(world) ?? SceneTraverser.open(world);
      this.traversers.set(world, traverser);
      return traverser;
    };
    return awaited(open());
  }
}

export type JobName = keyof Jobs;
export type JobInput<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type JobOutput<Name extends JobName> =
  ReturnType<Jobs[Name]> extends Coroutine<infer Result> ? Result : never;

export function startJob<Name extends JobName>(
  jobs: Jobs,
  name: Name,
  input: JobInput<Name>,
): Coroutine<JobOutput<Name>> {
  return (jobs[name] as (input: unknown) => Coroutine<JobOutput<Name>>).call(jobs, input);
}
