import type { NumberRange } from '../core/math/interval.js';
import type { Task } from '../core/task.js';
import type { RenderCounters } from '../geometry/counters.js';
import type { Film } from './film.js';
import type { ResolveOptions } from './resolve.js';
import type { RenderedImage, RenderSettings } from './settings.js';

/** Describes the picture that a film is to hold. */
export interface FilmRequest<Appearance> {
  settings: RenderSettings;
  /** The scene's materials and lights. */
  appearance: Appearance;
  /** The length in render space of one unit of world space. */
  renderScale: number;
  /** Only these rows are rendered, from the first up to but not including the second. */
  rows?: NumberRange | undefined;
  /** The film continues from these sums. */
  earlier?: Pick<Film, 'sums' | 'samples'> | undefined;
  /** The film sets aside memory for this many pixels, so that a later, larger picture allocates none. */
  reservedPixels?: number;
}

/** A film with the counts of the work that went into it, if the settings ask for them. */
export interface CountedFilm {
  film: Film;
  counters?: RenderCounters | undefined;
}

/**
 * A film that a back end adds samples to. Its sums may be in a GPU's memory, so it hands out only what is asked for.
 * Its methods must be called one at a time.
 */
export interface BackendFilm<Appearance> {
  /** The samples per pixel so far, including those that a GPU has yet to finish. */
  readonly samples: number;
  /** Whether the back end can run the neural denoiser. Otherwise `image` uses the filter in its place. */
  readonly hasNetwork: boolean;
  /** Empties the film for another picture, of the scene that the back end holds now. */
  restart(request: FilmRequest<Appearance>): void;
  /**
   * Adds samples until each pixel has `endSample` of them. A GPU's film resolves as soon as the work is queued. If this
   * rejects, the film must be restarted.
   */
  addSamples(endSample: number, task: Task): Promise<void>;
  /** Waits until all queued work is done. */
  finish(task: Task): Promise<void>;
  /** Returns how long one sample would take for a picture of this size, or undefined if that is not known yet. */
  estimateMs(width: number, height: number): number | undefined;
  /** Returns the noise level, as `noiseOf` defines it. */
  noise(task: Task): Promise<number>;
  /** Returns the image so far. If `isLast` is true, this may destroy the sums. */
  image(options: ResolveOptions, isLast: boolean, task: Task): Promise<RenderedImage>;
  /** Returns the sums. They are valid until more samples are added. */
  read(task: Task): Promise<CountedFilm>;
  /** Frees the film's memory. */
  close(): void;
}

/** Returns a film with no samples, or with those of `earlier`. Its sums are left out. */
export function describeFilm({ settings, renderScale, earlier }: FilmRequest<unknown>): Omit<Film, 'sums'> {
  const { width, height, integrator, aovs } = settings;
  return { settings: { width, height, integrator, aovs }, renderScale, samples: earlier?.samples ?? 0 };
}

export const requestedRows = ({ rows, settings }: FilmRequest<unknown>): NumberRange =>
  rows ?? [0, settings.height];
