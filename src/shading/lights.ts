// Twin of shaders/shading/lights.wgsl.
import { LIGHT, LIGHT_KIND } from '../compile/layout.js';
import { clamp } from '../math/scalar.js';
import { dot, magnitude, normalize, readVec3, scale, subtract, type Vec3 } from '../math/vec3.js';
import { BLUR, FAR } from '../shapes/ray.js';
import { SHADING } from './settings.js';

export interface Incidence {
  /** A unit vector towards the light. */
  direction: Vec3;
  /** Stops short of the light, which may lie in a wall. */
  distance: number;
  irradiance: Vec3;
}

/** What a light that is not ambient sends to `position`. */
export function incidence(table: Float32Array, at: number, position: Vec3): Incidence {
  const color = readVec3(table, at + LIGHT.COLOR);
  const axis = readVec3(table, at + LIGHT.AXIS);
  if (table[at + LIGHT.KIND] === LIGHT_KIND.DIRECTIONAL)
    return { direction: scale(axis, -1), distance: FAR, irradiance: color };

  const source = readVec3(table, at + LIGHT.POSITION);
  const offset = subtract(source, position);
  const direction = normalize(offset);
  const distance = dot(offset, direction);
  const outer = table[at + LIGHT.OUTER];
  const beam = clamp((-dot(direction, axis) - outer) / Math.max(table[at + LIGHT.INNER] - outer, 1e-6), 0, 1);
  const spread = table[at + LIGHT.FALLS_OFF] ? Math.max(distance * distance, SHADING.NEAREST_LIGHT) : 1;
  return {
    direction,
    distance: distance - 16 * BLUR * (distance + magnitude(source)),
    irradiance: scale(color, (beam * beam) / spread),
  };
}
