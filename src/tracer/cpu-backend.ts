import type { Appearance } from '../appearance/layout.js';
import type { World } from '../compile/world.js';
import type { Task } from '../core/task.js';
import { addCounters, copyHits, viewOfHits, type Hits } from '../cpu/hits.js';
import { RAY_WORDS, type Points, type Rays } from '../cpu/rays.js';
import type { Meter } from '../gpu/stopwatch.js';
import type { Pass } from '../shading/pass.js';
import { filmWords } from '../shading/pass.js';
import type { RenderCounters } from '../shading/settings.js';
import type { NoisyTile } from '../shading/wavelets.js';
import type { Lane } from '../work/lane.js';
import { shareOut, type Pool } from '../work/pool.js';
import type { Backend } from './backend.js';

/** Fewer rays or samples than these are done before a worker would have started and copied the scene. */
const RAYS_PER_WORKER = 100_000;
const SAMPLES_PER_WORKER = 10_000;
const PIECE_RAYS = 8192;
const PIECE_SAMPLES = 4096;

type Piece = (
  lane: Lane,
  first: number,
  count: number,
  onProgress: (fraction: number) => void,
) => Promise<void>;

export class CpuBackend implements Backend {
  private world?: World;

  constructor(private readonly pool: Pool) {}

  setWorld(world: World): Promise<number> {
    this.world = world;
    return Promise.resolve(0);
  }

  query(all: Rays, out: Hits | Uint8Array, meter: Meter<RenderCounters>, task: Task): Promise<void> {
    delete meter.kernelMs;
    const total = all.length / RAY_WORDS;
    return this.inPieces(
      total,
      PIECE_RAYS,
      total / RAYS_PER_WORKER,
      task,
      async (lane, first, count, onProgress) => {
        const isLocal = lane === this.pool.local;
        // Posting a view would copy all of its buffer.
        const rays = all[isLocal ? 'subarray' : 'slice'](first * RAY_WORDS, (first + count) * RAY_WORDS);
        if (out instanceof Uint8Array) {
          const part = await lane.run('occluded', rays, task, onProgress);
          out.set(part.blocked, first);
          addCounters(meter.counters, part.counters);
        } else {
          const into = isLocal ? viewOfHits(out, first, first + count) : undefined;
          const part = await lane.run(
            'intersect',
            { rays, positions: out.position !== undefined, into },
            task,
            onProgress,
          );
          if (!into) copyHits(part, out, first);
          addCounters(meter.counters, part.counters);
        }
      },
    );
  }

  contains(all: Points, out: Uint8Array, task: Task): Promise<void> {
    return this.inPieces(
      out.length,
      PIECE_RAYS,
      out.length / RAYS_PER_WORKER,
      task,
      async (lane, first, count, onProgress) => {
        const part = await lane.run('contains', all.slice(3 * first, 3 * (first + count)), task, onProgress);
        out.set(part.inside, first);
      },
    );
  }

  render(pass: Pass, appearance: Appearance, meter: Meter<RenderCounters>, task: Task): Promise<void> {
    const { settings, film, firstPixel } = pass;
    const words = filmWords(settings);
    const [pixels, samples] = [film.length / words, pass.endSample - pass.firstSample];
    // Workers last from pass to pass, so the whole render pays for their start.
    const workers = (pixels * settings.samples) / SAMPLES_PER_WORKER;
    return this.inPieces(
      pixels,
      Math.ceil(PIECE_SAMPLES / samples),
      workers,
      task,
      async (lane, first, count, onProgress) => {
        if (lane.appearance !== appearance) {
          await lane.run('setAppearance', appearance, task, () => undefined);
          lane.appearance = appearance;
        }
        const piece = {
          ...pass,
          firstPixel: firstPixel + first,
          film: film.slice(words * first, words * (first + count)),
        };
        const part = await lane.run('render', piece, task, onProgress);
        film.set(part.film, words * first);
        addCounters(meter.counters, part.counters);
      },
    );
  }

  filter(tile: NoisyTile, task: Task): Promise<Float32Array> {
    const workers = Math.min((tile.width * tile.height) / SAMPLES_PER_WORKER, 1);
    return this.pool.withLanes(
      workers,
      task,
      async ([lane]) => (await lane.run('filter', tile, task, () => task.check())).signal,
    );
  }

  dispose(): void {
    this.world = undefined;
  }

  private inPieces(total: number, size: number, workers: number, task: Task, piece: Piece): Promise<void> {
    return this.pool.withLanes(workers, task, (lanes) =>
      shareOut(lanes, Math.ceil(total / size), task, async (lane, index, onProgress) => {
        const { world } = this;
        if (world && lane.world !== world) {
          await lane.run('setWorld', world, task, () => undefined);
          lane.world = world;
        }
        await piece(lane, index * size, Math.min(size, total - index * size), onProgress);
      }),
    );
  }
}
