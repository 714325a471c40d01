// Packs the analytic lights, and decides how often light sampling chooses each light.
import { clamp, radians } from '../../core/math/scalar.js';
import { clampMax, normalize, scale, type Vec3 } from '../../core/math/vec3.js';
import { WordList } from '../../core/words.js';
import { toRenderSpace } from '../../geometry/render-space.js';
import { MAX_COORDINATE } from '../../geometry/shapes/ray.js';
import type { RenderSpace } from '../../geometry/world.js';
import { linearColor } from '../../scene/color.js';
import type { EnvironmentLight, Light } from '../../scene/light-schema.js';
import { LIGHT, LIGHT_KIND } from './layout.js';
import type { LightBounds } from './light-tree.js';

/** Keeps a light's irradiance finite in f32 down to MIN_LIGHT_DISTANCE_SQUARED. */
const MAX_INTENSITY = 1e24;
/** A directional light with a smaller angular diameter, in degrees, is a delta light. */
const MIN_DISK_ANGLE = 0.05;

export type AnalyticLight = Exclude<Light, EnvironmentLight>;

/** Whether the light is a directional light with a visible size, like the sun. */
export const isDistantDisk = (light: Light): boolean =>
  light.type === 'directional' && light.angle >= MIN_DISK_ANGLE;

export const colorOfLight = (light: Light, factor = 1): Vec3 =>
  clampMax(scale(linearColor(light.color), light.intensity * factor), MAX_INTENSITY);

/** A light that falls off with distance has `bounds`, and goes into the light tree. Any other has an `irradiance`. */
export interface LightStrength {
  irradiance: number;
  bounds?: LightBounds;
}

export function addAnalyticLight(
  table: WordList,
  light: AnalyticLight,
  renderSpace: RenderSpace,
): LightStrength {
  const fallsOff = 'falloff' in light && light.falloff === 'inverse-square';
  const color = colorOfLight(light, fallsOff ? renderSpace.scale ** 2 : 1);
  const amount = (color[0] + color[1] + color[2]) / 3;
  if (light.type === 'ambient') {
    LIGHT.append(table, { kind: LIGHT_KIND.AMBIENT, color });
    return { irradiance: 0 };
  }
  if (light.type === 'directional') {
    LIGHT.append(table, {
      kind: LIGHT_KIND.DIRECTIONAL,
      color,
      axis: normalize(light.direction),
      oneMinusCosMax: isDistantDisk(light) ? 1 - Math.cos(radians(light.angle) / 2) : 0,
    });
    return { irradiance: amount };
  }
  const cone =
    light.type === 'spot'
      ? {
          axis: normalize(light.direction),
          cosInner: Math.cos(radians(light.innerAngle)),
          cosOuter: Math.cos(radians(light.outerAngle)),
        }
      : { cosInner: -1, cosOuter: -2 };
  const position = toRenderSpace(renderSpace, light.position).map((coordinate) =>
    clamp(coordinate, -MAX_COORDINATE, MAX_COORDINATE),
  ) as Vec3;
  const inverseRange = Math.min(1 / ((light.range ?? Infinity) * renderSpace.scale), 1e12);
  const at = LIGHT.append(table, {
    kind: LIGHT_KIND.LOCAL,
    color,
    position,
    fallsOff,
    inverseRange,
    ...cone,
  });
  if (!fallsOff) return { irradiance: amount };
  const bounds: LightBounds = {
    at,
    power: 2 * Math.PI * (1 - Math.max(cone.cosOuter, -1)) * amount,
    center: position,
    halfExtents: [0, 0, 0],
    ...(cone.axis && { cone: { axis: cone.axis, angle: Math.acos(cone.cosOuter) } }),
  };
  return { irradiance: 0, bounds };
}

/** Only light sampling can find a delta light, so the pmf of one that shines must not round to zero. */
const MIN_ANALYTIC_LIGHT_PMF = 2 ** -16;

/**
 * Returns the sampling weights of the lights with these irradiances, and then that of the light tree. Shadows decide
 * whether the sky or the lamps matter at a point, so each kind gets half of the samples.
 */
export function lightWeights(irradiances: number[], hasTree: boolean): number[] {
  const total = irradiances.reduce((sum, irradiance) => sum + irradiance, 0);
  return [
    ...irradiances.map((irradiance) => irradiance && Math.max(irradiance / total, MIN_ANALYTIC_LIGHT_PMF)),
    +hasTree,
  ];
}
