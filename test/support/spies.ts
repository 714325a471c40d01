import { onTestFinished, vi } from 'vitest';
import { platform } from '../../src/core/platform.js';

/** Puts `replacement(original, ...args)` in a method's place until the test ends. */
export function intercept(owner, name, replacement) {
  const original = owner[name];
  const spy = vi.spyOn(owner, name).mockImplementation(function (...args) {
    return replacement.call(this, (...given) => original.apply(this, given), ...args);
  });
  onTestFinished(() => spy.mockRestore());
  return spy;
}

export const replacePlatform = (name, replacement) => intercept(platform, name, replacement);

export function countWorkers() {
  const counts = { started: 0, running: 0 };
  replacePlatform('startWorker', (start, ...args) => {
    const handle = start(...args);
    counts.started++;
    counts.running++;
    return { ...handle, stop: () => (counts.running--, handle.stop()) };
  });
  return counts;
}

/** The buffers made from now on, on any device, that have not been destroyed. */
export function liveBuffers() {
  const live = new Set();
  intercept(GPUDevice.prototype, 'createBuffer', (create, descriptor) => {
    const buffer = create(descriptor);
    live.add(buffer);
    buffer.destroy = () => (live.delete(buffer), GPUBuffer.prototype.destroy.call(buffer));
    return buffer;
  });
  return live;
}
