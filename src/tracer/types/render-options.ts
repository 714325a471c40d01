import type { TaskOptions } from '../../core/task.js';
import type { CameraImage, IdLayer, Layer } from '../../film/settings.js';
import type { CameraDescription } from '../../scene/types/camera.js';
import type { RenderDescription } from '../../scene/types/render.js';

/** The options of `render`. A setting that is left out comes from the scene's `render`, and otherwise has its default. */
export interface RenderOptions extends RenderDescription, TaskOptions {
  /** The camera. By default it is the scene's. */
  camera?: CameraDescription | undefined;
  /** A standard view, in place of `camera`. It frames the scene from +z, -z, -x, +x, +y or (1, 1, 1), in that order. */
  view?: 'front' | 'back' | 'left' | 'right' | 'top' | 'iso' | undefined;
  /** The AOVs of the first surface to return in the image's `layers`. By default there are none. */
  layers?: (Layer | IdLayer)[] | undefined;
  /** Whether to count rays, traversal steps and intersection tests, which costs some speed. The default is `false`. */
  counters?: boolean | undefined;
  /**
   * Whether to follow the procedure of the Standard Procedural Databases: `whitted` with 513 × 513 camera rays, a depth
   * of 5 and no cut-off for faint rays. It turns `counters` on. The default is `false`.
   */
  spd?: boolean | undefined;
  /** Receives the image so far, a few times per second, but not the final image. If it returns a promise, the render waits for that. */
  onImage?: (image: CameraImage) => unknown;
}
