// Converts a spline in any supported basis to Bézier segments.
import { clamp } from '../../core/math/scalar.js';
import { addScaled, splat } from '../../core/math/vec3.js';
import { degreeOf, type KnotVector } from '../../scene/spline-rules.js';
import type { CubicBasis } from '../../scene/types/tessellated-shapes.js';
import { lerpPoints, toCartesian, toHomogeneous, type Bezier, type HomogeneousPoint } from './bezier.js';

export interface Spline {
  /** The parameters at which the segments begin and end, from 0 to 1. */
  breaks: number[];
  /** Returns the segments of the spline that has these control points. */
  segmentsOf(points: HomogeneousPoint[]): Bezier[];
}

/**
 * The change of basis for each cubic spline. A segment depends on a window of four control points, which
 * advances by `step`. The matrix `rows`, divided by `divisor`, maps the window to the segment's Bézier points.
 */
const CUBICS: Record<CubicBasis, { step: number; divisor: number; rows: number[][] }> = {
  bezier: {
    step: 3,
    divisor: 1,
    rows: [
      [1, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
      [0, 0, 0, 1],
    ],
  },
  bspline: {
    step: 1,
    divisor: 6,
    rows: [
      [1, 4, 1, 0],
      [0, 4, 2, 0],
      [0, 2, 4, 0],
      [0, 1, 4, 1],
    ],
  },
  'catmull-rom': {
    step: 1,
    divisor: 6,
    rows: [
      [0, 6, 0, 0],
      [-1, 6, 1, 0],
      [0, 1, 6, -1],
      [0, 0, 6, 0],
    ],
  },
  hermite: {
    step: 1,
    divisor: 3,
    rows: [
      [3, 0, 0, 0],
      [3, 0, 1, 0],
      [0, 3, 0, -1],
      [0, 3, 0, 0],
    ],
  },
  interpolating: {
    step: 3,
    divisor: 6,
    rows: [
      [6, 0, 0, 0],
      [-5, 18, -9, 2],
      [2, -9, 18, -5],
      [0, 0, 0, 6],
    ],
  },
};

/**
 * All weights must be 1. A Hermite spline's control points are all of its positions, followed by all of its
 * tangents.
 */
export function cubicSpline(basis: CubicBasis, count: number): Spline {
  const { step, divisor, rows } = CUBICS[basis];
  const segments = basis === 'hermite' ? count / 2 - 1 : (count - 4) / step + 1;
  const offsets = basis === 'hermite' ? [0, 1, count / 2, count / 2 + 1] : [0, 1, 2, 3];
  const combined = (points: HomogeneousPoint[], first: number, row: number[]) =>
    toHomogeneous(
      row.reduce(
        (sum, factor, at) => addScaled(sum, toCartesian(points[first + offsets[at]]), factor / divisor),
        splat(0),
      ),
    );
  return {
    breaks: Array.from({ length: segments + 1 }, (_, index) => index / segments),
    segmentsOf: (points) =>
      Array.from({ length: segments }, (_, segment) =>
        rows.map((row) => combined(points, segment * step, row)),
      ),
  };
}

/** One segment per knot span that is not empty. The default knot vector is uniform and clamped. */
export function nurbsSpline(count: number, given: KnotVector): Spline {
  const degree = degreeOf(count, given);
  const knots =
    given.knots ?? Array.from({ length: count + degree + 1 }, (_, index) => clamp(index, degree, count));
  const spans = [...knots.keys()].filter(
    (span) => span >= degree && span < count && knots[span] < knots[span + 1],
  );
  const [start, end] = [knots[degree], knots[count]];

  // Bézier point k of a span is the blossom with k arguments at the span's end and the others at its start. De
  // Boor's algorithm evaluates it.
  const blossom = (points: HomogeneousPoint[], span: number, atEnd: number): HomogeneousPoint => {
    let level = points.slice(span - degree, span + 1);
    for (let round = 1; round <= degree; round++) {
      const t = knots[round <= atEnd ? span + 1 : span];
      const before = level;
      level = before.slice(1).map((next, index) => {
        const [low, high] = [knots[span - degree + round + index], knots[span + 1 + index]];
        return lerpPoints(before[index], next, (t - low) / (high - low));
      });
    }
    return level[0];
  };
  return {
    breaks: [...spans.map((span) => (knots[span] - start) / (end - start)), 1],
    segmentsOf(points) {
      const segments = spans.map((span) =>
        Array.from({ length: degree + 1 }, (_, atEnd) => blossom(points, span, atEnd)),
      );
      // Make neighbouring segments meet exactly, unless the knot's multiplicity allows the curve to jump.
      for (let segment = 1; segment < segments.length; segment++)
        if (spans[segment] - spans[segment - 1] <= degree)
          segments[segment][0] = segments[segment - 1][degree];
      return segments;
    },
  };
}
