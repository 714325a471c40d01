import type { Appearance } from '../appearance/layout.js';
import type { World } from '../compile/world.js';
import { CellwalkError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import type { Hits } from '../cpu/hits.js';
import { RAY_WORDS, type Points, type Rays } from '../cpu/rays.js';
import type { AppearanceHolder } from '../gpu/appearance.js';
import { GpuContext } from '../gpu/context.js';
import { CHUNK_ITEMS } from '../gpu/job.js';
import { TILE_SIDE } from '../gpu/layout.js';
import { runQuery } from '../gpu/queries.js';
import { Resident } from '../gpu/resident.js';
import { leaseDevice, type DeviceLease } from '../gpu/shared-device.js';
import type { Meter } from '../gpu/stopwatch.js';
import type { Pass } from '../shading/pass.js';
import { filmWords } from '../shading/pass.js';
import type { RenderCounters } from '../shading/settings.js';
import type { NoisyTile } from '../shading/wavelets.js';
import type { Backend } from './backend.js';

/** A device that is lost this often during one piece of work is being brought down by that work. */
const MOST_ATTEMPTS = 3;

const loadRender = onDemand(() => import('../gpu/render.js'));
const loadContains = onDemand(() => import('../gpu/contains.js'));
const loadWavelets = onDemand(() => import('../gpu/wavelets.js'));

const hasCode = (error: unknown, code: string) => error instanceof CellwalkError && error.code === code;

export class GpuBackend implements Backend {
  private world?: World;
  private resident?: Resident;
  private restoring?: Promise<Resident>;
  private looks?: AppearanceHolder;
  private disposed = false;

  static async open(device: GPUDevice | undefined, insist: boolean): Promise<GpuBackend> {
    if (!device) return new GpuBackend(await leaseDevice({ insist }), true);
    return new GpuBackend({ context: GpuContext.of(device), release: () => undefined }, false);
  }

  private constructor(
    private lease: DeviceLease,
    private readonly mayReplaceDevice: boolean,
  ) {}

  get context(): GpuContext {
    return this.lease.context;
  }

  async setWorld(world: World): Promise<number> {
    const earlier = this.world;
    this.world = world;
    try {
      return await this.withResident(({ sentBytes }) => Promise.resolve(sentBytes));
    } catch (error) {
      // The next call uploads the earlier world again, if this attempt has cost it its buffers.
      this.world = earlier;
      throw error;
    }
  }

  async query(rays: Rays, out: Hits | Uint8Array, meter: Meter<RenderCounters>, task: Task): Promise<void> {
    const count = rays.length / RAY_WORDS;
    for (let first = 0; first < count; first += CHUNK_ITEMS) {
      const size = Math.min(CHUNK_ITEMS, count - first);
      const report = (fraction: number) => task.report((first + fraction * size) / count);
      const chunk = {
        rays: rays.subarray(first * RAY_WORDS, (first + size) * RAY_WORDS),
        out,
        first,
        meter,
        report,
      };
      await this.withResident((resident) => runQuery(resident, chunk, task), task);
    }
  }

  async contains(all: Points, out: Uint8Array, task: Task): Promise<void> {
    const { runContains } = await loadContains();
    for (let first = 0; first < out.length; first += CHUNK_ITEMS) {
      const part = out.subarray(first, first + CHUNK_ITEMS);
      const report = (fraction: number) => task.report((first + fraction * part.length) / out.length);
      await this.withResident(
        (resident) => runContains(resident, all.subarray(3 * first), part, report, task),
        task,
      );
    }
  }

  async render(pass: Pass, appearance: Appearance, meter: Meter<RenderCounters>, task: Task): Promise<void> {
    const { holdAppearances, renderBand } = await loadRender();
    const {
      settings: { width },
      film,
      firstPixel,
    } = pass;
    const rowWords = width * filmWords(pass.settings);
    const height = film.length / rowWords;
    const bandRows = TILE_SIDE * Math.floor(CHUNK_ITEMS / (TILE_SIDE * Math.max(width, TILE_SIDE)));
    for (let row = 0; row < height; row += bandRows) {
      const rows = Math.min(bandRows, height - row);
      const report = (fraction: number) => task.report((row + fraction * rows) / height);
      const band = {
        ...pass,
        firstPixel: firstPixel + row * width,
        film: film.subarray(row * rowWords, (row + rows) * rowWords),
      };
      await this.withResident(async (resident) => {
        task.check();
        this.looks ??= holdAppearances();
        return renderBand(
          resident,
          await task.wait(this.looks.of(resident.context, appearance)),
          band,
          { meter, report },
          task,
        );
      }, task);
    }
  }

  async filter(tile: NoisyTile, task: Task): Promise<Float32Array> {
    const { filterOnGpu } = await loadWavelets();
    return this.withResident(({ context }) => task.wait(filterOnGpu(context, tile)), task);
  }

  /** Runs `work`, and runs it again on a new device if the present one is lost meanwhile. */
  async withResident<Result>(work: (resident: Resident) => Promise<Result>, task?: Task): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work(
          await (this.restoring ??= this.restore().finally(() => (this.restoring = undefined))),
        );
      } catch (error) {
        task?.check();
        if (!hasCode(error, 'device-lost')) throw error;
        if (this.mayReplaceDevice && attempt < MOST_ATTEMPTS) continue;
        const advice = this.mayReplaceDevice
          ? `It was lost ${MOST_ATTEMPTS} times in a row; try a faster accelerator, or backend "cpu".`
          : 'It is your own device: make a new tracer on a new one.';
        throw new CellwalkError('device-lost', `${(error as Error).message.replace(/\.?$/, '.')} ${advice}`, {
          cause: error,
        });
      }
    }
  }

  dispose(): void {
    this.disposed = true;
    this.resident?.destroy();
    this.looks?.close();
    this.lease.release();
  }

  /** Brings the device and what it holds up to date. */
  private async restore(): Promise<Resident> {
    const gone = () => new CellwalkError('disposed', 'The tracer has been disposed of.');
    if (this.context.isLost && this.mayReplaceDevice && !this.disposed) {
      const fresh = await leaseDevice({ insist: true });
      const stale = this.isDisposed() ? fresh : this.lease;
      this.lease = fresh;
      stale.release();
    }
    const { world, resident, context } = this;
    if (!world || this.disposed) throw gone();
    context.checkNotLost();
    if (resident?.world === world && resident.context === context && !resident.destroyed) return resident;
    this.resident = await Resident.upload(context, world, resident);
    if (!this.isDisposed()) return this.resident;
    this.resident.destroy();
    throw gone();
  }

  /** A call, because the compiler assumes that a field keeps its value across an await. */
  private isDisposed(): boolean {
    return this.disposed;
  }
}
