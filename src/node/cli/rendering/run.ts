// The steps of `render`, from its flags to its report.
import { Task } from '../../../core/task.js';
import { createSceneTracer } from '../../../tracer/create-tracer.js';
import { firstRender } from '../../../tracer/first-render.js';
import { checkRenderOptions, filmSettings, type FilmSettings } from '../../../tracer/render-settings.js';
import type { AdapterInfo } from '../../../gpu/context.js';
import { prepareOutput } from '../../files.js';
import { usageError } from '../arguments.js';
import { checkImageFits, prepareImage } from '../image-output.js';
import { describeDevice, logStatus, NO_NETWORK, setQuiet, taskOptions, warn } from '../terminal.js';
import { setBackground } from './backdrop.js';
import { cameraOf } from './cameras.js';
import { closeUp } from './close-up.js';
import { adoptEarlierDefaults } from './earlier-defaults.js';
import { filmSpecOf } from './film-spec.js';
import { completeFlags, playsAnimation, renderOptionsOf, type RenderFlags } from './flags.js';
import { renderFrames } from './frames.js';
import { Motion } from './motion.js';
import { chooseOutput, frameName, refuseInputs } from './output-names.js';
import { describePhoto, isPhoto, photoOptions, stagePhoto } from './photo.js';
import { encodingOf, renderPicture } from './picture.js';
import { counted, reportPicture } from './report.js';
import { loadSubject } from './subject.js';

async function checkOutput(output: string, flags: RenderFlags): Promise<void> {
  const { frames, part, layers } = flags;
  if (part && frames === undefined) await prepareOutput(output);
  else await prepareImage(frames ? frameName(output, 1, frames) : output, layers, encodingOf(flags));
}

function checkParts({ part, frames }: RenderFlags, { timeLimit, noise, height }: FilmSettings): void {
  if (!part) return;
  // Each frame reaches a noise level with the same samples on any machine, but a band does not.
  if (timeLimit ?? (noise && !frames))
    throw usageError(
      'all parts must take the same number of samples; use --samples without a time limit or noise level',
    );
  if (!frames && part[1] > height)
    throw usageError(`an image of ${height} rows cannot be split into ${part[1]} parts`);
}

export async function render(location: string, given: RenderFlags): Promise<void> {
  // Every flag is checked before the scene is read.
  setQuiet(given.quiet ?? false);
  const flags = completeFlags(given);
  const explicit = renderOptionsOf(flags);
  checkRenderOptions(explicit);
  if (flags.output !== undefined) await checkOutput(flags.output, flags);

  const subject = await loadSubject(location, flags);
  const { scene, model, inputs } = subject;
  const motion = playsAnimation(flags) ? await Motion.open(subject, flags) : undefined;
  const output = flags.output ?? (flags.spd ? undefined : await chooseOutput(location, flags, inputs));
  if (output !== undefined)
    await (flags.output === undefined ? checkOutput(output, flags) : refuseInputs(output, flags, inputs));
  const photo = isPhoto(subject, flags);
  if (photo) stagePhoto(subject, flags);
  else if (!flags.frames && output !== undefined)
    await adoptEarlierDefaults(output, subject, flags, explicit);
  if (flags.background) setBackground(subject, flags.background);
  const optionsOn = (adapter: AdapterInfo | null) => ({
    ...(photo && photoOptions(subject, flags, adapter)),
    ...explicit,
  });
  const likely = filmSettings(scene, optionsOn(null));
  checkParts(flags, likely);
  if (output !== undefined) checkImageFits(output, likely);

  const { build, backend, threads } = flags;
  // Only a BVH can be refitted, and `auto` might move to another structure during a frame.
  const accelerator = motion && flags.accelerator === 'auto' ? 'bvh4' : flags.accelerator;
  const tracer = await createSceneTracer(
    scene,
    { accelerator, build, backend, threads, ...taskOptions },
    firstRender(optionsOn(null)),
  );
  try {
    const { stats } = tracer;
    const chosen = optionsOn(stats.adapter);
    const settings = filmSettings(scene, chosen);
    warn([...stats.warnings, ...(motion ? (model?.warnings ?? []) : [])]);
    logStatus(
      `Tracing ${counted(stats.primitives, 'primitive')} with the accelerator "${stats.accelerator}" on ${describeDevice(stats.adapter)}.`,
    );
    if (settings.denoise === 'neural' && !stats.adapter && (flags.frames ?? !flags.part)) warn([NO_NETWORK]);
    if (photo) logStatus(describePhoto(subject, flags, settings));
    else if (flags.output === undefined && !flags.spd && !flags.integrator)
      logStatus("The scene's own settings are used; add --photo to path-trace it.");

    const [{ tlas }, aspect] = [tracer.compiled.world, settings.width / settings.height];
    const framing = {
      bounds: tlas.bounds,
      aspect,
      closeUp: flags.view === 'close-up' ? await new Task('render').run(closeUp(tlas, aspect)) : undefined,
      isModel: model !== undefined,
    };
    const spec = filmSpecOf(subject, settings, flags);
    if (flags.frames && output !== undefined) {
      await renderFrames({ tracer, flags, options: chosen, spec, output }, settings, framing, motion);
      return;
    }
    const options = { ...chosen, camera: cameraOf(flags, scene.camera, framing) };
    const started = performance.now();
    const result =
      output === undefined
        ? {
            ...(await tracer.render({ ...options, ...taskOptions })),
            renderMs: performance.now() - started,
            written: [],
          }
        : await renderPicture({ tracer, flags, options, spec, output });
    if (tracer.stats.accelerator !== stats.accelerator) logStatus(tracer.stats.reason ?? '');
    reportPicture(result, settings, tracer.stats, flags);
  } finally {
    tracer.dispose();
  }
}
