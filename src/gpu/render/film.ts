import type { Appearance } from '../../compile/appearance/layout.js';
import { hasCode } from '../../core/errors.js';
import { clamp } from '../../core/math/scalar.js';
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import {
  describeFilm,
  requestedRows,
  type BackendFilm,
  type CountedFilm,
  type FilmRequest,
} from '../../film/backend-film.js';
import { colorsOf, type Film } from '../../film/film.js';
import { allocateFilm } from '../../film/host-film.js';
import { filmWords } from '../../film/pass.js';
import { imageOf, layersOf, type Denoise, type ResolveOptions } from '../../film/resolve.js';
import { isSummed, type RenderedImage } from '../../film/settings.js';
import { zeroCounters, type RenderCounters } from '../../geometry/counters.js';
import { addTotals, COUNTER_BYTES } from '../counter-totals.js';
import { queueDispatches } from '../dispatch.js';
import { TILE_SIDE } from '../layout.js';
import type { GpuSceneBuffers, Kernel } from '../scene-buffers.js';
import type { SceneHost, UploadedScene } from '../uploaded-scene.js';
import { AppearanceHolder } from './appearance.js';
import { FILM_LIMITS, FilmBuffers, splitIntoBands, type ReadBack } from './film-buffers.js';
import { renderJob, renderKernel } from './kernel.js';
import { measureNoise, resolveColors, scratchOf, type ColorSums, type FilmSums } from './resolve.js';
import { renderUniforms } from './uniforms.js';

export const loadNeuralDenoiser = onDemand(() => import('../neural/denoise.js'));

const tilesOf = (width: number, height: number) =>
  Math.ceil(width / TILE_SIDE) * Math.ceil(height / TILE_SIDE);

/** A film as it is on one device. */
interface DeviceFilm extends FilmSums {
  /** The buffer of the counters, if the settings ask for them. */
  totals?: GPUBuffer;
  /** The colours that were resolved last. They stay valid until more samples are added. */
  resolved?: { denoise: Denoise; colors: ColorSums };
}

/**
 * A film whose sums stay in the GPU's memory. If the device is lost, the film goes back to the sums that it last read,
 * or to none, and takes the missing samples again. They give the same sums, so the caller notices only the delay.
 */
export class GpuFilm implements BackendFilm<Appearance> {
  samples = 0;
  readonly hasNetwork = true;
  private scene: UploadedScene;
  private buffers?: FilmBuffers;
  private onDevice?: DeviceFilm;
  private kernel?: Kernel;
  /** The latest state of the film that the host knows. */
  private saved: { sums?: Float32Array; samples: number; totals?: Uint32Array } = { samples: 0 };

  constructor(
    private readonly host: SceneHost,
    private request: FilmRequest<Appearance>,
    /** The scene to render. By default it is the one that the back end holds at each restart. */
    private readonly fixedScene?: UploadedScene,
  ) {
    this.scene = host.scene;
    this.restart(request);
  }

  restart(request: FilmRequest<Appearance>): void {
    this.request = request;
    this.scene = this.fixedScene ?? this.host.scene;
    this.saved = request.earlier ?? { samples: 0 };
    this.samples = this.saved.samples;
    this.onDevice = undefined;
    if (this.buffers?.hasFailed) this.close();
  }

  addSamples(endSample: number, task: Task): Promise<void> {
    this.samples = endSample;
    return this.use(task, () => Promise.resolve());
  }

  async finish(task: Task): Promise<void> {
    await task.wait(this.buffers?.finish() ?? Promise.resolve()).catch((error: unknown) => {
      // The next call recovers from a lost device.
      if (!hasCode(error, 'device-lost')) throw error;
    });
  }

  estimateMs(width: number, height: number): number | undefined {
    return this.kernel?.pacer.estimateMs(tilesOf(width, height), 1);
  }

  noise(task: Task): Promise<number> {
    return this.use(task, measureNoise);
  }

  async image(options: ResolveOptions, _isLast: boolean, task: Task): Promise<RenderedImage> {
    const described = { ...describeFilm(this.request), samples: this.samples };
    const { settings } = described;
    const [data, totals] = [allocateFilm(settings, 4 * this.pixels), new Uint32Array(COUNTER_BYTES / 4)];
    const { samples } = await this.withColors(options.denoise, task, async (film, colors) => {
      await film.buffers.read([[colors.buffer, data], ...totalsInto(totals, film)]);
      return colors;
    });
    // The host divides, because only its division is exact. So parts and checkpoints give the same bits as a whole render.
    colorsOf({ ...described, settings: { ...settings, aovs: false }, sums: data, samples }, true);
    const counters = this.countersOf(totals);
    return {
      ...imageOf(described, data, options),
      ...(options.noise && { noise: await this.noise(task) }),
      ...(options.layers?.some(isSummed) && {
        layers: layersOf((await this.read(task)).film, options.layers),
      }),
      ...(counters && { counters }),
    };
  }

  async read(task: Task): Promise<CountedFilm> {
    const { settings } = this.request;
    const sums = allocateFilm(settings, filmWords(settings) * this.pixels);
    const totals = new Uint32Array(COUNTER_BYTES / 4);
    await this.use(task, (film) =>
      film.buffers.read([...this.bandsOf(sums, film), ...totalsInto(totals, film)]),
    );
    const film: Film = { ...describeFilm(this.request), sums, samples: this.samples };
    this.saved = { sums, samples: this.samples, totals };
    return { film, counters: this.countersOf(totals) };
  }

  /** Queues the work that resolves the film's colours, and then calls `work` with them. */
  withColors<Result>(
    denoise: Denoise,
    task: Task,
    work: (film: FilmSums, colors: ColorSums) => Promise<Result>,
  ): Promise<Result> {
    return this.use(task, async (film) => {
      if (film.resolved?.denoise !== denoise) {
        // An aborted denoiser leaves the buffers of the earlier colours overwritten.
        film.resolved = undefined;
        const colors = await (denoise === 'neural'
          ? (await loadNeuralDenoiser()).denoiseDeviceFilm(film, task)
          : resolveColors(film, denoise));
        film.resolved = { denoise, colors };
      }
      task.check();
      return work(film, film.resolved.colors);
    });
  }

  close(): void {
    this.buffers?.close();
    this.buffers = this.onDevice = undefined;
  }

  private get pixels(): number {
    const [top, bottom] = requestedRows(this.request);
    return this.request.settings.width * (bottom - top);
  }

  /** Brings the device's film up to date, and then runs `work`. It does both again if the device is lost meanwhile. */
  private use<Result>(task: Task, work: (film: DeviceFilm) => Promise<Result>): Promise<Result> {
    const attempt = async (sceneBuffers: GpuSceneBuffers) => {
      task.check();
      if (this.buffers?.context !== sceneBuffers.context) this.close();
      const buffers = (this.buffers ??= new FilmBuffers(sceneBuffers.context, sceneBuffers.bufferPool));
      buffers.check();
      const film = (this.onDevice ??= buffers.enqueue('allocating the image', () => this.upload(buffers)));
      if (film.samples < this.samples) await this.trace(sceneBuffers, film, task);
      return task.wait(work(film));
    };
    return this.host.withSceneBuffers(attempt, task, this.scene);
  }

  /** Allocates the buffers that are missing, and fills them with the saved state. */
  private upload(buffers: FilmBuffers): DeviceFilm {
    const { settings } = this.request;
    const { width, aovs } = settings;
    const pixelBytes = 4 * filmWords(settings);
    const reservedPixels = Math.max(this.pixels, this.request.reservedPixels ?? 0);
    const height = this.pixels / width;
    const bands = splitIntoBands(height, width * pixelBytes).map((band, index) => {
      const reserved = reservedPixels * pixelBytes - index * FILM_LIMITS.bandBytes;
      const bytes = clamp(reserved, band.rows * width * pixelBytes, FILM_LIMITS.bandBytes);
      return { ...band, sums: buffers.storage(`sums ${index}`, bytes) };
    });
    const totals = settings.counters ? buffers.storage('counters', COUNTER_BYTES) : undefined;
    const { saved } = this;
    const film = { buffers, width, height, aovs, samples: saved.samples, bands, reservedPixels, totals };
    // If memory is short, it is better to find out before the render than after it.
    if (aovs) scratchOf(film);

    // A kernel overwrites the sums at sample 0, so a new film needs no clearing.
    const contents = [
      ...(saved.sums && saved.samples > 0 ? this.bandsOf(saved.sums, film) : []),
      ...totalsInto(saved.totals ?? new Uint32Array(COUNTER_BYTES / 4), film),
    ];
    for (const [target, { buffer, byteOffset, byteLength }] of contents)
      buffers.context.device.queue.writeBuffer(target, 0, buffer, byteOffset, byteLength);
    return film;
  }

  /** Queues the samples that the device's film lacks. */
  private async trace(sceneBuffers: GpuSceneBuffers, film: DeviceFilm, task: Task): Promise<void> {
    const { settings, appearance } = this.request;
    const { buffers, width, height, totals } = film;
    const holder = (this.scene.appearances ??= new AppearanceHolder());
    const [kernel, { bindGroup }] = await task.wait(
      Promise.all([
        sceneBuffers.kernel(renderKernel(renderJob(settings, appearance.features))),
        // Every update makes new object records.
        holder.of(sceneBuffers.context, appearance, sceneBuffers.world.objects),
      ]),
    );
    this.kernel = kernel;
    film.resolved = undefined;
    for (const { row, rows, sums } of film.bands) {
      const words = renderUniforms(settings, appearance, requestedRows(this.request)[0] + row, rows);
      const uniforms = buffers.enqueue('tracing', () => buffers.uniform('settings', words));
      const { done } = await queueDispatches(
        sceneBuffers,
        {
          kernel,
          bindings: [uniforms, sums, ...(totals ? [totals] : [])].map((buffer) => ({ buffer })),
          appearance: bindGroup,
          workgroups: tilesOf(width, rows),
          samples: [film.samples, this.samples],
          report(fraction) {
            buffers.check();
            task.report((row + fraction * rows) / height);
          },
        },
        task,
      );
      buffers.watch(done);
    }
    film.samples = this.samples;
  }

  /** Pairs the buffer of each band with its part of `sums`. */
  private bandsOf(sums: Float32Array, { bands, width }: FilmSums): ReadBack[] {
    const rowWords = width * filmWords(this.request.settings);
    return bands.map((band) => [
      band.sums,
      sums.subarray(band.row * rowWords, (band.row + band.rows) * rowWords),
    ]);
  }

  private countersOf(totals: Uint32Array): RenderCounters | undefined {
    if (!this.request.settings.counters) return undefined;
    const counters = zeroCounters();
    addTotals(counters, totals);
    return counters;
  }
}

const totalsInto = (array: Uint32Array, { totals }: DeviceFilm): ReadBack[] =>
  totals ? [[totals, array]] : [];
