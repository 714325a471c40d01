// What `render` prints when it has finished.
import { formatCount } from '../../../core/format.js';
import type { FilmSettings } from '../../../tracer/render-settings.js';
import type { TracerStats } from '../../../tracer/stats.js';
import { logStatus, print, printJson } from '../terminal.js';
import type { RenderFlags } from './flags.js';
import type { PictureResult } from './picture.js';

export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export const pathsOf = ({ written }: PictureResult): string => written.map(({ path }) => path).join(', ');

/** The fields of the JSON that describe one picture. */
export function pictureFields({ samples, noise, denoiser, counters, camera, renderMs }: PictureResult) {
  const { steps, tests, ...rays } = counters ?? {};
  return { ...(counters && { rays, steps, tests }), samples, noise, denoiser, camera, renderMs };
}

/** The fields of the JSON that describe the whole command. */
export function commandFields(
  { width, height, integrator }: FilmSettings,
  stats: TracerStats,
  { part }: RenderFlags,
) {
  const { accelerator, reason, backend, adapter, primitives, buildMs, warnings } = stats;
  return {
    width,
    height,
    integrator,
    part,
    accelerator,
    reason,
    backend,
    adapter,
    primitives,
    buildMs,
    warnings,
  };
}

export function printCounters({ counters }: PictureResult): void {
  if (!counters) return;
  print(
    Object.entries<number>({ ...counters })
      .map(([name, count]) => `${name.padEnd(11)}${formatCount(count).padStart(14)}\n`)
      .join(''),
  );
}

export function reportPicture(
  result: PictureResult,
  settings: FilmSettings,
  stats: TracerStats,
  flags: RenderFlags,
): void {
  const { part, json } = flags;
  const what = `${part ? `part ${part.join(' of ')} of ` : ''}${settings.width}×${settings.height} with ${counted(result.samples, 'sample')}`;
  logStatus(
    `Built in ${formatCount(stats.buildMs)} ms and rendered ${what} in ${formatCount(result.renderMs)} ms${result.written.length > 0 ? `: ${pathsOf(result)}` : '.'}`,
  );
  if (json)
    printJson({
      ...pictureFields(result),
      output: result.written.at(0)?.path,
      ...commandFields(settings, stats, flags),
    });
  else printCounters(result);
}
