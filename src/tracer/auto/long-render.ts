// Watches a render's first passes, and starts trials if the rest of it would repay them.
import type { Appearance } from '../../compile/appearance/layout.js';
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import { requestedRows, type BackendFilm, type FilmRequest } from '../../film/backend-film.js';
import type { StoppingRule } from '../stopping-rule.js';
import { leastTrialMs, readyForTrials, TRIAL_SHARE } from './budget.js';
import type { Contender, TrialHost } from './host.js';
import type { Probe } from './timing.js';

const loadTrials = onDemand(() => import('./trials.js'));

/** A GPU's first passes are slow, because its width is still unknown. So they predict too long a wait. */
const WATCH_MS = 1000;
/** A larger probe takes more samples instead of more pixels, which keeps its film small. */
const MAX_PROBE_PIXELS = 2 ** 19;

export class LongRenderWatch {
  /** Whether the render still has to stop between passes. */
  isWatching: boolean;
  private since?: number;

  constructor(
    private readonly host: TrialHost,
    private readonly request: FilmRequest<Appearance>,
  ) {
    // Counters and heat maps describe the structure, so a switch would change them.
    const { counters, integrator } = request.settings;
    this.isWatching = !counters && integrator !== 'cost' && readyForTrials(host) !== undefined;
  }

  /** Returns a faster structure for the rest of the render, if it has just found one. The caller must release it. */
  async afterPass(
    present: Contender,
    film: BackendFilm<Appearance>,
    rule: StoppingRule,
    task: Task,
  ): Promise<Contender | undefined> {
    const { host, request } = this;
    const rest = this.isWatching && rule.rest();
    if (!rest) return undefined;
    const auto = readyForTrials(host);
    this.isWatching = auto !== undefined && leastTrialMs(host, auto) <= TRIAL_SHARE * rest.ms;
    this.since ??= performance.now();
    if (!this.isWatching || performance.now() - this.since < WATCH_MS) return undefined;

    this.isWatching = false;
    // A render can do without the trials, if their code cannot be loaded.
    const trials = await task.wait(loadTrials().catch(() => undefined));
    await film.finish(task);
    const forecast = { probe: probeOf(request), count: pixelsOf(request) * rest.samples, atMostMs: rest.ms };
    return trials?.runTrials(host, present, forecast, task);
  }
}

function pixelsOf(request: FilmRequest<Appearance>): number {
  const [top, bottom] = requestedRows(request);
  return request.settings.width * (bottom - top);
}

/** The probe renders the same picture with the same kernel, at a lower resolution. */
const probeOf =
  (whole: FilmRequest<Appearance>): Probe =>
  async (scene, size, task) => {
    const samples = Math.ceil(size / Math.min(pixelsOf(whole), MAX_PROBE_PIXELS));
    const scaled = (length: number) => length * Math.sqrt(size / samples / pixelsOf(whole));
    const [top, bottom] = requestedRows(whole).map(scaled);
    const [width, height] = [whole.settings.width, whole.settings.height].map(scaled).map(Math.ceil);
    const request: FilmRequest<Appearance> = {
      ...whole,
      settings: { ...whole.settings, width, height, samples: Math.max(samples, whole.settings.samples) },
      rows: [Math.floor(top), Math.ceil(bottom)],
      earlier: undefined,
    };
    const film = await scene.openFilm(request, task);
    try {
      await film.addSamples(samples, task);
      return { count: pixelsOf(request) * samples, results: [(await film.read(task)).film.sums] };
    } finally {
      film.close();
    }
  };
