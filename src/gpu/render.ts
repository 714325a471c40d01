import type { Appearance } from '../appearance/layout.js';
import { Task } from '../core/task.js';
import type { Words } from '../core/words.js';
import type { Interval } from '../math/interval.js';
import { PIXEL_FILTERS, SAMPLINGS } from '../scene/render-schema.js';
import type { Pass } from '../shading/pass.js';
import { filmWords } from '../shading/pass.js';
import type { ResidentAppearance } from './appearance.js';
import { AppearanceHolder } from './appearance.js';
import { runJob, type Job } from './job.js';
import { FILM, TILE_SIDE, USAGE } from './layout.js';
import { renderJob, renderSource } from './render-kernel.js';
import { Resident } from './resident.js';

export const holdAppearances = (): AppearanceHolder => new AppearanceHolder();

export function filmUniform(
  { settings, firstPixel, film }: Pass,
  appearance: Appearance,
): Uint32Array<ArrayBuffer> {
  const { width, view } = settings;
  return FILM.pack({
    ...settings,
    ...view,
    contents: appearance,
    firstRow: firstPixel / width,
    rows: film.length / filmWords(settings) / width,
    pixelFilter: PIXEL_FILTERS.indexOf(settings.filter),
    sampling: SAMPLINGS.indexOf(settings.sampling),
    isParallel: +view.isParallel,
    isCentered: +settings.isCentered,
    transparent: +settings.transparent,
    exhaustive: +settings.exhaustive,
  });
}

/** `band` is a pass over some whole rows. */
export async function renderBand(
  resident: Resident,
  { appearance, bindGroup }: ResidentAppearance,
  band: Pass,
  watch: Pick<Job, 'meter' | 'report'>,
  task: Task,
): Promise<void> {
  const { settings, film, firstSample, endSample } = band;
  const rows = film.length / filmWords(settings) / settings.width;
  const job = {
    ...watch,
    kernel: await task.wait(resident.kernelFrom(renderJob(settings, appearance.features), renderSource)),
    input: filmUniform(band, appearance),
    inputUsage: USAGE.UNIFORM,
    outputBytes: film.byteLength,
    earlierOutput: firstSample > 0 ? film : undefined,
    appearance: bindGroup,
    workgroups: Math.ceil(settings.width / TILE_SIDE) * Math.ceil(rows / TILE_SIDE),
    samples: [firstSample, endSample] as Interval,
    raysInFrame: false,
    read: ({ f32 }: Words) => film.set(f32.subarray(0, film.length)),
  };
  await runJob(resident, job, task);
}
