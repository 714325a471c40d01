import { CHANCE_STEP } from '../appearance/distribution.js';
import type { Features } from '../appearance/layout.js';
import {
  ALBEDO,
  EMITTER,
  EMITTER_KIND,
  ENVIRONMENT,
  LIGHT,
  LIGHT_KIND,
  MATERIAL,
  MATERIAL_FLAG,
  NOISE_PERIOD,
  SLOT,
  TEXTURE,
  TEXTURE_KIND,
  WRAP,
} from '../appearance/layout.js';
import { LEAST_ALPHA } from '../math/ggx.js';
import { LUMINANCE } from '../scene/color.js';
import { PIXEL_FILTERS, SAMPLINGS } from '../scene/render-schema.js';
import { HEAT_STOPS } from '../shading/heat.js';
import { DIMENSION } from '../shading/sampler.js';
import { SHADING } from '../shading/settings.js';
import { WAVELETS } from '../shading/wavelets.js';
import { floatConstants, integerConstants } from './constants.js';
import { TEXEL_SIDE } from './layout.js';

const numbered = (names: readonly string[]) =>
  Object.fromEntries(names.map((name, index) => [name.toUpperCase(), index]));

/** What a kernel that renders needs too. */
export const SHADING_DECLARATIONS = [
  ...floatConstants({ ...SHADING, ...WAVELETS, LEAST_ALPHA, CHANCE_STEP }),
  ...integerConstants({ HEAT_STOP_COUNT: HEAT_STOPS.length, TEXEL_SIDE, NOISE_PERIOD }),
  ...Object.entries({
    MATERIAL,
    MATERIAL_FLAG,
    SLOT,
    TEXTURE,
    TEXTURE_KIND,
    WRAP,
    LIGHT,
    LIGHT_KIND,
    EMITTER,
    EMITTER_KIND,
    ENVIRONMENT,
    ALBEDO,
    DIMENSION,
    FILTER: numbered(PIXEL_FILTERS),
    SAMPLING: numbered(SAMPLINGS),
  }).flatMap(([prefix, table]) => integerConstants(table, `${prefix}_`)),
  `const LUMINANCE = vec3f(${LUMINANCE.join(', ')});`,
  `const HEAT_STOPS = array(${HEAT_STOPS.map((stop) => `vec3f(${stop.join(', ')})`).join(', ')});`,
];

/** `normalMaps` becomes HAS_NORMAL_MAPS. */
export const featureConstants = (features: Features): string[] =>
  Object.entries(features).map(
    ([name, isUsed]) => `const HAS_${name.replace(/[A-Z]/, '_$&').toUpperCase()} = ${isUsed};`,
  );
