// Validates the options of `render`, and merges them with the scene's settings and the defaults.
import * as z from 'zod/mini';
import { CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import type { Bounds } from '../core/math/box.js';
import type { Vec2 } from '../core/math/directions.js';
import { clamp } from '../core/math/scalar.js';
import { length, magnitude } from '../core/math/vec3.js';
import { parseOptions, strictObject, taskOptionFields, type Path } from '../core/validation.js';
import { framingCamera, viewInRenderSpace, viewOf } from '../film/camera.js';
import { ALL_LAYERS, isSummed, type RenderSettings } from '../film/settings.js';
import { STANDARD_VIEWS, standardCamera } from '../film/standard-views.js';
import { FAR, MAX_COORDINATE } from '../geometry/shapes/ray.js';
import type { PackedLevel } from '../geometry/world.js';
import { cameraSchema, type Camera } from '../scene/camera-schema.js';
import { renderFields } from '../scene/render-schema.js';
import type { Integrator } from '../scene/types/render.js';
import type { SceneData } from '../scene/types/validated.js';
import { refuse } from '../scene/values.js';
import type { RenderOptions } from './types/render-options.js';

export const renderOptionsSchema = strictObject({
  ...renderFields,
  camera: z.optional(cameraSchema),
  view: z.optional(z.enum(STANDARD_VIEWS)),
  layers: z.optional(z.array(z.enum(ALL_LAYERS))),
  counters: z.optional(z.boolean()),
  spd: z.optional(z.boolean()),
  onImage: taskOptionFields.onProgress,
  ...taskOptionFields,
}).check(
  z.superRefine((options, context) => {
    const conflict = (Object.keys(SPD) as (keyof typeof SPD)[]).find(
      (key) => options.spd && (options[key] ?? SPD[key]) !== SPD[key],
    );
    if (conflict) refuse(context, [conflict], `the SPD procedure fixes this at ${SPD[conflict]}`);
    if (options.view && options.camera) refuse(context, ['view'], 'give either a view or a camera, not both');
    const pixels = (options.width ?? 1) * (options.height ?? 1);
    if (pixels > LIMITS.imagePixels) refuse(context, [], tooManyPixels(pixels));
  }),
);

export type { RenderOptions } from './types/render-options.js';

/** Explains the option that queries have and pictures lack. */
export const adviseOnPicture = ([key]: Path): string | undefined =>
  key === 'side'
    ? 'this option is only for ray queries; a picture shows both sides of every surface'
    : undefined;

/** Validates the options of `render`, and throws `invalid-option` if they are wrong. */
export const checkRenderOptions = (given: RenderOptions): z.output<typeof renderOptionsSchema> =>
  parseOptions(renderOptionsSchema, given, 'render', adviseOnPicture);

const DEFAULT_SIZE: Vec2 = [800, 600];
/** Russian roulette ends nearly every path long before this depth. */
const DEFAULT_DEPTHS = { whitted: 16, path: 256 };
/** The diagnostic integrators take one sample, because a mean of depths or normals across an edge fits neither side. */
const DEFAULT_SAMPLES: Record<Integrator, number> = {
  whitted: 4,
  path: 64,
  ao: 32,
  normals: 1,
  depth: 1,
  cost: 1,
};
/** The procedure of the Standard Procedural Databases: one camera ray through each corner of 512 × 512 pixels. */
const SPD = { width: 513, height: 513, samples: 1, maxDepth: 5, integrator: 'whitted' } as const;

/** Whether the integrator computes shading, rather than diagnostic data such as normals, depth or cost. */
export const isPicture = (integrator: Integrator): boolean => DEFAULT_SAMPLES[integrator] > 1;

const tooManyPixels = (pixels: number) =>
  `the image has ${formatCount(pixels)} pixels, over the limit of ${formatCount(LIMITS.imagePixels)}`;

const withoutUndefined = <Options extends object>(options: Options) =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;

/** Resolves the settings that do not depend on the compiled scene. The call's options override the scene's. */
export function filmSettings({ render: fromScene }: SceneData, given: RenderOptions) {
  const parsed = withoutUndefined(checkRenderOptions(given));
  const fromCall = parsed.spd ? { ...parsed, ...SPD } : parsed;
  const options = { ...fromScene, ...fromCall };
  const [width, height] = imageSize(fromCall, imageSize(fromScene, DEFAULT_SIZE));
  if (width * height > LIMITS.imagePixels)
    throw new CellwalkError('limit-exceeded', `render: ${tooManyPixels(width * height)}`);

  const { integrator = 'whitted' } = options;
  // The scene's stopping rule, depth and denoising were chosen for its own integrator, so another does not inherit them.
  // If the scene names no integrator, they apply to any that computes shading.
  const inherited =
    integrator === (fromScene.integrator ?? 'whitted') || (!fromScene.integrator && isPicture(integrator))
      ? fromScene
      : {};
  // These three form one stopping rule: a call that gives any of them replaces all of the scene's.
  const { samples, timeLimit, noise } =
    (fromCall.samples ?? fromCall.timeLimit ?? fromCall.noise) ? fromCall : inherited;
  const maxDepth =
    fromCall.maxDepth ?? inherited.maxDepth ?? DEFAULT_DEPTHS[integrator === 'path' ? 'path' : 'whitted'];
  if (integrator === 'whitted' && maxDepth > LIMITS.rayDepth)
    throw new CellwalkError(
      'invalid-option',
      `render: maxDepth: expected a number of at most ${LIMITS.rayDepth} for "whitted", found ${maxDepth}`,
    );
  const denoise = fromCall.denoise ?? inherited.denoise ?? false;
  return {
    ...options,
    width,
    height,
    integrator,
    maxDepth,
    timeLimit,
    noise,
    adaptive: fromCall.adaptive ?? inherited.adaptive,
    samples: samples ?? ((timeLimit ?? noise) ? LIMITS.samples : DEFAULT_SAMPLES[integrator]),
    denoise: isPicture(integrator) && (denoise === 'filter' || denoise),
  };
}

export type FilmSettings = ReturnType<typeof filmSettings>;

/** Whether the film must also accumulate AOVs, which the denoiser, the noise estimate, adaptive sampling and `layers` use. */
export const needsAovs = ({ denoise, noise, adaptive, layers }: FilmSettings): boolean =>
  denoise !== false || noise !== undefined || Boolean(adaptive) || (layers?.some(isSummed) ?? false);

/** The SPD's field of view runs between the centres of the outermost pixels, so its image is wider by one pixel. */
export const widthOfView = ({ spd, height }: Pick<FilmSettings, 'spd' | 'height'>): number =>
  spd ? height / (height - 1) : 1;

/** Returns the camera or the view of the options, or else the scene's camera, or else one that frames the scene. */
export const chooseCamera = (
  scene: SceneData,
  bounds: Bounds | null,
  { camera, view, width, height }: FilmSettings,
): Camera =>
  camera ??
  (view
    ? standardCamera(view, bounds, width / height)
    : (scene.camera ?? framingCamera(bounds, width / height)));

/** Completes the settings with those that depend on the compiled scene, such as the camera in render space. */
export function renderSettings(
  scene: SceneData,
  { renderSpace, bounds }: PackedLevel,
  options: FilmSettings,
): RenderSettings {
  const { width, height, integrator, samples, spd = false } = options;
  const camera = chooseCamera(scene, bounds, options);
  const view = viewInRenderSpace(viewOf(camera, width / height, widthOfView(options)), renderSpace);
  if (Math.max(magnitude(view.origin), magnitude(view.right), view.aperture) >= MAX_COORDINATE)
    throw new CellwalkError(
      'limit-exceeded',
      "render: camera: its distance or width is over 1e18 times the scene's size",
    );
  // The ray cone sets the width of the texture filter. Averaging many samples also filters the texture, so the cone
  // narrows as the samples increase, down to a quarter of a pixel.
  const cone = ((2 * length(view.up)) / height) * Math.max(1 / Math.sqrt(samples), 1 / 4);
  return {
    width,
    height,
    integrator,
    samples,
    seed: options.seed ?? 0,
    maxDepth: options.maxDepth,
    filter: options.filter ?? 'box',
    isCentered: samples === 1 && integrator !== 'path',
    transparent: isPicture(integrator) ? (options.transparent ?? false) : integrator !== 'cost',
    clamp: options.clamp ?? 0,
    sampling: options.sampling ?? 'both',
    adaptive: isPicture(integrator) ? (options.adaptive ?? Math.min(options.noise ?? 0, 1)) : 0,
    aovs: needsAovs(options),
    view,
    coneWidth: view.isParallel ? cone : 0,
    spread: view.isParallel ? 0 : cone,
    aoDistance: Math.min((options.aoDistance ?? Infinity) * renderSpace.scale, FAR),
    exhaustive: spd,
    counters: spd || (options.counters ?? false),
  };
}

/** Returns the image's size. A missing side follows from the aspect ratio of `fallback`. */
function imageSize({ width, height }: { width?: number; height?: number }, fallback: Vec2): Vec2 {
  const side = (size: number) => clamp(Math.round(size), 1, LIMITS.imageSide);
  if (width) return [width, height ?? side((width * fallback[1]) / fallback[0])];
  return height ? [side((height * fallback[0]) / fallback[1]), height] : fallback;
}
