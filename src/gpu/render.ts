import type { Task } from '../core/task.js';
import type { Words } from '../core/words.js';
import { sampleColumns } from '../shading/sampler.js';
import type { RenderCounters, RenderSettings } from '../shading/settings.js';
import { runJob } from './job.js';
import { FILM, TILE_SIDE, USAGE } from './layout.js';
import type { Resident } from './resident.js';
import type { Meter } from './stopwatch.js';

export interface Band {
  settings: RenderSettings;
  firstRow: number;
  rows: number;
  /** The whole image. */
  out: Float32Array;
  meter: Meter<RenderCounters>;
  report(fraction: number): void;
}

export async function renderBand(
  resident: Resident,
  { settings, firstRow, rows, out, ...band }: Band,
  task: Task,
): Promise<void> {
  const { width, samples, integrator, maxDepth, counters, view } = settings;
  const job = {
    ...band,
    kernel: await task.wait(resident.kernel({ entry: 'render', integrator, maxDepth, counters })),
    input: FILM.pack({
      ...settings,
      ...view,
      firstRow,
      rows,
      sampleColumns: sampleColumns(samples),
      exhaustive: Number(settings.exhaustive),
    }),
    inputUsage: USAGE.UNIFORM,
    outputBytes: 16 * width * rows,
    workgroups: Math.ceil(width / TILE_SIDE) * Math.ceil(rows / TILE_SIDE),
    samples,
    raysInFrame: false,
    read: ({ f32 }: Words) => out.set(f32.subarray(0, 4 * width * rows), 4 * width * firstRow),
  };
  await runJob(resident, job, task);
}
