import { rmSync } from 'node:fs';
import { formatCount } from '../../../core/format.js';
import type { CountedFilm } from '../../../film/backend-film.js';
import type { Film } from '../../../film/film.js';
import { filmWords } from '../../../film/pass.js';
import { fileError } from '../../../io/file-errors.js';
import type { RenderControl } from '../../../tracer/render.js';
import { prepareOutput, removeLeftovers, type WriteFile } from '../../files.js';
import { encodeFilm, filmSettingsOf, type FilmSpec } from '../../film-files.js';
import { logStatus, warn } from '../terminal.js';
import { findSlot, usualSlot, type Slot } from './checkpoint-slots.js';
import type { RenderFlags } from './flags.js';

/** Encoding the film between passes may take this share of the time. On a GPU, each snapshot is also a wait and a read-back. */
const SNAPSHOT_SHARE = 0.03;
/** A larger film could not be written between the signals of a job scheduler, and its copy would cost much memory. */
const MAX_SNAPSHOT_BYTES = 2 ** 28;

/** A checkpoint's file, ready to be written. */
interface Snapshot {
  samples: number;
  bytes: Uint8Array;
}

/**
 * Saves and restores the checkpoint of one render. A pass leaves the film uneven until it ends, so this also keeps a
 * snapshot of a finished pass in memory, which can be saved the moment that a signal arrives.
 */
export class Checkpoints {
  /** The film to resume from. */
  earlier?: RenderControl['earlier'];
  /** The hash of the unfinished picture that an interruption has left, if any has. */
  pictureHash?: string;
  /** The samples per pixel in the checkpoint on disk, or 0 if there is none for this render. */
  savedSamples = 0;
  private savedAt = performance.now();
  /** The stopping rule of the render that began the checkpoint on disk. */
  private savedStop?: string;
  private snapshot?: Snapshot;
  private nextSnapshotAt = 0;
  private file?: { path: string; write: WriteFile };

  private constructor(
    private readonly output: string,
    private readonly spec: FilmSpec,
    private readonly flags: RenderFlags,
  ) {}

  static async open(output: string, spec: FilmSpec, flags: RenderFlags): Promise<Checkpoints> {
    const checkpoints = new Checkpoints(output, spec, flags);
    const { path, stored, mismatch, error } = await checkpoints.refresh();
    // One stray checkpoint must not stop a whole sequence.
    if (flags.resume && flags.frames === undefined) {
      if (error) throw error;
      if (mismatch)
        throw fileError(
          usualSlot(output),
          `it belongs to a different render: ${mismatch}. Give that render's flags to go on with it, or leave out --resume to start again.`,
        );
      if (!stored) logStatus(`There is no ${path}, so the render starts from the beginning.`);
    }
    if (stored && flags.resume) {
      logStatus(`Resuming from ${formatCount(stored.header.samplesDone)} samples.`);
      checkpoints.earlier = { sums: await stored.read(), samples: stored.header.samplesDone };
    } else if (stored)
      warn([
        `${path} holds ${formatCount(stored.header.samplesDone)} samples of this render; add --resume to continue from them`,
      ]);
    else if (path !== usualSlot(output))
      warn([
        `${usualSlot(output)} is kept, because it belongs to a different render${mismatch ? `: ${mismatch}` : ''}; that render's command with --resume goes on from it`,
      ]);
    else if (error) warn([`${path} is not a checkpoint of this render, and will be replaced`]);
    return checkpoints;
  }

  get path(): string | undefined {
    return this.file?.path;
  }

  /** Saves a checkpoint if one is due or `mustSave` is true. Otherwise it may take a snapshot. */
  async afterPass(read: () => Promise<CountedFilm>, mustSave: boolean): Promise<void> {
    const started = performance.now();
    const isDue = mustSave || started - this.savedAt >= 1000 * this.flags.checkpointEvery;
    const { options, part } = this.spec;
    const isSmall =
      (4 * filmWords(filmSettingsOf(options)) * options.width * options.height) / part[1] <=
      MAX_SNAPSHOT_BYTES;
    if (!isDue && !(isSmall && started >= this.nextSnapshotAt)) return;
    const { film } = await read();
    await this.refresh();
    const snapshot = this.encode(film);
    if (isSmall) this.snapshot = snapshot;
    this.nextSnapshotAt = started + (performance.now() - started) / SNAPSHOT_SHARE;
    if (isDue) this.save(snapshot, mustSave);
  }

  /** Saves the last snapshot at once. Returns false if there is none. */
  saveSnapshot(): boolean {
    if (this.snapshot) this.save(this.snapshot, true);
    return this.snapshot !== undefined;
  }

  /** Notes in the checkpoint which picture the interrupted render has left. */
  notePicture(film: Film, pictureHash: string): void {
    this.pictureHash = pictureHash;
    if (film.samples === this.savedSamples) this.file?.write(this.encode(film).bytes);
  }

  /**
   * Removes the checkpoint of a render that has ended with this many samples. A preview that differs from a long render
   * only in its time limit or noise level shares that render's checkpoint, and must leave it.
   */
  async remove(samples: number): Promise<void> {
    this.snapshot = undefined;
    const { path } = await this.refresh();
    const isOwn =
      this.earlier !== undefined ||
      samples === this.spec.options.samples ||
      this.savedStop === this.spec.stop;
    if (this.savedSamples === 0 || (isOwn && samples >= this.savedSamples)) rmSync(path, { force: true });
    if (this.flags.resume && (this.earlier ?? !this.flags.frames)) await removeLeftovers(path);
  }

  /** Looks at the disk again, because another render to the same output may be running. */
  private async refresh(): Promise<Slot> {
    const slot = await findSlot(this.output, this.spec);
    const { path, stored } = slot;
    if (path !== this.file?.path) this.file = { path, write: await prepareOutput(path) };
    // A signal may have saved a snapshot while the header was being read.
    this.savedSamples = stored ? Math.max(stored.header.samplesDone, this.savedSamples) : 0;
    this.savedStop = stored ? stored.header.stop : this.spec.stop;
    this.pictureHash ??= stored?.header.pictureHash;
    return slot;
  }

  private encode(film: Film): Snapshot {
    const stop = this.earlier ? this.spec.stop : this.savedStop;
    return {
      samples: film.samples,
      bytes: encodeFilm({ ...this.spec, stop, pictureHash: this.pictureHash }, film),
    };
  }

  private save({ samples, bytes }: Snapshot, isUrgent: boolean): void {
    if (samples > this.savedSamples) this.file?.write(bytes, isUrgent);
    [this.savedSamples, this.savedAt] = [Math.max(samples, this.savedSamples), performance.now()];
  }
}
