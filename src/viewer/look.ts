import type { Integrator } from '../scene/render-schema.js';
import { ViewerState, type Shown } from './state.js';

/** A picture in a viewer is refined for longer than one in a file. */
const VIEWER_SAMPLES: Partial<Record<Integrator, number>> = { whitted: 16, path: 1024, ao: 256 };

/** The choices in force: the user's, then the scene's, then the defaults. */
export function lookOf({ settings }: ViewerState, { loaded: { scene } }: Shown) {
  const { render } = scene;
  const integrator = settings.integrator ?? render.integrator ?? 'whitted';
  const own = integrator === (render.integrator ?? 'whitted') ? render : {};
  return {
    integrator,
    samples: settings.samples ?? own.samples ?? VIEWER_SAMPLES[integrator] ?? 1,
    denoise: settings.denoise ?? own.denoise ?? false,
    exposure: settings.exposure ?? render.exposure ?? 0,
    toneMapping: settings.toneMapping ?? render.toneMapping ?? 'none',
  };
}
