// Adds the WGSL of every shape. This module loads on demand, when a scene has a shape that source.ts does not list.
import { FORMULA_CEILING, FORMULA_FLOOR } from '../../geometry/formula/operations.js';
import { BLOB_MAX_OMITTED } from '../../geometry/shapes/blob.js';
import { COMPOUND } from '../../geometry/shapes/compound/layout.js';
import { FIELD_WORDS, MARCH } from '../../geometry/shapes/field.js';
import { NO_CROSSING } from '../../geometry/shapes/next-crossing.js';
import { floatConstants, integerConstants } from './constants.js';
import { formulaSource } from './formulas.js';
import { addShaderFiles, generated, type Source } from './source.js';

/** Returns the generated code that these shapes need: their constants, and the scene's formulas. */
export const generatedSource = (formulas: number[][]): Source => [
  ...generated('constants of shapes', [
    ...floatConstants({
      NO_CROSSING,
      FORMULA_CEILING,
      FORMULA_FLOOR,
      BLOB_MAX_OMITTED,
      ...MARCH,
      ...COMPOUND,
    }),
    ...integerConstants({ FIELD_ROWS: FIELD_WORDS / 4 }),
  ]),
  ...formulaSource(formulas),
];

addShaderFiles(
  import.meta.glob<string>(
    [
      '../../../shaders/geometry/{shapes,formula}/**/*.wgsl',
      '../../../shaders/core/math/dual.wgsl',
      '!**/triangle-above.wgsl',
    ],
    { query: '?raw', import: 'default', eager: true },
  ),
);
