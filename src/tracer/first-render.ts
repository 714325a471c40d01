import { onDemand } from '../core/on-demand.js';
import type { FirstKernel } from './first-kernel.js';
import { filmSettings, renderSettings, type RenderOptions } from './render-settings.js';
import { appearanceOf } from './render.js';

const loadKernel = onDemand(() => import('../gpu/render/kernel.js'));

/** Tells `createSceneTracer` that a render with these options comes next. Its materials are packed ahead too. */
export const firstRender =
  (options: RenderOptions): FirstKernel =>
  async (unbuilt) => {
    const { scene, packed } = unbuilt;
    const filled = filmSettings(scene, options);
    const settings = renderSettings(scene, packed.tlas, filled);
    const [{ renderJob, renderKernel }, { features }] = await Promise.all([
      loadKernel(),
      appearanceOf(unbuilt, filled.mask),
    ]);
    return renderKernel(renderJob(settings, features));
  };
