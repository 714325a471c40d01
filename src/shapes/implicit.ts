// Where a formula is negative. It is only ever a part of a compound, which gives it bounds.
// The parameters are the formula's number, the centre and half-size of those bounds, and the formula's steps.
import { STEP_WORDS, type Formula } from '../model/formula/operations.js';
import { formulaRange, formulaSpan } from '../model/formula/span.js';
import { formulaJet, formulaValue } from '../model/formula/value.js';
import { FIELD_WORDS, fieldGradients, marchThrough, surfaceIn, type Field } from './field.js';
import { packPlaced, parameterAt, PLACED_WORDS } from './placed.js';
import type { OperandShape } from './shape.js';

const STEPS = 5;
const [NUMBER, STEP_COUNT] = [0, 1];

/** Build and trace read the same f32 constants. */
const formulas = new WeakMap<readonly number[], Formula>();

function formulaIn(parameters: readonly number[]): Formula {
  const formula = formulas.get(parameters) ?? Float32Array.from(parameters.slice(STEPS));
  formulas.set(parameters, formula);
  return formula;
}

const countAt = (geometry: Float32Array, at: number) => geometry[parameterAt(at, STEP_COUNT)];
const stretch = new Float64Array(6);

const field: Field = {
  value: (geometry, at, point) =>
    formulaValue(geometry, at + FIELD_WORDS, countAt(geometry, at), point[0], point[1], point[2]),

  span(geometry, at, start, stride) {
    for (let axis = 0; axis < 3; axis++) {
      stretch[axis] = start[axis] + Math.min(stride[axis], 0);
      stretch[axis + 3] = start[axis] + Math.max(stride[axis], 0);
    }
    return formulaSpan(geometry, at + FIELD_WORDS, countAt(geometry, at), stretch, stride);
  },

  jet: (geometry, at, point) => formulaJet(geometry, at + FIELD_WORDS, countAt(geometry, at), point),
};

export const implicit: OperandShape = {
  name: 'implicit',
  shaderImports: ['uv', 'placed', 'passage', 'jet', 'formula'],
  shaderTemplate: 'field',
  recordWords: (parameters) => FIELD_WORDS + parameters.length - STEPS,
  extent: () => false,

  pack(geometry, at, placement, parameters) {
    packPlaced(geometry, at, placement, [parameters[NUMBER], (parameters.length - STEPS) / STEP_WORDS]);
    geometry.f32.set(parameters.slice(NUMBER + 1), at + PLACED_WORDS);
  },

  volume: {
    work: (parameters) => 3 + parameters.length / STEP_WORDS / 2,
    passage: marchThrough(field),
    range(parameters, box) {
      const formula = formulaIn(parameters);
      return formulaRange(formula, 0, formula.length / STEP_WORDS, box);
    },
  },

  surface: surfaceIn(field),
  uvGradients: fieldGradients,
};
