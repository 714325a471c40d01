// The settings of a photo: the picture that `render` makes without -o, or with --photo. They only fill the gaps that the
// flags and the scene leave.
import { LIMITS } from '../../../core/limits.js';
import { platform } from '../../../core/platform.js';
import type { AdapterInfo } from '../../../gpu/context.js';
import { networkSuits } from '../../../gpu/neural/on-shared-device.js';
import { linearColor } from '../../../scene/color.js';
import { forEachObject } from '../../../scene/for-each-object.js';
import { backdropFor } from '../../../scene/pale-models.js';
import type { Scene } from '../../../scene/schema.js';
import type { Color } from '../../../scene/types/values.js';
import { filmSettings, type RenderOptions } from '../../../tracer/render-settings.js';
import type { RenderFlags } from './flags.js';
import type { Subject } from './subject.js';

const NOISE = 0.02;
const SECONDS = 20;

/** What each kind of machine can afford. A software adapter counts as the CPU that it runs on. */
const BUDGETS = {
  gpu: { height: 1200, frameSamples: 128 },
  manyCores: { height: 900, frameSamples: 16 },
  fewCores: { height: 600, frameSamples: 16 },
};
const MANY_CORES = 8;

/** Parts and frames may come from several machines, so their size does not depend on the machine. */
const SHARED_HEIGHT = 600;
const PART_SAMPLES = 128;

/** Whether a scene file was tuned for another integrator than `path`, as one is that gives samples and names none. */
const hasOwnIntegrator = ({ render: { integrator, samples, timeLimit, noise, maxDepth } }: Scene) =>
  integrator ? integrator !== 'path' : (samples ?? timeLimit ?? noise ?? maxDepth) !== undefined;

export const isPhoto = ({ scene }: Subject, { photo, output, spd }: RenderFlags): boolean =>
  photo ?? (output === undefined && !spd && !hasOwnIntegrator(scene));

const isLit = (color: Color = [0, 0, 0]) => linearColor(color).some(Boolean);

/** Whether a scene file provides any light, or a background. */
function hasSurroundings(scene: Scene): boolean {
  const materials = Object.values(scene.materials);
  forEachObject(scene, ({ material }) => {
    if (typeof material === 'object') materials.push(material);
  });
  return (
    scene.lights.length > 0 ||
    isLit(scene.background) ||
    materials.some(
      (material) => material.type === 'emissive' || ('emissive' in material && isLit(material.emissive)),
    )
  );
}

/** Changes the scene and the flags as a photo needs. Call it before the tracer is created. */
export function stagePhoto({ scene, model }: Subject, flags: RenderFlags): void {
  const isBare = model !== undefined || (scene.stage === undefined && !hasSurroundings(scene));
  if (isBare && !flags.stage) scene.stage = 'studio';
  if (model && !scene.camera && !(flags.camera ?? flags.lookAt ?? flags.frames)) flags.view ??= 'close-up';
  if (model && scene.stage === 'studio' && !flags.environment && !flags.transparent)
    flags.background ??= backdropFor(scene);
  if ((flags.integrator ?? 'path') !== 'path' || !hasOwnIntegrator(scene)) return;
  // A path tracer has no use for the few samples and the depth that suit another integrator.
  const unsuited = ['integrator', 'samples', 'timeLimit', 'noise', 'maxDepth', 'denoise'];
  scene.render = Object.fromEntries(Object.entries(scene.render).filter(([key]) => !unsuited.includes(key)));
}

/** Returns the options that a photo adds to the flags. */
export function photoOptions(
  { scene, model }: Subject,
  flags: RenderFlags,
  adapter: AdapterInfo | null,
): RenderOptions {
  const own = scene.render;
  const { integrator = 'path', frames, part } = flags;
  const cores = Math.min(platform.cores(), flags.threads ?? Infinity);
  const budget =
    BUDGETS[adapter?.software === false ? 'gpu' : cores >= MANY_CORES ? 'manyCores' : 'fewCores'];
  const options: RenderOptions = { integrator };
  // A model's size only says what shape its camera's picture has, and a height alone keeps that shape.
  if (!flags.size && (model ?? (own.width ?? own.height) === undefined))
    options.height = (part ?? frames) ? SHARED_HEIGHT : budget.height;
  if (integrator === 'path' || integrator === 'whitted') options.toneMapping = own.toneMapping ?? 'neutral';
  if (integrator !== 'path') return options;

  const { width, height } = filmSettings(scene, { ...options, ...flags.size });
  // It is `merge` that denoises the parts of a picture, on a machine of its own.
  const isBand = part !== undefined && frames === undefined;
  options.denoise =
    own.denoise ?? (isBand || networkSuits(adapter ?? undefined, width, height) ? 'neural' : true);
  if ([flags, own].some(({ samples, timeLimit, noise }) => samples ?? timeLimit ?? noise)) return options;
  // A time limit would make each part or frame differ from run to run.
  if (frames ?? part) return { ...options, samples: frames ? budget.frameSamples : PART_SAMPLES };
  return { ...options, noise: NOISE, timeLimit: SECONDS };
}

/** Names the flags that would give the same settings, for the user to start from. */
export function describePhoto({ scene }: Subject, flags: RenderFlags, settings: RenderOptions): string {
  const { width, height, integrator, samples, noise, timeLimit, denoise, toneMapping } = settings;
  const stop =
    (noise ?? timeLimit) ? { samples: flags.samples, noise, 'time-limit': timeLimit } : { samples };
  const chosen = Object.entries({
    stage: scene.stage === 'auto' ? undefined : scene.stage,
    integrator,
    size: `${width}x${height}`,
    ...stop,
    denoise,
    'tone-mapping': toneMapping,
    view: flags.view,
    background: flags.background,
  }).flatMap(([name, value]) => (!value ? [] : value === true ? `--${name}` : `--${name} ${value}`));
  const more = timeLimit
    ? `--time-limit ${Math.ceil(6 * timeLimit)}`
    : noise
      ? `--noise ${noise / 2}`
      : `--samples ${Math.min(4 * (samples ?? 1), LIMITS.samples)}`;
  return `Photo: ${chosen.join(' ')}\nFor a cleaner one, give ${more}${flags.size ? '' : '; for a larger one, --size'}.`;
}
