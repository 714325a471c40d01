// The lights and backgrounds that cellwalk supplies where a file has none. A stage takes their place.
import type { Vec3 } from '../core/math/vec3.js';
import type { Light } from './types/validated.js';

const WHITE: Vec3 = [1, 1, 1];

/** The key, fill and ambient lights of a scene that has no lights of its own. */
export const NEUTRAL_LIGHTS: Light[] = [
  { type: 'directional', direction: [0.35, -0.8, -0.6], angle: 0, color: WHITE, intensity: 2.7 },
  { type: 'directional', direction: [-0.8, -0.25, 0.3], angle: 0, color: WHITE, intensity: 0.9 },
  { type: 'ambient', color: WHITE, intensity: 0.16 },
];

/** The background of a model file that has no lights. */
export const MODEL_BACKGROUND = '#2b303a';

/** The background of a model file that has lights. It looks the same at any exposure that they need. */
export const litModelBackground = (exposure: number): Vec3 =>
  [0.025, 0.03, 0.04].map((channel) => channel * 2 ** -exposure) as Vec3;
