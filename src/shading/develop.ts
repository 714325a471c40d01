import { Task } from '../core/task.js';
import { denoise } from './denoise.js';
import type { DisplayOptions } from './display.js';
import { colorsOf, layerOf, noiseOf, type Exposed } from './exposed.js';
import type { Layer, RenderedImage } from './settings.js';
import type { NoisyTile } from './wavelets.js';

/** The options that make an image of a film, and change none of its sums. */
export interface Development extends DisplayOptions {
  denoise: boolean;
  layers?: Layer[];
  noise?: number;
}

/** With `mayOverwrite` the film is used up. `filter` is a back end's `filterTile`. */
export async function developImage(
  exposed: Exposed,
  options: Development,
  mayOverwrite: boolean,
  filter: (tile: NoisyTile) => Promise<Float32Array>,
  task: Task,
): Promise<RenderedImage> {
  const { width, height, integrator } = exposed.settings;
  const { layers, exposure, toneMapping } = options;
  const data = colorsOf(exposed, mayOverwrite);
  if (options.denoise) await denoise(exposed, data, filter, task);
  return {
    width,
    height,
    data,
    integrator,
    samples: exposed.samples,
    ...(options.noise && { noise: noiseOf(exposed) }),
    ...(layers && { layers: Object.fromEntries(layers.map((layer) => [layer, layerOf(exposed, layer)])) }),
    ...((exposure ?? toneMapping) !== undefined && { display: { exposure, toneMapping } }),
  };
}
