// Renders a turntable or an animation as numbered pictures, all with one tracer.
import { existsSync } from 'node:fs';
import { formatCount } from '../../../core/format.js';
import { boundsOf, boxOf, includeBox, type Bounds } from '../../../core/math/box.js';
import type { FilmSettings } from '../../../tracer/render-settings.js';
import { NextPose } from '../../../tracer/update/next-pose.js';
import { rowsOfPart } from '../../film-files.js';
import { formatDuration, logStatus, printJson, taskOptions, warn } from '../terminal.js';
import { cameraOf, type Framing } from './cameras.js';
import { usualSlot } from './checkpoint-slots.js';
import { isFinished, stampFrame } from './frame-stamps.js';
import type { Motion } from './motion.js';
import { frameName } from './output-names.js';
import { renderPicture, type PictureJob } from './picture.js';
import { commandFields, counted, pathsOf, pictureFields, printCounters } from './report.js';

/** A turntable has no speed of its own, so the hint suggests one turn in this time. */
const TURN_SECONDS = 3;

function unionOf(first: Bounds | null, second: Bounds | null | undefined): Bounds | null {
  if (!first || !second) return first ?? second ?? null;
  const box = boxOf(first);
  includeBox(box, boxOf(second));
  return boundsOf(box);
}

/** `job` describes the whole sequence, and its tracer holds the first frame, whichever part is to be rendered. */
export async function renderFrames(
  job: PictureJob,
  settings: FilmSettings,
  still: Framing,
  motion: Motion | undefined,
): Promise<void> {
  const { tracer, flags, spec } = job;
  const { frames = 1, part = [1, 1], resume, json } = flags;
  const framing = { ...still, bounds: unionOf(still.bounds, motion?.bounds) };
  const { floor = true } = tracer.compiled.scene;
  const fixedFloor = floor === true ? framing.bounds?.min[1] : floor;
  const [start, end] = rowsOfPart(frames, part);
  const reports = [];
  let [rendered, totalMs] = [0, 0];
  let hasWarned = false;

  for (let index = start; index < end; index++) {
    const started = performance.now();
    const frame = index + 1;
    const output = frameName(job.output, frame, frames);
    const frameJob = { ...job, output, spec: { ...spec, options: { ...spec.options, frame } } };
    const identity = { frame, time: motion?.timeOf(index), output };
    if (resume && (await isFinished(frameJob))) {
      reports.push({ ...identity, skipped: true });
      continue;
    }
    if (resume && existsSync(output) && !existsSync(usualSlot(output)) && !hasWarned) {
      hasWarned = true;
      warn([
        `${output} is not a finished frame of this sequence, so it is replaced, as any others like it are`,
      ]);
    }
    const pose = motion && new NextPose({ ...(await motion.sceneAt(index)), floor: fixedFloor });
    const { rebuilt = 0, refitted = 0 } = pose ? await tracer.update(pose, taskOptions) : {};
    const camera = cameraOf(flags, tracer.compiled.scene.camera, framing, index / frames);
    const result = await renderPicture({ ...frameJob, options: { ...job.options, camera } }, ({ written }) =>
      stampFrame(frameJob, written),
    );
    reports.push({ ...identity, skipped: false, ...pictureFields(result), rebuilt, refitted });
    [rendered, totalMs] = [rendered + 1, totalMs + performance.now() - started];
    const left =
      frame < end ? `, ${formatDuration(Math.ceil(((end - frame) * totalMs) / rendered / 1000))} left` : '';
    logStatus(
      `Frame ${frame} of ${frames} took ${formatCount(performance.now() - started)} ms${left}: ${pathsOf(result)}`,
    );
    if (!json) printCounters(result);
  }

  const stray = frameName(job.output, frames + 1, frames);
  if (end === frames && existsSync(stray))
    warn([
      `${stray} is left from a longer sequence; remove the frames after ${frames} before you make a video`,
    ]);
  const skipped = end - start - rendered;
  const frameRate = Number((frames / (motion?.duration ? motion.duration : TURN_SECONDS)).toPrecision(5));
  const pattern = frameName(job.output, 'pattern', frames);
  logStatus(
    `Rendered ${counted(rendered, 'frame')} of ${settings.width}×${settings.height}${skipped > 0 ? `, and skipped ${formatCount(skipped)} that ${skipped === 1 ? 'was' : 'were'} finished` : ''}. Play ${pattern} at ${frameRate} ${frameRate === 1 ? 'frame' : 'frames'} per second.`,
  );
  if (json)
    printJson({
      output: pattern,
      frameRate,
      floor: motion && fixedFloor,
      frames: reports,
      ...commandFields(settings, tracer.stats, flags),
    });
}
