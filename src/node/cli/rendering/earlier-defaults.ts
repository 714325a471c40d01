// An older cellwalk had another default depth, and lit a model with plain lights and no stage. A render that continues its
// work must do the same, or the picture would be a mixture.
import { readdir } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { filmSettings, type RenderOptions } from '../../../tracer/render-settings.js';
import { describeMismatch, openFilm, type FilmSpec } from '../../film-files.js';
import { logStatus } from '../terminal.js';
import { findSlot, usualSlot } from './checkpoint-slots.js';
import { filmSpecOf } from './film-spec.js';
import type { RenderFlags } from './flags.js';
import type { Subject } from './subject.js';

/** Finds another part of the render `plain` beside `output`, or its checkpoint, for which nobody chose the stage. */
async function findOlderPart(output: string, plain: FilmSpec): Promise<string | undefined> {
  const entries = await readdir(dirname(output), { withFileTypes: true }).catch(() => []);
  for (const entry of entries) {
    const name = entry.name.replace(/\.checkpoint$/, '');
    if (!entry.isFile() || name === basename(output) || extname(name) !== extname(output)) continue;
    const file = await openFilm(join(dirname(output), entry.name)).catch(() => undefined);
    if (file && !file.header.isStageChosen && !describeMismatch(file.header, plain)) return file.path;
  }
  return undefined;
}

/** Changes `options` and the subject's scene to fit the checkpoint of `output`, or the other parts beside it. */
export async function adoptEarlierDefaults(
  output: string,
  subject: Subject,
  flags: RenderFlags,
  options: RenderOptions,
): Promise<void> {
  const { scene, model } = subject;
  const specOf = (stage = scene.stage) =>
    filmSpecOf({ ...subject, scene: { ...scene, stage } }, filmSettings(scene, options), flags);
  const slot = flags.resume ? await findSlot(output, specOf()) : undefined;
  const stored = slot?.mismatch ? (await openFilm(usualSlot(output))).header.options : undefined;
  if (stored && scene.render.maxDepth === undefined)
    options.maxDepth ??= Number(stored.maxDepth) || undefined;

  if (!model || scene.stage !== 'auto' || slot?.stored) return;
  const older = stored
    ? !('stage' in stored) && usualSlot(output)
    : flags.part && (await findOlderPart(output, specOf('none')));
  if (!older) return;
  scene.stage = 'none';
  logStatus(`${older} was rendered without a stage, so this is too.`);
}
