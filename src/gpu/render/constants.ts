// The constants and structs that TypeScript defines for rendering, as WGSL.
import { CDF_STEP } from '../../compile/appearance/distribution.js';
import {
  ALBEDO,
  ANISOTROPIC_ALBEDO,
  EMITTER_KIND,
  LIGHT_KIND,
  MATERIAL_FLAG,
  NOISE_PERIOD,
  TEXTURE_KIND,
  WRAP,
  type Features,
} from '../../compile/appearance/layout.js';
import { SLOT_KEYS } from '../../compile/appearance/material-parameters.js';
import { MIN_ALPHA } from '../../core/math/ggx.js';
import { MIN_SHEEN_ROUGHNESS } from '../../core/math/sheen.js';
import { ADAPTIVE } from '../../film/adaptive.js';
import { HEAT_STOPS } from '../../film/heat.js';
import { LIGHT_SAMPLING } from '../../film/light-sampling.js';
import { DIMENSION } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { LUMINANCE } from '../../scene/color.js';
import { PIXEL_FILTERS, SAMPLINGS } from '../../scene/render-schema.js';
import { ATLAS } from '../images/atlas-layout.js';
import { ENVIRONMENT_SIDE } from '../images/environment-map.js';
import { floatConstants, integerConstants } from '../wgsl/constants.js';
import { RENDER_STRUCTS } from './uniforms.js';

/** `normalMaps` becomes NORMAL_MAPS. */
export const constantName = (name: string) => name.replace(/[A-Z]/g, '_$&').toUpperCase();

export const numbered = (names: readonly string[]) =>
  Object.fromEntries(names.map((name, index) => [constantName(name), index]));

/** The declarations that the render and denoising kernels need besides SHARED_DECLARATIONS. */
export const SHADING_DECLARATIONS = [
  ...floatConstants({ ...SHADING, ...LIGHT_SAMPLING, MIN_ALPHA, MIN_SHEEN_ROUGHNESS, CDF_STEP }),
  ...floatConstants(ADAPTIVE, 'ADAPTIVE_'),
  ...integerConstants({ HEAT_STOP_COUNT: HEAT_STOPS.length, ENVIRONMENT_SIDE, NOISE_PERIOD }),
  ...Object.entries({
    MATERIAL_FLAG,
    TEXTURE_KIND,
    WRAP,
    LIGHT_KIND,
    EMITTER_KIND,
    ALBEDO,
    ANISOTROPIC_ALBEDO,
    ATLAS,
    DIMENSION,
    SLOT: numbered(SLOT_KEYS),
    FILTER: numbered(PIXEL_FILTERS),
    SAMPLING: numbered(SAMPLINGS),
  }).flatMap(([prefix, table]) => integerConstants(table, `${prefix}_`)),
  ...RENDER_STRUCTS.map((struct) => struct.declaration),
  `const LUMINANCE = vec3f(${LUMINANCE.join(', ')});`,
  `const HEAT_STOPS = array(${HEAT_STOPS.map((stop) => `vec3f(${stop.join(', ')})`).join(', ')});`,
];

export const featureConstants = (features: Features): string[] =>
  Object.entries(features).map(([name, isUsed]) => `const HAS_${constantName(name)} = ${isUsed};`);
