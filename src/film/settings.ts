import type { RenderCounters } from '../geometry/counters.js';
import type { Integrator, PIXEL_FILTERS, SAMPLINGS } from '../scene/render-schema.js';
import type { Camera } from '../scene/types/validated.js';
import type { View } from './camera.js';
import type { Portals } from './portals.js';

/** The settings of a render, with every default filled in. */
export interface RenderSettings {
  width: number;
  height: number;
  samples: number;
  seed: number;
  integrator: Integrator;
  maxDepth: number;
  filter: (typeof PIXEL_FILTERS)[number];
  /** Whether the only sample goes through the pixel's centre. */
  isCentered: boolean;
  transparent: boolean;
  /** The maximum that light may add to a sample after two or more bounces, or 0 for no limit. */
  clamp: number;
  sampling: (typeof SAMPLINGS)[number];
  /** The relative standard error below which a pixel skips samples, or 0. It needs `aovs`. */
  adaptive: number;
  /** Whether the film also sums the AOVs, which the denoiser, the layers and the noise level need. */
  aovs: boolean;
  /** The view is in render space, as are the lengths below. */
  view: View;
  /** The width of a camera ray's cone at its origin. The cone selects the level of detail of textures. */
  coneWidth: number;
  /** The growth of the cone's width per unit of length. */
  spread: number;
  aoDistance: number;
  /** The openings through which `path` looks for the sky, if the camera is in a room. */
  portals?: Portals | undefined;
  /** Whether `whitted` follows every ray to `maxDepth`, however faint, as the SPD procedure requires. */
  exhaustive: boolean;
  counters: boolean;
}

const LAYERS = ['depth', 'normal', 'albedo'] as const;

/** An extra output of a render that describes the first surface seen in each pixel. */
export type Layer = (typeof LAYERS)[number];

export const ID_LAYERS = ['object', 'part'] as const;
/** An extra output of a render that tells what lies at the centre of each pixel. */
export type IdLayer = (typeof ID_LAYERS)[number];

export const ALL_LAYERS = [...LAYERS, ...ID_LAYERS] as const;

/** Whether a layer comes from the film's sums. The mean of two indices means nothing, so the others have rays of their own. */
export const isSummed = (layer: Layer | IdLayer): layer is Layer => layer !== 'object' && layer !== 'part';

/**
 * How `toPixels` maps linear colours to the display. The `normals`, `depth` and `cost` integrators ignore these
 * options.
 */
export interface DisplayOptions {
  /** The change in brightness, in stops: each stop doubles it. The default is 0. */
  exposure?: number;
  /**
   * The curve that brings bright colours into the display's range. `none`, the default, clips them. `neutral` is
   * Khronos PBR Neutral, and `aces` is a fit to the ACES film curve.
   */
  toneMapping?: 'none' | 'neutral' | 'aces';
}

/** The result of a render, in linear colour. `toPixels` converts it for display. */
export interface RenderedImage {
  /** The width in pixels. */
  width: number;
  /** The height in pixels. */
  height: number;
  /** Linear RGBA, four numbers per pixel, with the top row first. The colours are premultiplied by the alpha. */
  data: Float32Array;
  /** The integrator that made the image. */
  integrator: Integrator;
  /** The number of samples per pixel that were taken. A `timeLimit` or a `noise` target can stop a render early. */
  samples: number;
  /**
   * The denoiser that ran, if any. `denoise: 'neural'` gets the `filter` on the CPU back end, and in the images of a
   * render that has not finished.
   */
  denoiser?: 'filter' | 'neural';
  /** The counts of rays, traversal steps and primitive tests, if the `counters` or `spd` option was set. */
  counters?: RenderCounters;
  /** The relative standard error that the render reached, if the `noise` option was set. */
  noise?: number;
  /**
   * The layers that the `layers` option asked for, with the top row first. `depth` has one number per pixel: the
   * minimum distance to a hit, or Infinity if there was none. `normal` and `albedo` have three numbers per pixel.
   * `object` and `part` have one: what `intersect` finds through the pixel's centre, or -1.
   */
  layers?: Partial<Record<Layer, Float32Array> & Record<IdLayer, Int32Array>>;
  /** The exposure and tone mapping that the scene or the call set, if any. `toPixels` uses them as its defaults. */
  display?: DisplayOptions;
}

/** An image, and the camera that it shows. `render` and a view return this. */
export interface CameraImage extends RenderedImage {
  /** The camera, even if framing chose it. As the option `camera`, it gives the same picture. */
  camera: Camera;
}

/** The constants that the integrators of both back ends share. */
export const SHADING = {
  /** `whitted` does not follow a ray whose weight in its pixel is below this. */
  MIN_RAY_WEIGHT: 1 / 512,
  /** Keeps throughput times radiance finite when materials reflect more light than they receive. */
  MAX_THROUGHPUT: 1e6,
  /** Keeps a pixel's sums finite in f32. */
  MAX_RADIANCE: 1e30,
  /** Keeps a pixel's sums of squared luminances finite in f32. */
  MAX_LUMINANCE_TO_SQUARE: 1e16,
  /** Russian roulette starts after this many bounces. */
  BOUNCES_BEFORE_ROULETTE: 2,
  /** Russian roulette either ends a path with a lower throughput, or raises its throughput to this value. */
  ROULETTE_THRESHOLD: 0.5,
  /** A ray passes through at most this many cut-out surfaces. */
  MAX_CUTOUT_LAYERS: 1024,
  /** Choices at blended surfaces share a random number until their joint probability is below this. */
  MIN_BLENDING_RANGE: 1 / 256,
  /** The maximum number of image lookups along an elongated footprint. */
  MAX_ANISOTROPIC_TAPS: 4,
  /** The clear coat's reflectance at normal incidence, for an index of refraction of 1.5, as in glTF. */
  COAT_F0: 0.04,
  /** The lower limit of the squared distance in a light's falloff, in render space. */
  MIN_LIGHT_DISTANCE_SQUARED: 1e-12,
  /** Limits the ray tree of one camera ray, which could otherwise double at each of 32 levels. */
  MAX_WHITTED_RAYS: 1024,
  /**
   * After this many reflections in a row inside glass, a ray uses the geometric normal. Shading normals can turn every
   * reflection back towards the surface, so that the ray never leaves.
   */
  MAX_SMOOTH_INNER_REFLECTIONS: 3,
  /** Two faces count as lying back to back if their distances along a ray differ by less than this fraction. */
  COINCIDENCE: 1e-5,
  /** A stage's floor shows no shadow where it gets less light than this. */
  MIN_FLOOR_IRRADIANCE: 1e-25,
  /** A ray meets the floor no farther away than this, in render space, however flat it runs. */
  MAX_FLOOR_DISTANCE: 1e16,
  /** The shadow rays for a camera ray that meets the floor under `whitted`, or whose shadow goes into the alpha. */
  FLOOR_RAYS: 16,
  /** The shadow rays for any other camera ray that meets the floor, and for a reflected ray under `whitted`. */
  FEW_FLOOR_RAYS: 2,
  /** The light that the scene throws back on the floor is limited to this multiple of its own, against fireflies. */
  MAX_FLOOR_GLOW: 3,
  /** The denoisers' guides pass through a mirror or glass up to this roughness. */
  GUIDE_MAX_ROUGHNESS: 0.1,
  /** They do so only if it passes on this many times as much light sharply as it scatters. */
  GUIDE_MIN_SHARP_RATIO: 2,
  /** They pass at most this many surfaces. */
  GUIDE_MAX_DEPTH: 8,
  /** Glass reflects more than it transmits where the cosine on either side of it is below about this. */
  GUIDE_MIN_COSINE: 0.12,
  /** The weight of the first surface's normal in a guide's normal, beside 1 for that of the surface behind it. */
  GUIDE_FIRST_NORMAL: 0.6,
  /** A ray follows the guide's branch if the cosine between the two is above this. */
  GUIDE_MIN_ALIGNMENT: 0.97,
  /** The heat map is white where the steps and tests number 2 to this power. */
  HOTTEST_OCTAVE: 10,
} as const;
