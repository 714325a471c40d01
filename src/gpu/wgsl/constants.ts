// Declares in WGSL the constants and structs that TypeScript defines, so that each is defined only once.
import { F32_EPSILON } from '../../core/math/scalar.js';
import { NEAR_ZONE } from '../../geometry/accel/traverse.js';
import { COUNTER_NAMES } from '../../geometry/counters.js';
import { OBJECT } from '../../geometry/object-record.js';
import { INHERITED_MATERIAL, PART } from '../../geometry/part.js';
import { DEFAULT_MASK, MAX_SKIPPED_SIDES } from '../../geometry/ray-filter.js';
import { BELOW_ONE } from '../../geometry/shapes/placed.js';
import { FAR, MAX_COORDINATE, MIN_SLOPE, NO_HIT, RAY_PADDING } from '../../geometry/shapes/ray.js';
import { KIND_BITS } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { SNAP_SCALE, SNAP_STEP } from '../../geometry/shapes/snap.js';
import { TRIANGLE_ERROR_ALONG_RAY } from '../../geometry/shapes/triangle.js';
import { STRUCTS, TILE_SIDE, WORKGROUP_SIZE } from '../layout.js';

type Table = Readonly<Record<string, number>>;

export const integerConstants = (table: Table, prefix = ''): string[] =>
  Object.entries(table).map(([name, value]) => `const ${prefix}${name} = ${value}u;`);

export const floatConstants = (table: Table, prefix = '') =>
  Object.entries(table).map(([name, value]) => `const ${prefix}${name} = ${value.toExponential()}f;`);

const counterIndices = Object.fromEntries(
  COUNTER_NAMES.map((name, index) => [name.replace(/[A-Z]/, '_$&').toUpperCase(), index]),
);

export const SHARED_DECLARATIONS = [
  ...floatConstants({
    EPSILON: F32_EPSILON,
    TINY: 1e-30,
    PI: Math.PI,
    FAR,
    MAX_COORDINATE,
    MIN_SLOPE,
    RAY_PADDING,
    BELOW_ONE,
    NEAR_ZONE,
    SNAP_SCALE,
    SNAP_STEP,
    TRIANGLE_ERROR_ALONG_RAY,
  }),
  ...integerConstants({
    NO_HIT,
    KIND_BITS,
    KIND_MASK: 2 ** KIND_BITS - 1,
    TRIANGLE_KIND,
    INSTANCE_KIND,
    INHERITED_MATERIAL,
    DEFAULT_MASK,
    MAX_SKIPPED_SIDES,
  }),
  ...integerConstants({ WORKGROUP_SIZE, TILE_SIDE }),
  ...integerConstants({ ...counterIndices, COUNT: COUNTER_NAMES.length }, 'COUNTER_'),
  ...integerConstants(PART, 'PART_'),
  ...integerConstants(OBJECT, 'OBJECT_'),
  ...STRUCTS.map((struct) => struct.declaration),
];
