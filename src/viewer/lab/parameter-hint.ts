import type { AcceleratorName } from '../../geometry/accel/registry.js';
import { h } from '../dom.js';
import { showError } from '../status.js';

/** Returns an element that explains a build parameter. Its words load on demand, since the first picture needs none. */
export function parameterHint(accelerator: AcceleratorName, name: string): HTMLElement {
  const hint = h('small', {});
  import('../../tracer/compare/glossary.js').then(
    ({ describeParameter }) => (hint.textContent = describeParameter(accelerator, name)),
    showError,
  );
  return hint;
}
