// The neural denoiser for a program that has a film but no tracer, as `cellwalk merge` has.
import { hasCode } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import type { NeuralDenoiser } from '../../film/resolve.js';
import type { AdapterInfo } from '../context.js';
import { leaseDevice } from '../shared-device.js';

const MAX_ATTEMPTS = 3;
/** A software adapter on two cores needs up to 4 s for this many pixels. */
const MAX_SOFTWARE_PIXELS = 128 * 128;

/** Whether the neural denoiser is quick enough to use unasked. The CPU back end has no adapter. */
export const networkSuits = (adapter: AdapterInfo | undefined, width: number, height: number): boolean =>
  adapter !== undefined && (!adapter.software || width * height <= MAX_SOFTWARE_PIXELS);

/**
 * Returns the `network` for `resolveImage`. It rejects with `gpu-unavailable` if there is no adapter, or if there is only a
 * software one and `insist` is false.
 */
export const networkOnSharedDevice =
  (insist: boolean, task: Task): NeuralDenoiser =>
  async (film, data) => {
    for (let attempt = 1; ; attempt++) {
      const lease = await leaseDevice({ insist });
      try {
        const { denoiseHostFilm } = await import('./denoise.js');
        await denoiseHostFilm(lease.context, film, data, task);
        return;
      } catch (error) {
        if (!hasCode(error, 'device-lost') || attempt === MAX_ATTEMPTS) throw error;
      } finally {
        lease.release();
      }
    }
  };
