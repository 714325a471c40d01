import type { Bounds } from '../../core/math/box.js';
import { addScaled, length, midpoint, normalize, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Scene } from '../../scene/schema.js';
import type { LightDescription } from '../../scene/types/lights.js';
import { setValue, tidy } from './json-edits.js';

export const LIGHT_NAMES = {
  point: 'Point light',
  spot: 'Spot light',
  directional: 'Sun',
  ambient: 'Ambient light',
};

/** A scene's exposure was chosen for its own lights, which may be thousands of times as bright as a new one. */
const gainOf = ({ render, lights }: Scene) => (lights.length > 0 ? 2 ** -(render.exposure ?? 0) : 1);

/** Makes a panorama the scene's environment, in the place of any other. */
export function withSky(text: string, scene: Scene, fileName: string): string {
  const index = scene.lights.findIndex(({ type }) => type === 'environment');
  const sky = {
    type: 'environment',
    url: fileName.replace(/[%#?]/g, encodeURIComponent),
    intensity: tidy(gainOf(scene)),
  };
  return setValue(text, ['lights', index < 0 ? scene.lights.length : index], sky);
}

/** Returns a light that shines on the scene from above and in front, about as brightly at any scale. */
export function newLight(
  type: keyof typeof LIGHT_NAMES,
  scene: Scene,
  bounds: Bounds | null,
): LightDescription {
  const { min, max } = bounds ?? { min: [-1, -1, -1], max: [1, 1, 1] };
  const distance = length(subtract(max, min)) || 1;
  const direction: Vec3 = [0.5, -1, -0.6];
  const position = addScaled(midpoint(min, max), normalize(direction), -distance).map((value) =>
    tidy(value, 6),
  ) as Vec3;
  const gain = gainOf(scene);
  if (type === 'ambient') return { type, intensity: tidy(0.2 * gain) };
  if (type === 'directional') return { type, direction, angle: 5, intensity: tidy(2 * gain) };
  const intensity = tidy(2 * gain * distance ** 2, 2);
  return type === 'point'
    ? { type, position, intensity }
    : { type, position, direction, innerAngle: 15, outerAngle: 30, intensity };
}
