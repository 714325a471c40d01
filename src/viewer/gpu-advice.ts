import { element, h } from './dom.js';
import type { ViewerState } from './state.js';

function adviceFor(): string[] {
  if (!isSecureContext)
    return ['Open this page over HTTPS or from localhost. Browsers offer WebGPU nowhere else.'];
  if (!('gpu' in navigator))
    return [
      'Update this browser, or try a recent Chrome, Edge, Safari or Firefox.',
      'In Firefox, set dom.webgpu.enabled to true in about:config.',
    ];
  return [
    'Turn on graphics acceleration in the browser’s settings, and update the graphics driver.',
    'In Chrome on Linux, turn on “Unsafe WebGPU Support” and “Vulkan” in chrome://flags.',
    'chrome://gpu, or about:support in Firefox, tells why a GPU is not used.',
  ];
}

/** Whether a tracer's warning says why it has no GPU. */
export const isGpuWarning = (warning: string): boolean => warning.endsWith('Tracing on the CPU instead.');

/** Says what to try when the viewer wanted a GPU and got none. */
export function setUpGpuAdvice(state: ViewerState): void {
  element('gpu-steps').append(...adviceFor().map((step) => h('li', {}, step)));
  state.on(['tracer'], ({ tracer }) => {
    element('gpu-reason').textContent = tracer.stats.warnings.find(isGpuWarning) ?? '';
    element('no-gpu').hidden = state.settings.backend === 'cpu' || tracer.stats.backend === 'gpu';
  });
}
