import { allocate } from '../core/errors.js';
import type { Task } from '../core/task.js';
import { zeroCounters, type RenderCounters } from '../geometry/counters.js';
import {
  describeFilm,
  requestedRows,
  type BackendFilm,
  type CountedFilm,
  type FilmRequest,
} from './backend-film.js';
import { noiseOf, type Film } from './film.js';
import { filmWords, type Pass } from './pass.js';
import { resolveImage, type ResolveOptions } from './resolve.js';
import type { RenderedImage } from './settings.js';

/** The work that a back end does for a `HostFilm`. */
export interface FilmWorker {
  /** Adds the samples of a pass to its sums. The pass covers whole rows. */
  render(pass: Pass, counters: RenderCounters | undefined, task: Task): Promise<void>;
  /** Does what `denoiseTile` does. */
  denoise(tile: Film, task: Task): Promise<Float32Array>;
  /** Replaces the colours in `data` with the neural denoiser's. Only a GPU has it. */
  denoiseNeurally?: (film: Film, data: Float32Array, task: Task) => Promise<void>;
  close?(): void;
}

/** A film whose sums are in an array. The CPU back end uses it, and so does the GPU for a picture too large to keep. */
export class HostFilm<Appearance> implements BackendFilm<Appearance> {
  private picture: ReturnType<typeof emptyPicture<Appearance>>;
  private worker: FilmWorker;
  private msPerSample?: number;

  constructor(
    request: FilmRequest<Appearance>,
    /** Returns a worker for the scene that the back end holds at the time. */
    private readonly workerFor: (request: FilmRequest<Appearance>) => FilmWorker,
  ) {
    this.picture = emptyPicture(request);
    this.worker = workerFor(request);
  }

  get samples(): number {
    return this.picture.film.samples;
  }

  get hasNetwork(): boolean {
    return this.worker.denoiseNeurally !== undefined;
  }

  restart(request: FilmRequest<Appearance>): void {
    this.close();
    this.picture = emptyPicture(request);
    this.worker = this.workerFor(request);
  }

  async addSamples(endSample: number, task: Task): Promise<void> {
    const { request, film, counters } = this.picture;
    const { settings } = request;
    const { sums, samples: firstSample } = film;
    const started = performance.now();
    const firstPixel = requestedRows(request)[0] * settings.width;
    await this.worker.render({ settings, firstSample, endSample, firstPixel, sums }, counters, task);
    film.samples = endSample;
    const pixels = sums.length / filmWords(settings);
    this.msPerSample = (performance.now() - started) / (pixels * (endSample - firstSample));
  }

  finish(): Promise<void> {
    return Promise.resolve();
  }

  estimateMs(width: number, height: number): number | undefined {
    return this.msPerSample && this.msPerSample * width * height;
  }

  noise(): Promise<number> {
    return Promise.resolve(noiseOf(this.picture.film));
  }

  async image(options: ResolveOptions, isLast: boolean, task: Task): Promise<RenderedImage> {
    const { film, counters } = this.picture;
    const { worker } = this;
    const { denoiseNeurally } = worker;
    const image = await resolveImage(
      film,
      options,
      isLast,
      (tile) => worker.denoise(tile, task),
      denoiseNeurally && ((whole, data) => denoiseNeurally(whole, data, task)),
    );
    return { ...image, ...(counters && { counters: { ...counters } }) };
  }

  read(): Promise<CountedFilm> {
    return Promise.resolve(this.picture);
  }

  close(): void {
    this.worker.close?.();
  }
}

function emptyPicture<Appearance>(request: FilmRequest<Appearance>) {
  const { settings, earlier } = request;
  const [top, bottom] = requestedRows(request);
  const sums = earlier?.sums ?? allocateFilm(settings, filmWords(settings) * settings.width * (bottom - top));
  const counters = settings.counters ? zeroCounters() : undefined;
  return { request, film: { ...describeFilm(request), sums }, counters };
}

/** Allocates an array for a film's sums or colours. If memory runs out, the error names the image's size. */
export const allocateFilm = ({ width, height }: Film['settings'], words: number): Float32Array =>
  allocate(`an image of ${width}×${height}`, () => new Float32Array(words));
