/**
 * What a render computes.
 *
 * - `whitted`: hard shadows, mirror reflection and refraction.
 * - `path`: all light transport, by path tracing with multiple importance sampling.
 * - `ao`: ambient occlusion, the fraction of the sky that a surface sees.
 * - `normals`: 0.5 + 0.5 × the shading normal.
 * - `depth`: the distance to the first surface, with alpha 0 for a miss.
 * - `cost`: a heat map of traversal steps and intersection tests.
 */
export type Integrator = 'whitted' | 'path' | 'ao' | 'normals' | 'depth' | 'cost';

/** The render settings that a scene may hold. Each is also an option of `render`, which overrides the scene's. */
export type RenderDescription = DisplayOptions & {
  /** What the render computes. The default is `"whitted"`. */
  integrator?: Integrator | undefined;
  /** The width in pixels. The default is `800`. If only one side is given, the other keeps the aspect ratio. */
  width?: number | undefined;
  /** The height in pixels. The default is `600`. */
  height?: number | undefined;
  /**
   * The number of samples per pixel. The render stops at whichever of `samples`, `timeLimit` and `noise` it reaches
   * first. With none of them it takes 4 samples for `whitted`, 64 for `path`, 32 for `ao` and 1 for the others.
   */
  samples?: number | undefined;
  /** Stops the render after about this many seconds. By default there is no limit. */
  timeLimit?: number | undefined;
  /** Stops the render once the pixels' relative standard error falls to this level, such as 0.02. It is off by default. */
  noise?: number | undefined;
  /**
   * A pixel skips most of its further samples once its relative standard error is well below this level, such as 0.02.
   * That adds no bias. The default is the value of `noise`, and 0 turns it off.
   */
  adaptive?: number | undefined;
  /** The maximum number of rays in a chain. The default is 16 for `whitted` (at most 32) and 256 for `path`. */
  maxDepth?: number | undefined;
  /** Seeds the sampler. The same seed produces the same image on the same adapter. The default is `0`. */
  seed?: number | undefined;
  /** The pixel reconstruction filter. The default is `"box"`. */
  filter?: 'box' | 'tent' | 'gaussian' | undefined;
  /** Whether the background is left transparent. The default is `false`. */
  transparent?: boolean | undefined;
  /**
   * Whether to denoise the image, guided by albedo and normals. `true` or `filter` uses a quick filter. `neural` uses Open Image
   * Denoise, which needs a GPU; the CPU back end uses the filter instead. The default is `false`.
   */
  denoise?: boolean | 'filter' | 'neural' | undefined;
  /**
   * For `path`: the maximum that light which has bounced twice or more may add to a sample. Clamping removes
   * fireflies, but also some energy. It is off by default.
   */
  clamp?: number | undefined;
  /**
   * For `path`: whether to find light by sampling the lights, the materials' BSDFs, or both with multiple importance
   * sampling. All three converge to the same image. The default is `"both"`.
   */
  sampling?: 'both' | 'lights' | 'materials' | undefined;
  /** For `ao`: the maximum distance in world space at which a surface occludes. By default there is no limit. */
  aoDistance?: number | undefined;
  /** The picture shows the objects whose masks share a bit with this one. The others cast no shadow and emit no light. By default it has all bits. */
  mask?: number | undefined;
};

/** How `toPixels` maps linear colours to the display. It ignores these for normals, depth and cost. */
export type DisplayOptions = {
  /** The exposure in stops. `toPixels` applies it, so the linear image is unchanged. The default is `0`. */
  exposure?: number | undefined;
  /**
   * The curve with which `toPixels` brings bright colours into the display's range. `"none"` clips them, `"neutral"` is
   * Khronos PBR Neutral, and `"aces"` is a fit to the ACES film curve. The default is `"none"`.
   */
  toneMapping?: 'none' | 'neutral' | 'aces' | undefined;
};
