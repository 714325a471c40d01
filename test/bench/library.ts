// The built package, as users get it: an engine runs a bundle faster than loose modules.
import { onTestFinished } from 'vitest';
import { createTracer } from '../../dist/index.js';
import { sharedDevice } from '../support/setting.js';

export { compare, createTracer, loadScene } from '../../dist/index.js';

export async function tracerFor(scene, options = {}) {
  const tracer = await createTracer(scene, { backend: 'gpu', device: await sharedDevice(), ...options });
  onTestFinished(() => tracer.dispose());
  return tracer;
}
