import { denoise, type TileDenoiser } from './denoise.js';
import { colorsOf, layerOf, noiseOf, type Film } from './film.js';
import { isSummed, type DisplayOptions, type IdLayer, type Layer, type RenderedImage } from './settings.js';

/** The option `denoise`. True means the filter. */
export type Denoise = boolean | 'neural';

/** Replaces the colours in `data` with those that Open Image Denoise makes of the film. */
export type NeuralDenoiser = (film: Film, data: Float32Array) => Promise<void>;

/** The options that affect how a film becomes an image, but not its sums. */
export interface ResolveOptions extends DisplayOptions {
  denoise: Denoise;
  layers?: (Layer | IdLayer)[];
  noise?: number;
}

/** Returns the options for an image that will soon be replaced. The filter takes the place of the slower network. */
export const withoutNetwork = <Options extends ResolveOptions>(options: Options): Options => ({
  ...options,
  denoise: options.denoise !== false,
});

/**
 * Turns a film into an image. If `mayOverwrite` is true, the film's sums may be destroyed. Without a `network`, the filter
 * takes its place.
 */
export async function resolveImage(
  film: Film,
  options: ResolveOptions,
  mayOverwrite: boolean,
  filter: TileDenoiser,
  network?: NeuralDenoiser,
): Promise<RenderedImage> {
  const data = colorsOf(film, mayOverwrite);
  if (options.denoise === 'neural' && network) await network(film, data);
  else if (options.denoise) await denoise(film, data, filter);
  return {
    ...imageOf(film, data, network ? options : withoutNetwork(options)),
    ...(options.noise && { noise: noiseOf(film) }),
    ...(options.layers && { layers: layersOf(film, options.layers) }),
  };
}

/** Returns the fields that every image has, given its colours. */
export function imageOf(
  { settings: { width, height, integrator }, samples }: Omit<Film, 'sums'>,
  data: Float32Array,
  { denoise, exposure, toneMapping }: ResolveOptions,
): RenderedImage {
  const display = (exposure ?? toneMapping) !== undefined && { display: { exposure, toneMapping } };
  return {
    width,
    height,
    data,
    integrator,
    samples,
    ...(denoise && { denoiser: denoise === true ? 'filter' : denoise }),
    ...display,
  };
}

export const layersOf = (film: Film, layers: (Layer | IdLayer)[]): RenderedImage['layers'] =>
  Object.fromEntries(layers.filter(isSummed).map((layer) => [layer, layerOf(film, layer)]));
