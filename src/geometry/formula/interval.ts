// Evaluates a formula and its derivative in interval arithmetic.
import { LIMITS } from '../../core/limits.js';
import type { Box } from '../../core/math/box.js';
import {
  highProduct,
  highSine,
  lowProduct,
  lowSine,
  maxAbs,
  minAbs,
  newInterval,
  type Interval,
  type NumberRange,
} from '../../core/math/interval.js';
import { applyOperation, clampValue, FORMULA_CEILING, FORMULA_FLOOR, OP, STEP_WORDS } from './operations.js';
import { formulaValue } from './value.js';

/** The result of each step in the last call of `formulaInterval`. */
const stepIntervals = Array.from({ length: LIMITS.operations + 1 }, newInterval);

function set(out: Interval, low: number, high: number, lowDerivative: number, highDerivative: number): void {
  out.low = low;
  out.high = high;
  out.lowDerivative = lowDerivative;
  out.highDerivative = highDerivative;
}

/** Sets `out` to f(a) by the chain rule, given that f lies in [low, high] and f′ in [lowSlope, highSlope]. */
function chain(
  out: Interval,
  a: Interval,
  low: number,
  high: number,
  lowSlope: number,
  highSlope: number,
): void {
  out.low = clampValue(low);
  out.high = clampValue(high);
  out.lowDerivative = clampValue(lowProduct(lowSlope, highSlope, a.lowDerivative, a.highDerivative));
  out.highDerivative = clampValue(highProduct(lowSlope, highSlope, a.lowDerivative, a.highDerivative));
}

function multiply(out: Interval, a: Interval, b: Interval): void {
  const [low, high] = [lowProduct(a.low, a.high, b.low, b.high), highProduct(a.low, a.high, b.low, b.high)];
  chain(out, a, low, high, b.low, b.high);
  out.lowDerivative = clampValue(
    out.lowDerivative + lowProduct(a.low, a.high, b.lowDerivative, b.highDerivative),
  );
  out.highDerivative = clampValue(
    out.highDerivative + highProduct(a.low, a.high, b.lowDerivative, b.highDerivative),
  );
}

/** If the two intervals overlap, either input may be the result, so the derivative's bounds must cover both. */
function minOrMax(out: Interval, a: Interval, b: Interval, isMin: boolean): void {
  const apart = a.high < b.low || b.high < a.low;
  const chosen = a.high < b.low === isMin ? a : b;
  out.low = isMin ? Math.min(a.low, b.low) : Math.max(a.low, b.low);
  out.high = isMin ? Math.min(a.high, b.high) : Math.max(a.high, b.high);
  out.lowDerivative = apart ? chosen.lowDerivative : Math.min(a.lowDerivative, b.lowDerivative);
  out.highDerivative = apart ? chosen.highDerivative : Math.max(a.highDerivative, b.highDerivative);
}

/** Handles `sin`, `exp`, `sqrt`, `log` and `reciprocal`. */
function applyUnary(out: Interval, operation: number, a: Interval): void {
  const { low, high } = a;
  if (operation === OP.sin) {
    const [from, to] = [low + Math.PI / 2, high + Math.PI / 2];
    chain(out, a, lowSine(low, high), highSine(low, high), lowSine(from, to), highSine(from, to));
    return;
  }
  const atLow = applyOperation(operation, low, 0);
  const atHigh = applyOperation(operation, high, 0);
  if (operation === OP.exp) chain(out, a, atLow, atHigh, atLow, atHigh);
  else if (operation === OP.sqrt) {
    const steepest = high > 0 ? 0.5 / Math.max(atLow, FORMULA_FLOOR) : 0;
    chain(out, a, atLow, atHigh, low > 0 ? 0.5 / Math.max(atHigh, FORMULA_FLOOR) : 0, steepest);
  } else if (operation === OP.log) {
    const steepest = high > FORMULA_FLOOR ? 1 / Math.max(low, FORMULA_FLOOR) : 0;
    chain(out, a, atLow, atHigh, low > FORMULA_FLOOR ? 1 / high : 0, steepest);
  } else if (low < 0 && high >= 0) {
    // The two remaining cases are the reciprocal. Across its pole, nothing is known.
    set(out, -FORMULA_CEILING, FORMULA_CEILING, -FORMULA_CEILING, FORMULA_CEILING);
  } else {
    chain(
      out,
      a,
      atHigh,
      atLow,
      -clampValue(maxAbs(atHigh, atLow) ** 2),
      -clampValue(minAbs(atHigh, atLow) ** 2),
    );
  }
}

/**
 * Bounds a formula over `box`, and its directional derivative along `direction`. The formula has `count` steps and
 * starts at word `first`. The next call overwrites the result.
 */
export function formulaInterval(
  words: Float32Array,
  first: number,
  count: number,
  box: Box,
  direction: Float64Array,
): Interval {
  for (let step = 0, at = first; step < count; step++, at += STEP_WORDS) {
    const operation = words[at] | 0;
    const out = stepIntervals[step];
    const a = stepIntervals[words[at + 1] | 0];
    const b = stepIntervals[words[at + 2] | 0];
    const constant = words[at + 3];
    switch (operation) {
      case OP.x:
      case OP.y:
      case OP.z:
        set(out, box[operation], box[operation + 3], direction[operation], direction[operation]);
        break;
      case OP.constant:
        set(out, constant, constant, 0, 0);
        break;
      case OP.shift:
        set(out, a.low + constant, a.high + constant, a.lowDerivative, a.highDerivative);
        break;
      case OP.scale: {
        const [low, high] = [a.low * constant, a.high * constant];
        chain(out, a, Math.min(low, high), Math.max(low, high), constant, constant);
        break;
      }
      case OP.square:
        chain(out, a, minAbs(a.low, a.high) ** 2, maxAbs(a.low, a.high) ** 2, 2 * a.low, 2 * a.high);
        break;
      case OP.abs:
        chain(out, a, minAbs(a.low, a.high), maxAbs(a.low, a.high), a.low < 0 ? -1 : 1, a.high < 0 ? -1 : 1);
        break;
      case OP.add:
        set(
          out,
          a.low + b.low,
          a.high + b.high,
          a.lowDerivative + b.lowDerivative,
          a.highDerivative + b.highDerivative,
        );
        break;
      case OP.subtract:
        set(
          out,
          a.low - b.high,
          a.high - b.low,
          a.lowDerivative - b.highDerivative,
          a.highDerivative - b.lowDerivative,
        );
        break;
      case OP.multiply:
        multiply(out, a, b);
        break;
      case OP.min:
      case OP.max:
        minOrMax(out, a, b, operation === OP.min);
        break;
      default:
        applyUnary(out, operation, a);
    }
  }
  return stepIntervals[count - 1];
}

const AXES = [0, 1, 2].map((axis) => Float64Array.of(+(axis === 0), +(axis === 1), +(axis === 2)));

/**
 * Bounds a formula over a box. It intersects the plain interval with the mean-value form (the value at the centre, plus
 * or minus the maximum change from there), which is the tighter of the two for small boxes.
 */
export function formulaRange(words: Float32Array, first: number, count: number, box: Box): NumberRange {
  const atCenter = formulaValue(
    words,
    first,
    count,
    (box[0] + box[3]) / 2,
    (box[1] + box[4]) / 2,
    (box[2] + box[5]) / 2,
  );
  let change = 0;
  let low = atCenter;
  let high = atCenter;
  for (let axis = 0; axis < 3; axis++) {
    if (box[axis] === box[axis + 3]) continue;
    const interval = formulaInterval(words, first, count, box, AXES[axis]);
    ({ low, high } = interval);
    if (low > 0 || high < 0) return [low, high];
    change +=
      maxAbs(interval.lowDerivative, interval.highDerivative) *
      (box[axis + 3] - (box[axis] + box[axis + 3]) / 2);
  }
  return [Math.max(low, atCenter - change), Math.min(high, atCenter + change)];
}
