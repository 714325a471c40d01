// The rules for the knots and control points of patches, NURBS surfaces and curves. They are apart from the schemas,
// so that they load only for a scene that has such a shape.
import { LIMITS } from '../core/limits.js';
import { magnitude, subtract } from '../core/math/vec3.js';
import type { Report } from './for-each-object.js';
import type { CubicBasis } from './types/tessellated-shapes.js';
import type { ObjectOfType } from './types/validated.js';

/** Returns undefined if the basis accepts `count` control points in one direction, and otherwise the counts it does accept. */
function expectedCounts(basis: CubicBasis, count: number): string | undefined {
  if (basis === 'bezier' || basis === 'interpolating')
    return count >= 4 && count % 3 === 1 ? undefined : '4, 7, 10, …';
  if (basis === 'hermite') return count >= 4 && count % 2 === 0 ? undefined : '4, 6, 8, …';
  return count >= 4 ? undefined : 'at least 4';
}

/** Returns whether all rows have the same length. It reports the first row that differs. */
function checkRows(points: unknown[][], report: Report): boolean {
  const uneven = points.findIndex((row) => row.length !== points[0].length);
  if (uneven >= 0)
    report(
      ['points', uneven],
      `expected ${points[0].length} points, as in the first row, found ${points[uneven].length}`,
    );
  return uneven < 0;
}

/** The degree and knots of a NURBS in one direction, as the scene gives them. */
export interface KnotVector {
  degree?: number;
  knots?: number[];
}

/** Returns the degree of a NURBS with `count` control points: the given one, the one that the knots imply, or up to 3. */
export const degreeOf = (count: number, { degree, knots }: KnotVector): number =>
  degree ?? (knots ? Math.max(knots.length - count - 1, 1) : Math.min(3, count - 1));

/** Returns the offending key and a message if the degree or the knots do not fit `count` control points. */
function knotError(count: number, given: KnotVector): [keyof KnotVector, string] | undefined {
  const { knots } = given;
  const degree = degreeOf(count, given);
  const maxDegree = Math.min(count - 1, LIMITS.degree);
  if (degree > maxDegree)
    return [
      given.degree ? 'degree' : 'knots',
      `expected a degree of at most ${maxDegree} for ${count} control points, found ${degree}`,
    ];
  if (!knots) return undefined;
  if (knots.length !== count + degree + 1)
    return [
      'knots',
      `expected ${count + degree + 1} knots for ${count} control points of degree ${degree}, found ${knots.length}`,
    ];
  const decrease = knots.findIndex((knot, index) => index > 0 && knot < knots[index - 1]);
  if (decrease > 0)
    return [
      'knots',
      `expected knots that never decrease, found ${knots[decrease]} after ${knots[decrease - 1]}`,
    ];
  return knots[degree] < knots[count]
    ? undefined
    : ['knots', 'expected knots that span a parameter range of non-zero length'];
}

type Nurbs = ObjectOfType<'nurbs'>;

/** Returns the degree and knots in u and in v. */
export const directionsOf = (nurbs: Nurbs): [KnotVector, KnotVector] => [
  { degree: nurbs.uDegree, knots: nurbs.uKnots },
  { degree: nurbs.vDegree, knots: nurbs.vKnots },
];

/**
 * Returns whether u runs along each row rather than from row to row. Other programs use either convention, so this is
 * true when the knots fit only that way.
 */
export function runsAlongRows(nurbs: Nurbs): boolean {
  const [u, v] = directionsOf(nurbs);
  const fits = (uCount: number, vCount: number) => !knotError(uCount, u) && !knotError(vCount, v);
  const [rowCount, columnCount] = [nurbs.points.length, nurbs.points[0].length];
  return !fits(rowCount, columnCount) && fits(columnCount, rowCount);
}

function checkNurbs(nurbs: Nurbs, report: Report): void {
  const { points, weights } = nurbs;
  if (!checkRows(points, report)) return;
  const counts = [points.length, points[0].length];
  if (
    weights &&
    (weights.flat().length !== counts[0] * counts[1] ||
      weights.some((row) => Array.isArray(row) && row.length !== counts[1]))
  )
    report(['weights'], `expected a weight for each point: ${counts[0]} rows of ${counts[1]}`);
  if (runsAlongRows(nurbs)) return;
  directionsOf(nurbs).forEach((direction, index) => {
    const error = knotError(counts[index], direction);
    if (error) report([`${'uv'[index]}${error[0] === 'knots' ? 'Knots' : 'Degree'}`], error[1]);
  });
}

function checkPatch({ basis, points }: ObjectOfType<'patch'>, report: Report): void {
  if (!checkRows(points, report)) return;
  const [expectedRows, expectedColumns] = [points.length, points[0].length].map((count) =>
    expectedCounts(basis, count),
  );
  if (expectedRows)
    report(['points'], `expected ${expectedRows} rows for the basis "${basis}", found ${points.length}`);
  if (expectedColumns)
    report(
      ['points', 0],
      `expected ${expectedColumns} points for the basis "${basis}", found ${points[0].length}`,
    );
}

function checkCurve(curve: ObjectOfType<'curve'>, report: Report): void {
  const { basis, points, weights, closed } = curve;
  if (points.every((other) => magnitude(subtract(other, points[0])) === 0))
    report(['points'], 'expected at least two distinct points');
  if (closed && (basis === 'nurbs' || basis === 'hermite'))
    report(['closed'], `to close a "${basis}" curve, end it where it starts`);
  if (basis === 'nurbs') {
    const error = knotError(points.length, curve);
    if (error) report([error[0]], error[1]);
    if (weights && weights.length !== points.length)
      report(['weights'], `expected ${points.length} weights, one per point, found ${weights.length}`);
    return;
  }
  for (const key of ['weights', 'knots', 'degree'] as const)
    if (curve[key]) report([key], 'only the basis "nurbs" takes this key');
  const counts = expectedCounts(basis, points.length + Number(closed));
  if (counts)
    report(
      ['points'],
      `expected ${counts} points for the basis "${basis}"${closed ? ', counting the first twice' : ''}, found ${points.length + Number(closed)}`,
    );
}

/** Reports each rule that a shape breaks. The shape must have passed its schema. */
export function checkSpline(shape: ObjectOfType<'patch' | 'nurbs' | 'curve'>, report: Report): void {
  if (shape.type === 'patch') checkPatch(shape, report);
  else if (shape.type === 'nurbs') checkNurbs(shape, report);
  else checkCurve(shape, report);
}
