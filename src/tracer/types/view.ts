import type { Vec3 } from '../../core/math/vec3.js';
import type { CameraImage } from '../../film/settings.js';
import type { Input } from '../../scene/types/input.js';
import type { Camera } from '../../scene/types/validated.js';
import type { RenderOptions } from './render-options.js';

/**
 * The options of `attach` and of a view's `set`. Without `width` and `height`, the picture has the canvas's size in
 * device pixels. Aborting `signal` disposes of the view.
 */
export interface ViewOptions extends RenderOptions {
  /** Whether the mouse, touch and keys orbit, pan and zoom the camera. The default is `false`. */
  controls?: boolean | undefined;
  /** Whether the view stops tracing for now. It keeps its picture, and its controls are off. The default is `false`. */
  paused?: boolean | undefined;
  /** Is called for each frame that the view draws. It costs no work on the GPU, unlike `onImage`. */
  onFrame?: ((frame: ViewFrame) => unknown) | undefined;
  /** Is called if drawing fails. The next change tries again. By default the error goes to the console. */
  onError?: ((error: unknown) => unknown) | undefined;
}

/** Describes a frame that a view has drawn. */
export interface ViewFrame {
  /** The width in pixels at which the frame was traced. A coarse frame is enlarged to fill the canvas. */
  width: number;
  /** The height in pixels at which the frame was traced. */
  height: number;
  /** Whether the frame has fewer pixels than the canvas. */
  coarse: boolean;
  /** The number of samples in each of the frame's pixels. */
  samples: number;
  /** The camera that the frame shows. It can lag behind the view's camera. */
  camera: Camera;
}

/** One ray, as the eight numbers that `intersect` takes. */
export type ViewRay = Float64Array & {
  /** Where the ray starts. */
  origin: Vec3;
  /** The ray's direction, of length 1. */
  direction: Vec3;
};

/** A picture of a tracer's scene that keeps itself up to date on a canvas. */
export interface CanvasView {
  /** The camera, including any moves that the controls have made. */
  readonly camera: Camera;
  /** The samples per pixel that the canvas shows for the present settings. It is 0 while the picture is coarse. */
  readonly samples: number;
  /**
   * Changes some options, and returns at once. An option set to `undefined` goes back to its default. The picture
   * restarts only if it must, so a new exposure keeps the samples. If an option is wrong, this throws and changes nothing.
   */
  set(options: Input<ViewOptions>): void;
  /** Resolves when all the samples of the present settings are on the canvas. It rejects if drawing fails. */
  finished(): Promise<void>;
  /** Returns the picture so far, as `render` would. If the picture is coarse or out of date, the view first takes one sample at the full size, even while it is paused. */
  image(): Promise<CameraImage>;
  /**
   * Returns the camera's ray through a point of the canvas. `x` and `y` are CSS pixels from the top left corner inside its border, like a
   * pointer event's `offsetX` and `offsetY`.
   */
  ray(x: number, y: number): ViewRay;
  /** Stops drawing, and frees the view's memory. The tracer stays usable. */
  dispose(): void;
}
