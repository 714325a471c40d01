import { onDemand } from '../../core/on-demand.js';
import type { Input } from '../../scene/types/input.js';
import type { Camera } from '../../scene/types/validated.js';
import type { Tracer } from '../types/tracer.js';
import type { RenderOptions } from '../types/render-options.js';

const loadRenderCamera = /* @__PURE__ */ onDemand(() => import('../render-camera.js'));

/**
 * Returns the camera that `tracer.render(options)` would use, without rendering: that of the options, or the scene's,
 * or else one that frames the scene in a picture of that size.
 */
export async function cameraOf(tracer: Tracer, options: Input<RenderOptions> = {}): Promise<Camera> {
  return (await loadRenderCamera()).cameraOfTracer(tracer, options);
}
