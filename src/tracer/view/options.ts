// Validates the options of a view, and tells which changes of them need a new picture.
import * as z from 'zod/mini';
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { parseOptions, strictObject, taskOptionFields } from '../../core/validation.js';
import type { Camera } from '../../scene/camera-schema.js';
import type { Compiled } from '../compiled.js';
import {
  adviseOnPicture,
  chooseCamera,
  filmSettings,
  renderOptionsSchema,
  renderSettings,
  type FilmSettings,
} from '../render-settings.js';
import type { ViewOptions } from '../types/view.js';
import { MAX_SIDE, type Size } from './canvas.js';

/** A larger film would not stay on a GPU. */
const MAX_VIEW_PIXELS = 2 ** 23;

export const viewOptionsSchema = strictObject({
  ...renderOptionsSchema.shape,
  controls: z.optional(z.boolean()),
  paused: z.optional(z.boolean()),
  onFrame: taskOptionFields.onProgress,
  onError: taskOptionFields.onProgress,
});

/** What a view is to show. */
export interface Picture {
  options: FilmSettings & { camera: Camera };
  /** Whether the size comes from the canvas, and not from the options. */
  followsCanvas: boolean;
  /** Two pictures with the same key have the same samples, except that only one of them may have AOVs. */
  key: string;
  /** Two pictures with the same cost key take about the same time per sample. */
  costKey: string;
  aovs: boolean;
}

/** Returns a copy of the options, so that the caller may go on changing the camera that they passed. */
export const checkViewOptions = (given: ViewOptions, owner: string): ViewOptions =>
  parseOptions(viewOptionsSchema, given, owner, adviseOnPicture);

/** Fills in the defaults. It throws if the options do not suit each other or the scene. */
export function pictureOf(
  { scene, world }: Compiled,
  given: ViewOptions,
  canvasSize: Size,
  defaultCamera: Camera,
): Picture {
  const forRender = Object.fromEntries(
    Object.entries(given).filter(([name]) => name in renderOptionsSchema.shape),
  );
  // The canvas takes the place of the scene's own size, so that a width alone keeps the canvas's aspect ratio.
  const filled = filmSettings({ ...scene, render: { ...scene.render, ...canvasSize } }, forRender);
  const options = {
    ...filled,
    camera: chooseCamera({ ...scene, camera: defaultCamera }, world.tlas.bounds, filled),
  };
  const { width, height } = options;
  if (width * height > MAX_VIEW_PIXELS || Math.max(width, height) > MAX_SIDE)
    throw new CellwalkError(
      'limit-exceeded',
      `A view has at most ${formatCount(MAX_VIEW_PIXELS)} pixels, and ${formatCount(MAX_SIDE)} per side, but ${width}×${height} was asked for. Use render for a larger image.`,
    );
  const settings = renderSettings(scene, world.tlas, options);
  const { aovs, integrator, maxDepth, counters } = settings;
  return {
    options,
    followsCanvas: (given.width ?? given.height) === undefined && !given.spd,
    key: JSON.stringify({
      ...settings,
      samples: 0,
      aovs: false,
      adaptive: options.adaptive,
      mask: options.mask,
    }),
    costKey: [integrator, maxDepth, aovs, counters, options.denoise !== false].join(),
    aovs,
  };
}
