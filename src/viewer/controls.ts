// The controls for the tracer and the picture, and the statistics in the Scene tab.
import { formatBytes, formatCount, formatFigure } from '../core/format.js';
import { ACCELERATOR_NAMES } from '../geometry/accel/registry.js';
import { INTEGRATORS, TONE_MAPPINGS } from '../scene/render-schema.js';
import { BACKENDS } from '../tracer/options.js';
import { isPicture } from '../tracer/render-settings.js';
import { buildFields, fieldText, parseFieldValue, type BuildField } from './build-fields.js';
import { byId, element, fillDefinitionList, fillSelect, h } from './dom.js';
import { missingFiles } from './dropped.js';
import { isGpuWarning } from './gpu-advice.js';
import { parameterHint } from './lab/parameter-hint.js';
import { pictureSettings } from './picture-settings.js';
import type { Settings, TracerSettings } from './settings.js';
import type { ActiveScene, ViewerState } from './state.js';
import { clearNotice, showError, showNotice } from './status.js';
import { onTabChange } from './tabs.js';

const LABELS = {
  kdtree: 'kd-tree',
  bvh: 'BVH',
  bvh4: 'four-wide BVH',
  none: 'none (brute force)',
  gpu: 'GPU',
  cpu: 'CPU',
};

export function setUpControls(state: ViewerState): void {
  // Submitting a form would reload the page. This also covers the forms that tabs add later.
  addEventListener('submit', (event) => {
    if ((event.target as HTMLFormElement).method !== 'dialog') event.preventDefault();
  });
  setUpTracing(state);
  setUpPictureSettings(state);
  state.on(['tracer'], showStats);
  // The lab's tabs begin with the structure and the back end. In the Scene tab, those stand by the other settings.
  onTabChange((name) =>
    name === 'scene'
      ? element('reason').before(element('tracing'))
      : element('panels').prepend(element('tracing')),
  );
}

/** Sets up the controls that need a new tracer: the structure, its build parameters and the back end. */
function setUpTracing(state: ViewerState): void {
  const accelerator = fillSelect(
    byId('accelerator', HTMLSelectElement),
    ['auto', ...ACCELERATOR_NAMES],
    LABELS,
  );
  const backend = fillSelect(byId('backend', HTMLSelectElement), BACKENDS, LABELS);
  const form = byId('build', HTMLFormElement);
  let attempts = 0;

  const showSettings = () => {
    const { settings } = state;
    [accelerator.value, backend.value] = [settings.accelerator, settings.backend];
    // Recreating the fields would drop the keyboard focus, so that happens only when the structure changes.
    if (form.dataset.accelerator !== settings.accelerator)
      form.replaceChildren(
        ...(settings.accelerator === 'auto' ? [] : buildFields(settings.accelerator).map(createField)),
      );
    form.dataset.accelerator = settings.accelerator;
    element('parameters').hidden = form.children.length === 0;
    for (const input of form.querySelectorAll<HTMLInputElement>('input, select'))
      input.value = fieldText(settings.build?.[input.name] ?? input.dataset.defaultValue ?? '');
  };
  const rebuildTracer = (build: Settings['build']) => {
    const attempt = ++attempts;
    state
      .rebuildTracer({ accelerator: accelerator.value, backend: backend.value, build } as TracerSettings)
      .catch((error: unknown) => {
        showError(error);
        // The controls return to the settings in force, unless a later change is still being built.
        if (attempt === attempts) showSettings();
      });
  };

  accelerator.addEventListener('change', () => rebuildTracer(undefined));
  backend.addEventListener('change', () =>
    rebuildTracer(accelerator.value === state.settings.accelerator ? state.settings.build : undefined),
  );
  form.addEventListener('change', () => {
    const changed = [...form.querySelectorAll<HTMLInputElement>('input, select')].filter(
      ({ value, dataset }) => value !== '' && value !== dataset.defaultValue,
    );
    rebuildTracer(
      changed.length > 0
        ? Object.fromEntries(changed.map(({ name, value }) => [name, parseFieldValue(value)]))
        : undefined,
    );
  });
  state.on(['tracer'], showSettings);
  showSettings();
}

function createField(field: BuildField): HTMLElement {
  const { accelerator, name, choices, isInteger, minimum, maximum, defaultValue } = field;
  const limits = {
    ...(minimum !== undefined && { min: String(minimum) }),
    ...(maximum !== undefined && { max: String(maximum) }),
  };
  const input = choices
    ? fillSelect(h('select', { name }), choices.map(String))
    : h('input', {
        name,
        type: 'number',
        step: isInteger ? '1' : 'any',
        placeholder: 'automatic',
        ...limits,
      });
  if (defaultValue !== undefined) input.dataset.defaultValue = fieldText(defaultValue);
  return h('label', { style: 'align-content:start' }, name, input, parameterHint(accelerator, name));
}

function setUpPictureSettings(state: ViewerState): void {
  const integrator = fillSelect(byId('integrator', HTMLSelectElement), INTEGRATORS);
  const toneMapping = fillSelect(byId('tone-mapping', HTMLSelectElement), TONE_MAPPINGS, {
    neutral: 'PBR Neutral',
    aces: 'ACES',
  });
  const [samples, exposure] = [byId('samples', HTMLInputElement), byId('exposure', HTMLInputElement)];

  integrator.addEventListener('change', () =>
    state.updateSettings({ integrator: INTEGRATORS[integrator.selectedIndex] }),
  );
  toneMapping.addEventListener('change', () =>
    state.updateSettings({ toneMapping: TONE_MAPPINGS[toneMapping.selectedIndex] }),
  );
  const denoise = byId('denoise', HTMLInputElement);
  denoise.addEventListener('change', () => state.updateSettings({ denoise: denoise.checked }));
  const neural = byId('neural', HTMLInputElement);
  neural.addEventListener('change', () =>
    state.updateSettings({ denoise: neural.checked ? 'neural' : true }),
  );
  exposure.addEventListener('input', () => state.updateSettings({ exposure: exposure.valueAsNumber }));
  samples.addEventListener('change', () => {
    if (samples.reportValidity())
      state.updateSettings({ samples: samples.value === '' ? undefined : samples.valueAsNumber });
  });
  state.on(['scene', 'render', 'display'], (active) => {
    const current = pictureSettings(state, active);
    [denoise.checked, denoise.disabled] = [current.denoise !== false, !isPicture(current.integrator)];
    neural.checked = current.denoise === 'neural';
    neural.disabled = denoise.disabled || active.tracer.stats.backend === 'cpu';
    [integrator.value, samples.value] = [current.integrator, String(current.samples)];
    [toneMapping.value, exposure.value] = [current.toneMapping, String(current.exposure)];
    element('exposure-value').textContent =
      `${current.exposure > 0 ? '+' : ''}${current.exposure.toFixed(1)}`;
  });
}

/** The warnings of each tracer's first scene. It keeps them even when an edit has mended their cause. */
const firstWarnings = new WeakMap<object, string[]>();

function showStats({ loaded: { scene }, tracer }: ActiveScene): void {
  const { stats } = tracer;
  const { adapter } = stats;
  const updates = firstWarnings.has(tracer);
  const earlier = firstWarnings.get(tracer) ?? [...scene.warnings];
  firstWarnings.set(tracer, earlier);
  const warnings = [
    ...scene.warnings,
    ...stats.warnings.filter((warning) => !earlier.includes(warning) && !isGpuWarning(warning)),
  ];
  element('scene-name').textContent = scene.name ?? '';
  document.title = `${scene.name ?? 'Scene'} · cellwalk`;
  element('tracer-summary').textContent =
    `${stats.accelerator} on ${adapter ? `${adapter.name}${adapter.software ? ' (software)' : ''}` : 'the CPU'}`;
  element('reason').textContent = stats.reason;
  element('warnings').replaceChildren(...warnings.slice(0, 20).map((warning) => h('li', {}, warning)));
  const missing = missingFiles(scene.warnings.join('\n'));
  const text = `Missing: ${missing.slice(0, 5).join(', ')}${missing.length > 5 ? ` and ${missing.length - 5} more` : ''}. Drop ${missing.length > 1 ? 'them' : 'it'} on this page.`;
  if (missing.length === 0) clearNotice('missing');
  else if (!updates) showNotice('missing', text);
  fillDefinitionList(element('facts'), {
    Primitives: formatCount(stats.primitives),
    'Build time': `${formatCount(stats.buildMs)} ms`,
    Memory: formatBytes(stats.bytes),
    Nodes: formatCount(stats.nodes),
    Depth: String(stats.depth),
    'References per primitive': formatFigure(stats.referencesPerPrimitive),
  });
}
