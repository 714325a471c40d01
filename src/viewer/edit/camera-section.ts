import { html, type TemplateResult } from 'lit-html';
import { dot, length, normalize, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Camera } from '../../scene/camera-schema.js';
import type { Editing } from './editing.js';
import { button, checkbox, section, slider } from './fields.js';
import { tidy } from './json-edits.js';

/** The largest lens on the slider, as a fraction of the distance to the camera's target. */
const MAX_APERTURE = 0.08;

/** The controls of the lens. Like the camera's position, they go into the link and into a saved scene. */
export function cameraSection(editing: Editing, camera: Camera): TemplateResult {
  const set = (values: Partial<Camera>) => editing.state.moveCamera((present) => ({ ...present, ...values }));
  const { position, lookAt, fov, aperture = 0, focusDistance, type } = camera;
  const distance = length(subtract(lookAt, position));
  const focusOn = (point: Vec3) =>
    editing.state.moveCamera((present) => ({
      ...present,
      focusDistance: tidy(
        dot(subtract(point, present.position), normalize(subtract(present.lookAt, present.position))),
        5,
      ),
      aperture: present.aperture || tidy((distance * MAX_APERTURE) / 4, 2),
    }));
  const pickFocus = () => {
    editing.onPoint = editing.onPoint ? undefined : focusOn;
    editing.redraw();
  };
  return section(
    'Camera',
    html` ${slider('Field of view', fov, { min: 5, max: 105 }, (angle) => set({ fov: Math.min(Math.max(angle, 0.01), 179), height: undefined }))}
      ${slider('Lens blur', aperture, { min: 0, max: distance * MAX_APERTURE }, (radius) => set({ aperture: radius > 0 ? radius : undefined }))}
      ${slider('Focus at', focusDistance ?? tidy(distance), { min: distance / 4, max: 4 * distance, isLogarithmic: true }, (focus) => set({ focusDistance: focus > 0 ? focus : undefined }))}
      <p class="buttons wide">
        ${button(editing.onPoint ? 'Now click the picture' : 'Focus on a point', pickFocus)}
      </p>
      ${checkbox('Orthographic', type === 'orthographic', (isOn) => set({ type: isOn ? 'orthographic' : undefined, height: undefined }))}`,
  );
}
