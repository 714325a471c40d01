// The numbers that TypeScript defines, as WGSL.
import { NEAR_ZONE } from '../accel/traverse.js';
import { INHERITED_MATERIAL, PART } from '../compile/layout.js';
import { F32_EPSILON } from '../math/scalar.js';
import { FORMULA_CEILING, FORMULA_FLOOR } from '../model/formula/operations.js';
import { COUNTER_NAMES } from '../shading/settings.js';
import { BLOB_NEGLECT } from '../shapes/blob.js';
import { COMPOUND } from '../shapes/compound/layout.js';
import { FIELD_WORDS, MARCH } from '../shapes/field.js';
import { NEVER } from '../shapes/passage.js';
import { BELOW_ONE } from '../shapes/placed.js';
import { BLUR, FAR, LEAST_SLOPE, NO_HIT, ORIGIN_REACH } from '../shapes/ray.js';
import { KIND_BITS } from '../shapes/reference.js';
import { INSTANCE_KIND, TRIANGLE_KIND } from '../shapes/registry.js';
import { SNAP } from '../shapes/triangle-above.js';
import { TRIANGLE_REACH } from '../shapes/triangle.js';
import { BLOCK_WORKGROUPS, STRUCTS, TILE_SIDE, WORKGROUP_SIZE } from './layout.js';

type Table = Readonly<Record<string, number>>;

export const integerConstants = (table: Table, prefix = ''): string[] =>
  Object.entries(table).map(([name, value]) => `const ${prefix}${name} = ${value}u;`);

export const floatConstants = (table: Table) =>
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
    NEVER,
    SNAP,
    TRIANGLE_REACH,
    FORMULA_CEILING,
    FORMULA_FLOOR,
    BLOB_NEGLECT,
    ...MARCH,
    ...COMPOUND,
  }),
  ...integerConstants({
    NO_HIT,
    KIND_BITS,
    KIND_MASK: 2 ** KIND_BITS - 1,
    TRIANGLE_KIND,
    INSTANCE_KIND,
    INHERITED_MATERIAL,
    FIELD_ROWS: FIELD_WORDS / 4,
    CROSSINGS_KEPT: 8,
  }),
  ...integerConstants({ WORKGROUP_SIZE, TILE_SIDE, BLOCK_WORKGROUPS }),
  ...integerConstants({ ...counterIndices, COUNT: COUNTER_NAMES.length }, 'COUNTER_'),
  ...integerConstants(PART, 'PART_'),
  ...STRUCTS.map((struct) => struct.declaration),
];
