// Renders one picture or part to its file, with checkpoints, and handles an interruption.
import { existsSync, rmSync } from 'node:fs';
import { CellwalkError, messageOf } from '../../../core/errors.js';
import { formatCount } from '../../../core/format.js';
import type { CountedFilm } from '../../../film/backend-film.js';
import type { CameraImage } from '../../../film/settings.js';
import type { RenderOptions } from '../../../tracer/render-settings.js';
import type { Render } from '../../../tracer/render.js';
import type { SceneTracer } from '../../../tracer/tracer.js';
import { prepareOutput } from '../../files.js';
import { encodeFilm, hashOfFile, rowsOfPart, sha256, type FilmSpec } from '../../film-files.js';
import { imageFormatOf, type EncodingOptions } from '../../image-files.js';
import { prepareImage, type WrittenFile } from '../image-output.js';
import { deferredSignal, deferSignals, exitWithSignal, type Signal } from '../signals.js';
import { logProblem, logStatus, taskOptions } from '../terminal.js';
import { Checkpoints } from './checkpoints.js';
import type { RenderFlags } from './flags.js';
import { SIGNATURE, withSuffix } from './output-names.js';

export interface PictureJob {
  tracer: SceneTracer;
  flags: RenderFlags;
  options: RenderOptions;
  spec: FilmSpec;
  output: string;
}

export type PictureResult = Pick<CameraImage, 'samples' | 'noise' | 'denoiser' | 'counters'> & {
  camera?: CameraImage['camera'];
  renderMs: number;
  written: WrittenFile[];
};

export const encodingOf = ({ quality, output }: RenderFlags): EncodingOptions => ({
  quality,
  text: output === undefined ? SIGNATURE : undefined,
});

const partialName = (output: string) => withSuffix(output, '.partial');

/** Ends the passes, so that the film can be used as it is. */
class Interruption extends Error {
  constructor(readonly read: () => Promise<CountedFilm>) {
    super();
  }
}

function exitSaved({ path, savedSamples }: Checkpoints, signal: Signal): void {
  logStatus(`${path} holds ${formatCount(savedSamples)} samples; add --resume to continue.`);
  exitWithSignal(signal);
}

/** Only Ctrl-C leaves a picture. The other signals come from a scheduler or a shutdown, which will not wait for one. */
const leavesPicture = (signal: Signal | undefined, { output }: PictureJob) =>
  signal === 'SIGINT' && imageFormatOf(output) !== undefined;

function onSignal(signal: Signal, job: PictureJob, checkpoints: Checkpoints): void {
  try {
    if (checkpoints.saveSnapshot() && !leavesPicture(signal, job)) exitSaved(checkpoints, signal);
    else
      logStatus(
        'Interrupted: saving the work so far after this pass. Press Ctrl-C again to quit immediately.',
      );
  } catch (error) {
    logProblem(`error: ${messageOf(error)}`);
    exitWithSignal(signal);
  }
}

/** Writes the picture so far. It replaces no file but an earlier unfinished picture of the same render. */
async function leavePicture(
  job: PictureJob,
  render: Render,
  { film }: CountedFilm,
  checkpoints: Checkpoints,
): Promise<void> {
  const { output, flags } = job;
  const isFree = !existsSync(output) || (await hashOfFile(output)) === (checkpoints.pictureHash ?? '');
  const path = isFree ? output : partialName(output);
  const write = await prepareImage(path, undefined, encodingOf(flags));
  const [{ bytes }] = await write(await render.imageSoFar(false));
  checkpoints.notePicture(film, sha256(bytes));
  logStatus(`The picture so far is in ${path}${isFree ? '' : `, since ${output} holds an earlier one`}.`);
}

/** `onWritten` is called once the output is complete. A signal that arrives too late to stop the picture ends the process after that. */
export async function renderPicture(
  job: PictureJob,
  onWritten?: (result: PictureResult) => Promise<void>,
): Promise<PictureResult> {
  const { tracer, flags, options, spec, output } = job;
  const checkpoints = await Checkpoints.open(output, spec, flags);
  const writeImage = imageFormatOf(output) && (await prepareImage(output, flags.layers, encodingOf(flags)));
  const afterPass = async (_: number, read: () => Promise<CountedFilm>) => {
    deferSignals((signal) => onSignal(signal, job, checkpoints));
    const isInterrupted = deferredSignal() !== undefined;
    await checkpoints.afterPass(read, isInterrupted);
    if (isInterrupted) throw new Interruption(read);
  };

  const started = performance.now();
  const finish = async (render: Render): Promise<PictureResult> => {
    if (writeImage) {
      const image = await render.image();
      return { ...image, renderMs: performance.now() - started, written: await writeImage(image) };
    }
    const { film, counters } = await render.sums();
    const renderMs = performance.now() - started;
    const bytes = encodeFilm(spec, film, await render.idLayers());
    (await prepareOutput(output))(bytes);
    return { samples: film.samples, counters, renderMs, written: [{ path: output, bytes }] };
  };
  const control = {
    rows: rowsOfPart(spec.options.height, spec.part),
    earlier: checkpoints.earlier,
    afterPass,
  };
  const result = await tracer.withRender({ ...options, ...taskOptions }, control, (render) =>
    finish(render).catch(async (error: unknown) => {
      const signal = deferredSignal();
      if (!(error instanceof Interruption) || !signal) throw error;
      if (leavesPicture(signal, job)) await leavePicture(job, render, await error.read(), checkpoints);
      exitSaved(checkpoints, signal);
      throw new CellwalkError('aborted', 'The render was interrupted.');
    }),
  );

  // Only tidying up is left, which a signal can wait for.
  deferSignals(() => undefined);
  await onWritten?.(result);
  await checkpoints.remove(result.samples);
  const partial = partialName(output);
  if (checkpoints.pictureHash && (await hashOfFile(partial)) === checkpoints.pictureHash) rmSync(partial);
  deferSignals(undefined);
  const signal = deferredSignal();
  if (signal) {
    logStatus(
      `Interrupted, after ${output} was finished.${job.flags.frames ? ' Add --resume to render any frames that are left.' : ''}`,
    );
    exitWithSignal(signal);
    throw new CellwalkError('aborted', 'The render was interrupted.');
  }
  return result;
}
