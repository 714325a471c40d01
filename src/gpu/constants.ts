// The numbers that TypeScript defines, as WGSL.
import { NEAR_ZONE } from '../accel/traverse.js';
import { INHERITED_MATERIAL, LIGHT, LIGHT_KIND, MATERIAL, PART } from '../compile/layout.js';
import { F32_EPSILON } from '../math/scalar.js';
import { HEAT_STOPS } from '../shading/heat.js';
import { COUNTER_NAMES, SHADING } from '../shading/settings.js';
import { BELOW_ONE } from '../shapes/placed.js';
import { BLUR, FAR, LEAST_SLOPE, NO_HIT, ORIGIN_REACH } from '../shapes/ray.js';
import { INSTANCE_KIND, KIND_BITS, TRIANGLE_KIND } from '../shapes/registry.js';
import { BLOCK_WORKGROUPS, STRUCTS, TILE_SIDE, WORKGROUP_SIZE } from './layout.js';

type Table = Readonly<Record<string, number>>;

export const integerConstants = (table: Table, prefix = ''): string[] =>
  Object.entries(table).map(([name, value]) => `const ${prefix}${name} = ${value}u;`);

const floatConstants = (table: Table) =>
  Object.entries(table).map(([name, value]) => `const ${name} = ${value.toExponential()}f;`);

const counterIndices = Object.fromEntries(
  COUNTER_NAMES.map((name, index) => [name.replace(/[A-Z]/, '_$&').toUpperCase(), index]),
);

export const SHARED_DECLARATIONS = [
  ...floatConstants({
    EPSILON: F32_EPSILON,
    TINY: 1e-30,
    PI: Math.PI,
    FAR,
    ORIGIN_REACH,
    LEAST_SLOPE,
    BLUR,
    BELOW_ONE,
    NEAR_ZONE,
    ...SHADING,
  }),
  ...integerConstants({
    NO_HIT,
    KIND_BITS,
    KIND_MASK: 2 ** KIND_BITS - 1,
    TRIANGLE_KIND,
    INSTANCE_KIND,
    INHERITED_MATERIAL,
  }),
  ...integerConstants({ WORKGROUP_SIZE, TILE_SIDE, BLOCK_WORKGROUPS, HEAT_STOP_COUNT: HEAT_STOPS.length }),
  ...integerConstants({ ...counterIndices, COUNT: COUNTER_NAMES.length }, 'COUNTER_'),
  ...integerConstants(PART, 'PART_'),
  ...integerConstants(MATERIAL, 'MATERIAL_'),
  ...integerConstants(LIGHT, 'LIGHT_'),
  ...integerConstants(LIGHT_KIND, 'LIGHT_KIND_'),
  `const HEAT_STOPS = array(${HEAT_STOPS.map((stop) => `vec3f(${stop.join(', ')})`).join(', ')});`,
  ...STRUCTS.map((struct) => struct.declaration),
];
