import type { Vec3 } from '../../core/math/vec3.js';
import type { Color, NumberList } from './values.js';

/** A light. Positions and directions are in world space. For an area light, give a shape an emissive material. */
export type LightDescription =
  | PointLightDescription
  | SpotLightDescription
  | DirectionalLightDescription
  | AmbientLightDescription
  | EnvironmentLightDescription;

/** The fields that every light takes. */
export type LightFields = {
  /** The colour of the light. The default is `[1, 1, 1]`. */
  color?: Color | undefined;
  /** Multiplies `color`. As in glTF, it is in candela for `point` and `spot`, and in lux for `directional`. The default is `1`. */
  intensity?: number | undefined;
};

/** A point that shines equally in all directions. */
export type PointLightDescription = LightFields & {
  type: 'point';
  /** The position of the light. */
  position: Vec3;
  /** How the light fades with distance. The default is `"inverse-square"`. */
  falloff?: 'inverse-square' | 'none' | undefined;
  /** The distance at which the light has faded to nothing, as in glTF. By default there is no limit. */
  range?: number | undefined;
};

/** A point that shines in a cone. */
export type SpotLightDescription = LightFields & {
  type: 'spot';
  /** The position of the light. */
  position: Vec3;
  /** The axis of the cone, pointing away from the light. */
  direction: Vec3;
  /** The angle from the axis at which the light starts to fade, in degrees, at most `outerAngle`. The default is `0`. */
  innerAngle?: number | undefined;
  /** The angle from the axis at which the light ends, in degrees, at most 90. The default is `45`. */
  outerAngle?: number | undefined;
  /** How the light fades with distance. The default is `"inverse-square"`. */
  falloff?: 'inverse-square' | 'none' | undefined;
  /** The distance at which the light has faded to nothing, as in glTF. By default there is no limit. */
  range?: number | undefined;
};

/** A light at infinity, such as the sun. */
export type DirectionalLightDescription = LightFields & {
  type: 'directional';
  /** The direction in which the light travels. */
  direction: Vec3;
  /** The angular diameter in degrees, which softens shadows under `path`. The sun's is 0.53. The default is `0`. */
  angle?: number | undefined;
};

/**
 * Light from all directions. Under `whitted` it adds its colour times the surface's diffuse colour, without shadows.
 * Under `path` it is a uniform sky that is visible neither to the camera nor in mirrors.
 */
export type AmbientLightDescription = LightFields & {
  type: 'ambient';
};

/**
 * A latitude-longitude environment map with +x at its centre, from a `url` or from `width`, `height` and `data`.
 * It replaces the scene's `background`. A scene may have only one.
 */
export type EnvironmentLightDescription = LightFields & {
  type: 'environment';
  /** An HDR or EXR file, or an image in any format that a texture may have, relative to the scene file. */
  url?: string | undefined;
  /** The width of `data` in pixels. */
  width?: number | undefined;
  /** The height of `data` in pixels. */
  height?: number | undefined;
  /** Four numbers per pixel: linear RGBA, top row first. */
  data?: NumberList | undefined;
  /** Rotates the map about the y axis, in degrees. The default is `0`. */
  rotate?: number | undefined;
  /** Whether the camera sees the map. If not, it sees the scene's `background`. The default is `true`. */
  visible?: boolean | undefined;
};
