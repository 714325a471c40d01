// Describes a render as its parts and checkpoints do.
import { needsAovs, type FilmSettings } from '../../../tracer/render-settings.js';
import type { FilmSpec } from '../../film-files.js';
import type { RenderFlags } from './flags.js';
import type { Subject } from './subject.js';

/** Returns the settings as a film file stores them, with every default filled in. */
function storedSettingsOf(settings: FilmSettings): Pick<FilmSpec, 'options' | 'development'> {
  const { width, height, integrator, samples, maxDepth, denoise, layers, exposure, toneMapping } = settings;
  const {
    seed = 0,
    filter = 'box',
    transparent = false,
    clamp = 0,
    sampling = 'both',
    aoDistance = 0,
    spd = false,
  } = settings;
  return {
    options: {
      width,
      height,
      integrator,
      samples,
      guides: needsAovs(settings),
      maxDepth,
      seed,
      filter,
      transparent,
      clamp,
      sampling,
      aoDistance,
      spd,
      ...(settings.adaptive !== undefined && { adaptive: settings.adaptive }),
      ...(settings.mask !== undefined && { mask: settings.mask >>> 0 }),
    },
    development: { denoise, layers, exposure, toneMapping },
  };
}

/** Every flag that changes the sums is in the result. The pose is part of the scene's hash. */
export function filmSpecOf(subject: Subject, settings: FilmSettings, flags: RenderFlags): FilmSpec {
  const { name = '', stage } = subject.scene;
  const { options, development } = storedSettingsOf(settings);
  const staging = Object.entries({
    stage: stage === 'none' ? undefined : stage,
    environment: subject.environmentHash,
    background: flags.background,
    view: flags.view,
    camera: flags.camera?.join(),
    lookAt: flags.lookAt?.join(),
    turntable: flags.turntable,
    frames: flags.frames,
  }).flatMap(([key, value]) => (value === undefined ? [] : [[key, value] as const]));
  return {
    scene: name,
    sceneHash: subject.hash(),
    options: { ...options, ...Object.fromEntries(staging) },
    development,
    isStageChosen: flags.stage && true,
    stop:
      (settings.timeLimit ?? settings.noise)
        ? JSON.stringify([settings.timeLimit, settings.noise])
        : undefined,
    // The parts of a sequence hold whole frames.
    part: (flags.frames === undefined ? flags.part : undefined) ?? [1, 1],
  };
}
