import { denoise, type TileDenoiser } from './denoise.js';
import { colorsOf, layerOf, noiseOf, type Film } from './film.js';
import { isSummed, type DisplayOptions, type IdLayer, type Layer, type RenderedImage } from './settings.js';

/** The options that affect how a film becomes an image, but not its sums. */
export interface ResolveOptions extends DisplayOptions {
  denoise: boolean;
  layers?: (Layer | IdLayer)[];
  noise?: number;
}

/** Turns a film into an image. If `mayOverwrite` is true, the film's sums may be destroyed. */
export async function resolveImage(
  film: Film,
  options: ResolveOptions,
  mayOverwrite: boolean,
  denoiser: TileDenoiser,
): Promise<RenderedImage> {
  const data = colorsOf(film, mayOverwrite);
  if (options.denoise) await denoise(film, data, denoiser);
  return {
    ...imageOf(film, data, options),
    ...(options.noise && { noise: noiseOf(film) }),
    ...(options.layers && { layers: layersOf(film, options.layers) }),
  };
}

/** Returns the fields that every image has, given its colours. */
export function imageOf(
  { settings: { width, height, integrator }, samples }: Omit<Film, 'sums'>,
  data: Float32Array,
  { exposure, toneMapping }: DisplayOptions,
): RenderedImage {
  const display = (exposure ?? toneMapping) !== undefined && { display: { exposure, toneMapping } };
  return { width, height, data, integrator, samples, ...display };
}

export const layersOf = (film: Film, layers: (Layer | IdLayer)[]): RenderedImage['layers'] =>
  Object.fromEntries(layers.filter(isSummed).map((layer) => [layer, layerOf(film, layer)]));
