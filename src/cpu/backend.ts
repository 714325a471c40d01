import type { Appearance } from '../compile/appearance/layout.js';
import { CellwalkError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import type { BackendFilm, FilmRequest } from '../film/backend-film.js';
import type { Film } from '../film/film.js';
import { filmWords, type Pass } from '../film/pass.js';
import type { AcceleratorName } from '../geometry/accel/registry.js';
import { addCounters, type RenderCounters } from '../geometry/counters.js';
import type { QueryCall } from '../geometry/query.js';
import type { World } from '../geometry/world.js';
import type { BackendQuery } from './query.js';
import { loadQueryCode } from './workers/jobs.js';
import { parallelFor, type ItemJob, type Pool } from './workers/pool.js';
import { answerInChunks } from './workers/query-chunks.js';
import { QueryCrew } from './workers/query-crew.js';

/** Fewer samples than this finish before a worker would have started and copied the scene. */
const SAMPLES_PER_WORKER = 10_000;
/** The size of the chunks that executors take one at a time. */
const CHUNK_SAMPLES = 4096;

const loadMipMaps = onDemand(() => import('../compile/appearance/mip-maps.js'));
const loadSimd = onDemand(() => import('../geometry/accel/bvh4/simd-traverser.js'));
const loadHostFilm = onDemand(() => import('../film/host-film.js'));

/** Runs queries and renders in TypeScript, on workers or on the calling thread. It implements `Backend` in src/tracer/backend.ts. */
export class CpuBackend {
  private world?: World;
  private readonly crews = new WeakMap<World, QueryCrew>();

  constructor(private readonly pool: Pool) {}

  /** Starts to fetch the code of a query. Otherwise the first one would wait for several downloads in a row. */
  loadAhead(accelerator: AcceleratorName): void {
    // The query reports any error.
    void Promise.allSettled([loadQueryCode(), accelerator === 'bvh4' && loadSimd()]);
  }

  setWorld(world: World): Promise<number> {
    this.world = world;
    return Promise.resolve(0);
  }

  /** A world never changes, so holding one takes nothing but a reference to it. */
  hold(world = this.currentWorld()) {
    return {
      query: (call: QueryCall<BackendQuery>, task: Task) => this.query(world, call, task),
      openFilm: (request: FilmRequest<Appearance>, task: Task) => this.openFilm(request, task, world),
      holdBeside: (other: World) => this.hold(other),
      makePresent: () => void (this.world &&= world),
      release: () => undefined,
    };
  }

  async openFilm(request: FilmRequest<Appearance>, _: Task, held?: World): Promise<BackendFilm<Appearance>> {
    return new (await loadHostFilm()).HostFilm(request, ({ appearance }) => {
      const world = held ?? this.currentWorld();
      return {
        render: (pass, counters, task) => this.render(world, appearance, pass, counters, task),
        denoise: (tile, task) => this.denoise(tile, task),
      };
    });
  }

  dispose(): void {
    this.world = undefined;
  }

  private currentWorld(): World {
    if (!this.world) throw new CellwalkError('disposed', 'The tracer has been disposed of.');
    return this.world;
  }

  /** Any other scene than the present one has slots of its own in a worker, or it would keep displacing that one. */
  private slotOf(name: 'world' | 'appearance', world: World): string {
    return world === this.world ? name : `other ${name}`;
  }

  private query(world: World, call: QueryCall<BackendQuery>, task: Task): Promise<void> {
    const crew = this.crews.get(world) ?? new QueryCrew(this.pool, world, () => this.currentWorld());
    this.crews.set(world, crew);
    return answerInChunks(call, crew, this.slotOf('world', world), task);
  }

  private async render(
    world: World,
    appearance: Appearance,
    pass: Pass,
    counters: RenderCounters | undefined,
    task: Task,
  ): Promise<void> {
    await task.run((await loadMipMaps()).completeMipMaps(appearance.images));
    const { settings, sums, firstPixel } = pass;
    const words = filmWords(settings);
    const [pixels, samples] = [sums.length / words, pass.endSample - pass.firstSample];
    // Workers are kept from pass to pass, so the whole render repays the cost of starting them.
    const workers = (pixels * settings.samples) / SAMPLES_PER_WORKER;
    const chunkPixels = Math.ceil(CHUNK_SAMPLES / samples);
    const renderChunk: ItemJob = async (executor, chunk, onProgress) => {
      const first = chunk * chunkPixels;
      const count = Math.min(chunkPixels, pixels - first);
      const request = {
        world: executor.share(this.slotOf('world', world), world),
        appearance: executor.share(this.slotOf('appearance', world), appearance),
        pass: {
          ...pass,
          firstPixel: firstPixel + first,
          sums: sums.slice(words * first, words * (first + count)),
        },
      };
      const part = await executor.run('render', request, task, onProgress);
      sums.set(part.sums, words * first);
      addCounters(counters, part.counters);
    };
    return this.pool.withExecutors(workers, task, (executors) =>
      parallelFor(executors, Math.ceil(pixels / chunkPixels), task, renderChunk),
    );
  }

  private denoise(tile: Film, task: Task): Promise<Float32Array> {
    const workers = Math.min((tile.settings.width * tile.settings.height) / SAMPLES_PER_WORKER, 1);
    return this.pool.withExecutors(workers, task, ([executor]) =>
      executor.run('denoise', tile, task, () => task.check()),
    );
  }
}
