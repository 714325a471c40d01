import * as z from 'zod';
import { intoFrame } from '../compile/frame.js';
import type { PackedLevel } from '../compile/world.js';
import { CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import type { TaskOptions } from '../core/task.js';
import { parseOptions, strictObject, taskOptionFields } from '../core/validation.js';
import { magnitude } from '../math/vec3.js';
import {
  cameraSchema,
  INTEGRATORS,
  renderFields,
  type CameraDescription,
  type Integrator,
} from '../scene/appearance-schema.js';
import type { SceneData } from '../scene/schema.js';
import { framingCamera, viewOf } from '../shading/camera.js';
import type { RenderSettings } from '../shading/settings.js';
import { ORIGIN_REACH } from '../shapes/ray.js';

/** What is left out comes from the scene's `render`, and then from the defaults. */
export interface RenderOptions extends TaskOptions {
  width?: number;
  height?: number;
  samples?: number;
  integrator?: Integrator;
  seed?: number;
  maxDepth?: number;
  camera?: CameraDescription;
  /** Also count rays, steps and tests, which costs some speed. */
  counters?: boolean;
  /** Follow the procedure of the Standard Procedural Databases, which fixes all but the camera, and count. */
  spd?: boolean;
}

const DEFAULTS = { width: 800, height: 600, samples: 4, maxDepth: 8 };
/** One eye ray through each corner of 512 × 512 pixels. */
const SPD = { width: 513, height: 513, samples: 1, maxDepth: 5, integrator: 'whitted' } as const;

export const renderOptionsSchema = strictObject({
  ...renderFields,
  integrator: z.enum(INTEGRATORS).optional(),
  camera: cameraSchema.optional(),
  counters: z.boolean().default(false),
  spd: z.boolean().default(false),
  ...taskOptionFields,
}).superRefine((options, context) => {
  const clash = (Object.keys(SPD) as (keyof typeof SPD)[]).find(
    (key) => options.spd && (options[key] ?? SPD[key]) !== SPD[key],
  );
  if (clash)
    context.addIssue({
      code: 'custom',
      path: [clash],
      message: `the SPD procedure fixes this at ${SPD[clash]}`,
    });
  const pixels = (options.width ?? 1) * (options.height ?? 1);
  if (pixels > LIMITS.imagePixels) context.addIssue({ code: 'custom', message: tooManyPixels(pixels) });
});

const tooManyPixels = (pixels: number) =>
  `the image has ${formatCount(pixels)} pixels, over the limit of ${formatCount(LIMITS.imagePixels)}`;

/** The settings that are known before the scene is compiled. */
export function filmSettings(scene: SceneData, given: RenderOptions) {
  const parsed = parseOptions(renderOptionsSchema, given, 'render');
  const options = parsed.spd ? { ...parsed, ...SPD } : parsed;
  const [width, height] = sizeOf(options, sizeOf(scene.render, [DEFAULTS.width, DEFAULTS.height]));
  if (width * height > LIMITS.imagePixels)
    throw new CellwalkError('limit-exceeded', `render: ${tooManyPixels(width * height)}`);

  const sceneIntegrator = INTEGRATORS.find((name) => name === scene.render.integrator) ?? 'whitted';
  const { integrator = sceneIntegrator } = options;
  // A mean of depths or normals across an edge belongs to neither side, so those take one sample unless told.
  const sceneSamples =
    integrator === sceneIntegrator || integrator === 'whitted' ? scene.render.samples : undefined;
  const samples = options.samples ?? sceneSamples ?? (integrator === 'whitted' ? DEFAULTS.samples : 1);
  return { ...options, width, height, integrator, samples };
}

export function renderSettings(
  scene: SceneData,
  { frame, bounds }: PackedLevel,
  given: RenderOptions,
): RenderSettings {
  const { width, height, integrator, samples, spd, ...options } = filmSettings(scene, given);
  const camera = options.camera ?? scene.camera ?? framingCamera(bounds, width / height);
  const view = viewOf(camera, width / height, spd ? height / (height - 1) : 1);
  view.origin = intoFrame(frame, view.origin);
  if (magnitude(view.origin) >= ORIGIN_REACH)
    throw new CellwalkError(
      'limit-exceeded',
      'render: camera.position: over 1e18 times as far away as the scene is large',
    );

  return {
    width,
    height,
    integrator,
    view,
    samples,
    seed: options.seed ?? scene.render.seed ?? 0,
    maxDepth: options.maxDepth ?? scene.render.maxDepth ?? DEFAULTS.maxDepth,
    exhaustive: spd,
    counters: options.counters || spd,
  };
}

/** One side alone keeps the proportions of `like`. */
function sizeOf(
  { width, height }: { width?: number; height?: number },
  like: [number, number],
): [number, number] {
  const side = (length: number) => Math.min(Math.max(Math.round(length), 1), LIMITS.imageSide);
  if (width) return [width, height ?? side((width * like[1]) / like[0])];
  return height ? [side((height * like[0]) / like[1]), height] : like;
}
