// Each function reads the `count` steps that start at word `first`.
import { LIMITS } from '../../core/limits.js';
import { addScaled, scale, type Vec3 } from '../../math/vec3.js';
import { apply, capped, FORMULA_FLOOR, isBinary, OP, STEP_WORDS } from './operations.js';

/** What each step came to in the latest evaluation. */
export const stepValues = new Float64Array(LIMITS.operations + 1);

export function formulaValue(
  words: Float32Array,
  first: number,
  count: number,
  x: number,
  y: number,
  z: number,
): number {
  for (let step = 0, at = first; step < count; step++, at += STEP_WORDS) {
    const operation = words[at] | 0;
    if (operation <= OP.z) stepValues[step] = operation === OP.x ? x : operation === OP.y ? y : z;
    else {
      const second = isBinary(operation) ? stepValues[words[at + 2] | 0] : words[at + 3];
      stepValues[step] = apply(operation, stepValues[words[at + 1] | 0], second);
    }
  }
  return stepValues[count - 1];
}

export interface Jet {
  value: number;
  gradient: Vec3;
  /** A bound on the rounding of `value`, in roundings of the number 1. */
  noise: number;
}

/** The derivatives of a step's result by its two inputs. */
function partials(operation: number, a: number, b: number, result: number): [number, number] {
  switch (operation) {
    case OP.shift:
      return [1, 0];
    case OP.scale:
      return [b, 0];
    case OP.square:
      return [2 * a, 0];
    case OP.reciprocal:
      return [-capped(result * result), 0];
    case OP.abs:
      return [a < 0 ? -1 : 1, 0];
    case OP.sqrt:
      return [a > 0 ? 0.5 / Math.max(result, FORMULA_FLOOR) : 0, 0];
    case OP.sin:
      return [Math.cos(a), 0];
    case OP.exp:
      return [result, 0];
    case OP.log:
      return [a > FORMULA_FLOOR ? 1 / a : 0, 0];
    case OP.add:
      return [1, 1];
    case OP.subtract:
      return [1, -1];
    case OP.multiply:
      return [b, a];
    case OP.min:
      return a < b ? [1, 0] : [0, 1];
    case OP.max:
      return a > b ? [1, 0] : [0, 1];
    default:
      return [0, 0];
  }
}

/** Forward-mode automatic differentiation. Twin of the jet functions of shaders/shapes/formula.wgsl. */
export function formulaJet(words: Float32Array, first: number, count: number, point: Vec3): Jet {
  formulaValue(words, first, count, ...point);
  const jets: Jet[] = [];
  for (let step = 0, at = first; step < count; step++, at += STEP_WORDS) {
    const [operation, value] = [words[at], stepValues[step]];
    if (operation <= OP.constant) {
      const gradient: Vec3 = [+(operation === OP.x), +(operation === OP.y), +(operation === OP.z)];
      jets.push({ value, gradient, noise: 0 });
      continue;
    }
    const [a, b] = [jets[words[at + 1]], jets[words[at + 2]]];
    const [byA, byB] = partials(operation, a.value, isBinary(operation) ? b.value : words[at + 3], value);
    // A GPU's sine, exponential and logarithm err by more than one rounding of their result.
    const own = operation === OP.sin || operation === OP.log ? 4 + Math.abs(a.value * byA) : 0;
    const steep = operation === OP.exp ? value * (2 + 2 * Math.abs(a.value)) : 0;
    jets.push({
      value,
      gradient: addScaled(scale(a.gradient, byA), b.gradient, byB),
      noise: Math.abs(byA) * a.noise + Math.abs(byB) * b.noise + Math.abs(value) + own + steep,
    });
  }
  return jets[count - 1];
}
