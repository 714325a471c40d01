// The benchmarks import the built package, as users do, because a bundle runs faster than separate modules.
import { onTestFinished } from 'vitest';
import { createTracer } from '../../dist/index.js';
import { sharedDevice } from '../support/setting.js';

export { compare, createTracer, loadScene } from '../../dist/index.js';

/** Creates a tracer, by default on the shared GPU device, and disposes of it when the test ends. */
export async function tracerFor(scene, options = {}) {
  const device = options.backend === 'cpu' ? undefined : await sharedDevice();
  const tracer = await createTracer(scene, { backend: 'gpu', device, ...options });
  onTestFinished(() => tracer.dispose());
  return tracer;
}
