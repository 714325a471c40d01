// The controls of the surroundings and of the lights.
import { html, type TemplateResult } from 'lit-html';
import { midpoint, scale, subtract } from '../../core/math/vec3.js';
import type { Light } from '../../scene/light-schema.js';
import { h } from '../dom.js';
import { addFiles } from '../open-files.js';
import type { ActiveScene } from '../state.js';
import { showError } from '../status.js';
import type { Editing } from './editing.js';
import { button, checkbox, choice, color, section, slider, vector } from './fields.js';
import { setValue } from './json-edits.js';
import { LIGHT_NAMES, newLight } from './light-edits.js';

const STAGES = { none: 'None', studio: 'Studio', outdoor: 'Outdoor', auto: 'Automatic' };
const STAGE_BACKGROUND = '#e6e6e6';
/** A scene with more lights than this was not written by hand, and its controls would fill the page. */
const MAX_LIGHTS = 32;

function pickSky({ state }: Editing): void {
  const picker = h('input', { type: 'file', accept: '.hdr,.exr,.png,.jpg,.jpeg,.webp' });
  picker.addEventListener('change', () => {
    const files = [...(picker.files ?? [])];
    if (files.length > 0) addFiles(state, files, files[0]).catch(showError);
  });
  picker.click();
}

function lightFields(
  editing: Editing,
  { loaded, tracer }: ActiveScene,
  light: Light,
  index: number,
): TemplateResult {
  const set = (values: object) => editing.set(['lights', index], values);
  const remove = () => editing.change((text) => setValue(text, ['lights', index], undefined));
  // The slider spans what suits this scene, since a point light's intensity grows with the square of its distance.
  const { bounds } = tracer.stats;
  const isLocal = 'position' in light && light.falloff !== 'none' && bounds;
  const reach = isLocal
    ? Math.hypot(
        ...subtract(light.position, midpoint(bounds.min, bounds.max)),
        ...scale(subtract(bounds.max, bounds.min), 0.25),
      )
    : 1;
  const usual = (reach || 1) ** 2 * 2 ** -(loaded.scene.render.exposure ?? 0);
  return html` ${color(light.type === 'environment' ? 'Sky tint' : 'Colour', light.color, (value) => set({ color: value }))}
    ${slider('Intensity', light.intensity, { min: usual / 50, max: 50 * usual, isLogarithmic: true }, (intensity) => set({ intensity }))}
    ${'position' in light ? vector('Position', light.position, (position) => set({ position })) : ''}
    ${'direction' in light ? vector('Direction', light.direction, (direction) => set({ direction })) : ''}
    ${light.type === 'directional' ? slider('Softness', light.angle, { min: 0, max: 50 }, (angle) => set({ angle })) : ''}
    ${light.type === 'spot' ? slider('Cone', light.outerAngle, { min: 1, max: 90 }, (outerAngle) => set({ outerAngle, innerAngle: Math.min(light.innerAngle, outerAngle) })) : ''}
    ${
      light.type === 'environment'
        ? html`${slider('Turn', light.rotate, { min: -180, max: 180 }, (rotate) => set({ rotate }))}
          ${checkbox('Show it behind the scene', light.visible, (visible) => set({ visible: visible && undefined }))}`
        : ''
    }
    <p class="buttons wide">
      ${button(light.type === 'environment' ? 'Remove the sky' : 'Remove', remove)}
    </p>`;
}

export function surroundingsSection(editing: Editing, active: ActiveScene): TemplateResult {
  const { stage = 'none', floor, background, lights } = active.loaded.scene;
  const stages = Object.entries(STAGES).filter(([name]) => name !== 'auto' || stage === 'auto');
  // A stage takes the schema's default for no choice, and shows its own pale backdrop.
  const isStageBackground = stage !== 'none' && String(background) === '0,0,0';
  const sky = lights.findIndex(({ type }) => type === 'environment');
  return section(
    'Environment',
    html` ${choice('Stage', stages, stage, (chosen) => editing.set([], { stage: chosen }))}
      <p class="buttons">${button(sky < 0 ? 'Add a sky…' : 'Another sky…', () => pickSky(editing))}</p>
      ${['studio', 'outdoor'].includes(stage) ? checkbox('A floor that catches shadows', floor !== false, (isOn) => editing.set([], { floor: isOn && undefined })) : ''}
      ${color('Background', isStageBackground ? STAGE_BACKGROUND : background, (chosen) => editing.set([], { background: chosen }))}
      ${sky < 0 ? '' : lightFields(editing, active, lights[sky], sky)}`,
  );
}

export function lightsSection(editing: Editing, active: ActiveScene): TemplateResult {
  const { scene } = active.loaded;
  const add = (type: keyof typeof LIGHT_NAMES) =>
    editing.change((text) =>
      setValue(text, ['lights', scene.lights.length], newLight(type, scene, active.tracer.stats.bounds)),
    );
  const lamps = scene.lights.slice(0, MAX_LIGHTS).map((light, index) => {
    if (light.type === 'environment') return '';
    const title = `${index + 1}. ${LIGHT_NAMES[light.type]}`;
    return html`<details class="lamp wide" ?open=${index === scene.lights.length - 1}>
      <summary>${title}</summary>
      <div class="fields" role="group" aria-label=${title}>${lightFields(editing, active, light, index)}</div>
    </details>`;
  });
  return section(
    'Lights',
    html`${lamps}
      <p class="hint wide" ?hidden=${scene.lights.length <= MAX_LIGHTS}>The JSON tab has the other lights.</p>
      <p class="buttons wide">
        ${Object.entries(LIGHT_NAMES).map(([type, name]) => button(`+ ${name.replace(' light', '')}`, () => add(type as keyof typeof LIGHT_NAMES)))}
      </p>`,
  );
}
