// Converts the lights that have a place or a direction. Both libraries measure them in glTF's units.
import type { Light, PointLight, RectAreaLight, SpotLight } from 'three';
import { clamp } from '../../core/math/scalar.js';
import { length, magnitude, scale, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { LightDescription } from '../../scene/types/lights.js';
import type { ObjectDescription } from '../../scene/types/objects.js';
import { hasFlag, is } from '../kinds.js';
import { amountOf, colorOf, degrees, worldPositionOf } from './values.js';
import type { Warn } from './warnings.js';

/**
 * A spot light fades by smoothstep in three.js, and by a square in cellwalk. Both give the same total of light if the
 * square is done after this fraction of the penumbra.
 */
const PENUMBRA_FRACTION = 0.75;

/** Returns undefined, with a warning, for a light that has no counterpart. `center` returns the scene's centre. */
export function convertLight(light: Light, center: () => Vec3, warn: Warn): LightDescription | undefined {
  const [color, intensity] = [colorOf(light.color), amountOf(light.intensity)];
  if (light.intensity < 0) warn('it is left out, because its intensity is negative');
  // three.js gives the irradiance of an ambient light, and cellwalk its radiance.
  if (is(light, 'AmbientLight')) return { type: 'ambient', color, intensity: intensity / Math.PI };
  const position = worldPositionOf(light);
  if (is(light, 'PointLight')) return { type: 'point', position, color, ...falloffOf(light, center, warn) };

  const hasTarget = is(light, 'DirectionalLight') || is(light, 'SpotLight');
  if (!hasTarget && !hasFlag(light, 'SunLight')) {
    warn('this kind of light is left out');
    return undefined;
  }
  const direction = hasTarget ? subtract(worldPositionOf(light.target), position) : scale(position, -1);
  if (!(magnitude(direction) > 0)) {
    warn('it is left out, because it lies at its target and so has no direction');
    return undefined;
  }
  if (!is(light, 'SpotLight')) return { type: 'directional', direction, color, intensity };

  for (const name of ['map', 'iesMap', 'colorNode'])
    if ((light as unknown as Record<string, unknown>)[name]) warn(`${name} is left out`);
  const outer = clamp(light.angle, 1e-6, Math.PI / 2);
  const penumbra = Math.cos(outer * (1 - clamp(light.penumbra, 0, 1))) - Math.cos(outer);
  const inner = Math.min(Math.acos(Math.cos(outer) + PENUMBRA_FRACTION * penumbra), outer);
  const angles = { innerAngle: degrees(inner), outerAngle: degrees(outer) };
  return { type: 'spot', position, direction, color, ...angles, ...falloffOf(light, center, warn) };
}

function falloffOf(light: PointLight | SpotLight, center: () => Vec3, warn: Warn) {
  const { decay, distance, intensity } = light;
  const exponent = decay < 1 ? 0 : 2;
  const falloff = exponent === 0 ? ('none' as const) : ('inverse-square' as const);
  if (distance > 0) warn('distance is left out, so the light reaches further');
  if (decay === exponent) return { falloff, intensity: amountOf(intensity) };
  warn(`a decay of ${decay} is traced as ${exponent}, with the same brightness at the centre of the scene`);
  const reach = length(subtract(center(), worldPositionOf(light))) || 1;
  return { falloff, intensity: amountOf(intensity * reach ** (exponent - decay)) };
}

/** A glowing surface shines from both sides, so a black one covers its back. */
export function convertRectAreaLight(light: RectAreaLight, warn: Warn): ObjectDescription | undefined {
  const { width, height, matrixWorld } = light;
  if (!(width > 0 && height > 0 && matrixWorld.determinant())) return undefined;
  warn(
    'it is traced as a glowing panel, which rays can hit, and which gives light only under the integrator "path"',
  );
  const panel = (z: number) => ({
    type: 'mesh' as const,
    positions: [-1, 1].flatMap((y) => [-1, 1].flatMap((x) => [(x * width) / 2, (y * height) / 2, z])),
    indices: [0, 2, 1, 1, 2, 3],
  });
  return {
    type: 'group',
    // three.js ignores the scale of such a light.
    transform: {
      matrix: matrixWorld.clone().extractRotation(matrixWorld).copyPosition(matrixWorld).toArray(),
    },
    children: [
      {
        ...panel(0),
        material: { type: 'emissive', color: colorOf(light.color), intensity: amountOf(light.intensity) },
      },
      { ...panel(Math.min(width, height) / 1000), material: { type: 'diffuse', color: [0, 0, 0] } },
    ],
  };
}
