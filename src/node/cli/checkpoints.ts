import { existsSync, rmSync } from 'node:fs';
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import type { CountedFilm } from '../../film/backend-film.js';
import { fileError } from '../../io/file-errors.js';
import type { RenderControl } from '../../tracer/render.js';
import { prepareOutput } from '../files.js';
import { describeMismatch, encodeFilm, openFilm, type FilmSpec } from '../film-files.js';
import { deferSignals, exitWithSignal } from './signals.js';
import { logStatus, warn } from './terminal.js';

export interface CheckpointFlags {
  resume?: boolean;
  checkpointEvery: number;
}

/** Saves and restores the checkpoint of one render, which is stored as OUTPUT.checkpoint. */
export class Checkpoints {
  private savedAt = performance.now();

  private constructor(
    private readonly path: string,
    private readonly spec: FilmSpec,
    private readonly write: (content: Uint8Array) => void,
    private readonly everyMs: number,
    /** The samples per pixel in the checkpoint on disk, or 0 if there is none for this render. */
    private savedSamples: number,
    /** The film to resume from. */
    readonly earlier?: RenderControl['earlier'],
  ) {}

  /** The `maxDepth` of the checkpoint of `output`, if there is one. `open` reports whatever is wrong with it. */
  static depthOf(output: string): Promise<number | undefined> {
    return openFilm(`${output}.checkpoint`).then(
      ({ header }) => Number(header.options.maxDepth) || undefined,
      () => undefined,
    );
  }

  static async open(
    output: string,
    spec: FilmSpec,
    { resume, checkpointEvery }: CheckpointFlags,
  ): Promise<Checkpoints> {
    const path = `${output}.checkpoint`;
    const write = await prepareOutput(path);
    const make = (samples: number, sums?: Float32Array) =>
      new Checkpoints(path, spec, write, 1000 * checkpointEvery, samples, sums && { sums, samples });
    if (!existsSync(path)) {
      if (resume) logStatus(`There is no ${path}, so the render starts from the beginning.`);
      return make(0);
    }
    try {
      const stored = await openFilm(path);
      const { part, samplesDone } = stored.header;
      const mismatch =
        describeMismatch(stored.header, spec) ??
        (part[0] === spec.part[0] ? undefined : `it holds part ${part[0]}`);
      if (mismatch)
        throw fileError(
          path,
          `it belongs to a different render: ${mismatch}. Leave out --resume to start again.`,
        );
      if (resume) logStatus(`Resuming from ${formatCount(samplesDone)} samples.`);
      else
        warn([
          `${path} holds ${formatCount(samplesDone)} samples of this render; add --resume to continue from them`,
        ]);
      return make(samplesDone, resume ? await stored.read() : undefined);
    } catch (error) {
      if (resume || !(error instanceof CellwalkError)) throw error;
      warn([`${path} is not a checkpoint of this render, and will be replaced`]);
      return make(0);
    }
  }

  /**
   * Saves a checkpoint if one is due or a signal has arrived. Once this has been called, a signal ends the
   * process only after the current pass.
   */
  readonly afterPass = async (samples: number, read: () => Promise<CountedFilm>): Promise<void> => {
    const signal = deferSignals();
    if (!signal && performance.now() - this.savedAt < this.everyMs) return;
    if (samples > this.savedSamples) {
      this.write(encodeFilm(this.spec, (await read()).film));
      [this.savedSamples, this.savedAt] = [samples, performance.now()];
    }
    if (!signal) return;
    logStatus(`${this.path} holds ${formatCount(this.savedSamples)} samples; add --resume to continue.`);
    exitWithSignal(signal);
    throw new CellwalkError('aborted', 'The render was interrupted.');
  };

  remove(): void {
    rmSync(this.path, { force: true });
  }
}
